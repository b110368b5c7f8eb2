package conformance_test

import (
	"database/sql"
	"errors"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// A demanding has a required field.
type demanding[T any] struct {
	A T `gel:",required" jsbinary:",required" tdx:",required"`
}

// requireMismatchAt checks that err is an ErrMismatch for a required field at path.
func requireMismatchAt(t *testing.T, err error, path string) {
	t.Helper()
	testkit.Fails(t, err, gel.ErrMismatch, "tagged required")
	var located *gel.Error
	errors.As(err, &located)
	testkit.Equal(t, path, located.Path)
}

func TestRequiredFieldRefusesAnAbsentValue(t *testing.T) {
	type Inner = single[string]
	type behindPointer struct {
		*Inner `gel:",required" jsbinary:",required" tdx:",required"`
	}
	tests := []struct {
		name    string
		schema  string
		written any
		want    any
		path    string // of the error, if there is one
	}{
		{name: "empty string", schema: "{'a?': 'string'}", written: singleOf(ptr("")), want: demanding[string]{}},
		{name: "zero", schema: "{'a?': 'int'}", written: singleOf(ptr(0)), want: demanding[*int]{A: ptr(0)}},
		{name: "string", schema: "{'a?': 'string'}", written: single[*string]{}, want: demanding[string]{}, path: "a"},
		{name: "integer", schema: "{'a?': 'int'}", written: single[*int64]{}, want: demanding[int64]{}, path: "a"},
		{name: "pointer", schema: "{'a?': 'string'}", written: single[*string]{}, want: demanding[*string]{}, path: "a"},
		{name: "optional", schema: "{'a?': 'string'}", written: single[*string]{}, want: demanding[sql.NullString]{}, path: "a"},
		{name: "slice", schema: "{'a?': ['string']}", written: single[*[]string]{}, want: demanding[[]string]{}, path: "a"},
		{name: "embedded", schema: "{'a?': 'string'}", written: single[*string]{}, want: behindPointer{}, path: "a"},
		{
			name: "nested", schema: "{a: [{'a?': 'int'}]}",
			written: singleOf([]single[*int]{{A: ptr(1)}, {}}), want: single[[]demanding[int]]{}, path: "a[1].a",
		},
		{name: "inside an absent struct", schema: "{'a?': {'a?': 'int'}}", written: single[*single[*int]]{}, want: single[*demanding[int]]{}},
	}
	for _, test := range tests {
		for _, s := range testkit.Storages {
			t.Run(test.name+"/"+s.Name, func(t *testing.T) {
				data := testkit.Must(s.Marshal(test.written))(t)
				if s.Name == "js-binary" { // Its bytes do not say which fields are optional.
					s.Unmarshal = readingWithSchema(t, test.schema)
				}
				got, err := s.Read(data, test.want)
				if test.path != "" {
					requireMismatchAt(t, err, test.path)
					return
				}
				testkit.Equal(t, test.want, testkit.Must(got, err)(t))
			})
		}
	}
}

func readingWithSchema(t *testing.T, text string) func([]byte, any) error {
	schema := testkit.Must(jsbinary.ParseSchema([]byte(text)))(t)
	return func(data []byte, v any) error { return jsbinary.Unmarshal(data, v, schema) }
}

func TestRequiredFieldNeedsAnElement(t *testing.T) {
	other := struct{ B int64 }{B: 1}
	var v demanding[int64]
	d := testkit.ServerType("object{b: int64}")
	requireMismatchAt(t, gel.Unmarshal(testkit.Must(gel.Marshal(other))(t), &v, d), "a")
	requireMismatchAt(t, readingWithSchema(t, "{b: 'int'}")([]byte{1}, &v), "a")
	requireMismatchAt(t, tdx.Unmarshal(testkit.Must(tdx.Marshal(other))(t), &v), "a")
}

func TestRequiredFieldOfAnInputShape(t *testing.T) {
	d := testkit.ServerType("input{a: optional int64}")
	for _, state := range []map[string]any{{}, {"a": nil}} {
		data := testkit.Must(gel.Marshal(state, d))(t)
		requireMismatchAt(t, gel.Unmarshal(data, new(demanding[int64]), d), "a")
	}
}

func TestStrictTakesARequiredFieldForAnOptionalElement(t *testing.T) {
	written := singleOf(ptr(int64(7)))
	var fromGel, fromJS, fromTDX demanding[int64]
	schema := testkit.Must(jsbinary.SchemaOf[single[*int64]]())(t)
	err := errors.Join(
		gel.Unmarshal(testkit.Must(gel.Marshal(written))(t), &fromGel, testkit.ServerType("object{a: optional int64}"), gel.Strict()),
		jsbinary.Unmarshal(testkit.Must(jsbinary.Marshal(written))(t), &fromJS, schema, jsbinary.Strict()),
		tdx.Unmarshal(testkit.Must(tdx.Marshal(written))(t), &fromTDX, tdx.Strict()),
	)
	testkit.Equal(t, []int64{7, 7, 7}, testkit.Must([]int64{fromGel.A, fromJS.A, fromTDX.A}, err)(t))
}

func TestRequiredChangesNothingThatIsWritten(t *testing.T) {
	for _, s := range testkit.Storages {
		for _, value := range []*string{nil, ptr("x")} {
			want := testkit.Must(s.Marshal(singleOf(value)))(t)
			testkit.Equal(t, want, testkit.Must(s.Marshal(demanding[*string]{A: value}))(t))
		}
	}
}

// Validators read this word from json tags, and js-binary has always ignored it there.
func TestRequiredMeansNothingInAJSONTag(t *testing.T) {
	type validated struct {
		A *string `json:"a,required"` //nolint:staticcheck // It is no option of encoding/json's either.
	}
	for _, s := range testkit.Storages {
		data := testkit.Must(s.Marshal(validated{}))(t)
		testkit.Equal[any](t, validated{}, testkit.Must(s.Read(data, validated{}))(t))
	}
}
