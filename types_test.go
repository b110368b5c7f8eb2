package gel_test

import (
	"database/sql"
	"encoding/json"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// forms checks one cell of the table of types in each position that it can take.
func forms[T any](v T) func(t *testing.T, notation, hex string) {
	return func(t *testing.T, notation, hex string) {
		optional, item := "{a?:"+notation+"}", hex
		if strings.HasPrefix(notation, "array") {
			item = record(hex)
		}
		run(t, pair.both, []pair{
			{name: "value", typ: notation, value: v, hex: hex},
			{name: "field", typ: optional, value: of(v), hex: record(hex)},
			{name: "pointer", typ: optional, value: of(&v), hex: record(hex), opts: strict},
			{name: "nil pointer", typ: optional, value: of((*T)(nil)), hex: record(absent)},
			{name: "sql.Null", typ: optional, value: of(sql.Null[T]{V: v, Valid: true}), hex: record(hex), opts: strict},
			{name: "invalid sql.Null", typ: optional, value: of(sql.Null[T]{}), hex: record(absent)},
			{name: "slice", typ: "array<" + notation + ">", value: []T{v, v}, hex: array(item, item)},
			{name: "map", typ: optional, value: map[string]T{"a": v}, hex: record(hex)},
		})
		data := unhex(record(hex))
		for _, bad := range [][]byte{data[:len(data)-1], append(data, 0)} {
			_, err := decodeAs(of(v), bad, typ(optional))
			testkit.Fails(t, err, gel.ErrMalformed)
		}
	}
}

// first is forms for the type that an any receives.
func first[T any](v T) func(t *testing.T, notation, hex string) {
	return func(t *testing.T, notation, hex string) {
		forms(v)(t, notation, hex)
		pair{typ: "{a:" + notation + "}", value: of[any](v), hex: record(hex)}.both(t)
	}
}

// spelt has only a text form.
type spelt struct{ text string }

func (s spelt) MarshalText() ([]byte, error)     { return []byte(s.text), nil }
func (s *spelt) UnmarshalText(text []byte) error { s.text = string(text); return nil }

// shout is a string whose text form differs from it.
type shout string

func (s shout) MarshalText() ([]byte, error) { return []byte(strings.ToLower(string(s))), nil }
func (s *shout) UnmarshalText(text []byte) error {
	*s = shout(strings.ToUpper(string(text)))
	return nil
}

type (
	myString  string
	myBytes   []byte
	myInt     int
	myFloat   float32
	myBool    bool
	myUUID    [16]byte
	myTime    time.Time
	myDecimal apd.Decimal
	myBigInt  big.Int
	myDate    scalars.LocalDate
	myRange   scalars.Range[int]
	myVector  []float32
	myList    []any
	myMap     map[myString]int
)

// The bytes of the first twelve rows are the examples of the 2019 specification.
func TestTableOfTypes(t *testing.T) {
	type cells = []func(t *testing.T, notation, hex string)
	type nameAndQty struct {
		Name *string
		Qty  *int
	}
	const hello, amount = "Hello! 🙂", "-15000.6250000"
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)
	instant := cells{first(noon), forms(myTime(noon)), forms(spelt{"2019-05-06T12:00:00+00:00"})}
	local := cells{first(testkit.Text[scalars.LocalDateTime]("2019-05-06T12:00")), forms(noon), forms(spelt{"2019-05-06T12:00:00"})}
	day := cells{first(date("2019-05-06")), forms(myDate(date("2019-05-06"))), forms(noon.Add(-12 * time.Hour)), forms(spelt{"2019-05-06"})}
	relative := cells{first(scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}), forms(spelt{"P2M3DT1H"})}
	text := cells{first(hello), forms([]byte(hello)), forms(myString(hello)), forms(myBytes(hello)), forms(spelt{hello})}
	document := cells{first(json.RawMessage(`{"n":1}`)), forms([]byte(`{"n":1}`)), forms(`{"n":1}`), forms(myString(`{"n":1}`)),
		forms(object{"n": json.Number("1")}), forms(struct {
			N int `json:"n"`
		}{1})}
	pairs := cells{first(object{"name": "x", "qty": int64(1)}), forms(nameAndQty{ptr("x"), ptr(1)})}
	list := cells{first([]any{int64(1), int64(2)}), forms([]int64{1, 2}), forms([2]uint8{1, 2}), forms(myList{int64(1), int64(2)})}
	for _, row := range []struct {
		typ, hex string
		cells    cells
	}{
		{"uuid", someIDHex, cells{first(someID), forms([16]byte(someID)), forms(myUUID(someID)), forms(someID.String()), forms(spelt{someID.String()})}},
		{"str", "48656c6c6f2120f09f9982", text},
		{"int16", "199c", cells{first[int16](6556), forms(6556), forms[int32](6556), forms[uint16](6556), forms[uintptr](6556), forms(*big.NewInt(6556))}},
		{"int32", "000a0131", cells{first[int32](655665), forms(655665), forms[int64](655665), forms[uint32](655665), forms[myInt](655665), forms(spelt{"655665"})}},
		{"int64", "01b69b4be052fab1", cells{first[int64](123456789987654321), forms[uint64](123456789987654321), forms(*big.NewInt(123456789987654321))}},
		{"float32", "c17a0000", cells{first[float32](-15.625), forms(-15.625), forms[myFloat](-15.625), forms(spelt{"-15.625"})}},
		{"float64", "c02f400000000000", cells{first(-15.625), forms[float32](-15.625), forms(*dec("-15.625"))}},
		{"decimal", "0004 0001 4000 0007 0001 1388 186a 0000", cells{first(dec(amount)), forms(*dec(amount)), forms(amount), forms(myString(amount)),
			forms(myDecimal(*dec(amount))), forms(scalars.Decimal{Decimal: *dec(amount)}), forms(spelt{amount})}},
		{"datetime", "00022b359bc41000", instant},
		{"local_datetime", "00022b359bc41000", local},
		{"local_date", "00001b99", day},
		{"local_time", "0000000a32aef600", cells{first(testkit.Text[scalars.LocalTime]("12:10")), forms(time.Date(0, 1, 1, 12, 10, 0, 0, time.UTC)), forms(spelt{"12:10:00"})}},

		{"str", str("abc"), cells{forms(shout("ABC"))}},
		{"str", str("10.0.0.1"), cells{forms(netip.MustParseAddr("10.0.0.1"))}},
		{"enum<red,green>", str("red"), cells{first("red"), forms([]byte("red")), forms(myString("red")), forms(shout("RED"))}},
		{"Work(Email(str))", str(hello), text},
		{"bytes", "00ff", cells{first([]byte{0, 255}), forms([2]byte{0, 255}), forms("\x00\xff"), forms(myBytes{0, 255}), forms(spelt{"AP8="})}},
		{"int16", "ff80", cells{forms[int8](-128), forms(-128)}},
		{"int64", "00000000000000ff", cells{forms[uint8](255), forms[uint](255)}},
		{"float64", "7ff8000000000001", cells{first(math.NaN()), forms(spelt{"NaN"})}},
		{"bool", "01", cells{first(true), forms[myBool](true), forms(spelt{"true"})}},
		{"decimal", "0003 0001 4000 0003 0001 1388 186a", cells{forms(*big.NewRat(-120005, 8))}},
		{"bigint", "0002 0001 4000 0000 0001 1388", cells{first(big.NewInt(-15000)), forms(*big.NewInt(-15000)), forms(myBigInt(*big.NewInt(-15000))),
			forms(*apd.NewBigInt(-15000)), forms(-15000), forms[int16](-15000), forms("-15000"), forms(spelt{"-15000"})}},
		{"bigint", "0005 0004 0000 0000 0734 1a58 02e1 03bb 064f", cells{forms[uint64](math.MaxUint64)}},
		{"bigint", "0005 0004 4000 0000 039a 0d2c 0170 1565 16b0", cells{forms[int64](math.MinInt64)}},
		{"duration", "0000000000e4e1c0 00000000 00000000", cells{first[scalars.Duration](15e6), forms(15 * time.Second),
			forms(scalars.RelativeDuration{Microseconds: 15e6}), forms(spelt{"PT15S"})}},
		{"relative_duration", "00000000d693a400 00000003 00000002", relative},
		{"date_duration", "0000000000000000 00000002 0000000c", cells{first(scalars.DateDuration{Months: 12, Days: 2}),
			forms(scalars.RelativeDuration{Months: 12, Days: 2}), forms(spelt{"P1Y2D"})}},
		{"json", "01" + str(`{"n":1}`), document},
		{"memory", "0000000007b00000", cells{first[scalars.Memory](123 << 20), forms(123 << 20), forms[uint32](123 << 20), forms(spelt{"123MiB"})}},
		{"pg::json", str(`{"n":1}`), document},
		{"pg::timestamptz", "00022b359bc41000", instant},
		{"pg::timestamp", "00022b359bc41000", local},
		{"pg::date", "00001b99", day},
		{"pg::interval", "00000000d693a400 00000003 00000002", relative},
		{"pg::interval", "0000000000e4e1c0 00000000 00000000", cells{forms(15 * time.Second)}},
		{"vector", "0003 0000 3f000000 c0000000 3fa00000", cells{first([]float32{0.5, -2, 1.25}), forms(myVector{0.5, -2, 1.25}), forms(spelt{"[0.5,-2,1.25]"})}},
		{"halfvec", "0004 0000 3c00 c000 0001 7bff", cells{first([]float32{1, -2, 0x1p-24, 65504})}},
		{"sparsevec", "00000005 00000001 00000000 00000003 3fc00000", cells{forms(spelt{"{4:1.5}/5"}),
			first(scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}})}},
		{"ext::postgis::geometry", "0102", cells{first([]byte{1, 2}), forms(myBytes{1, 2})}},
		{"array<int64>", array(one, two), list},
		{"set<int64>", array(one, two), list},
		{"tuple<int64,int64>", record(one, two), append(list, forms(struct{ X, Y int }{1, 2}))},
		{"tuple<name:str,qty:int64>", record("78", one), pairs},
		{"Part{name:str,qty:int64}", record("78", one), pairs},
		{"record{name:str,qty:int64}", record("78", one), pairs},
		{"input{name?:str,qty?:int64}", "00000002 00000000 00000001 78 00000001 00000008" + one, pairs},
		{"{a:int64,@b:int64}", record(one, two), cells{forms(myMap{"a": 1, "@b": 2})}},
		{"range<int32>", "02 00000004 00000001 00000004 00000005", cells{first(scalars.NewRange[int32](1, 5)), forms(myRange(scalars.NewRange(1, 5)))}},
		{"range<int16>", "18", cells{first(scalars.Range[any]{})}},
		{"multirange<int64>", "00000002 00000001 01 00000001 18", cells{first([]scalars.Range[int64]{{Empty: true}, {}})}},
	} {
		for _, cell := range row.cells {
			t.Run(row.typ, func(t *testing.T) { cell(t, row.typ, row.hex) })
		}
	}
}

func TestReadingScalars(t *testing.T) {
	run(t, pair.reads, []pair{
		{"tiny decimal", "decimal", "0.00000005", "0001 fffe 0000 0008 0005", nil},
		{"dropped zero groups", "decimal", "70000.00", "0001 0001 0000 0002 0007", nil},
		{"zero with a scale", "decimal", "0.00", "0000 0000 0000 0002", nil},
		{"negative zero", "decimal", "0", "0001 0000 4000 0000 0000", nil},
		{"leading zero group", "decimal", *dec("7"), "0002 0001 0000 0000 0000 0007", nil},
		{"widest small decimal", "decimal", *dec("1844674407370955161.5"), "0006 0004 0000 0001 00b8 1242 0fe9 1bb7 1429 1388", nil},
		{"a googol", "bigint", testkit.BigInt("1" + strings.Repeat("0", 100)), "0001 0019 0000 0000 0001", nil},
		{"huge weight", "decimal", "67" + strings.Repeat("0", 44535) + ".0", "0002 2b7e 0000 0001 0006 1b58", nil},
		{"huge weight in apd", "decimal", *dec("67" + strings.Repeat("0", 44535) + ".0"), "0002 2b7e 0000 0001 0006 1b58", nil},
		{"NaN", "decimal", apd.Decimal{Form: apd.NaN}, "0000 0000 c000 0000", nil},
		{"before the epoch", "datetime", time.Date(1999, 12, 31, 23, 59, 59, 999999000, time.UTC), "ffffffffffffffff", nil},
		{"day before the epoch", "local_date", time.Date(1999, 12, 31, 0, 0, 0, 0, time.UTC), "ffffffff", nil},
		{"nearest float32", "float64", float32(0.1), "3fb999999999999a", nil},
		{"infinity narrows", "float64", float32(math.Inf(1)), "7ff0000000000000", nil},
		{"infinite date as text", "pg::date", spelt{"-infinity"}, "80000000", nil},
		{"new member of an enum", "enum<red>", "blue", str("blue"), nil},
		{"2019 duration", "duration", scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}, "00000000d693a400 00000003 00000002", nil},
		{"uuid in capitals", "str", someID, str(strings.ToUpper(someID.String())), nil},
	})
	refuseReads(t, []refusal{
		{"300 in uint8", "int64", uint8(0), "000000000000012c", gel.ErrRange, "cannot store std::int64 300 in uint8", nil},
		{"negative in uint64", "int16", uint64(0), "ffff", gel.ErrRange, "-1", nil},
		{"a googol in int64", "bigint", int64(0), "0001 0019 0000 0000 0001", gel.ErrRange, "big.Int", nil},
		{"below int64", "bigint", int64(0), "0005 0004 4000 0000 039a 0d2c 0170 1565 16b1", gel.ErrRange, "", nil},
		{"past uint64", "bigint", uint64(0), "0005 0004 0000 0000 0734 1a58 02e1 03bb 0650", gel.ErrRange, "", nil},
		{"NaN in big.Rat", "decimal", big.Rat{}, "0000 0000 c000 0000", gel.ErrRange, "NaN", nil},
		{"fraction in big.Int", "decimal", big.Int{}, "0001 ffff 0000 0001 1388", gel.ErrRange, "0.5", nil},
		{"overflow of float32", "float64", float32(0), "7fefffffffffffff", gel.ErrRange, "float32", nil},
		{"300 years", "duration", time.Duration(0), "00219c8c274a8000 00000000 00000000", gel.ErrRange, "scalars.Duration", nil},
		{"a month", "duration", time.Duration(0), "0000000000000000 00000000 00000001", gel.ErrRange, "RelativeDuration", nil},
		{"year 10000", "datetime", time.Time{}, "0380e70b913b8000", gel.ErrRange, "9999", nil},
		{"infinite time", "pg::timestamptz", time.Time{}, "7fffffffffffffff", gel.ErrRange, "infinite", nil},
		{"end of day", "local_time", time.Time{}, "000000141dd76000", gel.ErrRange, "scalars.LocalTime", nil},
		{"past the end of day", "local_time", scalars.LocalTime{}, "000000141dd76001", gel.ErrRange, "", nil},
		{"other length", "bytes", [3]byte{}, "00ff", gel.ErrRange, "[3]uint8", nil},
		{"other count", "array<int64>", [3]int{}, array(one), gel.ErrRange, "[3]int", nil},

		{"str in int", "str", 0, "31", gel.ErrMismatch, "cannot store std::str in int", nil},
		{"integer in float", "int64", 0.0, one, gel.ErrMismatch, "", nil},
		{"integer in time", "int64", time.Time{}, one, gel.ErrMismatch, "", nil},
		{"integer in uuid", "int64", uuid.UUID{}, one, gel.ErrMismatch, "", nil},
		{"integer has no unit", "int64", time.Second, one, gel.ErrMismatch, "", nil},
		{"named duration has no unit", "duration", myInt(0), one + two, gel.ErrMismatch, "time.Duration", nil},
		{"decimal in float", "decimal", 0.0, "0000000000000000", gel.ErrMismatch, "apd.Decimal", nil},
		{"object in a scalar type", "{days:int64}", scalars.DateDuration{}, record(one), gel.ErrMismatch, "", nil},
		{"object in time", "{a:int64}", time.Time{}, record(one), gel.ErrMismatch, "", nil},
		{"tuple in map", "tuple<int64>", object{}, record(one), gel.ErrMismatch, "[]any", nil},
		{"unknown scalar in string", "ext::thing", "", "00", gel.ErrMismatch, "[]byte", nil},
		{"channel", "json", make(chan int), "0131", gel.ErrMismatch, "", nil},
		{"JSON of another type", "json", 0, "01" + str(`"x"`), gel.ErrMismatch, "JSON", nil},
	})
}

func TestWritingScalars(t *testing.T) {
	epoch := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).In(time.FixedZone("", -5*3600-1800))
	run(t, pair.writes, []pair{
		{"int for int16", "int16", 1111, "0457", nil},
		{"500 ns", "datetime", epoch.Add(500), "0000000000000000", nil},
		{"1500 ns", "datetime", epoch.Add(1500), two, nil},
		{"2500 ns", "datetime", epoch.Add(2500), two, nil},
		{"-1500 ns", "datetime", epoch.Add(-1500), "fffffffffffffffe", nil},
		{"-2500 ns long", "duration", time.Duration(-2500), "fffffffffffffffe 00000000 00000000", nil},
		{"zero time", "datetime", time.Time{}, "ff1fe2ffc59c6000", nil},
		{"wall date", "local_date", epoch, "ffffffff", nil},
		{"last instant of a day", "local_date", epoch.UTC().Add(-1), "ffffffff", nil},
		{"2019 duration", "duration", scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}, "00000000d693a400 00000003 00000002", layout2019},
		{"zeros after the point", "bigint", "7.00", "0001 0000 0000 0000 0007", nil},
		{"beyond apd's parser", "decimal", "0e131071", "0000 0000 0000 0000", nil},
		{"finest decimal", "decimal", "1e-16383", "0001 f000 0000 3fff 000a", nil},
		{"nearest half", "halfvec", []float32{0.1, 2049, 2051, 0x1p-25, 65519}, "0005 0000 2e66 6800 6802 0000 7bff", nil},
		{"markup in JSON", "json", []string{"<&>"}, "01" + str(`["<&>"]`), nil},
		{"nil map as JSON", "json", object(nil), "01" + str("null"), nil},
	})
	last := time.Date(9999, 12, 31, 23, 59, 59, 999999500, time.UTC)
	refuseWrites(t, []refusal{
		{"40000", "int16", 40000, "", gel.ErrRange, "40000", nil},
		{"1.5", "int16", 1.5, "", gel.ErrMismatch, "float64", nil},
		{"past int64", "int64", uint64(1 << 63), "", gel.ErrRange, "9223372036854775808", nil},
		{"big for int32", "int32", big.NewInt(1 << 31), "", gel.ErrRange, "2147483648", nil},
		{"overflow of float32", "float32", 1e39, "", gel.ErrRange, "", nil},
		{"not a uuid", "uuid", "abc", "", gel.ErrRange, `"abc"`, nil},
		{"uuid in other braces", "uuid", "<" + someID.String() + ">", "", gel.ErrRange, "", nil},
		{"outside the enum", "enum<Red,Green>", myString("Blue"), "", gel.ErrRange, `["Red", "Green"]`, nil},
		{"not UTF-8", "{a:str}", of("caf\xe9 au lait"), "", gel.ErrRange, "a: ", nil},
		{"NUL", "{a:str}", of("a\x00"), "", gel.ErrRange, "NUL", nil},
		{"NUL in a long text", "{a:str}", of("0123456789\x00"), "", gel.ErrRange, "NUL", nil},
		{"NUL from a text marshaler", "str", spelt{"\x00"}, "", gel.ErrRange, "NUL", nil},
		{"bad JSON", "json", "{", "", gel.ErrRange, "JSON", nil},
		{"NaN in JSON", "json", math.NaN(), "", gel.ErrRange, "", nil},
		{"year 10000", "datetime", last.Add(time.Hour), "", gel.ErrRange, "9999", nil},
		{"year 10000 by rounding", "datetime", last, "", gel.ErrRange, "9999", nil},
		{"local year 10000 by rounding", "local_datetime", last, "", gel.ErrRange, "9999", nil},
		{"year 0", "local_date", time.Time{}.Add(-1), "", gel.ErrRange, "9999", nil},
		{"far future", "datetime", time.Unix(1<<62, 0), "", gel.ErrRange, "9999", nil},
		{"bigint with a fraction", "bigint", "1.5", "", gel.ErrRange, "1.5", nil},
		{"bigint NaN", "bigint", dec("NaN"), "", gel.ErrRange, "NaN", nil},
		{"a third", "decimal", big.NewRat(1, 3), "", gel.ErrRange, "1/3", nil},
		{"too fine", "decimal", dec("1e-16384"), "", gel.ErrRange, "16383", nil},
		{"too large", "decimal", "1e131072", "", gel.ErrRange, "131072", nil},
		{"far too large", "decimal", apd.New(1, math.MaxInt32), "", gel.ErrRange, "131072", nil},
		{"not a number", "decimal", "1,5", "", gel.ErrRange, `"1,5"`, nil},
		{"days in a duration", "duration", scalars.RelativeDuration{Days: 1}, "", gel.ErrRange, "Layout2019", nil},
		{"time in a date duration", "date_duration", scalars.RelativeDuration{Microseconds: 1}, "", gel.ErrRange, "", nil},
		{"negative memory", "memory", -1, "", gel.ErrRange, "negative", nil},
		{"NaN in a vector", "vector", []float32{1, float32(math.NaN())}, "", gel.ErrRange, "[1]", nil},
		{"overflow of a half", "halfvec", []float32{65520}, "", gel.ErrRange, "", nil},
		{"NaN in a sparse vector", "sparsevec", scalars.SparseVector{Dim: 1, Indexes: []int32{0}, Values: []float32{float32(math.NaN())}}, "", gel.ErrRange, "NaN", nil},
	})
}

func TestEveryHalfFloatSurvives(t *testing.T) {
	d := typ("halfvec")
	for h := range 1 << 16 {
		data := []byte{0, 1, 0, 0, byte(h >> 8), byte(h)}
		var v []float32
		if err := gel.Unmarshal(data, &v, d); err != nil {
			t.Fatal(err)
		}
		back, err := gel.Marshal(v, d)
		if finite := h&0x7c00 != 0x7c00; finite != (err == nil) || finite && string(back) != string(data) {
			t.Fatalf("%04x came back as %x, %v", h, back, err)
		}
	}
}
