// Package geltest helps with table-driven tests of code that uses package gel.
package geltest

import (
	"math/big"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/text/paste"
)

// Options makes package cmp compare decimals, big numbers and times by value, so
// 1.5 equals 1.50 and zones do not count. A NaN equals a NaN.
func Options() cmp.Options {
	return cmp.Options{
		byValue(equalDecimals),
		byValue(func(a, b *big.Int) bool { return a.Cmp(b) == 0 }),
		byValue(func(a, b *big.Rat) bool { return a.Cmp(b) == 0 }),
		byValue(func(a, b *apd.BigInt) bool { return a.Cmp(b) == 0 }),
		byValue(func(a, b *time.Time) bool { return a.Equal(*b) }),
		cmpopts.EquateNaNs(),
	}
}

// byValue returns an option that compares the struct T, and types defined from T, with
// equal. Pointers need no option of their own, since package cmp follows them.
func byValue[T any](equal func(a, b *T) bool) cmp.Option {
	base := reflect.TypeFor[T]()
	convertsToT := func(p cmp.Path) bool {
		t := p.Last().Type()
		return t != nil && t.Kind() == reflect.Struct && t.ConvertibleTo(base)
	}
	convert := func(v any) *T {
		converted, _ := reflect.TypeAssert[T](reflect.ValueOf(v).Convert(base))
		return &converted
	}
	return cmp.FilterPath(convertsToT, cmp.Comparer(func(a, b any) bool { return equal(convert(a), convert(b)) }))
}

// equalDecimals is like Cmp, but a NaN equals a NaN of the same form.
func equalDecimals(a, b *apd.Decimal) bool {
	switch {
	case a.Form != b.Form:
		return false
	case a.Form == apd.Finite:
		return a.Cmp(b) == 0
	case a.Form == apd.Infinite:
		return a.Negative == b.Negative
	default:
		return true
	}
}

// Hex returns the bytes that s spells, so that a test can hold them as they were
// pasted. It panics on anything that it cannot read, since s is a literal in a test.
//
// Plain hex may be in either case, with white space, commas, 0x or \x before any run of
// digits, and comments from // or # to the end of the line or between /* and */. Hex
// also reads the text that gelwire does: the output of xxd, hexdump -C, od -tx1 and
// Wireshark, literals from Go, C, Python and Node, and base64 that is padded or long.
//
// Some text can be read in two ways, and plain hex wins unless the text is clearly a hex dump:
//
//   - [25 64] is 0x25 and 0x64. For decimal, write []byte{25, 64}.
//   - A single line such as "0000   19 9c" is plain hex, so its offset is read as data.
//   - A hex dump with lines missing is refused if it has a text column or comes from od.
//     Without those signs of a hex dump, it is read as plain hex.
func Hex(s string) []byte {
	data, err := paste.Bytes(s)
	if err != nil {
		panic("geltest.Hex: " + err.Error())
	}
	return data
}

// RoundTrip marshals v, unmarshals the bytes into a new T, and fails the test
// unless that equals v under [Options]. A nil slice equals an empty one, and
// unexported fields do not count. It returns the bytes.
func RoundTrip[T any](t testing.TB, v T, opts ...gel.Option) []byte {
	t.Helper()
	data, err := gel.Marshal(&v, opts...)
	if err != nil {
		t.Fatalf("Marshal: %v", err)
		return nil
	}
	var back T
	if err := gel.Unmarshal(data, &back, opts...); err != nil {
		t.Fatalf("Unmarshal of %x: %v", data, err)
		return data
	}
	diff := cmp.Diff(v, back, Options(), cmpopts.EquateEmpty(), ignoreUnexported())
	if diff != "" {
		t.Errorf("the value changed on its way through %x (-before +after):\n%s", data, diff)
	}
	return data
}

// ignoreUnexported returns an option that ignores the unexported fields that gel skips.
func ignoreUnexported() cmp.Option {
	return cmp.Options{
		cmp.Exporter(func(reflect.Type) bool { return true }),
		cmp.FilterPath(isSkippedField, cmp.Ignore()),
	}
}

// isSkippedField reports whether p ends at an unexported field that gel skips. A struct
// that exports nothing, such as an optional, keeps its value in such fields, so they count.
func isSkippedField(p cmp.Path) bool {
	step, ok := p.Last().(cmp.StructField)
	if !ok {
		return false
	}
	parent := p.Index(-2).Type()
	field := parent.Field(step.Index())
	if field.IsExported() || field.Anonymous {
		return false
	}
	return slices.ContainsFunc(reflect.VisibleFields(parent), reflect.StructField.IsExported)
}
