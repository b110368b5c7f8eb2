package gel_test

import (
	"database/sql"
	"encoding/hex"
	"errors"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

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
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{name: "scalar", gelType: "object{a: int16}", value: withA(v), hex: recordHex("0457")},
		{
			name:    "container",
			gelType: "object{a: tuple<>}",
			value:   withA(hexHook{Hex: "00000000", Type: "tuple<>"}),
			hex:     recordHex(recordHex()),
		},
		{
			name:    "in a wrapper",
			gelType: "object{a: optional int16}",
			value:   withA(sql.Null[*hexHook]{V: &v, Valid: true}),
			hex:     recordHex("0457"),
		},
		{name: "absent", gelType: "object{a: optional int16}", value: withA((*hexHook)(nil)), hex: recordHex(absent)},
	})
	runEach(t, valueCase.checkMarshal, []valueCase{
		{name: "by value", gelType: "object{a: int16}", value: withA(v), hex: recordHex("0457")},
		{name: "by pointer", gelType: "object{a: int16}", value: ptr(withA(v)), hex: recordHex("0457")},
		{name: "in a map", gelType: "object{a: int16}", value: map[string]hexHook{"a": v}, hex: recordHex("0457")},
		{name: "in an any", gelType: "object{a: int16}", value: object{"a": v}, hex: recordHex("0457")},
		{name: "a constant", gelType: "int16", value: hexHook{Hex: "0457"}, hex: "0457"},
		{name: "ignores dst", gelType: "object{a: bool}", value: withA(writeOnly{}), hex: recordHex("01")},
	})

	// A hook with a pointer receiver must not change what an interface holds.
	var boxed any = v
	testkit.Must(gel.Marshal(boxed, descriptorFor("int16")))(t)
	testkit.Equal(t, any(v), boxed, testkit.Unexported)

}

func TestAHooksErrorSaysWhere(t *testing.T) {
	d := descriptorFor("object{a: array<bytes>}")
	_, err := decodeAs(withA([]hexHook{}), fromHex(recordHex(arrayHex("00", "ff"))), d)
	testkit.Fails(t, err, errHook, "gel: a[1]: the hook says no (byte 41)")
	_, err = gel.Marshal(withA([]hexHook{{Hex: "ff"}}), d)
	testkit.Fails(t, err, errHook, "gel: a[0]: the hook says no")

	d = descriptorFor("object{a: object{a: int16}}")
	_, err = decodeAs(withA(delegatingHook{}), fromHex(recordHex(recordHex("012c"))), d)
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
	runEach(t, valueCase.checkBothWays, []valueCase{
		{
			name:    "only Money",
			gelType: shape,
			value:   withAB("$"+seven, "7"),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money},
		},
		{name: "only with the option", gelType: shape, value: withAB("7", "7"), hex: recordHex(seven, seven)},
		{
			name:    "another option of that name",
			gelType: shape,
			value:   withAB("€"+seven, "7"),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{euro},
		},
		{
			name:    "the later wins",
			gelType: shape,
			value:   withAB("€"+seven, "7"),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money, euro},
		},
		{
			name:    "other Go types",
			gelType: shape,
			value:   withAB(decimal("7"), "7"),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money},
		},
		{
			name:    "pointer",
			gelType: shape,
			value:   withAB(ptr("$"+seven), "7"),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money},
		},
		{
			name:    "any",
			gelType: shape,
			value:   object{"a": "$" + seven, "b": decimal("7")},
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money},
		},
		{
			name:    "nearest ancestor",
			gelType: shape,
			value:   withAB("$"+seven, "d"+seven),
			hex:     recordHex(seven, seven),
			opts:    []gel.Option{money, tagged("std::decimal", "d")},
		},
		{
			name:    "extending scalar",
			gelType: "Cash extending default::Money extending decimal",
			value:   "$" + seven,
			hex:     seven,
			opts:    []gel.Option{money},
		},
		{
			name:    "older name",
			gelType: "local_date",
			value:   "d00000001",
			hex:     "00000001",
			opts:    []gel.Option{tagged("cal::local_date", "d")},
		},
		{name: "no descriptor", value: withA("$" + seven), hex: recordHex(seven), opts: []gel.Option{money}},
	})
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{
			name:    "before the type's own hook",
			gelType: "int16",
			value:   hexHook{Type: "option"},
			hex:     "0457",
			opts:    []gel.Option{asRaw},
		},
	})
	runEach(t, valueCase.checkMarshal, []valueCase{
		{name: "nil function", gelType: "int16", value: hexHook{Hex: "0457"}, hex: "0457", opts: []gel.Option{asRaw}},
	})
}
