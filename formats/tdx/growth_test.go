package tdx_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// A dimension is one way in which a set can be large. Most take the set past the 256 KiB
// up to which a stream's buffer doubles, and the blob passes the 4 MiB up to which
// that buffer is pooled. Schemas that grow start beyond the 8 KiB that are cached, since
// a size that the cache serves for nothing cannot be compared with one that it does not.
type dimension struct {
	name        string
	least, most int
	documents   func(n int) any // a slice to marshal
}

var dimensions = []dimension{
	{name: "rows", least: 1000, most: 10_000, documents: func(n int) any {
		return slices.Repeat([]user{{Name: "Ann"}}, n)
	}},
	{name: "rows of maps", least: 700, most: 7000, documents: func(n int) any {
		return slices.Repeat([]object{{"name": "Ann", "a": 1}}, n)
	}},
	{name: "keys of a map", least: 1500, most: 15_000, documents: func(n int) any {
		document := object{}
		for i := range n {
			document["key"+strconv.Itoa(i)] = i
		}
		return []object{document}
	}},
	{name: "fields of a struct", least: 800, most: 8000, documents: func(n int) any {
		fields := make([]reflect.StructField, n)
		for i := range fields {
			fields[i] = reflect.StructField{Name: "FieldNumber" + strconv.Itoa(i), Type: reflect.TypeFor[int]()}
		}
		return reflect.MakeSlice(reflect.SliceOf(reflect.StructOf(fields)), 2, 2).Interface()
	}},
	{name: "name length", least: 6500, most: 65_000, documents: func(n int) any {
		document := object{}
		for _, letter := range "abcdefgh" {
			document[strings.Repeat(string(letter), n)] = 1
		}
		return []object{document}
	}},
	{name: "schemas", least: 900, most: 9000, documents: func(n int) any {
		documents := make([]object, n)
		for i := range documents {
			documents[i] = object{"a_key_that_is_long_enough_" + strconv.Itoa(i): i}
		}
		return documents
	}},
	{name: "elements", least: 3000, most: 30_000, documents: func(n int) any {
		return []oneField[[]int]{{A: make([]int, n)}}
	}},
	{name: "links", least: 1000, most: 10_000, documents: func(n int) any {
		return []linked{{Links: slices.Repeat([]tdx.Link{owner}, n)}}
	}},
	{name: "length of a blob", least: 50_000, most: 5_000_000, documents: func(n int) any {
		return []oneField[[]byte]{{A: make([]byte, n)}}
	}},
	{name: "length of UTF-16", least: 20_000, most: 200_000, documents: func(n int) any {
		return []texts{{U16: strings.Repeat("é", n)}}
	}},
	{name: "depth of arrays", least: 500, most: 5000, documents: func(n int) any {
		return nest(n, func(v any) any { return []any{v} })
	}},
	{name: "depth of free documents", least: 500, most: 5000, documents: func(n int) any {
		return nest(n, func(v any) any { return map[uint16]any{1: v} })
	}},
	{name: "depth of links", least: 500, most: 5000, documents: func(n int) any {
		return nest(n, func(v any) any { return tdx.Link{Value: tdx.Value{Data: v}} })
	}},
	// Each level's key spells out its path, so n bytes of keys are about √n levels.
	{name: "depth of bound documents", least: 40_000, most: 400_000, documents: func(n int) any {
		return nest(int(math.Sqrt(float64(n))), func(v any) any { return object{"a": v} })
	}},
}

// nest returns one document whose only property is a number, wrapped depth times.
func nest(depth int, wrap func(any) any) []oneField[any] {
	var v any = 1
	for range depth {
		v = wrap(v)
	}
	return []oneField[any]{{A: v}}
}

var anyDepth = tdx.WithLimits(tdx.Limits{MaxDepth: 1 << 16})

// A growthSample is one size of a dimension, in the forms that a call starts from.
type growthSample struct {
	documents any
	data      []byte
	set       tdx.Set
}

func (s *growthSample) documentType() reflect.Type { return reflect.TypeOf(s.documents).Elem() }

func (s *growthSample) decoder() *tdx.Decoder {
	return tdx.NewDecoder(bytes.NewReader(s.data), anyDepth)
}

// decodeEach decodes into target until the set ends.
func (s *growthSample) decodeEach(target any) error {
	d := s.decoder()
	for {
		err := d.Decode(target)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

var growthCalls = []struct {
	name string
	call func(s *growthSample) error
}{
	{name: "Marshal", call: func(s *growthSample) error {
		_, err := tdx.Marshal(s.documents, anyDepth)
		return err
	}},
	{name: "Marshal a Set", call: func(s *growthSample) error {
		_, err := tdx.Marshal(&s.set, anyDepth)
		return err
	}},
	{name: "Unmarshal", call: func(s *growthSample) error {
		return tdx.Unmarshal(s.data, reflect.New(reflect.TypeOf(s.documents)).Interface(), anyDepth)
	}},
	{name: "Unmarshal into any", call: func(s *growthSample) error {
		return tdx.Unmarshal(s.data, new(any), anyDepth)
	}},
	{name: "Unmarshal into a Set", call: func(s *growthSample) error {
		return tdx.Unmarshal(s.data, new(tdx.Set), anyDepth)
	}},
	{name: "Decode", call: func(s *growthSample) error {
		return s.decodeEach(reflect.New(s.documentType()).Interface())
	}},
	{name: "Decode into a struct that skips", call: func(s *growthSample) error {
		return s.decodeEach(new(Audit))
	}},
	{name: "Decode into a Set", call: func(s *growthSample) error {
		return s.decoder().Decode(new(tdx.Set))
	}},
	{name: "Schemas", call: func(s *growthSample) error {
		_, err := s.decoder().Schemas()
		return err
	}},
}

func TestAllocationGrowsWithTheInput(t *testing.T) {
	for _, dim := range dimensions {
		t.Run(dim.name, func(t *testing.T) {
			samples := map[int]*growthSample{}
			for n := dim.least; n <= dim.most; n *= 10 {
				s := &growthSample{documents: dim.documents(n)}
				s.data = testkit.Must(tdx.Marshal(s.documents, anyDepth))(t)
				testkit.Equal(t, nil, tdx.Unmarshal(s.data, &s.set, anyDepth))
				samples[n] = s
			}
			for _, c := range growthCalls {
				t.Run(c.name, func(t *testing.T) {
					testkit.GrowsLinearly(t, dim.least, dim.most, func(n int) func() {
						return func() {
							if err := c.call(samples[n]); err != nil {
								t.Fatalf("size %d: %v", n, err)
							}
						}
					})
				})
			}
		})
	}
}

// Every key inside a key that is too long would be a longer copy of it.
func TestALongKeyIsRefusedBeforeItIsCopied(t *testing.T) {
	testkit.GrowsLinearly(t, 10, 1000, func(n int) func() {
		inner := object{}
		for i := range n {
			inner[strconv.Itoa(i)] = i
		}
		document := object{strings.Repeat("k", n<<13): inner}
		return func() {
			_, err := tdx.Marshal(document)
			testkit.Fails(t, err, tdx.ErrRange, "65535 bytes in a key")
		}
	})
}
