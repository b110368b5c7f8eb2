package conformance_test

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

// losslessGoTypes has, for each base, Go types that hold all that an any does.
var losslessGoTypes = map[string][]reflect.Type{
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
var wrappers = typesOf(
	sql.Null[string]{}, sql.Null[int16]{}, sql.Null[int32]{}, sql.Null[int]{}, sql.Null[int64]{},
	sql.Null[bool]{}, sql.Null[float32]{}, sql.NullTime{}, uuid.NullUUID{}, apd.NullDecimal{},
	maybe[float64]{}, maybe[[]byte]{},
)

// A sample is a random Gel type, a Go type for it, and a maker of its values.
type sample struct {
	notation  string
	goType    reflect.Type
	randomHex func() string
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
	text := func() string { return textHex(strings.Repeat(pick(g, []string{"a", "é", "🙂\""}), g.IntN(100))) }
	const float32Infinity, float64Infinity, microsecondsPerDay = 0x7f800000, 0x7ff0 << 48, 864e8
	s := pick(g, []sample{
		{notation: "str", randomHex: text},
		{notation: "bytes", randomHex: bits(40)},
		{notation: "uuid", randomHex: bits(128)},
		{notation: "bool", randomHex: below("%02x", 2)},
		{notation: "int16", randomHex: bits(16)},
		{notation: "int32", randomHex: bits(32)},
		{notation: "int64", randomHex: bits(64)},
		{notation: "float32", randomHex: below("%08x", float32Infinity)},
		{notation: "float64", randomHex: below("%016x", float64Infinity)},
		{notation: "decimal", randomHex: fraction},
		{notation: "bigint", randomHex: whole},
		{notation: "memory", randomHex: below("%016x", 1<<62)},
		{notation: "datetime", randomHex: below("%016x", 1<<57)},
		{notation: "local_datetime", randomHex: below("%016x", 1<<57)},
		{notation: "local_date", randomHex: below("%08x", 1<<21)},
		{notation: "local_time", randomHex: below("%016x", microsecondsPerDay)},
		{notation: "relative_duration", randomHex: bits(128)},
		{notation: "vector", randomHex: below("0001 0000 %08x", float32Infinity)},
	})
	s.goType = pick(g, losslessGoTypes[descriptorFor(s.notation).Base()])
	return s
}

// sample returns a type whose containers nest at most depth deep.
func (g generator) sample(depth int) sample {
	kind := g.IntN(6)
	switch {
	case depth == 0 || kind < 3:
		return g.scalar()
	case kind == 3:
		return g.array(depth)
	}
	return g.shape(depth)
}

func (g generator) array(depth int) sample {
	elem := g.sample(depth - 1)
	randomHex := func() string {
		elements := make([]string, g.IntN(4))
		for i := range elements {
			elements[i] = elem.randomHex()
			if strings.HasPrefix(elem.notation, "array") { // An array in an array has a tuple around it.
				elements[i] = recordHex(elements[i])
			}
		}
		return arrayHex(elements...)
	}
	return sample{notation: "array<" + elem.notation + ">", goType: reflect.SliceOf(elem.goType), randomHex: randomHex}
}

// optional returns s as an element that may be absent, in a pointer or a wrapper.
func (g generator) optional(s sample) sample {
	goType := reflect.PointerTo(s.goType)
	for _, wrapper := range wrappers {
		if wrapper.Field(0).Type == s.goType && g.IntN(3) > 0 {
			goType = wrapper
		}
	}
	randomHex := func() string { return pick(g, []string{absent, s.randomHex()}) }
	return sample{notation: "optional " + s.notation, goType: goType, randomHex: randomHex}
}

// guard surrounds each field. It is one byte, so that padding cannot hide a stray write.
type guard byte

const guardValue = 0xa5

// shape returns a struct whose fields are in another order than the elements, with a guard on each side of each.
func (g generator) shape(depth int) sample {
	n := 1 + g.IntN(5)
	order := g.Perm(n)
	elements := make([]sample, n)
	notations := make([]string, n)
	fields := make([]reflect.StructField, 2*n+1)
	for i := range n {
		element := g.sample(depth - 1)
		if g.IntN(2) == 0 {
			element = g.optional(element)
		}
		elements[i] = element
		notations[i] = fmt.Sprintf("e%d: %s", i, element.notation)
		fields[2*order[i]+1] = reflect.StructField{Name: fmt.Sprint("E", i), Type: element.goType}
	}
	for i := 0; i < len(fields); i += 2 {
		fields[i] = reflect.StructField{Name: fmt.Sprint("Guard", i), Type: reflect.TypeFor[guard](), Tag: `gel:"-"`}
	}
	randomHex := func() string {
		values := make([]string, n)
		for i, element := range elements {
			values[i] = element.randomHex()
		}
		return recordHex(values...)
	}
	return sample{
		notation:  "object{" + strings.Join(notations, ", ") + "}",
		goType:    reflect.StructOf(fields),
		randomHex: randomHex,
	}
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

// checkGuards checks that the guards in v hold guardValue, and that those in memory from the decoder are zero.
func checkGuards(t *testing.T, v reflect.Value) {
	t.Helper()
	eachGuard(v, false, func(g reflect.Value, fresh bool) {
		want := uint64(guardValue)
		if fresh {
			want = 0
		}
		if g.Uint() != want {
			t.Fatalf("a guard holds %#x, want %#x", g.Uint(), want)
		}
	})
}

func TestRandomTypes(t *testing.T) {
	for seed := range uint64(1000) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			g := generator{Rand: rand.New(rand.NewPCG(seed, 0))}
			s := g.shape(3)
			testkit.ShowOnFailure(t, "the type is %s", s.notation)
			d := descriptorFor(s.notation)
			target := reflect.New(s.goType)
			eachGuard(target.Elem(), false, func(g reflect.Value, _ bool) { g.SetUint(guardValue) })

			for range 3 { // The target is reused, after a failure too.
				data := fromHex(s.randomHex())
				for _, v := range []any{target.Interface(), new(any)} {
					if err := gel.Unmarshal(data, v, d, gel.Strict()); err != nil {
						t.Fatalf("Unmarshal of %x into %T: %v", data, v, err)
					}
					testkit.Equal(t, data, testkit.Must(gel.Marshal(v, d))(t))
				}
				checkGuards(t, target.Elem())

				data[g.IntN(len(data))] ^= 1 << g.IntN(8)
				if err := gel.Unmarshal(data, target.Interface(), d); err != nil {
					testkit.FailsInAnyClass(t, err)
				}
				checkGuards(t, target.Elem())
			}
		})
	}
}
