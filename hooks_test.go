package gel_test

import (
	"database/sql"
	"encoding/hex"
	"errors"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// structA stands for a record whose one element is a.
type structA[A any] struct{ A A }

func withA[A any](a A) structA[A] { return structA[A]{A: a} }

type structAB[A, B any] struct {
	A A
	B B
}

func withAB[A, B any](a A, b B) structAB[A, B] { return structAB[A, B]{A: a, B: b} }

func ptr[T any](v T) *T { return &v }

// hexHook keeps a value's bytes and type, and counts how often it is written. It fails on the byte ff.
type hexHook struct {
	Hex, Type string
	writes    int
}

var errHook = errors.New("the hook says no")

func (r *hexHook) UnmarshalGel(data []byte, d *gel.Descriptor) error {
	r.Hex = hex.EncodeToString(data)
	r.Type = d.String()
	if r.Hex == "ff" {
		return errHook
	}
	return nil
}

func (r *hexHook) AppendGel(dst []byte, _ *gel.Descriptor) ([]byte, error) {
	r.writes++
	if r.Hex == "ff" {
		return nil, errHook
	}
	return hex.AppendDecode(dst, []byte(r.Hex))
}

// delegatingHook hands its bytes back to the library.
type delegatingHook struct{ inner structA[uint8] }

func (n *delegatingHook) UnmarshalGel(data []byte, d *gel.Descriptor) error {
	return gel.Unmarshal(data, &n.inner, d)
}

// writeOnly has a hook for writing, which ignores the buffer that it is given, and none for reading.
type writeOnly struct{}

func (writeOnly) AppendGel([]byte, *gel.Descriptor) ([]byte, error) { return []byte{1}, nil }

func TestOwnHooks(t *testing.T) {
	v := hexHook{Hex: "0457", Type: "std::int16"}
	testkit.RunEach(t, testkit.ValueCase.CheckUnmarshal, []testkit.ValueCase{
		{Name: "scalar", GelType: "object{a: int16}", Value: withA(v), Hex: testkit.RecordHex("0457")},
		{
			Name:    "container",
			GelType: "object{a: tuple<>}",
			Value:   withA(hexHook{Hex: "00000000", Type: "tuple<>"}),
			Hex:     testkit.RecordHex(testkit.RecordHex()),
		},
		{
			Name:    "in a wrapper",
			GelType: "object{a: optional int16}",
			Value:   withA(sql.Null[*hexHook]{V: &v, Valid: true}),
			Hex:     testkit.RecordHex("0457"),
		},
		{Name: "absent", GelType: "object{a: optional int16}", Value: withA((*hexHook)(nil)), Hex: testkit.RecordHex(testkit.Absent)},
	})
	testkit.RunEach(t, testkit.ValueCase.CheckMarshal, []testkit.ValueCase{
		{Name: "by value", GelType: "object{a: int16}", Value: withA(v), Hex: testkit.RecordHex("0457")},
		{Name: "by pointer", GelType: "object{a: int16}", Value: ptr(withA(v)), Hex: testkit.RecordHex("0457")},
		{Name: "in a map", GelType: "object{a: int16}", Value: map[string]hexHook{"a": v}, Hex: testkit.RecordHex("0457")},
		{Name: "in an any", GelType: "object{a: int16}", Value: map[string]any{"a": v}, Hex: testkit.RecordHex("0457")},
		{Name: "a constant", GelType: "int16", Value: hexHook{Hex: "0457"}, Hex: "0457"},
		{Name: "ignores dst", GelType: "object{a: bool}", Value: withA(writeOnly{}), Hex: testkit.RecordHex("01")},
	})

	// A hook with a pointer receiver must not change what an interface holds.
	var boxed any = v
	testkit.Must(gel.Marshal(boxed, testkit.DescriptorFor("int16")))(t)
	testkit.Equal(t, any(v), boxed, testkit.Unexported)

}

func TestAHooksErrorSaysWhere(t *testing.T) {
	d := testkit.DescriptorFor("object{a: array<bytes>}")
	_, err := testkit.DecodeAs(withA([]hexHook{}), testkit.Hex(testkit.RecordHex(testkit.ArrayHex("00", "ff"))), d)
	testkit.Fails(t, err, errHook, "gel: a[1]: the hook says no (byte 41)")
	_, err = gel.Marshal(withA([]hexHook{{Hex: "ff"}}), d)
	testkit.Fails(t, err, errHook, "gel: a[0]: the hook says no")

	d = testkit.DescriptorFor("object{a: object{a: int16}}")
	_, err = testkit.DecodeAs(withA(delegatingHook{}), testkit.Hex(testkit.RecordHex(testkit.RecordHex("012c"))), d)
	testkit.Fails(t, err, gel.ErrRange, "gel: a.a: cannot store std::int16 300 in uint8 (byte 24)")
}

func TestWithScalar(t *testing.T) {
	// Each of these hooks reads a value as its bytes in hex, after a prefix that shows which hook ran.
	tagged := func(name, prefix string) gel.Option {
		return gel.WithScalar(name,
			func(data []byte) (string, error) { return prefix + hex.EncodeToString(data), nil },
			func(dst []byte, s string) ([]byte, error) { return hex.AppendDecode(dst, []byte(s[len(prefix):])) })
	}
	const shape = "object{a: default::Money extending decimal, b: decimal}"
	const seven = "00010000000000000007"
	money, euro := tagged("default::Money", "$"), tagged("default::Money", "€")
	asRaw := gel.WithScalar("int16", func([]byte) (hexHook, error) { return hexHook{Type: "option"}, nil }, nil)
	testkit.RunEach(t, testkit.ValueCase.CheckBothWays, []testkit.ValueCase{
		{
			Name:    "only Money",
			GelType: shape,
			Value:   withAB("$"+seven, "7"),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money},
		},
		{Name: "only with the option", GelType: shape, Value: withAB("7", "7"), Hex: testkit.RecordHex(seven, seven)},
		{
			Name:    "another option of that name",
			GelType: shape,
			Value:   withAB("€"+seven, "7"),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{euro},
		},
		{
			Name:    "the later wins",
			GelType: shape,
			Value:   withAB("€"+seven, "7"),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money, euro},
		},
		{
			Name:    "other Go types",
			GelType: shape,
			Value:   withAB(testkit.Decimal("7"), "7"),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money},
		},
		{
			Name:    "pointer",
			GelType: shape,
			Value:   withAB(ptr("$"+seven), "7"),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money},
		},
		{
			Name:    "any",
			GelType: shape,
			Value:   map[string]any{"a": "$" + seven, "b": testkit.Decimal("7")},
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money},
		},
		{
			Name:    "nearest ancestor",
			GelType: shape,
			Value:   withAB("$"+seven, "d"+seven),
			Hex:     testkit.RecordHex(seven, seven),
			Opts:    []gel.Option{money, tagged("std::decimal", "d")},
		},
		{
			Name:    "extending scalar",
			GelType: "Cash extending default::Money extending decimal",
			Value:   "$" + seven,
			Hex:     seven,
			Opts:    []gel.Option{money},
		},
		{
			Name:    "older name",
			GelType: "local_date",
			Value:   "d00000001",
			Hex:     "00000001",
			Opts:    []gel.Option{tagged("cal::local_date", "d")},
		},
		{Name: "no descriptor", Value: withA("$" + seven), Hex: testkit.RecordHex(seven), Opts: []gel.Option{money}},
	})
	testkit.RunEach(t, testkit.ValueCase.CheckUnmarshal, []testkit.ValueCase{
		{
			Name:    "before the type's own hook",
			GelType: "int16",
			Value:   hexHook{Type: "option"},
			Hex:     "0457",
			Opts:    []gel.Option{asRaw},
		},
	})
	testkit.RunEach(t, testkit.ValueCase.CheckMarshal, []testkit.ValueCase{
		{Name: "nil function", GelType: "int16", Value: hexHook{Hex: "0457"}, Hex: "0457", Opts: []gel.Option{asRaw}},
	})
}
