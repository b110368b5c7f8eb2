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
	"github.com/gel/gel/internal/paste"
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

// byValue compares a T, or a type defined from T, with equal. Package cmp follows
// pointers to either by itself.
func byValue[T any](equal func(a, b *T) bool) cmp.Option {
	want := reflect.TypeFor[T]()
	as := func(v any) *T {
		t, _ := reflect.TypeAssert[T](reflect.ValueOf(v).Convert(want))
		return &t
	}
	return cmp.FilterPath(
		func(p cmp.Path) bool {
			t := p.Last().Type()
			return t != nil && t.Kind() == reflect.Struct && t.ConvertibleTo(want)
		},
		cmp.Comparer(func(a, b any) bool { return equal(as(a), as(b)) }))
}

func equalDecimals(a, b *apd.Decimal) bool {
	if a.Form != apd.Finite || b.Form != apd.Finite {
		return a.Form == b.Form && (a.Form != apd.Infinite || a.Negative == b.Negative)
	}
	return a.Cmp(b) == 0
}

// Hex returns the bytes that s spells, so that a test can hold them as they were
// pasted. It panics on anything that it cannot read, since s is a literal in a test.
//
// Plain hex may be in either case, with white space, commas, 0x or \x before any run of
// digits, and comments from // or # to the end of the line or between /* and */. Hex
// also reads the text that gelwire does: the output of xxd, hexdump -C, od -tx1 and
// Wireshark, literals from Go, C, Python and Node, and base64 that is padded or long.
//
// Text that is valid plain hex is read as that, unless it is clearly a dump. So [25 64] is
// 0x25 and 0x64; for decimal, write []byte{25, 64}. A dump with lines missing is refused if
// it has a text column or comes from od. Any other is plain hex too, and so is a single
// line such as "0000   19 9c".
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
	if diff := cmp.Diff(v, back, Options(), cmpopts.EquateEmpty(), hiddenFields()); diff != "" {
		t.Errorf("the value changed on its way through %x (-before +after):\n%s", data, diff)
	}
	return data
}

// hiddenFields ignores the unexported fields that gel passes over. In a struct
// that exports nothing they are the value, as in an optional, and are compared.
func hiddenFields() cmp.Option {
	return cmp.Options{
		cmp.Exporter(func(reflect.Type) bool { return true }),
		cmp.FilterPath(func(p cmp.Path) bool {
			step, ok := p.Last().(cmp.StructField)
			if !ok {
				return false
			}
			parent := p.Index(-2).Type()
			f := parent.Field(step.Index())
			exportsAny := slices.ContainsFunc(reflect.VisibleFields(parent), reflect.StructField.IsExported)
			return !f.IsExported() && !f.Anonymous && exportsAny
		}, cmp.Ignore()),
	}
}
