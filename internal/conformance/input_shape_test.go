package conformance_test

import (
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestNilInAnInputShape(t *testing.T) {
	const (
		flat       = "input{a: optional int64, b: optional int64}"
		nested     = "input{module: optional str, globals: optional " + flat + "}"
		onlyB      = "00000001 00000001 ffffffff"
		inGlobals  = "00000001 00000001 0000000c" + onlyB
		noElements = "00000000"
	)
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{Name: "nil any", GelType: flat, Value: object{"b": nil}, Hex: onlyB},
		{Name: "nil pointer", GelType: flat, Value: map[string]*int{"b": nil}, Hex: onlyB},
		{
			Name:    "nil slice",
			GelType: "input{a: optional set<str>, b: optional set<str>}",
			Value:   map[string][]string{"b": nil},
			Hex:     onlyB,
		},
		{
			Name:    "beside a value",
			GelType: flat,
			Value:   object{"a": nil, "b": int64(2)},
			Hex:     "00000002 00000000 ffffffff 00000001 00000008" + twoHex,
		},
		{Name: "keys left out", GelType: flat, Value: object{}, Hex: noElements},
		{Name: "absent field", GelType: flat, Value: struct{ B *int }{}, Hex: noElements},
		{Name: "nested", GelType: nested, Value: object{"globals": object{"b": nil}}, Hex: inGlobals},
		{
			Name:    "nested in a struct",
			GelType: nested,
			Value:   struct{ Globals object }{Globals: object{"b": nil}},
			Hex:     inGlobals,
		},
	})
	valueCase{GelType: flat, Value: object{"b": (*int)(nil)}, Hex: onlyB}.CheckMarshal(t)
	valueCase{GelType: flat, Value: struct{ B *int }{}, Hex: onlyB}.CheckUnmarshal(t)
	testkit.Equal(t, `{"globals":{"b":null}}`, toJSON(t, fromHex(inGlobals), descriptorFor(nested)))
}
