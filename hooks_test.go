package gel_test

import (
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// raw keeps a value's bytes and type, and counts how often it is written.
type raw struct {
	Hex, Type string
	writes    int
}

var errHook = errors.New("the hook says no")

func (r *raw) UnmarshalGel(data []byte, d *gel.Descriptor) error {
	if r.Hex, r.Type = hex.EncodeToString(data), d.String(); r.Hex == "ff" {
		return errHook
	}
	return nil
}

func (r *raw) AppendGel(dst []byte, _ *gel.Descriptor) ([]byte, error) {
	if r.writes++; r.Hex == "ff" {
		return nil, errHook
	}
	return hex.AppendDecode(dst, []byte(r.Hex))
}

// nested hands its bytes back to the library.
type nested struct{ inner just[uint8] }

func (n *nested) UnmarshalGel(data []byte, d *gel.Descriptor) error {
	return gel.Unmarshal(data, &n.inner, d)
}

type writeOnly struct{}

func (writeOnly) AppendGel([]byte, *gel.Descriptor) ([]byte, error) { return []byte{1}, nil }

func TestOwnHooks(t *testing.T) {
	v := raw{Hex: "0457", Type: "std::int16"}
	run(t, pair.reads, []pair{
		{"scalar", "{a:int16}", of(v), record("0457"), nil},
		{"container", "{a:tuple<>}", of(raw{Hex: "00000000", Type: "tuple<>"}), record(record()), nil},
		{"in a wrapper", "{a?:int16}", of(sql.Null[*raw]{V: &v, Valid: true}), record("0457"), nil},
		{"absent", "{a?:int16}", of((*raw)(nil)), record(absent), nil},
	})
	run(t, pair.writes, []pair{
		{"by value", "{a:int16}", of(v), record("0457"), nil},
		{"by pointer", "{a:int16}", ptr(of(v)), record("0457"), nil},
		{"in a map", "{a:int16}", map[string]raw{"a": v}, record("0457"), nil},
		{"in an any", "{a:int16}", object{"a": v}, record("0457"), nil},
		{"a constant", "int16", raw{Hex: "0457"}, "0457", nil},
		{"ignores dst", "{a:bool}", of(writeOnly{}), record("01"), nil},
	})

	var boxed any = v
	testkit.Must(gel.Marshal(boxed, typ("int16")))(t)
	testkit.Equal(t, any(v), boxed, everything)

	_, err := decodeAs(of([]raw{}), unhex(record(array("00", "ff"))), typ("{a:array<bytes>}"))
	testkit.Fails(t, err, errHook, "gel: a[1]: the hook says no (byte 41)")
	_, err = gel.Marshal(of([]raw{{Hex: "ff"}}), typ("{a:array<bytes>}"))
	testkit.Fails(t, err, errHook, "gel: a[0]: the hook says no")
	_, err = decodeAs(of(nested{}), unhex(record(record("012c"))), typ("{a:{a:int16}}"))
	testkit.Fails(t, err, gel.ErrRange, "gel: a.a: cannot store std::int16 300 in uint8 (byte 24)")
}

func TestWithScalar(t *testing.T) {
	tagged := func(name, prefix string) gel.Option {
		return gel.WithScalar(name,
			func(data []byte) (string, error) { return prefix + hex.EncodeToString(data), nil },
			func(dst []byte, s string) ([]byte, error) { return hex.AppendDecode(dst, []byte(s[len(prefix):])) })
	}
	const shape, seven = "{a:default::Money(decimal),b:decimal}", "00010000000000000007"
	money, euro := tagged("default::Money", "$"), tagged("default::Money", "€")
	asRaw := gel.WithScalar("int16", func([]byte) (raw, error) { return raw{Type: "option"}, nil }, nil)
	run(t, pair.both, []pair{
		{"only Money", shape, of2("$"+seven, "7"), record(seven, seven), []gel.Option{money}},
		{"only with the option", shape, of2("7", "7"), record(seven, seven), nil},
		{"another option of that name", shape, of2("€"+seven, "7"), record(seven, seven), []gel.Option{euro}},
		{"the later wins", shape, of2("€"+seven, "7"), record(seven, seven), []gel.Option{money, euro}},
		{"other Go types", shape, of2(dec("7"), "7"), record(seven, seven), []gel.Option{money}},
		{"pointer", shape, of2(ptr("$"+seven), "7"), record(seven, seven), []gel.Option{money}},
		{"any", shape, object{"a": "$" + seven, "b": dec("7")}, record(seven, seven), []gel.Option{money}},
		{"nearest ancestor", shape, of2("$"+seven, "d"+seven), record(seven, seven), []gel.Option{money, tagged("std::decimal", "d")}},
		{"extending scalar", "Cash(default::Money(decimal))", "$" + seven, seven, []gel.Option{money}},
		{"older name", "local_date", "d00000001", "00000001", []gel.Option{tagged("cal::local_date", "d")}},
		{"no descriptor", "", of("$" + seven), record(seven), []gel.Option{money}},
	})
	pair{"before the type's own hook", "int16", raw{Type: "option"}, "0457", []gel.Option{asRaw}}.reads(t)
	pair{"nil function", "int16", raw{Hex: "0457"}, "0457", []gel.Option{asRaw}}.writes(t)
}

type content interface{ isContent() }

type film struct {
	Title       string
	ReleaseYear *int
}

type show struct {
	Title   string
	Seasons *int
}

func (film) isContent()  {}
func (*show) isContent() {}

func TestWithVariant(t *testing.T) {
	c := testkit.ResultNamed(t, "polymorphic, implicit fields")
	d, films, shows := c.Parse(t), gel.WithVariant[content, film]("default::Movie"), gel.WithVariant[content, *show]("default::Show")
	for i, want := range []content{&show{"Night Ferry", ptr(3)}, film{"Salt Meridian", ptr(1999)}, film{Title: "Untitled"}} {
		var got, again content
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[i], &got, d, films, shows, gel.Strict()))
		testkit.Equal(t, want, got)
		data := testkit.Must(gel.Marshal(&got, d, films, shows))(t)
		testkit.Equal(t, nil, gel.Unmarshal(data, &again, d, films, shows))
		testkit.Equal(t, want, again)
	}

	var loose any
	for i, want := range []string{"map[string]interface {}", "gel_test.film"} {
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[i], &loose, d, gel.WithVariant[any, film]("default::Movie")))
		testkit.Equal(t, want, fmt.Sprintf("%T", loose))
	}

	for mentions, opts := range map[string][]gel.Option{
		`"default::Show"`: {d, films},
		"WithVariant":     {d},
		"implements":      {d, gel.WithVariant[content, show]("default::Show")},
		"__tname__":       {testkit.ResultNamed(t, "polymorphic").Parse(t), shows},
	} {
		testkit.Fails(t, gel.Unmarshal(c.Rows[0], new(content), opts...), gel.ErrMismatch, mentions)
	}
}

func TestCompile(t *testing.T) {
	d := typ("{id:int64,size:int64}")
	codec := testkit.Must(gel.Compile[Base](d))(t)
	var v Base
	testkit.Equal(t, nil, codec.Unmarshal(unhex(record(one, two)), &v))
	testkit.Equal(t, Base{1, 2}, v)
	testkit.Equal(t, unhex("ff"+record(one, two)), testkit.Must(codec.Append([]byte{0xff}, &v))(t))

	_, err := codec.Append(nil, nil)
	testkit.Fails(t, err, gel.ErrMismatch, "nil")
	testkit.Fails(t, codec.Unmarshal(nil, nil), gel.ErrMismatch, "non-nil pointer")
	testkit.Fails(t, new(gel.Codec[Base]).Unmarshal(nil, &v), gel.ErrMismatch, "Compile")
	_, err = gel.Compile[struct{ ID string }](d)
	testkit.Fails(t, err, gel.ErrMismatch, "id: ")
	_, err = gel.Compile[Other](d, gel.Strict())
	testkit.Fails(t, err, gel.ErrMismatch, "size: ")

	_, err = testkit.Must(gel.Compile[Other](d))(t).Append(nil, &Other{})
	testkit.Fails(t, err, gel.ErrMismatch, "size: ")
	writer := testkit.Must(gel.Compile[writeOnly](typ("bool")))(t)
	testkit.Equal(t, []byte{1}, testkit.Must(writer.Append(nil, &writeOnly{}))(t))
	testkit.Fails(t, writer.Unmarshal([]byte{1}, &writeOnly{}), gel.ErrMismatch, "only be written")
}
