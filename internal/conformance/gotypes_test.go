package conformance_test

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"math"
	"math/big"
	"net/netip"
	"net/url"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
	"github.com/gel/gel/scalars"
)

// The tests in this file hold the three formats to the same treatment of Go types.

var (
	asText     = testkit.WireType{Gel: "str", JS: "'string'", TDX: "utf8"}
	asTexts    = testkit.WireType{Gel: "array<str>", JS: "['string']", TDX: "utf8"}
	asBytes    = testkit.WireType{Gel: "bytes", JS: "'Buffer'", TDX: "blob"}
	asBool     = testkit.WireType{Gel: "bool", JS: "'boolean'", TDX: "bool"}
	asInteger  = testkit.WireType{Gel: "int64", JS: "'int'", TDX: "int64"}
	asFloat    = testkit.WireType{Gel: "float64", JS: "'float'", TDX: "float64"}
	asFloat32  = testkit.WireType{Gel: "float32", TDX: "float32"}
	asBigInt   = testkit.WireType{Gel: "bigint", TDX: "int128"}
	asDecimal  = testkit.WireType{Gel: "decimal", TDX: "decimal"}
	asTime     = testkit.WireType{Gel: "datetime", JS: "'date'", TDX: "datetime"}
	asDuration = testkit.WireType{Gel: "duration", TDX: "timespan"}
	asUUID     = testkit.WireType{Gel: "uuid", TDX: "guid"}
	asJSON     = testkit.WireType{Gel: "json", JS: "'json'", TDX: "json"}
)

// asRecord returns a record of one integer for each of one or two names.
func asRecord(first, second string) testkit.WireType {
	if second == "" {
		return testkit.WireType{Gel: "object{" + first + ": int64}", JS: "{" + first + ":'int'}", TDX: "document"}
	}
	return testkit.WireType{
		Gel: "object{" + first + ": int64, " + second + ": int64}",
		JS:  "{" + first + ":'int'," + second + ":'int'}",
		TDX: "document",
	}
}

const someTimeText = "2019-05-06T12:00:00Z"

var (
	noText    *string
	noInteger *int64
	noJSON    *json.RawMessage
)

func TestPromotedMethods(t *testing.T) {
	stamp := awkward.Stamp{Time: &someTime}
	timeJSON := json.RawMessage(`"` + someTimeText + `"`)
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "own method beside a nil", Wire: asText, Value: awkward.Caption{Text: "hi"}, Plain: "hi"},
		{Name: "through a pointer", Wire: asText, Value: stamp, Plain: someTimeText},
		{
			Name: "through a struct and a pointer", Wire: asText,
			Value: awkward.DeepStamp{Stamp: stamp}, Plain: someTimeText,
		},
		{
			Name: "through two pointers", Wire: asText, Plain: someTimeText,
			Value: awkward.DeeperStamp{DeepStamp: &awkward.DeepStamp{Stamp: stamp}},
		},
		{Name: "nil pointer", Wire: asText, Value: awkward.DeepStamp{}, Plain: noText},
		{
			Name: "second pointer nil", Wire: asText, Direction: testkit.OnlyWritten,
			Value: awkward.DeeperStamp{DeepStamp: &awkward.DeepStamp{}}, Plain: noText,
		},
		{Name: "nil interface", Wire: asText, Value: awkward.Texter{}, Plain: noText},
		{
			Name: "interface", Wire: asText, Direction: testkit.OnlyWritten,
			Value: awkward.Texter{TextValue: &awkward.Point{X: 1, Y: 2}}, Plain: "1,2",
		},
		{
			Name: "nil inside an interface", Wire: asText, Direction: testkit.OnlyWritten,
			Value: awkward.Texter{TextValue: &awkward.DeepStamp{}}, Plain: noText,
		},
		{Name: "JSON", Wire: asJSON, Value: awkward.DeepStamp{Stamp: stamp}, Plain: timeJSON},
		{Name: "JSON and a nil", Wire: asJSON, Value: awkward.DeepStamp{}, Plain: noJSON},
		{Name: "optional", Wire: asText, Value: awkward.FarMaybe{Maybe: ptr(awkward.Just("ann"))}, Plain: "ann"},
		{Name: "optional and a nil", Wire: asText, Value: awkward.FarMaybe{}, Plain: noText},
		{Name: "Scan", Wire: asInteger, Value: farColumn{ptr(awkward.ColumnOf(int64(7)))}, Plain: 7},
		{Name: "Value and a nil", Wire: asInteger, Value: farColumn{}, Plain: noInteger},
	})
}

type farColumn struct{ *awkward.Column }

// A wholeRecord is written and read by its hooks as the record {n: 1}.
type wholeRecord struct{ N int64 }

func (*wholeRecord) AppendGel(dst []byte, _ *gel.Descriptor) ([]byte, error) {
	return append(dst, fromHex(recordHex(oneHex))...), nil
}

func (w *wholeRecord) UnmarshalGel([]byte, *gel.Descriptor) error {
	w.N = 1
	return nil
}

// driverStr has the official driver's hooks for a str.
type driverStr struct{ text string }

func (d *driverStr) MarshalEdgeDBStr() ([]byte, error) { return []byte(d.text), nil }

func (d *driverStr) UnmarshalEdgeDBStr(data []byte) error {
	d.text = string(data)
	return nil
}

func TestPromotedHooks(t *testing.T) {
	type nearHook struct{ *wholeRecord }
	type farHook struct{ nearHook }
	type nearDriver struct{ *driverStr }
	type farDriver struct{ *nearDriver }
	type hookAndName struct {
		wholeRecord
		Name string
	}
	type driverAndName struct {
		driverStr
		Name string
	}
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{
			Name:    "hook",
			GelType: "object{a: optional object{n: int64}}",
			Value:   withA(farHook{nearHook{&wholeRecord{N: 1}}}),
			Hex:     recordHex(recordHex(oneHex)),
		},
		{
			Name:    "hook and a nil",
			GelType: "object{a: optional object{n: int64}}",
			Value:   withA(farHook{}),
			Hex:     recordHex(absent),
		},
		{
			Name:    "driver's hook",
			GelType: "object{a: optional str}",
			Value:   withA(farDriver{&nearDriver{&driverStr{"x"}}}),
			Hex:     recordHex("78"),
		},
		{
			Name:    "driver's hook and a nil",
			GelType: "object{a: optional str}",
			Value:   withA(farDriver{}),
			Hex:     recordHex(absent),
		},
		{
			Name:  "hook that would lose a field",
			Value: hookAndName{wholeRecord{N: 2}, "x"},
			Hex:   recordHex(twoHex, "78"),
		},
		{
			Name: "hook that loses no element", GelType: "object{n: int64}",
			Value: hookAndName{wholeRecord{N: 1}, ""}, Hex: recordHex(oneHex),
		},
		{
			Name:  "driver's hook that would lose a field",
			Value: driverAndName{driverStr{"y"}, "x"}, Hex: recordHex("79", "78"),
		},
	})
}

func TestEmbeddedScalarIsAField(t *testing.T) {
	type userPlain struct {
		UUID uuid.UUID
		Name string
	}
	type eventPlain struct {
		Time time.Time
		Name string
	}
	type notePlain struct {
		Epoch time.Time
		Text  string
	}
	type labelledPlain struct {
		Maybe *string
		Label string
	}
	type link struct {
		*url.URL
		Name string
	}
	type linkPlain struct {
		URL  *string
		Name string
	}
	tests := []struct {
		name         string
		value, plain any
	}{
		{name: "uuid", value: awkward.User{UUID: someID, Name: "ann"}, plain: userPlain{UUID: someID, Name: "ann"}},
		{name: "time", value: awkward.Event{Time: someTime, Name: "x"}, plain: eventPlain{Time: someTime, Name: "x"}},
		{
			name:  "type defined from time",
			value: awkward.Note{Epoch: awkward.Epoch(someTime), Text: "x"},
			plain: notePlain{Epoch: someTime, Text: "x"},
		},
		{
			name:  "optional",
			value: awkward.Labelled{Maybe: awkward.Just("a"), Label: "b"},
			plain: labelledPlain{Maybe: ptr("a"), Label: "b"},
		},
		{name: "URL", value: link{URL: &url.URL{Path: "/a"}, Name: "b"}, plain: linkPlain{URL: ptr("/a"), Name: "b"}},
	}
	for _, test := range tests {
		for _, s := range testkit.Storages {
			t.Run(test.name+"/"+s.Name, func(t *testing.T) {
				data := testkit.Must(s.Marshal(test.plain))(t)
				testkit.Equal(t, data, testkit.Must(s.Marshal(test.value))(t))
				testkit.Equal(t, test.value, testkit.Must(s.Read(data, test.value))(t), testkit.Unexported)
			})
		}
	}

	pin := awkward.Pin{Point: awkward.Point{X: 1, Y: 2}, Label: "x"}
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{Name: "whole", GelType: "object{point: str, label: str}", Value: pin, Hex: recordHex(textHex("1,2"), "78")},
		{
			Name:    "flattened",
			GelType: "object{x: int64, y: int64, label: str}",
			Value:   pin,
			Hex:     recordHex(oneHex, twoHex, "78"),
			Opts:    strict,
		},
		{
			Name:    "flattened by position",
			GelType: "tuple<int64, int64, str>",
			Value:   pin,
			Hex:     recordHex(oneHex, twoHex, "78"),
		},
	})
}

func TestEmbeddedScalarOfAnOption(t *testing.T) {
	type cents struct{ n int64 }
	type price struct {
		cents
		Name string
	}
	hook := gel.WithScalar("int64", nil, func(dst []byte, c cents) ([]byte, error) { return gel.Append(dst, c.n) })
	_, err := gel.Marshal(price{cents{1}, "x"}, hook)
	testkit.Fails(t, err, gel.ErrMismatch, "give the field a name")
}

func TestOmitZero(t *testing.T) {
	type zeroer interface{ IsZero() bool }
	type all struct {
		Pointer   *time.Time          `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`
		Interface zeroer              `gel:",omitzero,type=datetime" jsbinary:",omitzero,type=date" tdx:",omitzero,type=datetime"`
		Deep      awkward.DeeperStamp `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`
		Named     awkward.Event       `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`
	}
	zero := all{
		Pointer:   &time.Time{},
		Interface: time.Time{},
		Deep:      awkward.DeeperStamp{DeepStamp: &awkward.DeepStamp{}},
	}
	for _, s := range testkit.Storages {
		t.Run(s.Name, func(t *testing.T) {
			testkit.Equal(t, testkit.Must(s.Marshal(all{}))(t), testkit.Must(s.Marshal(zero))(t))
		})
	}
	type named struct {
		A awkward.Event `gel:",omitzero"`
	}
	valueCase{
		GelType: "object{a: optional object{name: str}}",
		Value:   named{awkward.Event{Name: "x"}},
		Hex:     recordHex(recordHex("78")),
	}.CheckBothWays(t)
}

func TestOptionals(t *testing.T) {
	type count struct{ N int64 }
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "Get and Scan", Wire: asText, Value: awkward.Some("ann"), Plain: "ann"},
		{
			Name: "text is literal", Wire: testkit.WireType{Gel: "str", JS: "'string'"},
			Value: awkward.Some(`"null"`), Plain: `"null"`,
		},
		{
			Name: "TDX escapes text that would pass for the option's own", Wire: testkit.WireType{TDX: "utf8"},
			Value: awkward.Some("null"), Plain: `"null"`,
		},
		{
			Name: "of a time, as text", Wire: testkit.WireType{Gel: "str", JS: "'string'"},
			Value: awkward.Some(someTime), Plain: "2019-05-06T12:00:00Z",
		},
		{
			Name: "of a time, from text", Wire: asText, Direction: testkit.OnlyRead,
			Value: awkward.Some(someTime), Plain: "2019-05-06T12:00:00Z",
		},
		{Name: "none", Wire: asText, Value: awkward.Option[string]{}, Plain: noText},
		{Name: "in a list", Wire: asTexts, Value: []awkward.Option[string]{awkward.Some("a")}, Plain: []string{"a"}},
		{
			Name: "of a list", Wire: testkit.WireType{Gel: "array<str>", JS: "['string']"},
			Value: awkward.Some([]string{"a"}), Plain: []string{"a"},
		},
		{Name: "of a narrow integer", Wire: asInteger, Value: awkward.Some[int8](7), Plain: 7},
		{Name: "of a time", Wire: asTime, Value: awkward.Some(someTime), Plain: someTime},
		{Name: "of a type that scans", Wire: asUUID, Value: awkward.Some(someID), Plain: someID},
		{Name: "of a record", Wire: asRecord("n", ""), Value: awkward.Some(count{7}), Plain: count{7}},
		{Name: "Get and Set", Wire: asInteger, Value: awkward.Open[int64]{Value: 7, Present: true}, Plain: 7},
		{Name: "Get and Set, absent", Wire: asInteger, Value: awkward.Open[int64]{}, Plain: noInteger},
		{Name: "SetMissing clears", Wire: asRecord("n", ""), Value: awkward.NewWiper(7), Plain: count{7}},
		{
			Name:  "SetMissing clears, in JSON",
			Wire:  asJSON,
			Value: awkward.NewWiper(7),
			Plain: json.RawMessage(`{"N":7}`),
		},
		{
			Name: "only Missing", Wire: givenInteger,
			Value: awkward.Score(-1), Plain: noInteger, Direction: testkit.OnlyWritten,
		},
		{Name: "only Missing, present", Wire: asInteger, Value: awkward.Score(7), Plain: 7},
		{
			Name: "only SetMissing", Wire: asInteger,
			Value: awkward.Rank(-1), Plain: noInteger, Direction: testkit.OnlyRead,
		},
		{Name: "only SetMissing, present", Wire: asInteger, Value: awkward.Rank(7), Plain: 7},
		{Name: "JSON string", Wire: asJSON, Value: awkward.Just("hi"), Plain: json.RawMessage(`"hi"`)},
		{
			Name: "JSON into bytes", Wire: testkit.WireType{Gel: "json", TDX: "json"},
			Value: awkward.Just([]byte(`"hi"`)), Plain: `"hi"`,
		},
		{
			Name: "JSON null", Wire: asJSON, Direction: testkit.OnlyRead,
			Value: awkward.Maybe[string]{}, Plain: json.RawMessage("null"),
		},
		{
			Name: "stored JSON text", Wire: testkit.WireType{TDX: "json"}, Direction: testkit.OnlyRead,
			Value: awkward.Just("[1]"), Plain: "[1]",
		},
	})

	required := testkit.ServerType("object{a: int64}")
	_, err := gel.Marshal(withA(awkward.Score(-1)), required)
	testkit.Fails(t, err, gel.ErrMismatch, "a: a value is required")
	testkit.Fails(t, gel.Unmarshal(fromHex(recordHex(oneHex)), new(structA[getOnly]), required), gel.ErrMismatch, "Set(int64) or Scan")
	testkit.Equal(t, fromHex(recordHex(oneHex)), testkit.Must(gel.Marshal(withA(getOnly{1}), required))(t))
}

// givenInteger is asInteger where a server or a peer gives it. In TDX only a tag can.
var givenInteger = testkit.WireType{Gel: asInteger.Gel, JS: asInteger.JS}

func TestGetPromotedPastAFieldIsNoOptional(t *testing.T) {
	type labelled struct {
		awkward.Open[string]
		Label string
	}
	v := any(labelled{Open: awkward.Open[string]{Value: "ann", Present: true}, Label: "kept"})
	asText.EachFormat(t, func(t *testing.T, f testkit.Format) {
		_, err := f.Write(v)
		testkit.Fails(t, err, gel.ErrMismatch, "labelled")
	})
	for _, storage := range testkit.Storages {
		t.Run("a record in "+storage.Name, func(t *testing.T) {
			data := testkit.Must(storage.Marshal(v))(t)
			testkit.Equal(t, v, testkit.Must(storage.Read(data, v))(t))
		})
	}
}

// textOnly has a Scan method that asserts its argument's type without a check.
type textOnly struct{ text string }

func (o *textOnly) Scan(src any) error {
	o.text = src.(string)
	return nil
}

func TestScanThatAssertsAnotherTypeIsAMismatch(t *testing.T) {
	asInteger.EachFormat(t, func(t *testing.T, f testkit.Format) {
		_, err := f.Read(testkit.Must(f.Write(7))(t), textOnly{})
		testkit.Fails(t, err, gel.ErrMismatch, "does not take int64")
	})
}

// nullTags is an optional list that SQL sees as one string.
type nullTags struct {
	List  []string
	Valid bool
}

func (n *nullTags) Scan(src any) error          { return (*awkward.Tags)(&n.List).Scan(src) }
func (n nullTags) Value() (driver.Value, error) { return awkward.Tags(n.List).Value() }

func TestOptionalListWithSQLMethodsStaysAList(t *testing.T) {
	list := []string{"a,b", "c"}
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "given a descriptor, a schema or a tag", Wire: asTexts, Value: nullTags{List: list, Valid: true}, Plain: list},
	})
}

type getOnly struct{ n int64 }

func (g getOnly) Get() (int64, bool) { return g.n, true }

// An Option is stored as the text of its JSON, which must not be taken for literal.
func TestStoredOptionIsToldFromAServersStr(t *testing.T) {
	quoted := awkward.Some(`"ann"`)
	valueCase{Value: withA(awkward.Some("ann")), Hex: recordHex(textHex(`"ann"`))}.CheckBothWays(t)
	valueCase{
		Value: withA(quoted),
		Hex:   recordHex(textHex(`"ann"`)),
		Opts:  []gel.Option{testkit.ServerType("object{a: str}")},
	}.CheckBothWays(t)
	valueCase{GelType: "str", Value: quoted, Hex: textHex(`"ann"`)}.CheckBothWays(t)

	type tagged struct {
		A awkward.Option[string] `gel:",type=str"`
	}
	for _, opts := range [][]gel.Option{nil, {gel.Protocol1()}} {
		rows := []awkward.Option[string]{quoted, {}}
		testkit.Equal(t, rows, readBack[awkward.Option[string]](t, rows, opts...), testkit.Unexported)
		records := []tagged{{quoted}, {}}
		testkit.Equal(t, records, readBack[tagged](t, records, opts...), testkit.Unexported)
	}

	// A field that was a plain string when it was stored.
	want := []structA[awkward.Option[string]]{withA(awkward.Some("ann"))}
	testkit.Equal(t, want, readBack[structA[awkward.Option[string]]](t, []structA[string]{withA("ann")}), testkit.Unexported)
	testkit.Equal(t, want, readBack[structA[awkward.Option[string]]](t, []structA[*string]{withA(ptr("ann"))}), testkit.Unexported)
}

// readBack writes rows with an Encoder, and reads them as values of type T.
func readBack[T, Row any](t *testing.T, rows []Row, opts ...gel.Option) (got []T) {
	t.Helper()
	testkit.Equal(t, nil, gel.NewDecoder(bytes.NewReader(encodeReply(t, rows, opts...)), opts...).DecodeAll(&got))
	return got
}

func TestStandIns(t *testing.T) {
	type embedsNull struct{ *sql.NullInt64 }
	home := url.URL{Scheme: "https", Host: "example.com", Path: "/a b"}
	column := awkward.ColumnOf
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "byte enums", Wire: asTexts, Value: []awkward.Genre{awkward.Comedy}, Plain: []string{"Comedy"}},
		{
			Name: "byte enums in JSON", Wire: asJSON,
			Value: []awkward.Genre{awkward.Comedy}, Plain: json.RawMessage(`["Comedy"]`),
		},
		{Name: "URL", Wire: asText, Value: home, Plain: "https://example.com/a%20b"},

		{Name: "number as an integer", Wire: asInteger, Value: json.Number("-7"), Plain: -7},
		{
			Name: "number with an exponent", Wire: asInteger,
			Value: json.Number("7.0e2"), Plain: 700, Direction: testkit.OnlyWritten,
		},
		{Name: "number as a float", Wire: asFloat, Value: json.Number("0.1"), Plain: 0.1},
		{
			Name: "large number as a float", Wire: asFloat,
			Value: json.Number("123456789012345680000"), Plain: 1.2345678901234568e20,
		},
		{Name: "number as a float32", Wire: asFloat32, Value: json.Number("0.1"), Plain: float32(0.1)},
		{Name: "number as a float128", Wire: testkit.WireType{TDX: "float128"}, Value: json.Number("0.5"), Plain: 0.5},
		{
			Name: "number as a big integer", Wire: asBigInt,
			Value: json.Number("18446744073709551616"), Plain: new(big.Int).Lsh(big.NewInt(1), 64),
		},
		{Name: "number as a decimal", Wire: asDecimal, Value: json.Number("1.50"), Plain: decimal("1.50")},

		{Name: "whole float", Wire: asInteger, Value: 7.0, Plain: 7, Direction: testkit.OnlyWritten},
		{
			Name: "large whole float", Wire: asBigInt,
			Value: 0x1p64, Plain: new(big.Int).Lsh(big.NewInt(1), 64), Direction: testkit.OnlyWritten,
		},
		{
			Name: "integer as a float", Wire: asFloat,
			Value: uint64(1 << 63), Plain: 0x1p63, Direction: testkit.OnlyWritten,
		},

		{Name: "embedded time", Wire: asTime, Value: awkward.Instant{Time: someTime}, Plain: someTime},
		{Name: "embedded pointer", Wire: asTime, Value: awkward.Stamp{Time: &someTime}, Plain: someTime},
		{
			Name: "embedded time as a date", Wire: testkit.WireType{Gel: "local_date"},
			Value: awkward.Instant{Time: someTime.Truncate(24 * time.Hour)}, Plain: someTime,
		},
		{
			Name:  "embedded duration",
			Wire:  asDuration,
			Value: awkward.Timeout{Duration: time.Second},
			Plain: time.Second,
		},
		{
			Name:  "embedded optional",
			Wire:  asInteger,
			Value: embedsNull{&sql.NullInt64{Int64: 7, Valid: true}},
			Plain: 7,
		},

		{Name: "SQL text", Wire: asText, Value: column("ann"), Plain: "ann"},
		{Name: "SQL bytes", Wire: asBytes, Value: column([]byte{1}), Plain: []byte{1}},
		{Name: "SQL bool", Wire: asBool, Value: column(true), Plain: true},
		{Name: "SQL integer", Wire: asInteger, Value: column(int64(7)), Plain: 7},
		{Name: "SQL float", Wire: asFloat, Value: column(0.5), Plain: 0.5},
		{Name: "SQL decimal", Wire: asDecimal, Value: column("0.00000010"), Plain: decimal("1.0e-7")},
		{Name: "SQL uuid", Wire: asUUID, Value: column(someID.String()), Plain: someID},
		{Name: "SQL time", Wire: asTime, Value: column(someTime), Plain: someTime},
		{Name: "SQL interval", Wire: asDuration, Value: column("-01:30:00"), Plain: -90 * time.Minute},
		{Name: "SQL JSON", Wire: asJSON, Value: column([]byte("[1]")), Plain: json.RawMessage("[1]")},
		{Name: "SQL NULL", Wire: asInteger, Value: column(nil), Plain: noInteger},
		{Name: "SQL integer as text", Wire: asInteger, Value: column("7"), Plain: 7, Direction: testkit.OnlyWritten},
		{
			Name: "SQL time as text", Wire: asTime,
			Value: column("2019-05-06 14:00:00+02"), Plain: someTime.In(time.FixedZone("", 7200)),
			Direction: testkit.OnlyWritten,
		},
		{
			Name: "SQL list", Wire: testkit.WireType{Gel: "str", JS: "'string'"},
			Value: awkward.Tags{"a", "b"}, Plain: "a,b",
		},
		{
			Name: "Scan that panics on nil", Wire: asText,
			Value: awkward.Tags(nil), Plain: noText, Direction: testkit.OnlyRead,
		},
	})
	valueCase{GelType: "pg::date", Value: column("-infinity"), Hex: "80000000"}.CheckBothWays(t)
}

func TestRecords(t *testing.T) {
	type flagged struct {
		V     int64
		Valid bool
	}
	type named struct{ Name int64 }
	type hides struct {
		named
		Other int64 `gel:"name" jsbinary:"name" tdx:"name"`
	}
	type foreignTags struct {
		Name   int64 `json:"title,omitempty"`
		Hidden int64 `json:"-" db:"size"`
	}
	numbers := func(first string, a int64, second string, b int64) map[string]int64 {
		return map[string]int64{first: a, second: b}
	}
	gelAndTDX := asRecord("size", "title")
	gelAndTDX.JS = ""
	testkit.CheckTwins(t, []testkit.Twin{
		{
			Name: "like a duration", Wire: asRecord("days", "months"), Direction: testkit.OnlyRead,
			Value: awkward.Term{Months: 1, Days: 2}, Plain: numbers("months", 1, "days", 2),
		},
		{
			Name: "like a float128", Wire: asRecord("high", "low"),
			Value: awkward.Halves{High: 1, Low: 2}, Plain: map[string]uint64{"high": 1, "low": 2},
		},
		{
			Name: "like sql.Null",
			Wire: testkit.WireType{
				Gel: "object{v: int64, valid: bool}",
				JS:  "{v:'int',valid:'boolean'}",
				TDX: "document",
			},
			Value: flagged{V: 7}, Plain: object{"v": int64(7), "valid": false},
		},
		{
			Name: "like a range", Wire: testkit.WireType{Gel: "object{lower: int64, upper: int64}"},
			Value: rangeLike{Lower: 1, Upper: 2}, Plain: numbers("lower", 1, "upper", 2),
		},
		{Name: "a tag hides an embedded field", Wire: asRecord("name", ""), Value: hides{Other: 7}, Plain: named{7}},
		{
			Name: "json and db tags", Wire: gelAndTDX, Direction: testkit.OnlyRead,
			Value: foreignTags{Name: 1, Hidden: 2}, Plain: numbers("title", 1, "size", 2),
		},
		{
			Name:  "keys with text methods",
			Wire:  asRecord("Comedy", "Drama"),
			Value: map[awkward.Genre]int64{awkward.Comedy: 1, awkward.Drama: 2},
			Plain: numbers("Comedy", 1, "Drama", 2),
		},
	})
	valueCase{
		GelType: "object{title: int64, size: int64}",
		Value:   foreignTags{Name: 1, Hidden: 2},
		Hex:     recordHex(oneHex, twoHex),
		Opts:    strict,
	}.CheckBothWays(t)
	testkit.Equal(t, "object{name: std::int64}", testkit.Must(gel.DescriptorOf[hides]())(t).String())

	halves := []awkward.Halves{{High: 1, Low: 2}}
	var got []awkward.Halves
	testkit.Equal(t, nil, tdx.Unmarshal(testkit.Must(tdx.Marshal(halves))(t), &got))
	testkit.Equal(t, halves, got)
}

type rangeLike scalars.Range[int64]

func TestRefusedInEveryFormat(t *testing.T) {
	type deepInJSON struct{ Stamp awkward.DeepStamp }
	tests := []struct {
		name     string
		wire     testkit.WireType
		value    any
		from     any // what is written, for value to be read from; nil if value is written
		class    error
		mentions string
	}{
		{name: "fraction", wire: asInteger, value: 1.5, class: gel.ErrRange, mentions: "float64 1.5"},
		{name: "NaN", wire: asInteger, value: math.NaN(), class: gel.ErrRange, mentions: "NaN"},
		{name: "float past the integers", wire: asInteger, value: 0x1p63, class: gel.ErrRange, mentions: "float64"},
		{
			name: "inexact integer", wire: asFloat,
			value: int64(1<<53 + 1), class: gel.ErrRange, mentions: "9007199254740993",
		},
		{name: "inexact in a float32", wire: asFloat32, value: 1<<24 + 1, class: gel.ErrRange, mentions: "16777217"},
		{
			name: "duration as a float", wire: asFloat,
			value: time.Second, class: gel.ErrMismatch, mentions: "time.Duration",
		},
		{
			name:     "integer into a float",
			wire:     givenInteger,
			value:    0.0,
			from:     7,
			class:    gel.ErrMismatch,
			mentions: "float64",
		},
		{
			name: "number with a fraction", wire: asInteger,
			value: json.Number("1.5"), class: gel.ErrRange, mentions: "1.5",
		},
		{name: "vast number", wire: asInteger, value: json.Number("1e99999"), class: gel.ErrRange, mentions: "1e99999"},
		{name: "no number", wire: asFloat, value: json.Number("NaN"), class: gel.ErrRange, mentions: "NaN"},
		{
			name: "inexact number", wire: asFloat,
			value: json.Number("9007199254740993"), class: gel.ErrRange, mentions: "json.Number",
		},
		{
			name: "infinity into a number", wire: asFloat,
			value: json.Number(""), from: math.Inf(1), class: gel.ErrRange, mentions: "json.Number",
		},
		{
			name: "one enum into a list", wire: asText,
			value: []awkward.Genre{}, from: "Drama", class: gel.ErrMismatch, mentions: "[]awkward.Genre",
		},
		{name: "no URL", wire: asText, value: url.URL{}, from: ":", class: gel.ErrRange, mentions: "not a URL"},
		{
			name: "into a nil interface", wire: asText,
			value: awkward.Texter{}, from: "x", class: gel.ErrMismatch, mentions: "nil",
		},
		{
			name: "JSON that would lose a field", wire: asJSON,
			value: awkward.Event{Name: "x"}, class: gel.ErrMismatch, mentions: "field Name",
		},
		{
			name: "JSON that would lose a time", wire: asJSON,
			value: awkward.Epoch(someTime), class: gel.ErrMismatch, mentions: "Epoch",
		},
		{name: "nil deep in JSON", wire: asJSON, value: deepInJSON{}, class: gel.ErrRange, mentions: "nil pointer"},
		{
			name: "sql.Null is no scanner", wire: asInteger,
			value: sql.NullString{}, from: 7, class: gel.ErrMismatch, mentions: "string",
		},
		{
			name: "Value of another type", wire: asInteger,
			value: awkward.ColumnOf(true), class: gel.ErrMismatch, mentions: "returns bool",
		},
		{
			name: "key that does not parse", wire: asRecord("x", ""), value: map[netip.Addr]int{}, from: object{"x": 1},
			class: gel.ErrRange, mentions: "netip.Addr",
		},
		{
			name: "two names for one key", wire: asRecord("Drama", "drama"), value: map[awkward.Genre]int{},
			from: object{"Drama": 1, "drama": 2}, class: gel.ErrRange, mentions: "the same awkward.Genre",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			test.wire.EachFormat(t, func(t *testing.T, f testkit.Format) {
				var err error
				if test.from == nil {
					_, err = f.Write(test.value)
				} else {
					_, err = f.Read(testkit.Must(f.Write(test.from))(t), test.value)
				}
				testkit.Fails(t, err, test.class, test.mentions)
			})
		})
	}
}

func TestArgumentsFromEncodingJSON(t *testing.T) {
	const text = `{"count": 2, "ratio": 1, "ids": [1, 2]}`
	var floats, numbers object
	testkit.Equal(t, nil, json.Unmarshal([]byte(text), &floats))
	decoder := json.NewDecoder(bytes.NewReader([]byte(text)))
	decoder.UseNumber()
	testkit.Equal(t, nil, decoder.Decode(&numbers))

	const shape = "object{count: int16, ratio: float32, ids: array<int64>}"
	want := recordHex("0002", "3f800000", arrayHex(oneHex, twoHex))
	runEach(t, valueCase.CheckMarshal, []valueCase{
		{Name: "floats", GelType: shape, Value: floats, Hex: want},
		{Name: "numbers", GelType: shape, Value: numbers, Hex: want},
	})
}

func TestPointerInAnInterfaceIsFilled(t *testing.T) {
	for _, s := range testkit.Storages {
		t.Run(s.Name, func(t *testing.T) {
			var v structA[int]
			var inner any = &v
			var outer any = &inner
			testkit.Equal(t, nil, s.Unmarshal(testkit.Must(s.Marshal(withA(7)))(t), &outer))
			testkit.Equal(t, withA(7), v)
			testkit.Equal(t, true, outer == &inner && inner == &v)
		})
	}

	asInteger.EachFormat(t, func(t *testing.T, f testkit.Format) {
		data := testkit.Must(f.Write(7))(t)
		var n int8
		testkit.Must(f.Read(data, &[]any{&n}[0]))(t)
		testkit.Equal(t, 7, n)

		earlier := big.NewInt(1)
		var held any = earlier
		testkit.Must(f.Read(data, &held))(t)
		testkit.Equal(t, any(int64(7)), held)
		testkit.Equal(t, big.NewInt(1), earlier)

		var self any
		self = &self
		testkit.Must(f.Read(data, &self))(t)
		testkit.Equal(t, any(int64(7)), self)

		var a, b any
		a, b = &b, &a
		_, err := f.Read(data, &a)
		testkit.Fails(t, err, gel.ErrLimit)
	})

	var user struct{ Name string }
	var out any = &user
	schema := testkit.Must(jsbinary.ParseSchema([]byte("'json'")))(t)
	testkit.Equal(t, nil, jsbinary.Unmarshal(testkit.Must(jsbinary.Marshal(object{"name": "ann"}, schema))(t), &out, schema))
	testkit.Equal(t, "ann", user.Name)
}

func TestEarlierResultInAnInterfaceIsReplaced(t *testing.T) {
	hook := gel.WithScalar("int64", func(data []byte) (*byte, error) { return ptr(data[7]), nil }, nil)
	var out any
	testkit.Equal(t, nil, gel.Unmarshal(fromHex(oneHex), &out, descriptorFor("int64"), hook))
	earlier := out
	testkit.Equal(t, nil, gel.Unmarshal(fromHex(twoHex), &out, descriptorFor("int64"), hook))
	testkit.Equal(t, []any{ptr[byte](1), ptr[byte](2)}, []any{earlier, out})

	d := descriptorFor("object{a: Show{__tname__: implicit str, title: str}}")
	first := &show{Title: "old"}
	v := withA[content](first)
	data := fromHex(recordHex(recordHex(textHex("Show"), "78")))
	testkit.Equal(t, nil, gel.Unmarshal(data, &v, d, gel.WithVariant[content, *show]("Show")))
	testkit.Equal(t, []content{&show{Title: "old"}, &show{Title: "x"}}, []content{first, v.A})
}
