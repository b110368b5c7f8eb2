package numeric

import (
	"bytes"
	"encoding/binary"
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
	fraction := max(0, -n.exponent) // digits, a multiple of four
	whole := n.groups[:max(0, len(n.groups)-fraction/2)]
	if len(whole) == 0 {
		dst = append(dst, '0')
	} else {
		dst = strconv.AppendUint(dst, uint64(binary.BigEndian.Uint16(whole)), 10)
		dst = appendZeros(appendGroups(dst, whole[2:]), n.exponent)
	}
	if n.scale == 0 {
		return dst
	}
	dst = append(dst, '.')
	end, rest := len(dst)+n.scale, n.groups[len(whole):]
	dst = appendGroups(appendZeros(dst, fraction-2*len(rest)), rest)
	return appendZeros(dst, end-len(dst))[:end]
}

func appendGroups(dst, groups []byte) []byte {
	for ; len(groups) >= 2; groups = groups[2:] {
		g := binary.BigEndian.Uint16(groups)
		dst = append(dst, '0'+byte(g/1000), '0'+byte(g/100%10), '0'+byte(g/10%10), '0'+byte(g%10))
	}
	return dst
}

var zeroDigits = strings.Repeat("0", 512)

func appendZeros(dst []byte, n int) []byte {
	for ; n > 0; n -= len(zeroDigits) {
		dst = append(dst, zeroDigits[:min(n, len(zeroDigits))]...)
	}
	return dst
}

// AppendParsed appends the number that text spells, with or without an exponent.
// It does not go through apd, whose parser stops short of the format's range.
func AppendParsed(dst, text []byte) ([]byte, error) {
	rest, negative := bytes.CutPrefix(text, []byte("-"))
	if !negative {
		rest = bytes.TrimPrefix(rest, []byte("+"))
	}
	switch word := string(rest); {
	case strings.EqualFold(word, "NaN") && len(rest) == len(text):
		return appendHeader(dst, 0, 0, signNaN, 0), nil
	case strings.EqualFold(word, "Infinity") || strings.EqualFold(word, "Inf"):
		return appendInfinity(dst, negative), nil
	}
	var exponent int64
	var err error
	if i := bytes.IndexAny(rest, "eE"); i >= 0 {
		exponent, err = strconv.ParseInt(string(rest[i+1:]), 10, 32)
		rest = rest[:i]
	}
	whole, fraction, _ := bytes.Cut(rest, []byte("."))
	var buf [48]byte
	digits := append(append(buf[:0], whole...), fraction...)
	if err != nil || len(digits) == 0 || slices.ContainsFunc(digits, func(c byte) bool { return c < '0' || c > '9' }) {
		return dst, wire.Range("%s is not a decimal number", wire.Excerpt(text))
	}
	return appendDigits(dst, negative, digits, exponent-int64(len(fraction)))
}
