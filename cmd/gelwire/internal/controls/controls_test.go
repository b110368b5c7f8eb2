package controls

import (
	"strings"
	"testing"
)

func TestContainsAgreesWithIs(t *testing.T) {
	for c := range rune(0x10000) {
		text := strings.Repeat("x", int(c%17)) + string(c) + strings.Repeat("x", int(c%11))
		if got := Contains([]byte(text)); got != Is(c) {
			t.Errorf("Contains(%q) = %t", text, got)
		}
	}
}
