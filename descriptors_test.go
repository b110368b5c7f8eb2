package gel_test

import (
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/big"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// blocks joins blocks in hex, each after its length.
func blocks(hex ...string) (data []byte) {
	for _, block := range hex {
		data = wire.AppendBytes(data, unhex(block))
	}
	return data
}

func withoutLengths(data []byte) (bare []byte) {
	for r := (wire.Reader{Rest: data}); len(r.Rest) > 0; {
		bare = append(bare, r.Bytes()...)
	}
	return bare
}

func text(s string) string { return fmt.Sprintf("%08x%x", len(s), s) }

var int64Block = "03 00000000000000000000000000000105" + text("std::int64") + "01 0000"

func TestDescriptorsKeepTheirBytes(t *testing.T) {
	var cases []testkit.Case
	for _, c := range testkit.Results(t) {
		cases = append(cases, c.Case)
	}
	for _, c := range testkit.Arguments(t) {
		cases = append(cases, c.Case)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			d := c.Parse(t)
			data := testkit.Must(d.MarshalBinary())(t)
			testkit.Equal(t, d.String(), testkit.Must(gel.ParseDescriptor(data))(t).String())
			if c.Protocol == 1 {
				_, err := gel.ParseDescriptor(c.Descriptor)
				testkit.Fails(t, err, gel.ErrMalformed, "pass Protocol1()")
				return
			}
			testkit.Equal(t, c.Descriptor, data)
			bare := testkit.Must(gel.ParseDescriptor(withoutLengths(data)))(t)
			testkit.Equal(t, data, testkit.Must(bare.MarshalBinary())(t))
			for _, f := range d.Fields() {
				part := testkit.Must(gel.ParseDescriptor(testkit.Must(f.Type.MarshalBinary())(t)))(t)
				testkit.Equal(t, f.Type.String(), part.String())
			}
			if _, err := gel.ParseDescriptor(data, gel.Protocol1()); len(data) > 0 {
				testkit.Fails(t, err, gel.ErrMalformed, "leave out Protocol1()")
			}
		})
	}
}

func TestDescriptorString(t *testing.T) {
	for name, want := range map[string]string{
		"no result":                        "nothing",
		"array of named tuples":            "array<tuple<name: std::str, qty: std::int16>>",
		"multirange":                       "multirange<std::int64>",
		"tuple empty":                      "tuple<>",
		"type union":                       "(default::Person | default::Studio){name: std::str}",
		"free object":                      "object{a: std::int64, b: optional std::str, c: set<std::str>, d: set<std::int64>}",
		"sql array with null":              "record{a: array<std::int32>}",
		"enum, protocol 1":                 "enum<Drama, Comedy, SciFi, Documentary>",
		"type name annotation, protocol 1": "default::WorkEmail",
	} {
		testkit.Equal(t, want, testkit.ResultNamed(t, name).Parse(t).String())
	}
}

func TestDescriptorAccessors(t *testing.T) {
	d := testkit.ResultNamed(t, "movies, implicit fields").Parse(t)
	fields := map[string]gel.Field{}
	for _, f := range d.Fields() {
		fields[f.Name] = f
	}
	budget, actors := fields["budget"].Type, fields["actors"]
	components, intersection := testkit.ResultNamed(t, "type union").Parse(t).ObjectType().Components()
	testkit.Equal(t,
		[]any{"shape", "default::Movie", gel.FlagImplicit, gel.FlagLink, "many", true, gel.FlagLinkProperty,
			"default::Money", true, "std::decimal", "00000000-0000-0000-0000-000000000108",
			[]string{"Drama", "Comedy", "SciFi", "Documentary"}, []int32{-1}, "default::Studio", false, gel.KindNone},
		[]any{d.Kind().String(), d.ObjectType().Name(), fields["__tname__"].Flags, actors.Flags, actors.Cardinality.String(),
			actors.Source == d.ObjectType(), actors.Type.Elem().Fields()[len(actors.Type.Elem().Fields())-1].Flags,
			budget.Name(), budget.SchemaDefined(), budget.Base(), budget.Ancestors()[0].ID().String(),
			fields["genre"].Type.Members(), fields["tags"].Type.Dimensions(), components[1].Name(), intersection, budget.Elem().Kind()})

	fields["genre"].Type.Members()[0] = "changed"
	testkit.Equal(t, "Drama", fields["genre"].Type.Members()[0])
}

func TestDescriptorExtensions(t *testing.T) {
	data := blocks(int64Block+"aabb", "80 ffff", "7f 0000"+text("key")+text("value"))
	d := testkit.Must(gel.ParseDescriptor(data))(t)
	testkit.Equal(t, "std::int64", d.String())
	testkit.Equal(t, []gel.Annotation{{Key: "key", Value: "value"}}, d.Annotations())
	testkit.Equal(t, data, testkit.Must(d.MarshalBinary())(t))
}

func TestBadDescriptors(t *testing.T) {
	for mentions, data := range map[string][]byte{
		"index 1 does not point": blocks(int64Block, "00"+someIDHex+"0001"),
		"index 0 does not point": blocks("7f 0000" + text("k") + text("v")),
		"tag 14":                 blocks("0e" + someIDHex),
		"tag 128":                unhex(int64Block + "80"),
		"no block":               blocks("80"),
		"cardinality":            blocks(int64Block, "08"+someIDHex+"0001 00000000 00"+text("a")+"0000"),
		"operation":              blocks("0b" + someIDHex + text("") + "00 03 0000"),
		"UTF-8":                  blocks("0a" + someIDHex + text("\xff") + "00"),
		"a count of 65535":       blocks("0d" + someIDHex + "ffff"),
		"cut short":              unhex("00ffffff"),
	} {
		_, err := gel.ParseDescriptor(data)
		testkit.Fails(t, err, gel.ErrMalformed, mentions, "(byte ")
	}
}

func TestAnEnumKeepsItsID(t *testing.T) {
	enum := func(member string) *gel.Descriptor {
		return testkit.Must(gel.ParseDescriptor(blocks("07" + someIDHex + text("E") + "01 0000 0001" + text(member))))(t)
	}
	testkit.Must(gel.Marshal("old", enum("old")))(t)
	_, err := gel.Marshal("old", enum("new"))
	testkit.Fails(t, err, gel.ErrRange, `"new"`)
}

func TestDescriptorsFromOutsideAreNotKept(t *testing.T) {
	data := testkit.Must(typ("{a:int64}").MarshalBinary())(t)
	heap := func(rounds int) uint64 {
		for range rounds {
			binary.BigEndian.PutUint32(data[45:], binary.BigEndian.Uint32(data[45:])+1) // in the shape's id
			pair{value: of(1), hex: record(one), opts: []gel.Option{testkit.Must(gel.ParseDescriptor(data))(t)}}.writes(t)
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	if before, after := heap(500), heap(3000); after > before+256<<10 {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
}

func described[T any](t *testing.T) string { return testkit.Must(gel.DescriptorOf[T]())(t).String() }

func TestDescriptorOf(t *testing.T) {
	type integers struct {
		A int8
		B uint8
		C uint16
		D uint32
		E int
		F uint64
		G int32
	}
	type tagged struct {
		Born  []time.Time              `gel:",type=local_date"`
		Meta  map[string]int           `gel:",type=json"`
		Tags  []string                 `gel:",set"`
		Taste []float32                `gel:",type=vector"`
		Spans []scalars.Range[int32]   `gel:",type=multirange"`
		Run   scalars.Range[time.Time] `gel:",type=cal::local_date"`
		Role  string                   `gel:"@character,omitzero"`
		Odd   any                      `gel:"'a,\\'b',type=int16"`
	}
	type names struct {
		UserIDs   sql.NullBool
		HTTPProxy *[]byte
		Line2     [][]float32
		*Other
	}
	for want, got := range map[string]func(*testing.T) string{
		"object{a: std::int16, b: std::int16, c: std::int32, d: std::int64, e: std::int64, f: std::int64, g: std::int32}": described[integers],
		"object{born: array<std::cal::local_date>, meta: optional std::json, tags: set<std::str>, taste: ext::pgvector::vector, " +
			"spans: multirange<std::int32>, run: range<std::cal::local_date>, @character: optional std::str, a,'b: optional std::int16}": described[tagged],
		"object{user_ids: optional std::bool, http_proxy: optional std::bytes, line2: array<array<std::float32>>, id: optional std::int64}": described[names],
		"object{a: std::uuid, b: std::datetime, c: std::duration, d: std::decimal, e: std::bigint}":                                         described[five[uuid.UUID, myTime, time.Duration, apd.Decimal, big.Int]],
		"object{a: optional std::json, b: std::str, c: cfg::memory, d: std::cal::date_duration, e: std::bytes}":                             described[five[json.RawMessage, netip.Addr, scalars.Memory, scalars.DateDuration, [4]byte]],
	} {
		testkit.Equal(t, want, got(t))
	}
	type badType struct {
		A int `gel:",type=integer"`
	}
	type wrongType struct {
		A bool `gel:",type=int64"`
	}
	refuseWrites(t, []refusal{
		{"any", "", of[any](1), "", gel.ErrMismatch, "pass a descriptor", nil},
		{"map", "", object{}, "", gel.ErrMismatch, "pass a descriptor", nil},
		{"recursive", "", []recursive{}, "", gel.ErrMismatch, "recursive", nil},
		{"opaque", "", of(Missable{}), "", gel.ErrMismatch, "no exported fields", nil},
		{"unknown type", "", badType{}, "", gel.ErrMismatch, "type=integer", nil},
		{"type that does not suit", "", wrongType{}, "", gel.ErrMismatch, "bool cannot stand for int64", nil},
	})
}

type recursive struct{ Next *recursive }

func TestWithoutADescriptor(t *testing.T) {
	typed := func(oid uint32, value string) string {
		return fmt.Sprintf("00000001 %08x %08x %s", oid, len(unhex(value)), value)
	}
	run(t, pair.both, []pair{
		{"struct", "", of2("x", []int{1}), record("78", array(one), "0000000000000000", "0000000000000000", "0000000000000000"), strict},
	})
	geltest.RoundTrip(t, movies())
	run(t, pair.writes, []pair{
		{"positional arguments", "", []any{"x", int16(7), nil, []any{true}, Other{1}}, record("78", "0007", absent, record("01"), record(one)), nil},
		{"no arguments", "", nil, "", nil},
		{"empty arguments", "", []any{}, "", nil},
	})
	run(t, pair.reads, []pair{
		{"int32 in an int", "", of(-2), typed(23, "fffffffe"), nil},
		{"int64 in an int8", "", of(ptr[int8](2)), typed(20, two), nil},
		{"int16 through an embedded pointer", "", struct{ *Other }{&Other{7}}, typed(21, "0007"), nil},
		{"int32 elements", "", []int{7}, "00000001 00000000 00000017 00000001 00000001 00000004 00000007", nil},
		{"int32 bounds", "", of(scalars.Range[int]{Upper: 7, HasUpper: true}), typed(3904, "08 00000004 00000007"), nil},
		{"an id that we do not know", "", of(2), typed(4000, two), nil},
		{"varchar", "", of("x"), typed(1043, "78"), nil},
	})
	const advice = "pass the query's descriptor"
	refuseReads(t, []refusal{
		{"count", "", Base{}, record(one), gel.ErrMismatch, advice, nil},
		{"width", "", of(0), record("00000001"), gel.ErrMalformed, advice, nil},
		{"float64 in an int64", "", of(int64(0)), typed(701, one), gel.ErrMismatch, advice, nil},
		{"json in a string", "", of(""), typed(3802, "0131"), gel.ErrMismatch, "json", nil},
		{"array in a string", "", of(""), typed(1016, array()), gel.ErrMismatch, "array of int64", nil},
		{"str in a struct", "", of(struct{}{}), typed(25, "00000000"), gel.ErrMismatch, "str", nil},
		{"elements of an empty array", "", []int64{}, "00000000 00000000 000002bd", gel.ErrMismatch, "float64", nil},
		{"too large for the field", "", of[int8](0), typed(23, "0000012c"), gel.ErrRange, "300", nil},
	})

	var tuple five[int, string, float64, bool, struct{}]
	testkit.Fails(t, gel.Unmarshal(testkit.ResultNamed(t, "tuple").Rows[0], &tuple), gel.ErrMismatch, "4 elements where its type has 5")
}
