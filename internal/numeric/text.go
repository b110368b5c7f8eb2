package numeric

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// String returns n as the server prints it.
func (n *Number) String() string { return string(n.AppendText(nil)) }

// AppendText appends n as the server prints it: in full, with no exponent.
func (n *Number) AppendText(dst []byte) []byte {
	if n.Negative() {
		dst = append(dst, '-')
	}
	switch {
	case n.sign == signNaN:
		return append(dst, "NaN"...)
	case !n.Finite():
		return append(dst, "Infinity"...)
	}
	dst = slices.Grow(dst, n.Digits()+len("0.000"))
	fractionDigits := max(0, -n.exponent) // from the point to the end of the last group
	// point is the index in n.groups of the first byte after the decimal point.
	point := max(0, len(n.groups)-fractionDigits/groupDigits*groupSize)
	whole, fraction := n.groups[:point], n.groups[point:]
	if len(whole) == 0 {
		dst = append(dst, '0')
	} else {
		dst = strconv.AppendUint(dst, uint64(firstGroup(whole)), 10) // with no leading zeros
		dst = appendGroups(dst, whole[groupSize:])
		dst = appendZeros(dst, n.exponent)
	}
	if n.scale == 0 {
		return dst
	}
	dst = append(dst, '.')
	end := len(dst) + n.scale
	dst = appendZeros(dst, fractionDigits-digitCount(fraction))
	dst = appendGroups(dst, fraction)
	dst = appendZeros(dst, end-len(dst))
	return dst[:end] // without the last group's padding
}

// appendGroups appends four decimal digits for each group.
func appendGroups(dst, groups []byte) []byte {
	for ; len(groups) >= groupSize; groups = groups[groupSize:] {
		g := firstGroup(groups)
		dst = append(dst, '0'+byte(g/1000), '0'+byte(g/100%10), '0'+byte(g/10%10), '0'+byte(g%10))
	}
	return dst
}

var zeroDigits = strings.Repeat("0", 512)

// appendZeros appends n zero digits, or none if n is negative.
func appendZeros(dst []byte, n int) []byte {
	for ; n > 0; n -= len(zeroDigits) {
		dst = append(dst, zeroDigits[:min(n, len(zeroDigits))]...)
	}
	return dst
}

// AppendParsed parses text, a decimal number with or without an exponent, and appends its binary form. It does not use
// apd's parser, which refuses some exponents that the format allows.
func AppendParsed(dst, text []byte) ([]byte, error) {
	rest, negative := bytes.CutPrefix(text, []byte("-"))
	if !negative {
		rest = bytes.TrimPrefix(rest, []byte("+"))
	}
	switch {
	case bytes.EqualFold(text, []byte("NaN")):
		return appendHeader(dst, header{sign: signNaN}), nil
	case bytes.EqualFold(rest, []byte("Infinity")), bytes.EqualFold(rest, []byte("Inf")):
		return appendInfinity(dst, negative), nil
	}
	var exponent int64
	var err error
	if i := bytes.IndexAny(rest, "eE"); i >= 0 {
		exponent, err = strconv.ParseInt(string(rest[i+1:]), 10, 32)
		rest = rest[:i]
	}
	whole, fraction, _ := bytes.Cut(rest, []byte("."))
	digits := make([]byte, 0, 48) // on the stack, for most numbers
	digits = append(digits, whole...)
	digits = append(digits, fraction...)
	isNotDigit := func(c byte) bool { return c < '0' || c > '9' }
	if err != nil || len(digits) == 0 || slices.ContainsFunc(digits, isNotDigit) {
		return dst, wire.RangeError("%s is not a decimal number", wire.Excerpt(text))
	}
	return appendDigits(dst, negative, digits, exponent-int64(len(fraction)))
}
