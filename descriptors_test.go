package gel_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

// withoutLengths returns a descriptor's blocks end to end, without the length before each.
func withoutLengths(data []byte) (bare []byte) {
	r := wire.Reader{Rest: data}
	for len(r.Rest) > 0 {
		bare = append(bare, r.Bytes()...)
	}
	return bare
}

func TestDescriptorsKeepTheirBytes(t *testing.T) {
	var cases []testkit.Case
	for _, c := range testkit.Results(t) {
		cases = append(cases, c.Case)
	}
	for _, c := range testkit.Arguments(t) {
		cases = append(cases, c.Case)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			d := c.Parse(t)
			data := testkit.Must(d.MarshalBinary())(t)
			testkit.Equal(t, d.String(), testkit.Must(gel.ParseDescriptor(data))(t).String())
			if c.Protocol == 1 {
				_, err := gel.ParseDescriptor(c.Descriptor)
				testkit.Fails(t, err, gel.ErrMalformed, "pass Protocol1()")
				return
			}
			testkit.Equal(t, c.Descriptor, data)
			bare := testkit.Must(gel.ParseDescriptor(withoutLengths(data)))(t)
			testkit.Equal(t, data, testkit.Must(bare.MarshalBinary())(t))
			for _, f := range d.Fields() {
				part := testkit.Must(gel.ParseDescriptor(testkit.Must(f.Type.MarshalBinary())(t)))(t)
				testkit.Equal(t, f.Type.String(), part.String())
			}
			if len(data) > 0 {
				_, err := gel.ParseDescriptor(data, gel.Protocol1())
				testkit.Fails(t, err, gel.ErrMalformed, "leave out Protocol1()")
			}
		})
	}
}

func TestDescriptorString(t *testing.T) {
	cases := []struct {
		name string // of a vector of results
		want string
	}{
		{name: "no result", want: "nothing"},
		{name: "array of named tuples", want: "array<tuple<name: std::str, qty: std::int16>>"},
		{name: "multirange", want: "multirange<std::int64>"},
		{name: "tuple empty", want: "tuple<>"},
		{name: "type union", want: "(default::Person | default::Studio){name: std::str}"},
		{
			name: "free object",
			want: "object{a: std::int64, b: optional std::str, c: set<std::str>, d: set<std::int64>}",
		},
		{name: "sql array with null", want: "record{a: array<std::int32>}"},
		{name: "enum, protocol 1", want: "enum<Drama, Comedy, SciFi, Documentary>"},
		{name: "type name annotation, protocol 1", want: "default::WorkEmail"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.Equal(t, c.want, testkit.ResultNamed(t, c.name).Parse(t).String())
		})
	}
}

func TestDescriptorAccessors(t *testing.T) {
	d := testkit.ResultNamed(t, "movies, implicit fields").Parse(t)
	fields := map[string]gel.Field{}
	for _, f := range d.Fields() {
		fields[f.Name] = f
	}
	t.Run("shape", func(t *testing.T) {
		testkit.Equal(t, "shape", d.Kind().String())
		testkit.Equal(t, "default::Movie", d.ObjectType().Name())
		testkit.Equal(t, gel.FlagImplicit, fields["__tname__"].Flags)
	})
	t.Run("link", func(t *testing.T) {
		actors := fields["actors"]
		testkit.Equal(t, gel.FlagLink, actors.Flags)
		testkit.Equal(t, "many", actors.Cardinality.String())
		if actors.Source != d.ObjectType() {
			t.Errorf("the source is %v, want the very descriptor of %v", actors.Source, d.ObjectType())
		}
		actorFields := actors.Type.Elem().Fields()
		testkit.Equal(t, gel.FlagLinkProperty, actorFields[len(actorFields)-1].Flags)
	})
	t.Run("scalar that extends another", func(t *testing.T) {
		budget := fields["budget"].Type
		testkit.Equal(t, "default::Money", budget.Name())
		testkit.Equal(t, true, budget.SchemaDefined())
		testkit.Equal(t, "std::decimal", budget.Base())
		testkit.Equal(t, "00000000-0000-0000-0000-000000000108", budget.Ancestors()[0].ID().String())
		testkit.Equal(t, gel.KindNone, budget.Elem().Kind())
	})
	t.Run("enum", func(t *testing.T) {
		enum := fields["genre"].Type
		testkit.Equal(t, []string{"Drama", "Comedy", "SciFi", "Documentary"}, enum.Members())
		enum.Members()[0] = "changed"
		testkit.Equal(t, "Drama", enum.Members()[0])
	})
	t.Run("array", func(t *testing.T) {
		testkit.Equal(t, []int32{-1}, fields["tags"].Type.Dimensions())
	})
	t.Run("union", func(t *testing.T) {
		components, intersection := testkit.ResultNamed(t, "type union").Parse(t).ObjectType().Components()
		testkit.Equal(t, "default::Studio", components[1].Name())
		testkit.Equal(t, false, intersection)
	})
}

func TestDescriptorExtensions(t *testing.T) {
	data := testkit.JoinBlocks(testkit.Int64BlockHex+"aabb", "80 ffff", "7f 0000"+testkit.SizedTextHex("key")+testkit.SizedTextHex("value"))
	d := testkit.Must(gel.ParseDescriptor(data))(t)
	testkit.Equal(t, "std::int64", d.String())
	testkit.Equal(t, []gel.Annotation{{Key: "key", Value: "value"}}, d.Annotations())
	testkit.Equal(t, data, testkit.Must(d.MarshalBinary())(t))
}

func TestBadDescriptors(t *testing.T) {
	const someIDHex = "b9545c351fe7485fa6eaf8ead251abd3"
	cases := []struct {
		name     string
		data     []byte
		mentions string
	}{
		{
			name:     "set of itself",
			data:     testkit.JoinBlocks(testkit.Int64BlockHex, "00"+someIDHex+"0001"),
			mentions: "index 1 does not point",
		},
		{
			name:     "annotation of no block",
			data:     testkit.JoinBlocks("7f 0000" + testkit.SizedTextHex("k") + testkit.SizedTextHex("v")),
			mentions: "index 0 does not point",
		},
		{name: "unknown tag", data: testkit.JoinBlocks("0e" + someIDHex), mentions: "tag 14"},
		{name: "extension with no length", data: testkit.Hex(testkit.Int64BlockHex + "80"), mentions: "tag 128"},
		{name: "only an extension", data: testkit.JoinBlocks("80"), mentions: "no block"},
		{
			name:     "unknown cardinality",
			data:     testkit.JoinBlocks(testkit.Int64BlockHex, "08"+someIDHex+"0001 00000000 00"+testkit.SizedTextHex("a")+"0000"),
			mentions: "cardinality",
		},
		{
			name:     "unknown operation",
			data:     testkit.JoinBlocks("0b" + someIDHex + testkit.SizedTextHex("") + "00 03 0000"),
			mentions: "operation",
		},
		{
			name:     "name that is not UTF-8",
			data:     testkit.JoinBlocks("0a" + someIDHex + testkit.SizedTextHex("\xff") + "00"),
			mentions: "UTF-8",
		},
		{name: "count beyond the input", data: testkit.JoinBlocks("0d" + someIDHex + "ffff"), mentions: "a count of 65535"},
		{name: "length beyond the input", data: testkit.Hex("00ffffff"), mentions: "cut short"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "ParseDescriptor of %x", c.data)
			_, err := gel.ParseDescriptor(c.data)
			testkit.Fails(t, err, gel.ErrMalformed, c.mentions, "(byte ")
		})
	}
}
