package conformance_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

// nestedTuples returns depth tuples, each of which holds the one before width times.
func nestedTuples(depth, width int) *typedesc.Type {
	t := typedesc.Int64.Type()
	for range depth {
		t = recordType(typedesc.Tuple, slices.Repeat([]typedesc.Field{{Type: t}}, width)...)
	}
	return t
}

func TestSharedBlocksAreVisitedOnce(t *testing.T) {
	type tree struct{ Left, Right *tree }
	type lists []lists
	d := testkit.Descriptor(nestedTuples(100, 2))
	data := fromHex(recordHex(absent, absent))
	if n := len(d.String()); n > 32<<10 {
		t.Errorf("String gave %d bytes", n)
	}
	testkit.Equal(t, "[null,null]", toJSON(t, data, d))
	valueCase{Value: []any{nil, nil}, Hex: recordHex(absent, absent), Opts: []gel.Option{d}}.CheckUnmarshal(t)
	testkit.Fails(t, gel.Unmarshal(data, new(tree), d), gel.ErrMismatch, "std::int64")
	testkit.Fails(t, gel.Unmarshal(data, new(lists), d), gel.ErrMismatch, "std::int64")
	testkit.Fails(t, gel.Unmarshal(data, new(int), d), gel.ErrMismatch, "…")
	testkit.Must(d.Fields()[0].Type.MarshalBinary())(t)
}

func TestMaxDepth(t *testing.T) {
	const defaultDepth = 256
	testkit.Must(gel.ParseDescriptor(testkit.Must(nestedTuples(defaultDepth, 1).Marshal(false))(t)))(t)

	tooDeep := testkit.Descriptor(nestedTuples(defaultDepth+1, 1))
	row := fromHex(recordHex(absent))
	cases := []struct {
		name string
		err  error
	}{
		{name: "ParseDescriptor", err: errorOf(gel.ParseDescriptor(testkit.Must(tooDeep.MarshalBinary())(t)))},
		{name: "AppendJSON", err: errorOf(gel.AppendJSON(nil, row, tooDeep))},
		{name: "Marshal", err: errorOf(gel.Marshal([]any{nil}, tooDeep))},
		{name: "DescriptorOf", err: errorOf(gel.DescriptorOf[[][][]int](gel.WithLimits(gel.Limits{MaxDepth: 2})))},
		{name: "Unmarshal", err: gel.Unmarshal(row, new(any), tooDeep)},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { testkit.Fails(t, c.err, gel.ErrLimit, "MaxDepth") })
	}
	testkit.Equal(t, "[null]", toJSON(t, row, tooDeep, gel.WithLimits(gel.Limits{MaxDepth: defaultDepth + 1})))
}

func TestCycles(t *testing.T) {
	var pointer any
	pointer = &pointer
	list := []any{nil}
	list[0] = list
	loop := object{}
	loop["a"] = loop
	cases := []refusal{
		{Name: "pointer", GelType: "int64", Value: pointer, Class: gel.ErrLimit, Mentions: "MaxDepth"},
		{
			Name:     "pointer with no limit",
			GelType:  "int64",
			Value:    pointer,
			Class:    gel.ErrLimit,
			Mentions: "MaxDepth",
			Opts:     []gel.Option{gel.WithLimits(gel.Limits{MaxDepth: math.MaxInt})},
		},
		{Name: "arguments", Value: list, Class: gel.ErrLimit, Mentions: "MaxDepth"},
		{
			Name:     "long path",
			Value:    list,
			Class:    gel.ErrLimit,
			Mentions: "gel: " + strings.Repeat("0.", 50) + "…" + strings.Repeat(".0", 50) + ": ",
		},
		{
			Name:     "SQL array",
			GelType:  "record{a: array<int64>}",
			Value:    withA(list),
			Class:    gel.ErrLimit,
			Mentions: "MaxDepth",
		},
		{Name: "JSON", GelType: "json", Value: loop, Class: gel.ErrLimit, Mentions: "MaxDepth"},
		{Name: "map", GelType: "object{a: object{a: int64}}", Value: loop, Class: gel.ErrMismatch, Mentions: "a.a: "},
	}
	for _, c := range cases {
		t.Run(c.Name, c.CheckAppendFails) // A failure cannot print these values, which have no end.
	}
}

func TestJSONNestedTooDeepIsALimit(t *testing.T) {
	arrays := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	d := descriptorFor("json")
	testkit.Equal(t, arrays(10_000), toJSON(t, []byte("\x01"+arrays(10_000)), d))

	text := json.RawMessage(arrays(10_001))
	data := append([]byte{1}, text...)
	// In js-binary, json has the layout of a string.
	asString := testkit.Must(jsbinary.Marshal(string(text)))(t)
	cases := []struct {
		name string
		err  error
	}{
		{name: "read as text", err: gel.Unmarshal(data, new(json.RawMessage), d)},
		{name: "read through encoding/json", err: gel.Unmarshal(data, new([]any), d)},
		{name: "AppendJSON", err: errorOf(gel.AppendJSON(nil, data, d))},
		{name: "written as text", err: errorOf(gel.Marshal(text, d))},
		{name: "written through encoding/json", err: errorOf(gel.Marshal(withA(text), d))},
		{name: "js-binary", err: jsbinary.Unmarshal(asString, new(json.RawMessage))},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.Fails(t, c.err, gel.ErrLimit, "10,000 levels")
			if errors.Is(c.err, gel.ErrMalformed) {
				t.Errorf("error %q is ErrMalformed too", c.err)
			}
		})
	}
}
