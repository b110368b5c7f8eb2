package testkit

import "testing"

// Earlier names, for tests that have yet to change.
var (
	Record = RecordHex
	Array  = ArrayHex
	Str    = TextHex
	Row    = DataMessage
)

// Text is the earlier name of [ParseAs].
func Text[T any](text string) T { return ParseAs[T](text) }

// Classed is the earlier name of [FailsInAnyClass].
func Classed(t testing.TB, err error) {
	t.Helper()
	FailsInAnyClass(t, err)
}
