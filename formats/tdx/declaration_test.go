package tdx_test

import (
	"bytes"
	"reflect"
	"strconv"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// Each of the eight types vertex[[0]byte] to vertex[[7]byte] points to all of them.
type vertex[T any] struct {
	N int32
	A *vertex[[0]byte]
	B *vertex[[1]byte]
	C *vertex[[2]byte]
	D *vertex[[3]byte]
	E *vertex[[4]byte]
	F *vertex[[5]byte]
	G *vertex[[6]byte]
	H *vertex[[7]byte]
}

// keysOf returns the keys in each schema of a set.
func keysOf(t *testing.T, data []byte) (keys [][]string) {
	t.Helper()
	for _, schema := range testkit.Must(tdx.NewDecoder(bytes.NewReader(data)).Schemas())(t) {
		var ofSchema []string
		for _, c := range schema.Constraints {
			ofSchema = append(ofSchema, c.Key)
		}
		keys = append(keys, ofSchema)
	}
	return keys
}

func TestMutuallyRecursiveTypes(t *testing.T) {
	empty := vertex[[0]byte]{}
	data := testkit.Must(tdx.Marshal(empty))(t)
	testkit.Equal(t, [][]string{{"n", "a", "b", "c", "d", "e", "f", "g", "h"}}, keysOf(t, data))
	checkReadsAs(t, data, empty, tdx.Strict())

	deep := vertex[[0]byte]{N: 1, H: &vertex[[7]byte]{N: 2, C: &vertex[[2]byte]{N: 3, A: &vertex[[0]byte]{N: 4}}}}
	all := []vertex[[0]byte]{deep, empty, deep}
	data = testkit.Must(tdx.Marshal(all))(t)
	testkit.Equal(t, 2, len(keysOf(t, data)))
	checkReadsAs(t, data, all, tdx.Strict())
	checkLossless(t, data)
}

// A fork has two ways to a T, so forks n deep have 2^n ways to the innermost type.
type (
	fork[T any] struct {
		Left  *T
		Right []T
	}
	fork4[T any] = fork[fork[fork[fork[T]]]]
)

func TestTypesWithManyWaysAndNoCycle(t *testing.T) {
	v := fork4[fork4[fork4[fork4[oneField[int]]]]]{}
	testkit.Equal(t, [][]string{{"left", "right"}}, keysOf(t, testkit.Must(tdx.Marshal(v))(t)))
}

func TestAShortDeclarationStillChecksEveryType(t *testing.T) {
	type tagged struct {
		N int `tdx:",id=1"`
	}
	type withTag struct {
		Graph vertex[[0]byte]
		Tag   *tagged
	}
	v := withTag{Tag: &tagged{N: 7}}
	data := testkit.Must(tdx.Marshal(v))(t)
	checkReadsAs(t, data, v, tdx.Strict())
	constraints := testkit.Must(tdx.NewDecoder(bytes.NewReader(data)).Schemas())(t)[0].Constraints
	testkit.Equal(t, tdx.Constraint{ID: 1, Type: tdx.TypeInt64, Key: "tag.n"}, constraints[len(constraints)-1])

	type withChannel struct {
		Graph vertex[[0]byte]
		Bad   []*oneField[chan int]
	}
	_, err := tdx.Marshal([]withChannel{})
	testkit.Fails(t, err, tdx.ErrMismatch, "[].bad[].a: chan int has no TDX type")
}

type (
	author struct{ Books []book }
	book   struct{ Author *author }
)

func TestFewWaysAreAllDeclared(t *testing.T) {
	type trip struct{ From, To *Audit }
	tests := []struct {
		name  string
		value any
		want  []string
	}{
		{name: "two types that point to each other", value: author{}, want: []string{"books", "books.author"}},
		{
			name:  "one type twice",
			value: []trip{{From: &Audit{}}, {To: &Audit{}}, {}},
			want:  []string{"from", "from.by", "to", "to.by"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.Equal(t, [][]string{test.want}, keysOf(t, testkit.Must(tdx.Marshal(test.value))(t)))
		})
	}
}

func TestManyFieldsOfOneFlatTypeShareASchema(t *testing.T) {
	const count = 2000
	var fields []reflect.StructField
	for i := range count {
		fields = append(fields, reflect.StructField{Name: "F" + strconv.Itoa(i), Type: reflect.TypeFor[*Audit]()})
	}
	documents := reflect.MakeSlice(reflect.SliceOf(reflect.StructOf(fields)), 2, 2)
	documents.Index(1).Field(count - 1).Set(reflect.ValueOf(&Audit{}))
	keys := keysOf(t, testkit.Must(tdx.Marshal(documents.Interface()))(t))
	testkit.Equal(t, 1, len(keys))
	testkit.Equal(t, 2*count, len(keys[0]))
}
