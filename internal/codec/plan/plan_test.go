package plan_test

import (
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/argrules"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

func wireType(notation string) *typedesc.Type { return bridge.WireType(testkit.Type(notation)) }

var (
	record = testkit.RecordHex
	array  = testkit.ArrayHex
	syntax = &fields.Syntax{Keys: []string{"gel"}, Name: fields.SnakeCase}
)

const (
	absent   = testkit.Absent
	maxDepth = 8
)

// raw stands for gel.Raw.
type raw struct {
	Data    []byte
	GelType string
}

var rawAccess = plan.RawAccess{
	Type: reflect.TypeFor[raw](),
	Decoder: func(w *typedesc.Type) bind.Decode[[]byte] {
		return bind.DecodeAs(func(_ *bind.State, data []byte, r *raw) error {
			*r = raw{Data: data, GelType: w.String()}
			return nil
		})
	},
	Load: func(p mem.Ptr) ([]byte, *typedesc.Type) {
		r := mem.As[raw](p)
		if r.GelType == "" {
			return r.Data, nil
		}
		return r.Data, wireType(r.GelType)
	},
}

// newConfig returns a configuration with no hooks, after change has seen it. Change may be nil.
func newConfig(change func(*plan.Config)) *plan.Config {
	config := &plan.Config{
		Options: scalar.Options{Syntax: syntax},
		Hooks: plan.Hooks{
			ReadHook:  func(*typedesc.Type, reflect.Type) func([]byte, any) error { return nil },
			WriteHook: func(*typedesc.Type, reflect.Type) func([]byte, any) ([]byte, error) { return nil },
			HookType:  func(*typedesc.Type) reflect.Type { return nil },
			IsResult:  func(reflect.Type) bool { return false },
		},
		Raw:        rawAccess,
		TagsScalar: func(*fields.Field) bool { return false },
	}
	if change != nil {
		change(config)
	}
	return config
}

func strict(c *plan.Config)     { c.Strict = true }
func derived(c *plan.Config)    { c.Origin = bind.FromGoType }
func inSQL(c *plan.Config)      { c.InSQL = true }
func layout2019(c *plan.Config) { c.Layout2019 = true }
func arguments(c *plan.Config)  { c.Rules = argrules.For(wireType("object{a: str}")) }

type movie struct{ Title string }

func withMovieVariant(c *plan.Config) {
	c.Variants = []plan.Variant{{Name: "Movie", Interface: reflect.TypeFor[any](), Type: reflect.TypeFor[movie]()}}
}

// decode reads data into a new value of the type of model.
func decode(gelType string, model any, data []byte, config *plan.Config) (any, error) {
	t := reflect.TypeOf(model)
	decoder, err := plan.NewDecoder(wireType(gelType), t, config)
	if err != nil {
		return nil, wire.Finish[gel.Error](err, nil)
	}
	target := reflect.New(t)
	err = decoder.Decode(data, mem.Of(target))
	return target.Elem().Interface(), wire.Finish[gel.Error](err, data)
}

func encode(gelType string, value any, config *plan.Config) ([]byte, error) {
	encoder, err := plan.NewUnboxedEncoder(wireType(gelType), reflect.TypeOf(value), config)
	if err != nil {
		return nil, wire.Finish[gel.Error](err, nil)
	}
	data, err := encoder([]byte{}, value, maxDepth)
	return data, wire.Finish[gel.Error](err, nil)
}

// checkFailure checks the class, the path and a part of the text of err.
func checkFailure(t *testing.T, err, class error, path, mentions string) {
	t.Helper()
	testkit.Fails(t, err, class, mentions)
	var located *gel.Error
	errors.As(err, &located)
	testkit.Equal(t, path, located.Path)
}

// twoByOne is an array of int16 with two dimensions: {{1}, {2}}.
const twoByOne = "00000002 00000000 00000000 00000002 00000001 00000001 00000001 00000002 0001 00000002 0002"

func TestBothWays(t *testing.T) {
	type named struct {
		B *string
		A int16
	}
	tests := []struct {
		name, gelType, hex string
		value              any
		config             func(*plan.Config)
	}{
		{name: "fields by name", gelType: "object{a: int16, b: optional str}", hex: record("0001", absent), value: named{A: 1}},
		{name: "fields by position", gelType: "tuple<str, int16>", hex: record("", "0001"), value: named{B: new(string), A: 1}},
		{name: "a map", gelType: "Movie{a: str, @b: optional str}", hex: record("61", absent), value: map[string]any{"a": "a", "@b": nil}},
		{name: "a tuple as a list", gelType: "tuple<int16, int32>", hex: record("0001", "00000002"), value: [2]int{1, 2}},
		{name: "an input shape lists what is set", gelType: "input{a: bool, b: bool}", hex: "00000001 00000001 00000001 01", value: map[string]bool{"b": true}},
		{name: "arrays in envelopes", gelType: "set<array<int32>>", hex: array(record(array("00000001"))), value: [][]int32{{1}}},
		{name: "dimensions in SQL", gelType: "array<int16>", hex: twoByOne, value: [][]int16{{1}, {2}}, config: inSQL},
		{name: "dimensions in an any", gelType: "array<int16>", hex: twoByOne, value: []any{[]any{int16(1)}, []any{int16(2)}}, config: inSQL},
		{name: "the layout of 2019", gelType: "tuple<array<bool>>", hex: "00000001 00000015 00000001 00000000 00000001 00000001 00000001 01", value: [][]bool{{true}}, config: layout2019},
		{
			name: "a multirange", gelType: "multirange<int32>", hex: "00000001 00000009 12 00000004 00000008",
			value: []scalars.Range[int32]{{Lower: 8, HasLower: true, IncLower: true}},
		},
		{name: "a Raw", gelType: "tuple<array<str>>", hex: record(array("61")), value: []raw{{Data: testkit.Hex(array("61")), GelType: "array<std::str>"}}},
		{
			name: "a variant", gelType: "set<Content{__tname__: implicit str, title: str}>", config: withMovieVariant,
			hex:   array(record(testkit.TextHex("Movie"), "61"), record(testkit.TextHex("Show"), "62")),
			value: []any{movie{Title: "a"}, map[string]any{"__tname__": "Show", "title": "b"}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config, data := newConfig(test.config), testkit.Hex(test.hex)
			testkit.Equal(t, test.value, testkit.Must(decode(test.gelType, test.value, data, config))(t))
			testkit.Equal(t, data, testkit.Must(encode(test.gelType, test.value, config))(t))
		})
	}
}

// The loops over records and arrays carry out the commonest conversions themselves. They
// must agree with the conversion, which alone serves a whole value, on good and bad bytes.
func TestLoopsAgreeWithConversions(t *testing.T) {
	tests := []struct {
		gelType  string
		nullable any // a sql.Null of the Go type
		inputs   []string
	}{
		{gelType: "int64", nullable: sql.Null[int64]{}, inputs: []string{"8000000000000001", "00000001", ""}},
		{gelType: "int32", nullable: sql.Null[int32]{}, inputs: []string{"80000001", "0000000000000001"}},
		{gelType: "int32", nullable: sql.Null[int64]{}, inputs: []string{"80000001", "01"}},
		{gelType: "float64", nullable: sql.Null[float64]{}, inputs: []string{"c02f400000000000", "c17a0000"}},
		{gelType: "bool", nullable: sql.Null[bool]{}, inputs: []string{"00", "01", "02", "0100"}},
		{gelType: "uuid", nullable: sql.Null[[16]byte]{}, inputs: []string{"b9545c351fe7485fa6eaf8ead251abd3", "b9"}},
		{gelType: "str", nullable: sql.Null[string]{}, inputs: []string{"", "61", "c3a7", "c3", "6100"}},
		{gelType: "datetime", nullable: sql.Null[time.Time]{}, inputs: []string{"00022b359bc41000", "7fffffffffffffff", "00"}},
		{
			gelType: "decimal", nullable: sql.Null[apd.Decimal]{},
			inputs: []string{"0002 0000 4000 0002 0013 2328", "0001 0019 0000 0000 0001", "0001 0000 0000 0000 2710", "00"},
		},
	}
	config := newConfig(nil)
	for _, test := range tests {
		goType := reflect.TypeOf(test.nullable).Field(0).Type
		containers := []struct {
			name, gelType string
			frame         func(elements ...string) string
			goType        reflect.Type
			valueIn       func(reflect.Value) reflect.Value
		}{
			{
				name: "a record", gelType: "tuple<" + test.gelType + ">", frame: record,
				goType:  reflect.ArrayOf(1, goType),
				valueIn: func(v reflect.Value) reflect.Value { return v.Index(0) },
			},
			{
				name: "a record of sql.Null", gelType: "tuple<" + test.gelType + ">", frame: record,
				goType:  reflect.ArrayOf(1, reflect.TypeOf(test.nullable)),
				valueIn: func(v reflect.Value) reflect.Value { return v.Index(0).Field(0) },
			},
			{
				name: "an array", gelType: "array<" + test.gelType + ">", frame: array,
				goType:  reflect.SliceOf(goType),
				valueIn: func(v reflect.Value) reflect.Value { return v.Index(0) },
			},
		}
		for _, input := range test.inputs {
			for _, c := range containers {
				t.Run(fmt.Sprintf("%s %q as %s in %s", test.gelType, input, goType, c.name), func(t *testing.T) {
					want, wantErr := decode(test.gelType, reflect.Zero(goType).Interface(), testkit.Hex(input), config)
					got, err := decode(c.gelType, reflect.Zero(c.goType).Interface(), testkit.Hex(c.frame(input)), config)
					testkit.Equal(t, reasonOf(wantErr), reasonOf(err))
					if err != nil {
						return
					}
					testkit.Equal(t, want, c.valueIn(reflect.ValueOf(got)).Interface())

					wantBytes, wantErr := encode(test.gelType, want, config)
					gotBytes, err := encode(c.gelType, got, config)
					testkit.Equal(t, reasonOf(wantErr), reasonOf(err))
					if err == nil {
						testkit.Equal(t, testkit.Hex(c.frame(fmt.Sprintf("%x", wantBytes))), gotBytes)
					}
				})
			}
		}
	}
}

// reasonOf returns the text of an error without its path and offset, or "" for nil.
func reasonOf(err error) string {
	var located *gel.Error
	if errors.As(err, &located) {
		return located.Err.Error()
	}
	return ""
}

func TestDecodeRefuses(t *testing.T) {
	type onlyA struct{ A int64 }
	const float64Element = "00000001 000002bd 00000008 3ff0000000000000" // with the id 701
	tests := []struct {
		name, gelType, hex string
		into               any
		config             func(*plan.Config)
		class              error
		path, mentions     string
	}{
		{name: "a scalar that does not suit", gelType: "object{a: str}", into: onlyA{}, class: gel.ErrMismatch, path: "a", mentions: "use string"},
		{name: "a struct for an array", gelType: "array<str>", into: onlyA{}, class: gel.ErrMismatch, mentions: "use a slice"},
		{name: "a map for a tuple", gelType: "tuple<str>", into: map[string]any{}, class: gel.ErrMismatch, mentions: "use a struct or a []any"},
		{name: "too few fields for a tuple", gelType: "tuple<int64, str>", into: onlyA{}, class: gel.ErrMismatch, mentions: "by position"},
		{name: "one key twice", gelType: "record{a: str, a: str}", into: map[string]any{}, class: gel.ErrMismatch, path: "a", mentions: "only one"},
		{name: "an element with no field", gelType: "object{a: int64, b: str}", into: onlyA{}, config: strict, class: gel.ErrMismatch, path: "b"},
		{name: "absence that cannot show", gelType: "object{a: optional int64}", into: onlyA{}, config: strict, class: gel.ErrMismatch, path: "a"},
		{name: "a NULL that cannot show", gelType: "array<bool>", hex: array("01", absent), into: []bool{}, config: strict, class: gel.ErrMismatch, path: "[1]"},
		{name: "too few levels of slice", gelType: "array<int16>", hex: twoByOne, into: []int16{}, config: inSQL, class: gel.ErrMismatch, mentions: "2 dimensions"},
		{name: "a contradicting id", gelType: "object{a: int64}", hex: float64Element, into: onlyA{}, config: derived, class: gel.ErrMismatch, path: "a", mentions: "float64"},
		{name: "bad bytes for a derived type", gelType: "object{a: int64}", hex: record(), into: onlyA{}, config: derived, class: gel.ErrMismatch, mentions: "pass the query's descriptor"},
		{name: "the other layout", gelType: "tuple<bool>", hex: "00000001 00000001 01", into: []bool{}, class: gel.ErrMalformed, path: "0", mentions: "Layout2019()"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := decode(test.gelType, test.into, testkit.Hex(test.hex), newConfig(test.config))
			checkFailure(t, err, test.class, test.path, test.mentions)
		})
	}
}

func TestADerivedTypeFollowsTheIDs(t *testing.T) {
	tests := []struct {
		name, hex string
	}{
		{name: "its own id", hex: "00000001 00000014 00000008 0000000000000007"},
		{name: "a narrower integer", hex: "00000001 00000015 00000002 0007"},
		{name: "an id that differs between servers", hex: "00000001 00004000 00000008 0000000000000007"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got := testkit.Must(decode("tuple<int64>", []int64{}, testkit.Hex(test.hex), newConfig(derived)))(t)
			testkit.Equal[any](t, []int64{7}, got)
		})
	}
}

func TestEncodeRefuses(t *testing.T) {
	rawOf := func(gelType, hex string) raw { return raw{Data: testkit.Hex(hex), GelType: gelType} }
	tests := []struct {
		name, gelType  string
		value          any
		config         func(*plan.Config)
		class          error
		path, mentions string
	}{
		{name: "a required argument", gelType: "object{a: str}", value: struct{ A *string }{}, class: gel.ErrMismatch, path: "a", mentions: "required"},
		{name: "an absent item", gelType: "array<str>", value: []*string{nil}, class: gel.ErrMismatch, path: "[0]", mentions: "required"},
		{name: "a list of another length", gelType: "tuple<str, str>", value: []string{"a"}, class: gel.ErrMismatch, mentions: "1 value for 2 elements"},
		{name: "uneven rows", gelType: "array<int16>", value: [][]int16{{1}, {}}, config: inSQL, class: gel.ErrRange, path: "[1]", mentions: "one size"},
		{name: "a rule for arguments", gelType: "tuple<vector>", value: [][]float32{{}}, config: arguments, class: gel.ErrRange, path: "0"},
		{name: "a Raw of another type", gelType: "int64", value: rawOf("float64", "0000000000000000"), class: gel.ErrMismatch, mentions: "a Raw of std::float64"},
		{name: "a Raw with no type", gelType: "bool", value: raw{Data: []byte{1}}, class: gel.ErrMismatch, mentions: "no descriptor"},
		{name: "a bad width inside a Raw", gelType: "array<int16>", value: rawOf("set<int16>", array("0001", "01")), class: gel.ErrMalformed, path: "[1]"},
		{name: "a rule inside a Raw", gelType: "array<str>", value: rawOf("array<str>", array("00")), config: arguments, class: gel.ErrRange, path: "[0]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := encode(test.gelType, test.value, newConfig(test.config))
			checkFailure(t, err, test.class, test.path, test.mentions)
		})
	}
}

func TestAHookSeesOnlyItsOwnBytes(t *testing.T) {
	config := newConfig(nil)
	config.ReadHook = func(w *typedesc.Type, _ reflect.Type) func([]byte, any) error {
		if !w.IsScalar() {
			return nil
		}
		return func(data []byte, target any) error {
			*target.(*int) = cap(data)
			return nil
		}
	}
	config.WriteHook = func(w *typedesc.Type, _ reflect.Type) func([]byte, any) ([]byte, error) {
		if !w.IsScalar() {
			return nil
		}
		return func(dst []byte, _ any) ([]byte, error) { return append(dst, byte(len(dst))), nil }
	}
	capacities := testkit.Must(decode("array<str>", []int{}, testkit.Hex(array("61", "6162")), config))(t)
	testkit.Equal[any](t, []int{1, 2}, capacities)
	lengths := testkit.Must(encode("array<str>", []int{1, 2}, config))(t)
	testkit.Equal(t, testkit.Hex(array("00", "00")), lengths)
}

func TestArgumentsWithNoDescriptor(t *testing.T) {
	holdsItself := []any{nil}
	holdsItself[0] = holdsItself
	tests := []struct {
		name    string
		values  []any
		want    string
		wantErr error
	}{
		{name: "none take no bytes", values: []any{}},
		{name: "each takes its own type", values: []any{int16(1), nil, true}, want: record("0001", absent, "01")},
		{name: "a list is a tuple", values: []any{[]any{true}, []any{}}, want: record(record("01"), record())},
		{name: "a Raw has a type already", values: []any{&raw{Data: []byte{0x61}, GelType: "str"}}, want: record("61")},
		{name: "a tuple has no absent element", values: []any{[]any{nil}}, wantErr: gel.ErrMismatch},
		{name: "a list that holds itself", values: holdsItself, wantErr: gel.ErrLimit},
	}
	byName := func(t reflect.Type) (*typedesc.Type, error) { return wireType(t.Name()), nil }
	encoder := testkit.Must(plan.NewArgumentsEncoder(reflect.TypeFor[[]any](), newConfig(nil), byName))(t)
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := encoder([]byte{}, test.values, maxDepth)
			if test.wantErr != nil {
				testkit.Fails(t, wire.Finish[gel.Error](err, nil), test.wantErr)
				return
			}
			testkit.Equal(t, testkit.Hex(test.want), testkit.Must(got, err)(t))
		})
	}
}

// Unfolded, the type has 2^100 scalars, so the test ends only if sharing is heeded.
func TestASharedBlockIsCompiledOnce(t *testing.T) {
	type node struct{ Left, Right *node }
	w := (&typedesc.Type{Kind: typedesc.Shape}).Seal()
	for range 100 {
		w = &typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{{Name: "left", Type: w}, {Name: "right", Type: w}}}
		w.Seal()
	}
	if _, err := plan.NewDecoder(w, reflect.TypeFor[node](), newConfig(nil)); err != nil {
		t.Error(err)
	}
	if _, err := plan.NewEncoder(w, reflect.TypeFor[node](), newConfig(nil)); err != nil {
		t.Error(err)
	}
}
