package tdx_test

import (
	"math/big"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

func TestVectorsInBothDirections(t *testing.T) {
	tests := []struct {
		name  string
		value any
	}{
		{name: "no documents", value: []user{}},
		{name: "two flat", value: []user{{Name: "Ann", Age: testkit.Ptr[int32](41), Admin: true}, {Name: "Bo"}}},
		{name: "numbers", value: someNumbers},
		{name: "strings", value: someTexts},
		{name: "other values", value: someOthers},
		{name: "nested", value: someNested},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := vectorNamed(t, test.name)
			checkReadsAs(t, data, test.value, tdx.Strict())
			testkit.Equal(t, data, testkit.Must(tdx.Marshal(test.value))(t))
		})
	}
}

func TestVectorsIntoOtherTypes(t *testing.T) {
	type converted struct {
		Dec  string
		F128 float32
		I16  *big.Int
	}
	tests := []struct {
		name   string
		vector string
		want   any
	}{
		{name: "header and links", vector: "two schemas", want: []*linked{&someLinked, nil, {}}},
		{name: "maps", vector: "two schemas", want: []object{{"name": "Ann"}, nil, {"n": int32(12)}}},
		{
			name:   "nested values as any",
			vector: "nested",
			want:   []any{object{"address": object{"city": "Oslo"}, "mixed": someNested.Mixed, "extra": someNested.Extra}},
		},
		{name: "numbers", vector: "numbers", want: converted{Dec: "-15000.6250000", F128: -15.625, I16: big.NewInt(-2)}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			checkReadsAs(t, vectorNamed(t, test.vector), test.want)
		})
	}
}

func TestADateTimeKeepsItsOffset(t *testing.T) {
	var got others
	testkit.Equal(t, nil, tdx.Unmarshal(vectorNamed(t, "other"), &got))
	testkit.Equal(t, "2019-05-06T07:00:00-05:00", got.At.Format(time.RFC3339))
}

func TestGoldenFile(t *testing.T) {
	type everything struct {
		linked
		Numbers numbers
		Texts   texts
		Others  others
		Nested  nested
	}
	want := []*everything{
		{linked: someLinked, Numbers: someNumbers, Texts: someTexts, Others: someOthers, Nested: someNested},
		nil,
	}
	for _, data := range testkit.Golden(t, "tdx.bin", testkit.Must(tdx.Marshal(want))(t)) {
		var got []*everything
		testkit.Equal(t, nil, tdx.Unmarshal(data, &got, tdx.Strict()))
		testkit.Equal(t, want, got, bigFloats, cmp.AllowUnexported(everything{}))
	}
}
