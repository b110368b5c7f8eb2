package conformance_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// anyDepth lets the tests nest past the default limit.
var anyDepth = gel.WithLimits(gel.Limits{MaxDepth: 1 << 16})

// A scalableValue is a kind of value that can be built in any size from least to most.
type scalableValue struct {
	name        string
	least, most int
	build       func(n int) (*typedesc.Type, any)
}

// wideRecord builds records of n fields, each of a type of its own.
func wideRecord(kind typedesc.Kind) func(n int) (*typedesc.Type, any) {
	return func(n int) (*typedesc.Type, any) {
		var fields []typedesc.Field
		value := object{}
		str := typedesc.Str.Type()
		for i := range n {
			name := fmt.Sprint("f", i)
			fields = append(fields, fieldOf(name, recordType(typedesc.NamedTuple, fieldOf(name, str))))
			value[name] = object{name: "x"}
		}
		return recordType(kind, fields...), value
	}
}

// wideStruct returns a struct of n strings, and the shape that it matches by name.
func wideStruct(n int) (*typedesc.Type, any) {
	var fields []typedesc.Field
	var structFields []reflect.StructField
	str := typedesc.Str.Type()
	for i := range n {
		fields = append(fields, fieldOf(fmt.Sprint("f", i), str))
		structFields = append(structFields, taggedField(i, reflect.TypeFor[string](), ""))
	}
	return recordType(typedesc.Shape, fields...), reflect.Zero(reflect.StructOf(structFields)).Interface()
}

// nestedBy builds an int64 inside n containers, each of which is added by wrap.
func nestedBy(wrap func(*typedesc.Type, any) (*typedesc.Type, any)) func(n int) (*typedesc.Type, any) {
	return func(n int) (*typedesc.Type, any) {
		t, value := typedesc.Int64.Type(), any(1)
		for range n {
			t, value = wrap(t, value)
		}
		return t, value
	}
}

// The sizes go past each threshold in the code: a slab of strings (1 KiB), a descriptor
// that is kept (8 KiB) or printed in full (16 KiB), a value whose numbers are counted
// first (64 KiB), Marshal's spare buffer and a stream's roomy one (256 KiB), JSON that
// grows fourfold (1 MiB), and a stream's pooled buffer (4 MiB).
var scalableValues = []scalableValue{
	{name: "elements", least: 500, most: 50_000, build: func(n int) (*typedesc.Type, any) {
		return containerType(typedesc.Array, typedesc.Str.Type()), slices.Repeat([]string{strings.Repeat("x", 100)}, n)
	}},
	{name: "decimals", least: 100, most: 10_000, build: func(n int) (*typedesc.Type, any) {
		return containerType(typedesc.Set, typedesc.Decimal.Type()), slices.Repeat([]string{"1234.5678"}, n)
	}},
	{name: "ranges", least: 100, most: 10_000, build: func(n int) (*typedesc.Type, any) {
		return containerType(typedesc.Multirange, typedesc.Int64.Type()), slices.Repeat([]any{scalars.NewRange(1, 2)}, n)
	}},
	{name: "SQL rows", least: 100, most: 10_000, build: func(n int) (*typedesc.Type, any) {
		matrix := containerType(typedesc.Array, typedesc.Int64.Type())
		return recordType(typedesc.SQLRecord, fieldOf("a", matrix)), withA(slices.Repeat([][]int{{1, 2}}, n))
	}},
	{name: "text", least: 5_000, most: 5_000_000, build: func(n int) (*typedesc.Type, any) {
		return typedesc.Str.Type(), strings.Repeat("x", n)
	}},
	{name: "JSON escapes", least: 1_000, most: 100_000, build: func(n int) (*typedesc.Type, any) {
		text := `"` + strings.Repeat(`\u00e9`, n) + `"`
		return recordType(typedesc.Shape, fieldOf("a", typedesc.JSON.Type())), withA(text)
	}},
	{name: "digits", least: 1_000, most: 100_000, build: func(n int) (*typedesc.Type, any) {
		return typedesc.BigInt.Type(), new(big.Int).Lsh(big.NewInt(1), uint(3*n))
	}},
	{name: "vector", least: 600, most: 60_000, build: func(n int) (*typedesc.Type, any) {
		return typedesc.Vector.Type(), make([]float32, n)
	}},
	{name: "sparse vector", least: 160, most: 16_000, build: func(n int) (*typedesc.Type, any) {
		return recordType(typedesc.Shape, fieldOf("a", typedesc.SparseVector.Type())), withA(sparseOnes(n, n))
	}},
	{name: "enum members", least: 100, most: 10_000, build: func(n int) (*typedesc.Type, any) {
		enum := &typedesc.Type{Kind: typedesc.Enum}
		for i := range n {
			enum.Members = append(enum.Members, fmt.Sprint("m", i))
		}
		return containerType(typedesc.Array, enum.Identify()), enum.Members
	}},
	{name: "fields of a shape", least: 20, most: 2_000, build: wideRecord(typedesc.Shape)},
	{name: "fields of an input shape", least: 20, most: 2_000, build: wideRecord(typedesc.InputShape)},
	{name: "fields of a struct", least: 10, most: 1_000, build: wideStruct},
	{name: "name length", least: 5_000, most: 5_000_000, build: func(n int) (*typedesc.Type, any) {
		name := strings.Repeat("x", n)
		return recordType(typedesc.Shape, fieldOf(name, typedesc.Int64.Type())), object{name: 1}
	}},
	{
		name:  "depth of records",
		least: 10,
		most:  1_000,
		build: nestedBy(func(t *typedesc.Type, v any) (*typedesc.Type, any) {
			return recordType(typedesc.Shape, fieldOf("a", t)), object{"a": v}
		}),
	},
	{
		name:  "depth of arrays",
		least: 10,
		most:  1_000,
		build: nestedBy(func(t *typedesc.Type, v any) (*typedesc.Type, any) {
			return containerType(typedesc.Array, t), []any{v}
		}),
	},
}

// A sizedValue is one size of a growing value, in each form that a call can start from.
type sizedValue struct {
	value                    any
	descriptor, data, stream []byte
}

func newSizedValue(t *testing.T, w *typedesc.Type, value any) sizedValue {
	d := testkit.Descriptor(w)
	var stream bytes.Buffer
	testkit.Equal(t, nil, encodeRepeatedly(gel.NewEncoder(&stream, d, anyDepth), value, 1))
	return sizedValue{
		value:      value,
		descriptor: testkit.Must(d.MarshalBinary())(t),
		data:       testkit.Must(gel.Marshal(value, d, anyDepth))(t),
		stream:     stream.Bytes(),
	}
}

// encodeRepeatedly encodes row n times, and closes e.
func encodeRepeatedly(e *gel.Encoder, row any, n int) error {
	for range n {
		if err := e.Encode(row); err != nil {
			return err
		}
	}
	return e.Close()
}

var lastDepth = 2_000

// freshLimits returns limits that no call has had. With them a call finds no descriptor
// or plan in a cache, so the cost of compiling counts too.
func freshLimits() gel.Option {
	lastDepth++
	return gel.WithLimits(gel.Limits{MaxDepth: lastDepth})
}

func TestAllocationGrowsWithTheValue(t *testing.T) {
	calls := []struct {
		name string
		call func(s sizedValue, d *gel.Descriptor, limits gel.Option) error
	}{
		{name: "Marshal", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			_, err := gel.Marshal(s.value, d, limits)
			return err
		}},
		{name: "Marshal a Raw", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			_, err := gel.Marshal(gel.Raw{Data: s.data, Descriptor: d}, d, limits)
			return err
		}},
		{name: "Encoder", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			return encodeRepeatedly(gel.NewEncoder(io.Discard, d, limits), s.value, 1)
		}},
		{name: "Unmarshal", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			_, err := decodeAs(s.value, s.data, d, limits)
			return err
		}},
		{name: "Unmarshal cut bytes", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			if d.Base() != "std::str" && gel.Unmarshal(s.data[:len(s.data)-1], new(any), d, limits) == nil {
				return errors.New("cut bytes were read")
			}
			return nil
		}},
		{name: "Decoder", call: func(s sizedValue, _ *gel.Descriptor, limits gel.Option) error {
			return decoderOf(s.stream, limits).DecodeAll(new([]any))
		}},
		{name: "AppendJSON", call: func(s sizedValue, d *gel.Descriptor, limits gel.Option) error {
			_, err := gel.AppendJSON(nil, s.data, d, limits)
			return err
		}},
		{name: "descriptor", call: func(s sizedValue, _ *gel.Descriptor, limits gel.Option) error {
			d, err := gel.ParseDescriptor(s.descriptor, limits)
			if err == nil && d.String() != "" {
				_, err = d.MarshalBinary()
			}
			return err
		}},
	}
	for _, g := range scalableValues {
		t.Run(g.name, func(t *testing.T) {
			samples := map[int]sizedValue{}
			for n := g.least; n <= g.most; n *= 10 {
				w, value := g.build(n)
				samples[n] = newSizedValue(t, w, value)
			}
			for _, c := range calls {
				t.Run(c.name, func(t *testing.T) {
					testkit.GrowsLinearly(t, g.least, g.most, func(n int) func() {
						d := testkit.Must(gel.ParseDescriptor(samples[n].descriptor, anyDepth))(t)
						limits := freshLimits()
						return func() { testkit.Equal(t, nil, c.call(samples[n], d, limits)) }
					})
				})
			}
		})
	}
}

func TestAllocationGrowsWithTheStream(t *testing.T) {
	row := person{Name: strings.Repeat("x", 100)}
	rows := func(n int) []byte { return encodeReply(t, slices.Repeat([]person{row}, n)) }
	// Each of these replies has a descriptor of its own.
	replies := func(n int) (stream []byte) {
		for i := range n / 50 {
			var reply bytes.Buffer
			d := descriptorFor(fmt.Sprintf("object{name: str, f%d: optional int64}", i))
			testkit.Equal(t, nil, encodeRepeatedly(gel.NewEncoder(&reply, d), object{"name": "x"}, 1))
			stream = append(stream, reply.Bytes()...)
		}
		return stream
	}
	readers := []struct {
		name string
		read func(*gel.Decoder) error
	}{
		{name: "DecodeAll", read: func(d *gel.Decoder) error { return d.DecodeAll(new([]person)) }},
		{name: "Discard", read: (*gel.Decoder).Discard},
		{name: "Decode", read: func(d *gel.Decoder) error {
			if err := d.Decode(new(person)); !errors.Is(err, io.EOF) {
				return err
			}
			return nil
		}},
		{name: "Rows", read: func(d *gel.Decoder) (last error) {
			for _, err := range gel.Rows[gel.Raw](d) {
				last = err
			}
			return last
		}},
	}
	const least, most = 500, 50_000
	kinds := []struct {
		name  string
		build func(n int) []byte
	}{
		{name: "rows", build: rows},
		{name: "replies", build: replies},
	}
	for _, kind := range kinds {
		streams := map[int][]byte{}
		for n := least; n <= most; n *= 10 {
			streams[n] = kind.build(n)
		}
		for _, r := range readers {
			t.Run(kind.name+"/"+r.name, func(t *testing.T) {
				testkit.GrowsLinearly(t, least, most, func(n int) func() {
					d := decoderOf(streams[n], freshLimits())
					return func() {
						for d.More() {
							if err := r.read(d); err != nil {
								t.Fatal(err)
							}
						}
					}
				})
			})
		}
	}
	t.Run("rows/Encoder", func(t *testing.T) {
		testkit.GrowsLinearly(t, least, most, func(n int) func() {
			return func() { testkit.Equal(t, nil, encodeRepeatedly(gel.NewEncoder(io.Discard), &row, n)) }
		})
	})
}

func TestAllocationGrowsWithNoDescriptor(t *testing.T) {
	cases := []struct {
		name        string
		least, most int
		value       func(n int) any
	}{
		{name: "fields", least: 10, most: 1_000, value: func(n int) any {
			_, value := wideStruct(n)
			return value
		}},
		{name: "depth", least: 2, most: 200, value: func(n int) any {
			value := reflect.ValueOf(1)
			for range n {
				value = reflect.Append(reflect.Zero(reflect.SliceOf(value.Type())), value)
			}
			return value.Interface()
		}},
		{name: "elements", least: 1_000, most: 100_000, value: func(n int) any { return make([]person, n) }},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.GrowsLinearly(t, c.least, c.most, func(n int) func() {
				value := c.value(n)
				return func() { testkit.Must(decodeAs(value, testkit.Must(gel.Marshal(value))(t)))(t) }
			})
		})
	}
}
