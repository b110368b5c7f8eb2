package conformance_test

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
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// The ids by which PostgreSQL knows its types, which a server puts in the reserved word of an element.
const (
	oidInt64      = 20
	oidInt16      = 21
	oidInt32      = 23
	oidText       = 25
	oidFloat64    = 701
	oidInt64Array = 1016
	oidVarchar    = 1043
	oidJSONB      = 3802
	oidInt32Range = 3904
	oidUnknown    = 4000
)

// typedRecordHex returns a record of one element, with the id of its type.
func typedRecordHex(oid uint32, element string) string {
	return fmt.Sprintf("00000001 %08x %08x %s", oid, len(fromHex(element)), element)
}

func TestWritingWithoutADescriptor(t *testing.T) {
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{
			Name:  "struct",
			Value: withAB("x", []int{1}),
			Hex:   recordHex("78", arrayHex(oneHex), "0000000000000000", "0000000000000000", "0000000000000000"),
			Opts:  strict,
		},
	})
	geltest.RoundTrip(t, movies())
	runEach(t, valueCase.CheckMarshal, []valueCase{
		{
			Name:  "positional arguments",
			Value: []any{"x", int16(7), nil, []any{true}, Other{ID: 1}},
			Hex:   recordHex("78", "0007", absent, recordHex("01"), recordHex(oneHex)),
		},
		{Name: "no arguments", Value: nil, Hex: ""},
		{Name: "empty arguments", Value: []any{}, Hex: ""},
	})
}

func TestReadingWithoutADescriptorFollowsTypeIDs(t *testing.T) {
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{Name: "int32 in an int", Value: withA(-2), Hex: typedRecordHex(oidInt32, "fffffffe")},
		{Name: "int64 in an int8", Value: withA(ptr[int8](2)), Hex: typedRecordHex(oidInt64, twoHex)},
		{
			Name:  "int16 through an embedded pointer",
			Value: struct{ *Other }{Other: &Other{ID: 7}},
			Hex:   typedRecordHex(oidInt16, "0007"),
		},
		{
			Name:  "int32 elements",
			Value: []int{7},
			Hex:   "00000001 00000000 00000017 00000001 00000001 00000004 00000007",
		},
		{
			Name:  "int32 bounds",
			Value: withA(scalars.Range[int]{Upper: 7, HasUpper: true}),
			Hex:   typedRecordHex(oidInt32Range, "08 00000004 00000007"),
		},
		{Name: "an id that we do not know", Value: withA(2), Hex: typedRecordHex(oidUnknown, twoHex)},
		{Name: "varchar", Value: withA("x"), Hex: typedRecordHex(oidVarchar, "78")},
	})
}

func TestMismatchesWithoutADescriptor(t *testing.T) {
	const advice = "pass the query's descriptor"
	checkUnmarshalRefuses(t, []refusal{
		{Name: "count", Value: Base{}, Hex: recordHex(oneHex), Class: gel.ErrMismatch, Mentions: advice},
		{Name: "width", Value: withA(0), Hex: recordHex("00000001"), Class: gel.ErrMalformed, Mentions: advice},
		{
			Name:     "float64 in an int64",
			Value:    withA(int64(0)),
			Hex:      typedRecordHex(oidFloat64, oneHex),
			Class:    gel.ErrMismatch,
			Mentions: advice,
		},
		{
			Name:     "json in a string",
			Value:    withA(""),
			Hex:      typedRecordHex(oidJSONB, "0131"),
			Class:    gel.ErrMismatch,
			Mentions: "json",
		},
		{
			Name:     "array in a string",
			Value:    withA(""),
			Hex:      typedRecordHex(oidInt64Array, arrayHex()),
			Class:    gel.ErrMismatch,
			Mentions: "array of int64",
		},
		{
			Name:     "str in a struct",
			Value:    withA(struct{}{}),
			Hex:      typedRecordHex(oidText, "00000000"),
			Class:    gel.ErrMismatch,
			Mentions: "str",
		},
		{
			Name:     "elements of an empty array",
			Value:    []int64{},
			Hex:      "00000000 00000000 000002bd",
			Class:    gel.ErrMismatch,
			Mentions: "float64",
		},
		{
			Name:     "too large for the field",
			Value:    withA[int8](0),
			Hex:      typedRecordHex(oidInt32, "0000012c"),
			Class:    gel.ErrRange,
			Mentions: "300",
		},
	})

	var tuple structAtoE[int, string, float64, bool, struct{}]
	err := gel.Unmarshal(testkit.ResultNamed(t, "tuple").Rows[0], &tuple)
	testkit.Fails(t, err, gel.ErrMismatch, "4 elements where its type has 5")
}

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

// declaredType returns a Go type for d, and the tag options that it needs as a field.
func declaredType(t *testing.T, d *gel.Descriptor) (goType reflect.Type, options string) {
	switch d.Kind() {
	case gel.KindScalar, gel.KindEnum:
		if model, ok := untaggedScalars[d.Base()]; ok {
			return reflect.TypeOf(model), ""
		}
		return reflect.TypeFor[any](), ",type=" + d.Base()
	case gel.KindArray, gel.KindSet:
		elem, options := declaredType(t, d.Elem())
		return reflect.SliceOf(elem), options
	case gel.KindRange:
		return rangeType(t, d.Elem()), ""
	case gel.KindMultirange:
		return reflect.SliceOf(rangeType(t, d.Elem())), ",type=multirange"
	}
	var fields []reflect.StructField
	for i, f := range d.Fields() {
		goType, options := declaredType(t, f.Type)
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
	testkit.Equal(t, nil, gel.Unmarshal(fromHex("01"), &empty, descriptorFor("range<"+bound.Base()+">")))
	return reflect.TypeOf(empty)
}

// taggedField returns the i-th field of a struct, with this gel tag.
func taggedField(i int, goType reflect.Type, tag string) reflect.StructField {
	return reflect.StructField{Name: fmt.Sprint("F", i), Type: goType, Tag: reflect.StructTag(`gel:"` + tag + `"`)}
}

// What a row gives with its descriptor is checked against the server's JSON elsewhere.
func TestResultsReadTheSameWithoutADescriptor(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run(c.Name, func(t *testing.T) {
			d := c.Parse(t)
			goType, options := declaredType(t, d)
			if c.Name == "sql two dimensions" { // A descriptor does not count them.
				goType = reflect.TypeFor[struct{ A [][]int }]()
			}
			// The row goes inside a tuple, so that a tag can name its type.
			holder := reflect.StructOf([]reflect.StructField{taggedField(0, goType, options)})
			for _, row := range c.Rows {
				got := reflect.New(holder)
				err := gel.Unmarshal(fromHex(recordHex(hex.EncodeToString(row))), got.Interface())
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
		name     string
		vector   string
		want     any
		unsuited any // a value of a type that must be refused
	}{
		{name: "array of arrays", vector: "array of arrays", want: [][]int64{{1, 2}, {}, {3}}, unsuited: [][]float64{}},
		{
			name:     "set of arrays",
			vector:   "set of arrays",
			want:     withA([][]int64{{1, 2}, {}, {1}}),
			unsuited: withA([]int64{}),
		},
		{
			name:     "SQL matrix in arrays",
			vector:   "sql two dimensions",
			want:     withA([][2]int64{{1, 2}, {3, 4}}),
			unsuited: withA([][]float32{}),
		},
		{
			name:     "SQL matrix in slices",
			vector:   "sql two dimensions",
			want:     withA([][]int32{{1, 2}, {3, 4}}),
			unsuited: withA([][][]int32{}),
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			row := testkit.ResultNamed(t, c.vector).Rows[0]
			testkit.Equal(t, c.want, testkit.Must(decodeAs(c.want, row))(t))
			_, err := decodeAs(c.unsuited, row)
			testkit.Fails(t, err, gel.ErrMismatch)
		})
	}
}
