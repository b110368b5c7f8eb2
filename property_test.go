package gel_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func typesOf(models ...any) (types []reflect.Type) {
	for _, model := range models {
		types = append(types, reflect.TypeOf(model))
	}
	return types
}

// goTypes has, for each base, Go types that hold all that an any does.
var goTypes = map[string][]reflect.Type{
	"":                            typesOf([]byte{}),
	"std::str":                    typesOf("", []byte{}, myString("")),
	"std::bytes":                  typesOf([]byte{}, ""),
	"std::uuid":                   typesOf(uuid.UUID{}, myUUID{}, ""),
	"std::bool":                   typesOf(false, myBool(false)),
	"std::int16":                  typesOf(int16(0), int32(0), 0, big.Int{}),
	"std::int32":                  typesOf(int32(0), int64(0), 0),
	"std::int64":                  typesOf(int64(0), big.Int{}),
	"std::float32":                typesOf(float32(0), 0.0),
	"std::float64":                typesOf(0.0),
	"std::decimal":                typesOf(apd.Decimal{}, "", scalars.Decimal{}),
	"std::bigint":                 typesOf(big.Int{}, "", apd.BigInt{}),
	"std::json":                   typesOf(json.RawMessage{}, ""),
	"std::datetime":               typesOf(time.Time{}),
	"std::duration":               typesOf(scalars.Duration(0)),
	"std::cal::local_datetime":    typesOf(scalars.LocalDateTime{}, time.Time{}),
	"std::cal::local_date":        typesOf(scalars.LocalDate{}, time.Time{}),
	"std::cal::local_time":        typesOf(scalars.LocalTime{}),
	"std::cal::relative_duration": typesOf(scalars.RelativeDuration{}),
	"std::cal::date_duration":     typesOf(scalars.DateDuration{}),
	"cfg::memory":                 typesOf(scalars.Memory(0), uint64(0)),
	"std::pg::json":               typesOf(json.RawMessage{}),
	"std::pg::timestamptz":        typesOf(time.Time{}),
	"std::pg::timestamp":          typesOf(time.Time{}),
	"std::pg::date":               typesOf(time.Time{}),
	"std::pg::interval":           typesOf(scalars.RelativeDuration{}),
	"ext::pgvector::vector":       typesOf([]float32{}),
	"ext::pgvector::halfvec":      typesOf([]float32{}),
	"ext::pgvector::sparsevec":    typesOf(scalars.SparseVector{}),
}

// wrappers has an optional wrapper for some types, since none can be made at run time.
var wrappers = typesOf(sql.Null[string]{}, sql.Null[int16]{}, sql.Null[int32]{}, sql.Null[int]{}, sql.Null[int64]{}, sql.Null[bool]{},
	sql.Null[float32]{}, sql.NullTime{}, uuid.NullUUID{}, apd.NullDecimal{}, maybe[float64]{}, maybe[[]byte]{})

// A sample is a random wire type, a Go type for it, and a maker of its values in hex.
type sample struct {
	notation string
	goType   reflect.Type
	value    func() string
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, list []T) T { return list[g.IntN(len(list))] }

func (g generator) scalar() sample {
	bits := func(n int) func() string {
		return func() string { return fmt.Sprintf("%016x%016x", g.Uint64(), g.Uint64())[:n/4] }
	}
	below := func(format string, n int64) func() string {
		return func() string { return fmt.Sprintf(format, g.Int64N(n)) }
	}
	whole := func() string {
		return fmt.Sprintf("0002 0001 %04x 0000 %04x %04x", g.IntN(2)<<14, 1+g.IntN(9999), g.IntN(10000))
	}
	fraction := func() string { return fmt.Sprintf("0002 0000 0000 0002 %04x %04x", 1+g.IntN(9999), 100*g.IntN(100)) }
	s := pick(g, []sample{
		{notation: "str", value: func() string { return str(strings.Repeat(pick(g, []string{"a", "é", "🙂\""}), g.IntN(100))) }},
		{notation: "bytes", value: bits(40)}, {notation: "uuid", value: bits(128)}, {notation: "bool", value: below("%02x", 2)},
		{notation: "int16", value: bits(16)}, {notation: "int32", value: bits(32)}, {notation: "int64", value: bits(64)},
		{notation: "float32", value: below("%08x", 0x7f800000)}, {notation: "float64", value: below("%016x", 0x7ff0<<48)},
		{notation: "decimal", value: fraction}, {notation: "bigint", value: whole}, {notation: "memory", value: below("%016x", 1<<62)},
		{notation: "datetime", value: below("%016x", 1<<57)}, {notation: "local_datetime", value: below("%016x", 1<<57)},
		{notation: "local_date", value: below("%08x", 1<<21)}, {notation: "local_time", value: below("%016x", 864e8)},
		{notation: "relative_duration", value: bits(128)}, {notation: "vector", value: below("0001 0000 %08x", 0x7f800000)},
	})
	s.goType = pick(g, goTypes[typ(s.notation).Base()])
	return s
}

func (g generator) sample(depth int) sample {
	switch kind := g.IntN(6); {
	case depth == 0 || kind < 3:
		return g.scalar()
	case kind == 3:
		elem := g.sample(depth - 1)
		return sample{"array<" + elem.notation + ">", reflect.SliceOf(elem.goType), func() string {
			items := make([]string, g.IntN(4))
			for i := range items {
				if items[i] = elem.value(); strings.HasPrefix(elem.notation, "array") {
					items[i] = record(items[i])
				}
			}
			return array(items...)
		}}
	}
	return g.shape(depth)
}

// guard surrounds each field. It is one byte, so that padding cannot hide a stray write.
type guard byte

const guardValue = 0xa5

// shape returns a struct whose fields are in another order than the elements.
func (g generator) shape(depth int) sample {
	var notations []string
	var values []func() string
	n := 1 + g.IntN(5)
	fields, order := make([]reflect.StructField, 2*n+1), g.Perm(n)
	for i := range n {
		elem, name := g.sample(depth-1), fmt.Sprint("e", i)
		goType, value, mark := elem.goType, elem.value, ""
		if g.IntN(2) == 0 {
			goType, mark = reflect.PointerTo(goType), "?"
			for _, wrapper := range wrappers {
				if wrapper.Field(0).Type == elem.goType && g.IntN(3) > 0 {
					goType = wrapper
				}
			}
			value = func() string { return pick(g, []string{absent, elem.value()}) }
		}
		notations, values = append(notations, name+mark+":"+elem.notation), append(values, value)
		fields[2*order[i]+1] = reflect.StructField{Name: strings.ToUpper(name), Type: goType}
	}
	for i := 0; i < len(fields); i += 2 {
		fields[i] = reflect.StructField{Name: fmt.Sprint("Guard", i), Type: reflect.TypeFor[guard](), Tag: `gel:"-"`}
	}
	return sample{"{" + strings.Join(notations, ",") + "}", reflect.StructOf(fields), func() string {
		var elements []string
		for _, value := range values {
			elements = append(elements, value())
		}
		return record(elements...)
	}}
}

// eachGuard visits the guards in v. Those behind a pointer or in a slice are fresh.
func eachGuard(v reflect.Value, fresh bool, visit func(g reflect.Value, fresh bool)) {
	switch {
	case v.Type() == reflect.TypeFor[guard]():
		visit(v, fresh)
	case v.Kind() == reflect.Pointer && !v.IsNil():
		eachGuard(v.Elem(), true, visit)
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			eachGuard(v.Index(i), true, visit)
		}
	case v.Kind() == reflect.Struct && v.Type().Name() == "":
		for i := range v.NumField() {
			eachGuard(v.Field(i), fresh, visit)
		}
	}
}

func TestRandomTypes(t *testing.T) {
	for seed := range uint64(1000) {
		g := generator{rand.New(rand.NewPCG(seed, 0))}
		s := g.shape(3)
		d, target := typ(s.notation), reflect.New(s.goType)
		eachGuard(target.Elem(), false, func(g reflect.Value, _ bool) { g.SetUint(guardValue) })
		checkGuards := func() {
			eachGuard(target.Elem(), false, func(g reflect.Value, fresh bool) {
				if want := map[bool]uint64{false: guardValue}[fresh]; g.Uint() != want {
					t.Fatalf("seed %d, %s: a guard holds %#x", seed, s.notation, g.Uint())
				}
			})
		}
		for range 3 { // The target is reused, after a failure too.
			data := unhex(s.value())
			var loose any
			for _, v := range []any{target.Interface(), &loose} {
				err := gel.Unmarshal(data, v, d, gel.Strict())
				if got, marshalErr := gel.Marshal(v, d); err != nil || marshalErr != nil || string(got) != string(data) {
					t.Fatalf("seed %d, %s into %T: %v, %v\nwant %x\ngot  %x", seed, s.notation, v, err, marshalErr, data, got)
				}
			}
			checkGuards()
			data[g.IntN(len(data))] ^= 1 << g.IntN(8)
			if err := gel.Unmarshal(data, target.Interface(), d); err != nil {
				testkit.Classed(t, err)
			}
			checkGuards()
		}
	}
}
