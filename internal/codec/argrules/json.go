package argrules

import (
	"bytes"
	"math"
	"strconv"
	"unicode"
	"unicode/utf16"

	"github.com/gel/gel/internal/wire"
)

// checkJSON refuses the JSON that parses, but that PostgreSQL cannot store as jsonb.
func checkJSON(text []byte) error {
	if err := checkJSONEscapes(text); err != nil {
		return err
	}
	return checkJSONNumbers(text)
}

// checkJSONEscapes refuses the escapes that PostgreSQL cannot turn into text. In
// JSON that parses, every backslash starts an escape.
func checkJSONEscapes(text []byte) error {
	for {
		start := bytes.IndexByte(text, '\\')
		if start < 0 || start+2 > len(text) {
			return nil
		}
		unit, rest, ok := cutUnicodeEscape(text[start:])
		switch {
		case !ok:
			rest = text[start+2:]
		case unit == 0:
			return wire.RangeError(`the server takes no \u0000 in json`)
		case utf16.IsSurrogate(unit):
			var second rune
			second, rest, _ = cutUnicodeEscape(rest)
			if utf16.DecodeRune(unit, second) == unicode.ReplacementChar {
				return wire.RangeError(`the server takes no \u%04x in json, which is half a surrogate pair`, unit)
			}
		}
		text = rest
	}
}

// cutUnicodeEscape reads an escape such as \u00e9 from the start of text.
func cutUnicodeEscape(text []byte) (unit rune, rest []byte, ok bool) {
	const size = len(`\u0000`)
	if len(text) < size || !bytes.HasPrefix(text, []byte(`\u`)) {
		return 0, text, false
	}
	n, err := strconv.ParseUint(string(text[2:size]), 16, 16)
	return rune(n), text[size:], err == nil
}

// checkJSONNumbers refuses a number that no decimal holds, since jsonb keeps each as one.
func checkJSONNumbers(text []byte) error {
	inString := false
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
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
	const (
		maxWholeDigits = 131_072
		maxScale       = 16_383
		exponentLimit  = math.MaxInt32 / 2
	)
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
		wholeDigits = len(significant) - len(fraction) // This is negative if zeros follow the point: -2 for 0.001.
	}
	return len(significant) == 0 || int64(wholeDigits)+exponent <= maxWholeDigits
}
