package conformance_test

import (
	"os"
	"runtime/debug"
	"testing"
)

// TestMain makes garbage collection rarer. The tests of sizes and limits make much
// garbage on a small heap, and would spend a third of their time collecting it.
// A GOGC in the environment is left in force.
func TestMain(m *testing.M) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(400 << 20)
	}
	m.Run()
}
