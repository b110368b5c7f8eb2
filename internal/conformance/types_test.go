package conformance_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// A goForm is a Go value that stands for a value of some Gel type.
type goForm struct {
	name  string
	check func(t *testing.T, gelType, hex string)
}

// goFormOf returns the form that checks v both ways in each place that a value can take:
// alone, in a field, behind a pointer or a wrapper, in a slice and in a map.
func goFormOf[T any](v T) goForm {
	check := func(t *testing.T, gelType, hex string) {
		optional := "object{a: optional " + gelType + "}"
		element := hex
		if strings.HasPrefix(gelType, "array") { // An array in an array has a tuple around it.
			element = recordHex(hex)
		}
		runEach(t, valueCase.CheckBothWays, []valueCase{
			{Name: "value", GelType: gelType, Value: v, Hex: hex},
			{Name: "field", GelType: optional, Value: withA(v), Hex: recordHex(hex)},
			{Name: "pointer", GelType: optional, Value: withA(&v), Hex: recordHex(hex), Opts: strict},
			{Name: "nil pointer", GelType: optional, Value: withA((*T)(nil)), Hex: recordHex(absent)},
			{
				Name:    "sql.Null",
				GelType: optional,
				Value:   withA(sql.Null[T]{V: v, Valid: true}),
				Hex:     recordHex(hex),
				Opts:    strict,
			},
			{Name: "invalid sql.Null", GelType: optional, Value: withA(sql.Null[T]{}), Hex: recordHex(absent)},
			{Name: "slice", GelType: "array<" + gelType + ">", Value: []T{v, v}, Hex: arrayHex(element, element)},
			{Name: "map", GelType: optional, Value: map[string]T{"a": v}, Hex: recordHex(hex)},
		})
		whole := recordHex(hex)
		checkUnmarshalRefuses(t, []refusal{
			{
				Name:    "a byte short",
				GelType: optional,
				Value:   withA(v),
				Hex:     whole[:len(whole)-2],
				Class:   gel.ErrMalformed,
			},
			{Name: "a byte over", GelType: optional, Value: withA(v), Hex: whole + "00", Class: gel.ErrMalformed},
		})
	}
	return goForm{name: fmt.Sprintf("%T", v), check: check}
}

// defaultFormOf is goFormOf for the Go type that an any receives, which it checks too.
func defaultFormOf[T any](v T) goForm {
	form := goFormOf(v)
	check := func(t *testing.T, gelType, hex string) {
		form.check(t, gelType, hex)
		valueCase{GelType: "object{a: " + gelType + "}", Value: withA[any](v), Hex: recordHex(hex)}.CheckBothWays(t)
	}
	return goForm{name: form.name, check: check}
}

// upperCased is a string whose text form differs from it.
type upperCased string

func (s upperCased) MarshalText() ([]byte, error) { return []byte(strings.ToLower(string(s))), nil }

func (s *upperCased) UnmarshalText(text []byte) error {
	*s = upperCased(strings.ToUpper(string(text)))
	return nil
}

// The bytes of the first twelve rows are the examples of the 2019 specification.
func TestTableOfTypes(t *testing.T) {
	type nameAndQty struct {
		Name *string
		Qty  *int
	}
	const hello, amount = "Hello! 🙂", "-15000.6250000"
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)
	instant := []goForm{
		defaultFormOf(noon),
		goFormOf(myTime(noon)),
		goFormOf(textMethodsOnly{text: "2019-05-06T12:00:00+00:00"}),
	}
	local := []goForm{
		defaultFormOf(testkit.ParseAs[scalars.LocalDateTime]("2019-05-06T12:00")),
		goFormOf(noon),
		goFormOf(textMethodsOnly{text: "2019-05-06T12:00:00"}),
	}
	day := []goForm{
		defaultFormOf(localDate("2019-05-06")),
		goFormOf(myDate(localDate("2019-05-06"))),
		goFormOf(noon.Add(-12 * time.Hour)),
		goFormOf(textMethodsOnly{text: "2019-05-06"}),
	}
	relative := []goForm{
		defaultFormOf(scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}),
		goFormOf(textMethodsOnly{text: "P2M3DT1H"}),
	}
	text := []goForm{
		defaultFormOf(hello),
		goFormOf([]byte(hello)),
		goFormOf(myString(hello)),
		goFormOf(myBytes(hello)),
		goFormOf(textMethodsOnly{text: hello}),
	}
	document := []goForm{
		defaultFormOf(json.RawMessage(`{"n":1}`)),
		goFormOf([]byte(`{"n":1}`)),
		goFormOf(`{"n":1}`),
		goFormOf(myString(`{"n":1}`)),
		goFormOf(object{"n": json.Number("1")}),
		goFormOf(struct {
			N int `json:"n"`
		}{N: 1}),
	}
	pairs := []goForm{
		defaultFormOf(object{"name": "x", "qty": int64(1)}),
		goFormOf(nameAndQty{Name: ptr("x"), Qty: ptr(1)}),
	}
	list := []goForm{
		defaultFormOf([]any{int64(1), int64(2)}),
		goFormOf([]int64{1, 2}),
		goFormOf([2]uint8{1, 2}),
		goFormOf(myList{int64(1), int64(2)}),
	}

	rows := []struct {
		name, gelType, hex string
		forms              []goForm
	}{
		{
			name:    "uuid",
			gelType: "uuid",
			hex:     someIDHex,
			forms: []goForm{
				defaultFormOf(someID),
				goFormOf([16]byte(someID)),
				goFormOf(myUUID(someID)),
				goFormOf(someID.String()),
				goFormOf(textMethodsOnly{text: someID.String()}),
			},
		},
		{name: "str", gelType: "str", hex: "48656c6c6f2120f09f9982", forms: text},
		{
			name:    "int16",
			gelType: "int16",
			hex:     "199c",
			forms: []goForm{
				defaultFormOf[int16](6556),
				goFormOf(6556),
				goFormOf[int32](6556),
				goFormOf[uint16](6556),
				goFormOf[uintptr](6556),
				goFormOf(*big.NewInt(6556)),
			},
		},
		{
			name:    "int32",
			gelType: "int32",
			hex:     "000a0131",
			forms: []goForm{
				defaultFormOf[int32](655665),
				goFormOf(655665),
				goFormOf[int64](655665),
				goFormOf[uint32](655665),
				goFormOf[myInt](655665),
				goFormOf(textMethodsOnly{text: "655665"}),
			},
		},
		{
			name:    "int64",
			gelType: "int64",
			hex:     "01b69b4be052fab1",
			forms: []goForm{
				defaultFormOf[int64](123456789987654321),
				goFormOf[uint64](123456789987654321),
				goFormOf(*big.NewInt(123456789987654321)),
			},
		},
		{
			name:    "float32",
			gelType: "float32",
			hex:     "c17a0000",
			forms: []goForm{
				defaultFormOf[float32](-15.625),
				goFormOf(-15.625),
				goFormOf[myFloat](-15.625),
				goFormOf(textMethodsOnly{text: "-15.625"}),
			},
		},
		{
			name:    "float64",
			gelType: "float64",
			hex:     "c02f400000000000",
			forms:   []goForm{defaultFormOf(-15.625), goFormOf[float32](-15.625), goFormOf(*decimal("-15.625"))},
		},
		{
			name:    "decimal",
			gelType: "decimal",
			hex:     "0004 0001 4000 0007 0001 1388 186a 0000",
			forms: []goForm{
				defaultFormOf(decimal(amount)),
				goFormOf(*decimal(amount)),
				goFormOf(amount),
				goFormOf(myString(amount)),
				goFormOf(myDecimal(*decimal(amount))),
				goFormOf(scalars.Decimal{Decimal: *decimal(amount)}),
				goFormOf(textMethodsOnly{text: amount}),
			},
		},
		{name: "datetime", gelType: "datetime", hex: "00022b359bc41000", forms: instant},
		{name: "local_datetime", gelType: "local_datetime", hex: "00022b359bc41000", forms: local},
		{name: "local_date", gelType: "local_date", hex: "00001b99", forms: day},
		{
			name:    "local_time",
			gelType: "local_time",
			hex:     "0000000a32aef600",
			forms: []goForm{
				defaultFormOf(testkit.ParseAs[scalars.LocalTime]("12:10")),
				goFormOf(time.Date(0, 1, 1, 12, 10, 0, 0, time.UTC)),
				goFormOf(textMethodsOnly{text: "12:10:00"}),
			},
		},
		{
			name:    "str through a string's text methods",
			gelType: "str",
			hex:     textHex("abc"),
			forms:   []goForm{goFormOf(upperCased("ABC"))},
		},
		{
			name:    "str through a struct's text methods",
			gelType: "str",
			hex:     textHex("10.0.0.1"),
			forms:   []goForm{goFormOf(netip.MustParseAddr("10.0.0.1"))},
		},
		{
			name:    "enum",
			gelType: "enum<red, green>",
			hex:     textHex("red"),
			forms: []goForm{
				defaultFormOf("red"),
				goFormOf([]byte("red")),
				goFormOf(myString("red")),
				goFormOf(upperCased("RED")),
			},
		},
		{
			name:    "scalar that extends str twice",
			gelType: "Work extending Email extending str",
			hex:     textHex(hello),
			forms:   text,
		},
		{
			name:    "bytes",
			gelType: "bytes",
			hex:     "00ff",
			forms: []goForm{
				defaultFormOf([]byte{0, 255}),
				goFormOf([2]byte{0, 255}),
				goFormOf("\x00\xff"),
				goFormOf(myBytes{0, 255}),
				goFormOf(textMethodsOnly{text: "AP8="}),
			},
		},
		{name: "least int8", gelType: "int16", hex: "ff80", forms: []goForm{goFormOf[int8](-128), goFormOf(-128)}},
		{
			name:    "greatest uint8",
			gelType: "int64",
			hex:     "00000000000000ff",
			forms:   []goForm{goFormOf[uint8](255), goFormOf[uint](255)},
		},
		{
			name:    "NaN",
			gelType: "float64",
			hex:     "7ff8000000000001",
			forms:   []goForm{defaultFormOf(math.NaN()), goFormOf(textMethodsOnly{text: "NaN"})},
		},
		{
			name:    "bool",
			gelType: "bool",
			hex:     "01",
			forms:   []goForm{defaultFormOf(true), goFormOf[myBool](true), goFormOf(textMethodsOnly{text: "true"})},
		},
		{
			name:    "decimal as a ratio",
			gelType: "decimal",
			hex:     "0003 0001 4000 0003 0001 1388 186a",
			forms:   []goForm{goFormOf(*big.NewRat(-120005, 8))},
		},
		{
			name:    "bigint",
			gelType: "bigint",
			hex:     "0002 0001 4000 0000 0001 1388",
			forms: []goForm{
				defaultFormOf(big.NewInt(-15000)),
				goFormOf(*big.NewInt(-15000)),
				goFormOf(myBigInt(*big.NewInt(-15000))),
				goFormOf(*apd.NewBigInt(-15000)),
				goFormOf(-15000),
				goFormOf[int16](-15000),
				goFormOf("-15000"),
				goFormOf(textMethodsOnly{text: "-15000"}),
			},
		},
		{
			name:    "greatest uint64",
			gelType: "bigint",
			hex:     "0005 0004 0000 0000 0734 1a58 02e1 03bb 064f",
			forms:   []goForm{goFormOf[uint64](math.MaxUint64)},
		},
		{
			name:    "least int64",
			gelType: "bigint",
			hex:     "0005 0004 4000 0000 039a 0d2c 0170 1565 16b0",
			forms:   []goForm{goFormOf[int64](math.MinInt64)},
		},
		{
			name:    "duration",
			gelType: "duration",
			hex:     "0000000000e4e1c0 00000000 00000000",
			forms: []goForm{defaultFormOf[scalars.Duration](15e6), goFormOf(15 * time.Second),
				goFormOf(scalars.RelativeDuration{Microseconds: 15e6}), goFormOf(textMethodsOnly{text: "PT15S"})},
		},
		{
			name:    "relative_duration",
			gelType: "relative_duration",
			hex:     "00000000d693a400 00000003 00000002",
			forms:   relative,
		},
		{
			name:    "date_duration",
			gelType: "date_duration",
			hex:     "0000000000000000 00000002 0000000c",
			forms: []goForm{defaultFormOf(scalars.DateDuration{Months: 12, Days: 2}),
				goFormOf(scalars.RelativeDuration{Months: 12, Days: 2}), goFormOf(textMethodsOnly{text: "P1Y2D"})},
		},
		{name: "json", gelType: "json", hex: "01" + textHex(`{"n":1}`), forms: document},
		{
			name:    "memory",
			gelType: "memory",
			hex:     "0000000007b00000",
			forms: []goForm{
				defaultFormOf[scalars.Memory](123 << 20),
				goFormOf(123 << 20),
				goFormOf[uint32](123 << 20),
				goFormOf(textMethodsOnly{text: "123MiB"}),
			},
		},
		{name: "pg::json", gelType: "pg::json", hex: textHex(`{"n":1}`), forms: document},
		{name: "pg::timestamptz", gelType: "pg::timestamptz", hex: "00022b359bc41000", forms: instant},
		{name: "pg::timestamp", gelType: "pg::timestamp", hex: "00022b359bc41000", forms: local},
		{name: "pg::date", gelType: "pg::date", hex: "00001b99", forms: day},
		{name: "pg::interval", gelType: "pg::interval", hex: "00000000d693a400 00000003 00000002", forms: relative},
		{
			name:    "pg::interval with no days",
			gelType: "pg::interval",
			hex:     "0000000000e4e1c0 00000000 00000000",
			forms:   []goForm{goFormOf(15 * time.Second)},
		},
		{
			name:    "vector",
			gelType: "vector",
			hex:     "0003 0000 3f000000 c0000000 3fa00000",
			forms: []goForm{
				defaultFormOf([]float32{0.5, -2, 1.25}),
				goFormOf(myVector{0.5, -2, 1.25}),
				goFormOf(textMethodsOnly{text: "[0.5,-2,1.25]"}),
			},
		},
		{
			name:    "halfvec",
			gelType: "halfvec",
			hex:     "0004 0000 3c00 c000 0001 7bff",
			forms:   []goForm{defaultFormOf([]float32{1, -2, 0x1p-24, 65504})},
		},
		{
			name:    "sparsevec",
			gelType: "sparsevec",
			hex:     "00000005 00000001 00000000 00000003 3fc00000",
			forms: []goForm{goFormOf(textMethodsOnly{text: "{4:1.5}/5"}),
				defaultFormOf(scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}})},
		},
		{
			name:    "unknown scalar",
			gelType: "ext::postgis::geometry",
			hex:     "0102",
			forms:   []goForm{defaultFormOf([]byte{1, 2}), goFormOf(myBytes{1, 2})},
		},
		{name: "array", gelType: "array<int64>", hex: arrayHex(oneHex, twoHex), forms: list},
		{name: "set", gelType: "set<int64>", hex: arrayHex(oneHex, twoHex), forms: list},
		{
			name:    "tuple",
			gelType: "tuple<int64, int64>",
			hex:     recordHex(oneHex, twoHex),
			forms:   append(list, goFormOf(struct{ X, Y int }{X: 1, Y: 2})),
		},
		{name: "named tuple", gelType: "tuple<name: str, qty: int64>", hex: recordHex("78", oneHex), forms: pairs},
		{name: "object", gelType: "Part{name: str, qty: int64}", hex: recordHex("78", oneHex), forms: pairs},
		{name: "SQL record", gelType: "record{name: str, qty: int64}", hex: recordHex("78", oneHex), forms: pairs},
		{
			name:    "input shape",
			gelType: "input{name: optional str, qty: optional int64}",
			hex:     "00000002 00000000 00000001 78 00000001 00000008" + oneHex,
			forms:   pairs,
		},
		{
			name:    "link property",
			gelType: "object{a: int64, @b: int64}",
			hex:     recordHex(oneHex, twoHex),
			forms:   []goForm{goFormOf(myMap{"a": 1, "@b": 2})},
		},
		{
			name:    "range",
			gelType: "range<int32>",
			hex:     "02 00000004 00000001 00000004 00000005",
			forms:   []goForm{defaultFormOf(scalars.NewRange[int32](1, 5)), goFormOf(myRange(scalars.NewRange(1, 5)))},
		},
		{
			name:    "range of a type with no Go range",
			gelType: "range<int16>",
			hex:     "18",
			forms:   []goForm{defaultFormOf(scalars.Range[any]{})},
		},
		{
			name:    "multirange",
			gelType: "multirange<int64>",
			hex:     "00000002 00000001 01 00000001 18",
			forms:   []goForm{defaultFormOf([]scalars.Range[int64]{{Empty: true}, {}})},
		},
	}
	for _, row := range rows {
		t.Run(row.name, func(t *testing.T) {
			for _, form := range row.forms {
				t.Run(form.name, func(t *testing.T) { form.check(t, row.gelType, row.hex) })
			}
		})
	}
}
