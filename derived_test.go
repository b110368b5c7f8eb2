package gel_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"reflect"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// untaggedScalars has a Go value for each scalar whose Go type needs no tag.
var untaggedScalars = map[string]any{
	"std::str": "", "std::bytes": []byte{}, "std::uuid": uuid.Nil, "std::bool": false, "std::json": json.RawMessage{},
	"std::int16": int16(0), "std::int32": int32(0), "std::int64": int64(0),
	"std::float32": float32(0), "std::float64": 0.0,
	"std::decimal": new(apd.Decimal), "std::bigint": new(big.Int), "cfg::memory": scalars.Memory(0),
	"std::datetime": time.Time{}, "std::duration": scalars.Duration(0),
	"std::cal::local_datetime":    scalars.LocalDateTime{},
	"std::cal::local_date":        scalars.LocalDate{},
	"std::cal::local_time":        scalars.LocalTime{},
	"std::cal::relative_duration": scalars.RelativeDuration{},
	"std::cal::date_duration":     scalars.DateDuration{},
	"ext::pgvector::sparsevec":    scalars.SparseVector{},
}

// declared returns a Go type for d, and the tag options that it needs as a field.
func declared(t *testing.T, d *gel.Descriptor) (goType reflect.Type, options string) {
	switch d.Kind() {
	case gel.KindScalar, gel.KindEnum:
		if model, ok := untaggedScalars[d.Base()]; ok {
			return reflect.TypeOf(model), ""
		}
		return reflect.TypeFor[any](), ",type=" + d.Base()
	case gel.KindArray, gel.KindSet:
		elem, options := declared(t, d.Elem())
		return reflect.SliceOf(elem), options
	case gel.KindRange:
		return rangeType(t, d.Elem()), ""
	case gel.KindMultirange:
		return reflect.SliceOf(rangeType(t, d.Elem())), ",type=multirange"
	}
	var fields []reflect.StructField
	for i, f := range d.Fields() {
		goType, options := declared(t, f.Type)
		name := f.Name
		if f.Flags&gel.FlagLinkProperty != 0 {
			name = "@" + name
		}
		fields = append(fields, taggedField(i, reflect.PointerTo(goType), name+options))
	}
	return reflect.StructOf(fields), ""
}

// rangeType returns the instance of scalars.Range that an any receives for these bounds.
func rangeType(t *testing.T, bound *gel.Descriptor) reflect.Type {
	var empty any
	testkit.Equal(t, nil, gel.Unmarshal(unhex("01"), &empty, typ("range<"+bound.Base()+">")))
	return reflect.TypeOf(empty)
}

func taggedField(i int, goType reflect.Type, tag string) reflect.StructField {
	return reflect.StructField{Name: fmt.Sprint("F", i), Type: goType, Tag: reflect.StructTag(`gel:"` + tag + `"`)}
}

// What a row gives with its descriptor is checked against the server's JSON elsewhere.
func TestResultsReadTheSameWithoutADescriptor(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run(c.Name, func(t *testing.T) {
			d := c.Parse(t)
			goType, options := declared(t, d)
			if c.Name == "sql two dimensions" { // A descriptor does not count them.
				goType = reflect.TypeFor[struct{ A [][]int }]()
			}
			// The row goes inside a tuple, so that a tag can name its type.
			holder := reflect.StructOf([]reflect.StructField{taggedField(0, goType, options)})
			for _, row := range c.Rows {
				got := reflect.New(holder)
				err := gel.Unmarshal(unhex(record(hex.EncodeToString(row))), got.Interface())
				if c.Name == "sql timestamp infinity" {
					testkit.Fails(t, err, gel.ErrRange, "infinite")
					continue
				}
				testkit.Equal(t, nil, err)

				want := reflect.New(goType)
				testkit.Equal(t, nil, gel.Unmarshal(row, want.Interface(), d))
				testkit.Equal(t, want.Elem().Interface(), got.Elem().Field(0).Interface())
			}
		})
	}
}

func TestNestedListsWithoutADescriptor(t *testing.T) {
	cases := []struct {
		vector   string
		want     any
		unsuited any
	}{
		{vector: "array of arrays", want: [][]int64{{1, 2}, {}, {3}}, unsuited: [][]float64{}},
		{vector: "set of arrays", want: of([][]int64{{1, 2}, {}, {1}}), unsuited: of([]int64{})},
		{vector: "sql two dimensions", want: of([][2]int64{{1, 2}, {3, 4}}), unsuited: of([][]float32{})},
		{vector: "sql two dimensions", want: of([][]int32{{1, 2}, {3, 4}}), unsuited: of([][][]int32{})},
	}
	for _, c := range cases {
		t.Run(c.vector, func(t *testing.T) {
			row := testkit.ResultNamed(t, c.vector).Rows[0]
			testkit.Equal(t, c.want, testkit.Must(decodeAs(c.want, row))(t))
			_, err := decodeAs(c.unsuited, row)
			testkit.Fails(t, err, gel.ErrMismatch)
		})
	}
}
