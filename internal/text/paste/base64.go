package paste

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

const formBase64 = "base64"

// base64Readings returns at most one reading of text as base64. It returns none if base64
// was not requested and the text does not resemble it.
func base64Readings(text string, requested Notation) []Reading {
	joined := joinLines(text)
	data, err := decodeBase64(joined)
	stray := strings.IndexFunc(text, func(c rune) bool { return !unicode.IsSpace(c) && !inBase64(c) })
	if stray >= 0 {
		c, _ := utf8.DecodeRuneInString(text[stray:])
		err = fmt.Errorf("bad base64 at %s: %q is not in its alphabet", position(text, text[stray:]), c)
	}
	reading := Reading{Notation: Base64, Form: formBase64, Data: data, Err: err}
	if requested == Base64 {
		return []Reading{reading}
	}

	// Ordinary words and mistyped hex are often valid base64, so validity proves little.
	// Base64 is likely if the text is padded, or is long and mixes upper and lower case.
	// Text that is mostly digits is more likely hex: a sixth of base64's characters are
	// digits.
	const long = 16
	isPadded := strings.HasSuffix(joined, "=")
	isMixedCase := joined != strings.ToLower(joined) && joined != strings.ToUpper(joined)
	isLikely := isPadded || isMixedCase && len(joined) >= long
	isMostlyDigits := 2*count(joined, unicode.IsDigit) > len(joined)
	isNearlyAllInAlphabet := 100*count(joined, inBase64) >= 99*len(joined)
	resemblesHex := isMostlyDigits && !isPadded
	if joined == "" || !isNearlyAllInAlphabet || resemblesHex || (err != nil && !isLikely) {
		return nil
	}
	reading.Weak = !isLikely || err != nil
	return []Reading{reading}
}

// inBase64 reports whether c is in either alphabet, or is padding.
func inBase64(c rune) bool {
	return 'A' <= c && c <= 'Z' || 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || strings.ContainsRune("+/-_=", c)
}

func count(text string, matches func(rune) bool) (n int) {
	for _, c := range text {
		if matches(c) {
			n++
		}
	}
	return n
}

// joinLines removes line breaks, and the white space around them.
func joinLines(text string) string {
	var joined strings.Builder
	for line := range strings.Lines(text) {
		joined.WriteString(strings.TrimSpace(line))
	}
	return joined.String()
}

// decodeBase64 takes the standard or the URL-safe alphabet, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	encoding := base64.StdEncoding
	if strings.ContainsAny(text, "-_") {
		encoding = base64.URLEncoding
	}
	if !strings.HasSuffix(text, "=") {
		encoding = encoding.WithPadding(base64.NoPadding)
	}
	data, err := encoding.Strict().DecodeString(text)
	var at base64.CorruptInputError
	if errors.As(err, &at) {
		return nil, fmt.Errorf("bad base64: it is cut short or damaged near character %d", int64(at)+1)
	}
	return data, err
}
