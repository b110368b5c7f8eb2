package plan

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// ArgumentRules say what a server refuses in a query's arguments, beyond what the
// format cannot hold. Stored values are free of them.
//
// The rules look at the bytes that were written, so each serves every Go type. Bytes
// that they cannot follow come from a hook, and are let through.
type ArgumentRules uint8

// The kinds of value that have rules of their own.
const (
	NotArguments ArgumentRules = iota
	edgeQLArguments
	sqlArguments
)

// RulesFor returns the rules for a value whose descriptor came from a server.
func RulesFor(root *typedesc.Type) ArgumentRules {
	isZero := func(f typedesc.Field) bool { return f.Name == "0" }
	switch {
	case root.Kind != typedesc.Shape || root.Object != nil:
		return NotArguments
	case isPositional(root) && !slices.ContainsFunc(root.Fields, isZero):
		return sqlArguments
	}
	return edgeQLArguments
}

// checkFor returns the check for a value of type w, or nil if there is none.
func (r ArgumentRules) checkFor(w *typedesc.Type) func(value []byte) error {
	switch {
	case r == NotArguments:
		return nil
	case w.Kind == typedesc.Range:
		return func(value []byte) error { return checkBounds(w.Elem.Base, value) }
	case w.Base == typedesc.Vector || w.Base == typedesc.HalfVector:
		return checkVectorSize
	case w.Base == typedesc.SparseVector:
		return checkSparseVector
	case w.Base == typedesc.JSON: // A pg::json is kept as text, with any escapes.
		return checkJSONArgument
	case w.Base == typedesc.Decimal && r == edgeQLArguments:
		return checkFinite
	}
	return nil
}

// enforce makes an encoder of type w follow the rules. It returns nil for nil.
func (r ArgumentRules) enforce(w *typedesc.Type, encode bind.Encode) bind.Encode {
	check := r.checkFor(w)
	if check == nil || encode == nil {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if err != nil {
			return out, err
		}
		if w.Base == typedesc.SparseVector {
			out = out[:len(dst)+len(dropSparseZeros(out[len(dst):]))]
		}
		return out, check(out[len(dst):])
	}
}

// checkRaw checks a value that no conversion wrote, but not the elements inside it.
// It adds the checks that the conversions of text make.
func (r ArgumentRules) checkRaw(w *typedesc.Type, value []byte) error {
	switch {
	case w.Kind == typedesc.Enum && !slices.Contains(w.Members, string(value)):
		return checkMember(w)(value)
	case w.Base == typedesc.Str && !utf8.Valid(value):
		return bind.ErrNotUTF8
	case w.Base == typedesc.Str:
		return checkNoNUL(value)
	}
	if check := r.checkFor(w); check != nil {
		return check(value)
	}
	return nil
}

// The limits of pgvector.
const (
	maxVectorNumbers   = 16_000
	maxSparseDimension = 1_000_000_000
)

func checkVectorSize(value []byte) error {
	if len(value) < 2 {
		return nil
	}
	if n := binary.BigEndian.Uint16(value); n < 1 || n > maxVectorNumbers {
		return wire.RangeError("the server takes a vector of 1 to %d numbers, not %d", maxVectorNumbers, n)
	}
	return nil
}

// sparseHeaderSize covers a sparse vector's dimension, its count and a reserved word.
const sparseHeaderSize = 12

// splitSparse returns the indexes and the numbers of a sparse vector, four bytes each.
func splitSparse(value []byte) (indexes, numbers []byte, ok bool) {
	if len(value) < sparseHeaderSize {
		return nil, nil, false
	}
	count, body := be32(value[4:]), value[sparseHeaderSize:]
	if uint64(len(body)) != 8*uint64(count) {
		return nil, nil, false
	}
	return body[:len(body)/2], body[len(body)/2:], true
}

func isZeroFloat32(number []byte) bool { return math.Float32frombits(be32(number)) == 0 }

// dropSparseZeros removes the entries that are zero, in place. That leaves the
// meaning of the vector as it was.
func dropSparseZeros(value []byte) []byte {
	indexes, numbers, ok := splitSparse(value)
	if !ok {
		return value
	}
	kept := 0 // bytes, of the indexes and of the numbers alike
	for at := 0; at < len(numbers); at += 4 {
		if !isZeroFloat32(numbers[at:]) {
			copy(indexes[kept:], indexes[at:at+4])
			copy(numbers[kept:], numbers[at:at+4])
			kept += 4
		}
	}
	binary.BigEndian.PutUint32(value[4:], uint32(kept/4))
	return append(value[:sparseHeaderSize+kept], numbers[:kept]...)
}

func checkSparseVector(value []byte) error {
	_, numbers, ok := splitSparse(value)
	if !ok {
		return nil
	}
	if dimension := be32(value); dimension < 1 || dimension > maxSparseDimension {
		return wire.RangeError("the server takes a sparse vector of dimension 1 to %d, not %d", maxSparseDimension, dimension)
	}
	if n := len(numbers) / 4; n > maxVectorNumbers {
		return wire.RangeError("the server takes a sparse vector of at most %d entries, not %d", maxVectorNumbers, n)
	}
	for at := 0; at < len(numbers); at += 4 {
		if isZeroFloat32(numbers[at:]) { // Only a Raw still has one.
			return wire.RangeError("the server takes no zero among the entries of a sparse vector")
		}
	}
	return nil
}

func checkFinite(value []byte) error {
	var n numeric.Number
	if n.Parse(value) == nil && !n.Finite() {
		return wire.RangeError("an EdgeQL decimal cannot be %s", n.String())
	}
	return nil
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

func checkBounds(base typedesc.Base, value []byte) error {
	flags, values, err := cutRange(value)
	if err != nil {
		return nil //nolint:nilerr // The bytes come from a hook.
	}
	lower, upper := values[0], values[1]
	if lower != nil && upper != nil && isAbove(base, lower, upper) {
		return wire.RangeError("the lower bound of the range is above its upper bound")
	}
	// The server adds 1 to an integer to make a lower bound inclusive or an upper one
	// exclusive, unless the range is plainly empty.
	incLower := flags&rangeIncLower != 0
	incUpper := flags&rangeIncUpper != 0
	isEmpty := bytes.Equal(lower, upper) && (!incLower || !incUpper)
	if !isEmpty && (!incLower && isLargestInteger(base, lower) || incUpper && isLargestInteger(base, upper)) {
		return wire.RangeError("the largest %s cannot be an inclusive upper bound or an exclusive lower one", base)
	}
	return nil
}

func isLargestInteger(base typedesc.Base, value []byte) bool {
	return base == typedesc.Int32 && len(value) == 4 && be32(value) == math.MaxInt32 ||
		base == typedesc.Int64 && len(value) == 8 && be64(value) == math.MaxInt64
}

// isAbove reports whether a comes after b in PostgreSQL's order, where NaN is above
// every number. It is false for a scalar that no range has.
func isAbove(base typedesc.Base, a, b []byte) bool {
	if width := fixedWidths[base]; width != 0 && (len(a) != width || len(b) != width) {
		return false
	}
	switch base {
	case typedesc.Int32, typedesc.LocalDate, typedesc.PGDate:
		return int32(be32(a)) > int32(be32(b))
	case typedesc.Int64, typedesc.DateTime, typedesc.LocalDateTime, typedesc.PGTimestamp, typedesc.PGTimestampTZ:
		return int64(be64(a)) > int64(be64(b))
	case typedesc.Float32:
		return isFloatAbove(math.Float32frombits(be32(a)), math.Float32frombits(be32(b)))
	case typedesc.Float64:
		return isFloatAbove(math.Float64frombits(be64(a)), math.Float64frombits(be64(b)))
	case typedesc.Decimal, typedesc.BigInt:
		return isDecimalAbove(a, b)
	}
	return false
}

// isFloatAbove compares the negatives, since cmp.Less puts NaN below every number.
func isFloatAbove[F float32 | float64](a, b F) bool { return cmp.Less(-a, -b) }

func isDecimalAbove(a, b []byte) bool {
	var first, second numeric.Number
	if first.Parse(a) != nil || second.Parse(b) != nil {
		return false
	}
	var x, y apd.Decimal
	first.Decimal(&x)
	second.Decimal(&y)
	if x.Form == apd.NaN || y.Form == apd.NaN {
		return y.Form != apd.NaN
	}
	return x.Cmp(&y) > 0
}
