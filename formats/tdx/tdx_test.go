package tdx_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

type vector struct {
	Name string
	Data testkit.Bytes
}

func vectors(t testing.TB) []vector { return testkit.Lines[vector](t, "tdx.jsonl") }

func vectorNamed(t testing.TB, prefix string) []byte {
	all := vectors(t)
	return all[slices.IndexFunc(all, func(v vector) bool { return strings.HasPrefix(v.Name, prefix) })].Data
}

var bigFloats = cmp.Comparer(func(a, b big.Float) bool { return a.Cmp(&b) == 0 })

func read(t *testing.T, data []byte, want any, opts ...tdx.Option) {
	t.Helper()
	got := reflect.New(reflect.TypeOf(want))
	testkit.Equal(t, nil, tdx.Unmarshal(data, got.Interface(), opts...))
	testkit.Equal(t, want, got.Elem().Interface(), bigFloats)
}

// stream reads every document of a set into a T, a byte at a time.
func stream[T any](data []byte, opts ...tdx.Option) (all []T, err error) {
	for d := tdx.NewDecoder(iotest.OneByteReader(bytes.NewReader(data)), opts...); ; {
		var v T
		if err := d.Decode(&v); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		all = append(all, v)
	}
}

type (
	object = map[string]any

	user struct {
		Name  string
		Age   *int32
		Admin bool
	}
	numbers struct {
		I16  int16
		I32  int32
		I64  int64
		I128 big.Int
		U16  uint16
		U32  uint32
		U64  uint64
		U128 *big.Int `tdx:",type=uint128"`
		F32  float32
		F64  float64
		F128 big.Float
		Dec  apd.Decimal
	}
	texts struct {
		U8  string
		U16 string `tdx:",type=utf16"`
		U32 []byte `tdx:",type=string_utf-32"`
	}
	others struct {
		At   time.Time
		Span time.Duration
		Blob []byte
		Ref  tdx.BlobRef
		Doc  json.RawMessage
		GUID uuid.UUID
		ID   int `tdx:",type=uint64_id"`
		Peer tdx.Link
	}
	nested struct {
		Address struct{ City string }
		Mixed   []any
		Extra   map[uint16]any
	}
	linked struct {
		Name   string     `tdx:",id=10"`
		Header string     `tdx:",header"`
		Links  []tdx.Link `tdx:",links"`
	}
	just[T any] struct{ A T }
)

func of[T any](v T) just[T] { return just[T]{v} }

var (
	someID = uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")
	peer   = tdx.Link{Table: 5, Constraint: 1, Value: tdx.Value{Type: tdx.TypeUint64ID, Data: uint64(9)}, Declared: true, ID: 3}
	owner  = tdx.Link{Table: 6, Constraint: 2, Value: tdx.Value{Type: tdx.TypeUTF8, Data: "k"}, Name: "owner"}

	// What the vectors say that they hold.
	someNumbers = numbers{
		-2, -70000, math.MinInt64, *new(big.Int).Lsh(big.NewInt(-1), 100), math.MaxUint16, math.MaxUint32, math.MaxUint64,
		testkit.BigInt("170141183460469231731687303715884105729"), -15.625, 0.1, *big.NewFloat(-15.625), *testkit.Decimal("-15000.6250000"),
	}
	someTexts  = texts{"Hé🙂", "Hé🙂", []byte("Hé🙂")}
	someOthers = others{
		time.Date(2019, 5, 6, 7, 0, 0, 0, time.FixedZone("", -5*3600)), 90 * time.Second, []byte{0, 255},
		tdx.BlobRef{Partition: 7, File: someID}, json.RawMessage(`{"a":1}`), someID, 9, peer,
	}
	someNested = nested{struct{ City string }{"Oslo"}, []any{int32(1), nil, "x", []any{int32(2)}}, map[uint16]any{7: "seven"}}
)

func TestVectorsInBothDirections(t *testing.T) {
	for name, v := range map[string]any{
		"no documents": []user{}, "two flat": []user{{"Ann", testkit.Ptr[int32](41), true}, {Name: "Bo"}},
		"numbers": someNumbers, "strings": someTexts, "other values": someOthers, "nested": someNested,
	} {
		t.Run(name, func(t *testing.T) {
			read(t, vectorNamed(t, name), v, tdx.Strict())
			testkit.Equal(t, vectorNamed(t, name), testkit.Must(tdx.Marshal(v))(t))
		})
	}
	read(t, vectorNamed(t, "two schemas"), []*linked{{"Ann", "v1", []tdx.Link{peer, owner}}, nil, {}})
	read(t, vectorNamed(t, "two schemas"), []object{{"name": "Ann"}, nil, {"n": int32(12)}})
	read(t, vectorNamed(t, "nested"), any([]any{object{"address": object{"city": "Oslo"}, "mixed": someNested.Mixed, "extra": someNested.Extra}}))
	read(t, vectorNamed(t, "numbers"), struct {
		Dec  string
		F128 float32
		I16  *big.Int
	}{"-15000.6250000", -15.625, big.NewInt(-2)})

	var got others
	testkit.Equal(t, nil, tdx.Unmarshal(vectorNamed(t, "other"), &got))
	testkit.Equal(t, "2019-05-06T07:00:00-05:00", got.At.Format(time.RFC3339))
}

func lossless(t *testing.T, data []byte) {
	t.Helper()
	var set tdx.Set
	testkit.Equal(t, nil, tdx.Unmarshal(data, &set))
	testkit.Equal(t, data, testkit.Must(tdx.Marshal(&set))(t))
	testkit.Equal(t, set.Documents, append([]tdx.Document{}, testkit.Must(stream[tdx.Document](data))(t)...))
}

func TestSetsLoseNothing(t *testing.T) {
	for _, v := range vectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			lossless(t, v.Data)
			for n := range len(v.Data) {
				testkit.Fails(t, tdx.Unmarshal(v.Data[:n], new([]object)), tdx.ErrMalformed, "(byte ")
				_, err := stream[object](v.Data[:n])
				testkit.Fails(t, err, tdx.ErrMalformed, "(byte ")
				testkit.Fails(t, err, io.ErrUnexpectedEOF)
			}
			_, err := stream[object](append(v.Data, 0))
			testkit.Fails(t, err, tdx.ErrMalformed, "to spare")
			testkit.Fails(t, tdx.Unmarshal(append(v.Data, 0), new(tdx.Set)), tdx.ErrMalformed, "to spare")
		})
	}
	for _, change := range [][3]string{
		{"other", "320a", "3201"},                               // the later code for blob_ref
		{"numbers", "00007ac1", "0100a07f"},                     // a signaling NaN
		{"numbers", "00000000000032b0", "000000000000ffff"},     // a decimal NaN with a payload
		{"numbers", "0000000000000032b0", "00ffffffffffff33b0"}, // a coefficient that is out of range
		{"other", "d4fe", "0080"},                               // a zone that no clock has
	} {
		lossless(t, bytes.ReplaceAll(vectorNamed(t, change[0]), geltest.Hex(change[1]), geltest.Hex(change[2])))
	}
}

func TestBuildingASet(t *testing.T) {
	build := func() *tdx.Set {
		return &tdx.Set{
			Schemas: []tdx.Schema{
				{ID: 4, Constraints: []tdx.Constraint{{ID: 10, Type: tdx.TypeUTF8, Key: "name"}}},
				{ID: 9, Constraints: []tdx.Constraint{{ID: 10, Type: tdx.TypeInt32, Key: "n"}}},
			},
			Documents: []tdx.Document{
				{Schema: 4, Header: []byte("v1"), Properties: []tdx.Property{{ID: 10, Value: tdx.Value{Data: "Ann"}}}, Links: []tdx.Link{peer, owner}},
				{Null: true, Padding: 4},
				{Schema: 9, Properties: []tdx.Property{{ID: 10, Value: tdx.Value{Data: 12}}}},
			},
		}
	}
	testkit.Equal(t, vectorNamed(t, "two schemas"), testkit.Must(tdx.Marshal(*build()))(t))
	for mentions, spoil := range map[string]func(*tdx.Set){
		"[2]: the set has no schema 8":     func(s *tdx.Set) { s.Documents[2].Schema = 8 },
		"constraint 11":                    func(s *tdx.Set) { s.Documents[2].Properties[0].ID = 11 },
		"[2].n: the property has the type": func(s *tdx.Set) { s.Documents[2].Properties[0].Type = tdx.TypeInt64 },
		"cannot send string as int32":      func(s *tdx.Set) { s.Documents[2].Properties[0].Data = "x" },
		"cannot send []int as int32":       func(s *tdx.Set) { s.Documents[2].Properties[0].Data = []int{1} },
		"two schemas":                      func(s *tdx.Set) { s.Schemas[1].ID = 4 },
		"unknown type code [1, 2]":         func(s *tdx.Set) { s.Schemas[1].Constraints[0].Type = 258 },
		"a null document":                  func(s *tdx.Set) { s.Documents[0].Null = true },
		"(links)[1]: a link":               func(s *tdx.Set) { s.Documents[0].Links[1].ID = 1 },
		"needs a key":                      func(s *tdx.Set) { s.Documents[0].Links[0].Value = tdx.Value{Data: user{}} },
	} {
		set := build()
		spoil(set)
		_, err := tdx.Marshal(set)
		testkit.Fails(t, err, tdx.ErrMismatch, mentions)
	}
}

type Audit struct{ By string }

func TestRoundTripsAndTheirSchemas(t *testing.T) {
	type tree struct {
		N    int8
		Kids []*tree
	}
	type order struct {
		Note  sql.NullString
		Items []struct{ Qty uint8 }
		Code  []string `tdx:",id=2,type=utf16"`
		Zero  int      `tdx:",omitzero"`
		*Audit
	}
	for _, c := range []struct {
		value   any
		schemas string
	}{
		{[]*order{{Items: []struct{ Qty uint8 }{{1}}, Code: []string{"é"}, Audit: &Audit{"Bo"}}, nil, {Items: []struct{ Qty uint8 }{}, Code: []string{}}},
			"[{1 [{1 utf8 note} {3 array items} {4 uint16 items.qty} {2 array code} {5 int64 zero} {6 utf8 by}]}]"},
		{tree{1, []*tree{nil, {2, []*tree{}}}}, "[{1 [{1 int16 n} {2 array kids} {3 int16 kids.n} {4 array kids.kids}]}]"},
		{[]just[any]{{nil}, {"x"}, {true}, {"y"}, {nil}}, "[{1 [{1 null a}]} {2 [{1 utf8 a}]} {3 [{1 bool a}]}]"},
		{object{"b": []any{object{"x.y": nil}, object{"x.y": 0.5}}, "a": object{}}, "[{1 [{1 document a} {2 array b} {3 float64 b.x.y}]}]"},
		{of((*Audit)(nil)), "[{1 [{1 document a} {2 utf8 a.by}]}]"},
		{linked{"Ann", "v1", []tdx.Link{owner}}, "[{1 [{10 utf8 name}]}]"},
		{of(tdx.Value{Type: tdx.TypeUTF32, Data: "x"}), "[{1 [{1 utf32 a}]}]"},
	} {
		data := testkit.Must(tdx.Marshal(c.value))(t)
		read(t, data, c.value, tdx.Strict())
		testkit.Equal(t, c.schemas, fmt.Sprint(testkit.Must(tdx.NewDecoder(bytes.NewReader(data)).Schemas())(t)))
		lossless(t, data)
	}
}

func TestAStructMayChange(t *testing.T) {
	type later struct {
		Admin bool
		Added string
		Age   int
	}
	got := later{Added: "kept", Age: 7}
	d := tdx.NewDecoder(bytes.NewReader(vectorNamed(t, "two flat")))
	testkit.Fails(t, d.Decode(new(struct{ Name int })), tdx.ErrMismatch, "[0].name: cannot store utf8 in int")
	testkit.Equal(t, nil, d.Decode(&got))
	testkit.Equal(t, later{Added: "kept"}, got)
	testkit.Equal(t, true, errors.Is(d.Decode(&got), io.EOF))

	for mentions, target := range map[string]any{"no field": new([]struct{ Name string }), "field Added": new([]struct {
		user
		Added int
	}), "[1].age: the value may be absent": new([]struct {
		user
		Age int
	})} {
		testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "two flat"), target, tdx.Strict()), tdx.ErrMismatch, mentions)
	}
}

func TestBadBytes(t *testing.T) {
	for _, c := range []struct{ vector, from, to, mentions string }{
		{"two flat", "0002000000 01", "0102000000 01", "the start of a set is marked by the byte 0, not 1 (byte 0)"},
		{"two flat", "6e616d659b", "6e616d659c", "the end of a constraint"},
		{"two flat", "0002000000 01", "0001000000 01", "the length of the set"},
		{"two flat", "0002000000 01", "00ffffff7f 01", "a count of"},
		{"two flat", "0300 1b000000", "0200 1b000000", "[0]: the length of a document"},
		{"two flat", "03000000 416e6e", "ff000000 416e6e", "[0].name: cut short"},
		{"two flat", "416e6e", "41ff6e", "[0].name: text is not valid UTF-8 (byte 74)"},
		{"two flat", "fe 010001 0100", "fe 010001 0200", "[1]: the set has no schema 2"},
		{"two flat", "0200 1420 01", "0900 1420 01", "no constraint 9"},
		{"two flat", "0200 1420 01", "0200 1440 01", "[1].age: the property has the type int64, but its constraint says int32"},
		{"two flat", "0200 1420 01", "0200 1421 01", "unknown type code [20, 33]"},
		{"two flat", "0200 1420 0100", "0200 1420 0101", "a null value"},
		{"two flat", "0200 1420 0100", "0100 0a08 0100", "twice"},
		{"two flat", "0b01 00 01", "0b01 00 02", "0 or 1"},
		{"two flat", "000200 1420 0300", "000100 1420 0300", "two constraints"},
		{"strings", "3dd842de", "3dd84200", "u16: text is not valid UTF-16"},
		{"strings", "42f60100", "42f61100", "u32: text is not valid UTF-32"},
		{"other", "7b2261", "7b7b61", "doc: bad JSON"},
		{"nested", "0200 0a08 00 04", "0300 6400 00 04", "does not belong"},
		{"nested", "04000000 1420", "ffffff7f 1420", "mixed: a count of"},
		{"two schemas", "9b9b9b9b9bfe", "9b9b009b9bfe", "padded"},
		{"two schemas", "34000000 0200", "34000000 0100", "the length of the links"},
	} {
		t.Run(c.mentions, func(t *testing.T) {
			data := bytes.Replace(vectorNamed(t, c.vector), geltest.Hex(c.from), geltest.Hex(c.to), 1)
			_, streamErr := stream[object](data)
			testkit.Fails(t, streamErr, tdx.ErrMalformed, c.mentions)
			testkit.Fails(t, tdx.Unmarshal(data, new([]object)), tdx.ErrMalformed, c.mentions)
			testkit.Fails(t, tdx.Unmarshal(data, new([]struct {
				user
				nested
			})), tdx.ErrMalformed, c.mentions)
		})
	}
	for mentions, target := range map[string]any{
		"i32: cannot store int32 -70000 in int16": new(struct{ I32 int16 }), "-2 in uint": new(struct{ I16 uint }),
		"i128: ": new(struct{ I128 int64 }), "u64: ": new(struct{ U64 int64 }),
	} {
		testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "numbers"), target), tdx.ErrRange, mentions)
	}
	testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "two flat"), new(user)), tdx.ErrMismatch, "2 documents")
	testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "nested"), new(struct{ Extra object })), tdx.ErrMismatch, "map[uint16]T")
}

func TestBadValues(t *testing.T) {
	type twice struct {
		A, B int `tdx:",id=3"`
	}
	for _, c := range []struct {
		value    any
		class    error
		mentions string
	}{
		{object{strings.Repeat("k", 1<<16): 1}, tdx.ErrRange, "65535 bytes in a key"},
		{of(testkit.Decimal(strings.Repeat("1", 35))), tdx.ErrRange, "a: a decimal has at most 34 digits"},
		{of(apd.New(1, -6177)), tdx.ErrRange, "exponent"},
		{[]just[time.Time]{{}}, tdx.ErrRange, "[0].a: a datetime runs from 1677"},
		{of(time.Unix(0, 0).In(time.FixedZone("", 1))), tdx.ErrRange, "minutes"},
		{of(new(big.Int).Lsh(big.NewInt(1), 127)), tdx.ErrRange, "int128"},
		{of(tdx.Value{Type: tdx.TypeUint16, Data: -1}), tdx.ErrRange, "-1"},
		{of(new(big.Float).SetMantExp(big.NewFloat(1), 16384)), tdx.ErrRange, "float128"},
		{of("\xff"), tdx.ErrRange, "UTF-8"},
		{linked{Header: strings.Repeat("h", 1<<16)}, tdx.ErrRange, "header"},
		{of([]object{{"x": 1}, {"x": "1"}}), tdx.ErrMismatch, "a[1].x: "},
		{object{"a": object{}, "a.b": 1}, tdx.ErrMismatch, "dot"},
		{twice{}, tdx.ErrMismatch, "id=3"},
		{[]just[chan int]{}, tdx.ErrMismatch, "no TDX type"},
		{[]int{}, tdx.ErrMismatch, "a document"},
		{nil, tdx.ErrMismatch, "nil"},
	} {
		_, err := tdx.Marshal(c.value)
		testkit.Fails(t, err, c.class, c.mentions)
	}
}

func TestLimits(t *testing.T) {
	type node struct{ Next *node }
	var loop node
	var pointer any
	loop.Next, pointer = &loop, &pointer
	for _, v := range []any{loop, of(pointer)} {
		_, err := tdx.Marshal(v)
		testkit.Fails(t, err, tdx.ErrLimit, "MaxDepth")
	}
	shallow := tdx.WithLimits(tdx.Limits{MaxDepth: 2})
	for _, target := range []any{new(tdx.Set), new(nested), new(user)} {
		testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "nested"), target, shallow), tdx.ErrLimit, "MaxDepth")
	}
	_, err := stream[object](vectorNamed(t, "nested"), tdx.WithLimits(tdx.Limits{MaxMessage: 100}))
	testkit.Fails(t, err, tdx.ErrLimit, "MaxMessage")
}

func TestDecoderKeepsNoDocuments(t *testing.T) {
	d, sum := tdx.NewDecoder(bytes.NewReader(testkit.Must(tdx.Marshal(slices.Repeat([]just[int]{{1}}, 100_000)))(t))), 0
	allocated := testkit.Allocated(func() {
		for v := new(just[int]); d.Decode(v) == nil; {
			sum += v.A
		}
	})
	if sum != 100_000 || allocated > 1<<20 {
		t.Errorf("the sum is %d, and %d bytes were allocated", sum, allocated)
	}
}

func TestGoldenFile(t *testing.T) {
	type everything struct {
		linked
		Numbers numbers
		Texts   texts
		Others  others
		Nested  nested
	}
	want := []*everything{{linked{"Ann", "v1", []tdx.Link{peer, owner}}, someNumbers, someTexts, someOthers, someNested}, nil}
	for _, data := range testkit.Golden(t, "tdx.bin", testkit.Must(tdx.Marshal(want))(t)) {
		var got []*everything
		testkit.Equal(t, nil, tdx.Unmarshal(data, &got, tdx.Strict()))
		testkit.Equal(t, want, got, bigFloats, cmp.AllowUnexported(everything{}))
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, v := range vectors(f) {
		f.Add([]byte(v.Data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var maps, again []object
		var users []*user
		err, mapErr, userErr := tdx.Unmarshal(data, new(tdx.Set)), tdx.Unmarshal(data, &maps), tdx.Unmarshal(data, &users)
		if err != nil {
			_, streamErr := stream[tdx.Document](data)
			for _, err := range []error{err, mapErr, userErr, streamErr} {
				testkit.FailsInAnyClass(t, err)
			}
			return
		}
		lossless(t, data)
		if mapErr != nil {
			return
		}
		for i := 0; userErr == nil && i < len(maps); i++ {
			if name, ok := maps[i]["name"].(string); ok && users[i].Name != name && len(maps[i]) == 1 {
				t.Fatalf("the struct has %q, and the map %q", users[i].Name, name)
			}
		}
		// An any forgets the wire type, so a uint128 may not fit again, or two keys may clash.
		if out, err := tdx.Marshal(maps); err != nil {
			testkit.FailsInAnyClass(t, err)
		} else {
			testkit.Equal(t, nil, tdx.Unmarshal(out, &again))
			testkit.Equal(t, maps, again)
		}
	})
}

func Example() {
	type Part struct {
		Name string
		Qty  int32
	}
	data, _ := tdx.Marshal([]*Part{{"bolt", 4}, nil})
	var rows []map[string]any
	err := tdx.Unmarshal(data, &rows)
	fmt.Println(rows, err)
	// Output: [map[name:bolt qty:4] map[]] <nil>
}
