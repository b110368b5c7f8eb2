package scalar_test

import (
	"math/big"
	"reflect"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

var (
	syntax = &fields.Syntax{Keys: []string{"gel"}, Name: fields.SnakeCase}
	today  = scalar.Options{Syntax: syntax}
)

// textOnly can hold a scalar only through its text methods.
type textOnly struct{ text string }

func (v textOnly) MarshalText() ([]byte, error) { return []byte(v.text), nil }

func (v *textOnly) UnmarshalText(text []byte) error {
	v.text = string(text)
	return nil
}

// driverInt16 has the official driver's hooks for an int16.
type driverInt16 struct{ data []byte }

func (v driverInt16) MarshalEdgeDBInt16() ([]byte, error) { return v.data, nil }

func (v *driverInt16) UnmarshalEdgeDBInt16(data []byte) error {
	v.data = data
	return nil
}

// decode reads data into a new value of type t.
func decode(conv scalar.Conversion, t reflect.Type, data []byte) (any, error) {
	state := bind.NewState(wire.Limits{}, data)
	defer state.Release()
	target := reflect.New(t)
	err := conv.Decode(state, data, mem.Of(target))
	return target.Elem().Interface(), wire.Finish[gel.Error](err, data)
}

func encode(conv scalar.Conversion, v any) ([]byte, error) {
	source := reflect.New(reflect.TypeOf(v))
	source.Elem().Set(reflect.ValueOf(v))
	data, err := conv.Encode([]byte{}, mem.Of(source), wire.MaxDepth(wire.Limits{}))
	return data, wire.Finish[gel.Error](err, nil)
}

func convert(o scalar.Options, gelType string, value any) scalar.Conversion {
	return o.Convert(bridge.WireType(testkit.Type(gelType)), reflect.TypeOf(value))
}

func TestConvert(t *testing.T) {
	const uuidText = "b9545c35-1fe7-485f-a6ea-f8ead251abd3"
	const uuidHex = "b9545c351fe7485fa6eaf8ead251abd3"
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)
	tests := []struct {
		name, gelType, hex string
		layout2019         bool
		value              any
		wantOp             scalar.Op
	}{
		{name: "int64 of its width", gelType: "int64", hex: "fffffffffffffffe", value: int64(-2), wantOp: scalar.Op64},
		{name: "int32 of its width", gelType: "int32", hex: "000a0131", value: int32(655665), wantOp: scalar.Op32},
		{name: "int32 in a wider integer", gelType: "int32", hex: "fffffffe", value: int64(-2), wantOp: scalar.Op32In64},
		{name: "an unsigned integer needs its check", gelType: "int64", hex: "0000000000000002", value: uint64(2)},
		{name: "float64 of its width", gelType: "float64", hex: "c02f400000000000", value: -15.625, wantOp: scalar.Op64},
		{name: "float32 in a wider float", gelType: "float32", hex: "c17a0000", value: -15.625},
		{name: "bool", gelType: "bool", hex: "01", value: true, wantOp: scalar.OpBool},
		{name: "uuid", gelType: "uuid", hex: uuidHex, value: uuid.MustParse(uuidText), wantOp: scalar.OpUUID},
		{name: "uuid as text", gelType: "uuid", hex: uuidHex, value: uuidText},
		{name: "str", gelType: "str", hex: "c3a7", value: "ç", wantOp: scalar.OpString},
		{name: "datetime", gelType: "datetime", hex: "00022b359bc41000", value: noon, wantOp: scalar.OpDateTime},
		{name: "local_datetime as a time in UTC", gelType: "local_datetime", hex: "00022b359bc41000", value: noon},
		{name: "decimal", gelType: "decimal", hex: "0002 0000 0000 0002 0013 2328", value: *apd.New(1990, -2), wantOp: scalar.OpDecimal},
		{name: "a scalar that extends another", gelType: "Count extending int16", hex: "199c", value: int16(6556)},
		{name: "an unknown scalar", gelType: "geometry", hex: "0102", value: []byte{1, 2}},
		{name: "duration in nanoseconds", gelType: "duration", hex: "00000000d693a400 00000000 00000000", value: time.Hour},
		{
			name: "duration with days and months in 2019", gelType: "duration", layout2019: true,
			hex:   "00000000d693a400 00000003 00000002",
			value: scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: time.Hour.Microseconds()},
		},
		{name: "the smallest and largest halves", gelType: "halfvec", hex: "0002 0000 0001 7bff", value: []float32{0x1p-24, 65504}},
		{name: "the driver's hooks", gelType: "int16", hex: "199c", value: driverInt16{data: []byte{0x19, 0x9c}}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			conv := convert(scalar.Options{Syntax: syntax, Layout2019: test.layout2019}, test.gelType, test.value)
			data := testkit.Hex(test.hex)
			got := testkit.Must(decode(conv, reflect.TypeOf(test.value), data))(t)
			testkit.Equal(t, test.value, got, cmp.AllowUnexported(textOnly{}, driverInt16{}))
			testkit.Equal(t, data, testkit.Must(encode(conv, test.value))(t))
			testkit.Equal(t, test.wantOp, conv.Op)
		})
	}
}

func TestAnInfiniteDateIsReadAsText(t *testing.T) {
	want := textOnly{text: "-infinity"}
	got := testkit.Must(decode(convert(today, "pg::date", want), reflect.TypeOf(want), testkit.Hex("80000000")))(t)
	testkit.Equal[any](t, want, got, cmp.AllowUnexported(textOnly{}))
}

func TestConvertHasNothingForUnsuitedTypes(t *testing.T) {
	tests := []struct {
		name, gelType string
		value         any
	}{
		{name: "an integer has no unit", gelType: "int64", value: time.Second},
		{name: "a duration needs a unit", gelType: "duration", value: int64(0)},
		{name: "a date duration has no time", gelType: "date_duration", value: time.Second},
		{name: "the text methods of a library type", gelType: "uuid", value: scalars.LocalDate{}},
		{name: "the driver's hooks for another scalar", gelType: "int32", value: driverInt16{}},
		{name: "a channel as JSON", gelType: "json", value: make(chan int)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if conv := convert(today, test.gelType, test.value); conv.Decode != nil || conv.Encode != nil {
				t.Errorf("%s converts to or from %T", test.gelType, test.value)
			}
		})
	}
}

func TestDecodeRefuses(t *testing.T) {
	tests := []struct {
		name, gelType, hex string
		into               any
		want               error
	}{
		{name: "too large for the target", gelType: "int16", hex: "0100", into: uint8(0), want: gel.ErrRange},
		{name: "negative for an unsigned target", gelType: "int64", hex: "ffffffffffffffff", into: uint64(0), want: gel.ErrRange},
		{name: "a bool of 2", gelType: "bool", hex: "02", into: false, want: gel.ErrMalformed},
		{name: "a str that is not UTF-8", gelType: "str", hex: "ff", into: "", want: gel.ErrMalformed},
		{name: "json in another format", gelType: "json", hex: "02 31", into: "", want: gel.ErrMalformed},
		{name: "a digit above 9999", gelType: "decimal", hex: "0001 0000 0000 0000 2710", into: "", want: gel.ErrMalformed},
		{name: "NaN in a fraction", gelType: "decimal", hex: "0000 0000 c000 0000", into: big.Rat{}, want: gel.ErrRange},
		{name: "an infinite time", gelType: "pg::timestamptz", hex: "7fffffffffffffff", into: time.Time{}, want: gel.ErrRange},
		{name: "days in a time.Duration", gelType: "relative_duration", hex: "0000000000000000 00000001 00000000", into: time.Second, want: gel.ErrRange},
		{name: "a vector short of its count", gelType: "vector", hex: "0002 0000 3f800000", into: []float32{}, want: gel.ErrMalformed},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := decode(convert(today, test.gelType, test.into), reflect.TypeOf(test.into), testkit.Hex(test.hex))
			testkit.Fails(t, err, test.want)
		})
	}
}

func TestEncodeRefuses(t *testing.T) {
	tests := []struct {
		name, gelType string
		value         any
	}{
		{name: "too large for the scalar", gelType: "int16", value: 32768},
		{name: "a NUL in a str", gelType: "str", value: "a\x00"},
		{name: "a name outside the enum", gelType: "enum<Red>", value: "Green"},
		{name: "the year 10000", gelType: "datetime", value: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)},
		{name: "a bigint with a fraction", gelType: "bigint", value: "1.5"},
		{name: "days in a duration today", gelType: "duration", value: scalars.RelativeDuration{Days: 1}},
		{name: "time in a date duration", gelType: "date_duration", value: scalars.RelativeDuration{Microseconds: 1}},
		{name: "a half that rounds to infinity", gelType: "halfvec", value: []float32{65520}},
		{name: "negative memory", gelType: "memory", value: -1},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := encode(convert(today, test.gelType, test.value), test.value)
			testkit.Fails(t, err, gel.ErrRange)
		})
	}
}

func TestHasDriverHooks(t *testing.T) {
	type withMore struct {
		driverInt16
		Note string
	}
	tests := []struct {
		name   string
		base   typedesc.Base
		goType reflect.Type
		want   bool
	}{
		{name: "its own scalar", base: typedesc.Int16, goType: reflect.TypeFor[driverInt16](), want: true},
		{name: "another scalar", base: typedesc.Int32, goType: reflect.TypeFor[driverInt16]()},
		{name: "promoted past a field", base: typedesc.Int16, goType: reflect.TypeFor[withMore]()},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, today.HasDriverHooks(test.base, test.goType)) })
	}
}

func TestIsLibraryType(t *testing.T) {
	tests := []struct {
		name  string
		value any
		want  bool
	}{
		{name: "a row's type", value: time.Time{}, want: true},
		{name: "a row's type that is no struct", value: scalars.Memory(0), want: true},
		{name: "a big number", value: big.Rat{}, want: true},
		{name: "a range", value: scalars.Range[int]{}, want: true},
		{name: "a row's type that has no package", value: []float32{}},
		{name: "a user's type", value: textOnly{}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, scalar.IsLibraryType(reflect.TypeOf(test.value))) })
	}
}
