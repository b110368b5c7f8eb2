package scalars

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

const decimalDigits = "0123456789"

// unmarshalText is the body of each UnmarshalText. It leaves *v alone on failure.
func unmarshalText[T any](v *T, text []byte, parse func(string) (T, error)) error {
	parsed, err := parse(string(text))
	if err != nil {
		return err
	}
	*v = parsed
	return nil
}

// textOf turns the result of an AppendText that cannot fail into a string.
func textOf(text []byte, _ error) string { return string(text) }

// syntaxError returns the error for text that is not a valid value of some kind.
func syntaxError(kind, text, example string) error {
	return wire.RangeError("%s is not a valid %s, such as %s", wire.Excerpt(text), kind, example)
}

// isNull reports whether data is JSON's null. By the convention of encoding/json, UnmarshalJSON then does nothing.
func isNull(data []byte) bool { return string(data) == "null" }

// lazyRegexp compiles a pattern on its first use, so that a program that parses no text does not pay for it.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// trimSpace removes the white space that the server allows around a value, which is ASCII's.
func trimSpace(text string) string { return strings.Trim(text, " \t\n\v\f\r") }

// atoi returns the value of a few decimal digits, or 0 for none.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// parseFraction returns the value of a point and the decimal digits after it, or 0 for empty text.
func parseFraction(text string) float64 {
	fraction, _ := strconv.ParseFloat("0"+text, 64)
	return fraction
}

// fractionMicros is parseFraction for a fraction of a second, which it rounds half to even.
func fractionMicros(text string) int64 {
	return int64(math.RoundToEven(parseFraction(text) * clock.SecondMicros))
}
