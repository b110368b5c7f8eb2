package plan

import (
	"bytes"
	"math"
	"strconv"

	"github.com/gel/gel/internal/wire"
)

// checkJSONArgument refuses the JSON that parses, but that PostgreSQL cannot store as jsonb.
func checkJSONArgument(text []byte) error {
	if err := checkJSONEscapes(text); err != nil {
		return err
	}
	return checkJSONNumbers(text)
}

// checkJSONNumbers refuses a number that no decimal holds, since jsonb keeps each as one.
func checkJSONNumbers(text []byte) error {
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case !inString && '0' <= c && c <= '9':
			size := len(text[i:]) - len(bytes.TrimLeft(text[i:], "0123456789.eE+-"))
			number := text[i : i+size]
			if !fitsDecimal(number) {
				return wire.RangeError("the number %s in json has too many digits for the server", wire.Excerpt(number))
			}
			i += size - 1
		}
	}
	return nil
}

// fitsDecimal reports whether PostgreSQL's numeric holds a JSON number that has no sign.
func fitsDecimal(number []byte) bool {
	const maxWholeDigits, maxScale, exponentLimit = 131_072, 16_383, math.MaxInt32 / 2
	var exponent int64
	if at := bytes.IndexAny(number, "eE"); at >= 0 {
		exponent, _ = strconv.ParseInt(string(number[at+1:]), 10, 32) // One out of range comes back clamped.
		number = number[:at]
	}
	whole, fraction, _ := bytes.Cut(number, []byte("."))
	if exponent >= exponentLimit || int64(len(fraction))-exponent > maxScale {
		return false
	}
	significant := bytes.TrimLeft(number, "0.")
	wholeDigits := len(whole)
	if string(whole) == "0" {
		wholeDigits = len(significant) - len(fraction) // The zeros after the point count against it.
	}
	return len(significant) == 0 || int64(wholeDigits)+exponent <= maxWholeDigits
}
