package conformance_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
)

// Each of these types can be read in several ways, and each way leaves its own mark.

// hookedOptional has a hook, and all the methods of an optional.
type hookedOptional struct{ by string }

func (h hookedOptional) Get() (int64, bool) { return 0, h.by != "" }
func (h *hookedOptional) Set(int64)         { h.by = "Set" }
func (h *hookedOptional) Unset()            { h.by = "" }
func (h *hookedOptional) UnmarshalGel([]byte, *gel.Descriptor) error {
	h.by = "UnmarshalGel"
	return nil
}

// fullOptional is a string with Get, Set and Unset, both Missing methods and the driver's hook.
type fullOptional string

func (f fullOptional) Get() (string, bool)              { return string(f), f != "" }
func (f *fullOptional) Set(string)                      { *f = "Set" }
func (f *fullOptional) Unset()                          { *f = "" }
func (f fullOptional) Missing() bool                    { return false }
func (f *fullOptional) SetMissing(bool)                 {}
func (f *fullOptional) UnmarshalEdgeDBStr([]byte) error { *f = "driver"; return nil }

// NullMissable has both Missing methods, and the name and the fields of an optional.
type NullMissable struct {
	V     int64
	Valid bool
}

func (NullMissable) Missing() bool    { return false }
func (*NullMissable) SetMissing(bool) {}

// validWithSet has a Valid field, Get and Set.
type validWithSet struct {
	V     int64
	Valid bool
}

func (v validWithSet) Get() (int64, bool) { return v.V, v.Valid }
func (v *validWithSet) Set(int64)         { v.V = -1 }

// settable is a struct with Get and Set, SetMissing and text methods.
type settable struct{ by string }

func (s settable) Get() (int64, bool)          { return 0, s.by != "" }
func (s *settable) Set(int64)                  { s.by = "Set" }
func (s *settable) SetMissing(bool)            {}
func (s *settable) UnmarshalText([]byte) error { s.by = "text"; return nil }

// driverString has the driver's hook, text methods, Get and Set.
type driverString string

func (d driverString) Get() (string, bool)              { return string(d), true }
func (d *driverString) Set(string)                      { *d = "Set" }
func (d *driverString) UnmarshalEdgeDBStr([]byte) error { *d = "driver"; return nil }
func (d *driverString) UnmarshalText([]byte) error      { *d = "text"; return nil }

// busyString has every method that comes after the hooks.
type busyString string

func (b busyString) Get() (string, bool)         { return string(b), true }
func (b *busyString) Set(string)                 { *b = "Set" }
func (b *busyString) UnmarshalText([]byte) error { *b = "text"; return nil }
func (b *busyString) UnmarshalJSON([]byte) error { *b = "JSON"; return nil }
func (b *busyString) Scan(any) error             { *b = "Scan"; return nil }

// promotesText embeds a scalar, whose text methods it has.
type promotesText struct{ busyString }

// declaresText embeds a scalar, and has a text method of its own.
type declaresText struct{ time.Duration }

func (d *declaresText) UnmarshalText([]byte) error { d.Duration = -1; return nil }

// scannedInt is an integer with Scan.
type scannedInt int64

func (s *scannedInt) Scan(any) error { *s = -1; return nil }

// This pins the table "How a Go type is tried" in docs/types.md.
func TestOrderInWhichAGoTypeIsTried(t *testing.T) {
	type floatTagged[T any] struct {
		A T `gel:",type=float64"`
	}
	const floatOne = "3ff0000000000000"
	byOption := gel.WithScalar("std::int64", func([]byte) (hookedOptional, error) { return hookedOptional{by: "option"}, nil }, nil)
	tests := []struct {
		name    string
		gelType string // of the element a; empty for no descriptor
		hex     string
		opts    []gel.Option
		want    any
	}{
		{
			name: "1 WithScalar before UnmarshalGel", gelType: "int64", hex: oneHex,
			opts: []gel.Option{byOption}, want: withA(hookedOptional{by: "option"}),
		},
		{name: "2 UnmarshalGel before an optional", gelType: "int64", hex: oneHex, want: withA(hookedOptional{by: "UnmarshalGel"})},
		{name: "3 Unset before Missing, the driver's hook and the kind", gelType: "str", hex: "61", want: withA(fullOptional("Set"))},
		{name: "4 Missing before Valid", gelType: "tuple<v: int64>", hex: recordHex(oneHex), want: withA(NullMissable{V: 1})},
		{name: "5 Valid before Set", gelType: "int64", hex: oneHex, want: withA(validWithSet{V: 1, Valid: true})},
		{name: "6 Set before SetMissing and text, in a struct", gelType: "int64", hex: oneHex, want: withA(settable{by: "Set"})},
		{name: "6 Set, where the kind does not suit", gelType: "bool", hex: "00", want: withA(awkward.Vote(-1))},
		{name: "6 not Set, where the kind suits", gelType: "str", hex: "61", want: withA(awkward.Password("a"))},
		{name: "7 SetMissing alone", gelType: "int64", hex: absent, want: withA(awkward.Rank(-1))},
		{name: "8 the driver's hook before text", gelType: "str", hex: "61", want: withA(driverString("driver"))},
		{name: "9 text before the kind, for str", gelType: "str", hex: "61", want: withA(busyString("text"))},
		{name: "9 JSON before the kind, for json", gelType: "json", hex: "01 31", want: withA(busyString("JSON"))},
		{name: "10 the kind before text", gelType: "bytes", hex: "61", want: withA(busyString("a"))},
		{name: "11 text before Scan", gelType: "int64", hex: oneHex, want: withA(busyString("text"))},
		{name: "11 declared text before the embedded field", gelType: "duration", hex: oneHex + "0000000000000000", want: withA(declaresText{-1})},
		{name: "12 the embedded field before promoted text", gelType: "bytes", hex: "61", want: withA(promotesText{"a"})},
		{name: "13 Scan before another sort of number", hex: floatOne, want: floatTagged[scannedInt]{A: -1}},
		{name: "14 another sort of number", hex: floatOne, want: floatTagged[int]{A: 1}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			opts := test.opts
			if test.gelType != "" {
				opts = append(opts, testkit.ServerType("object{a: optional "+test.gelType+"}"))
			}
			got := testkit.Must(decodeAs(test.want, fromHex(recordHex(test.hex)), opts...))(t)
			testkit.Equal(t, test.want, got, testkit.Unexported)
		})
	}
}

// A nilCounter counts the calls of Scan(nil) on all its values.
type nilCounter struct{ _ int }

var nilScans atomic.Int32

func (*nilCounter) Scan(src any) error {
	if src == nil {
		nilScans.Add(1)
	}
	return nil
}

func TestScanIsTriedWithNilOnceForAType(t *testing.T) {
	for _, w := range []testkit.WireType{asInteger, {Gel: "float64", JS: "'float'", TDX: "float64"}} {
		w.EachFormat(t, func(t *testing.T, f testkit.Format) {
			testkit.Must(f.Read(testkit.Must(f.Write(1))(t), nilCounter{}))(t)
		})
	}
	testkit.Equal(t, 1, nilScans.Load())
}
