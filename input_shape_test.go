package gel_test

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
	runEach(t, valueCase.checkBothWays, []valueCase{
		{name: "nil any", gelType: flat, value: object{"b": nil}, hex: onlyB},
		{name: "nil pointer", gelType: flat, value: map[string]*int{"b": nil}, hex: onlyB},
		{
			name:    "nil slice",
			gelType: "input{a: optional set<str>, b: optional set<str>}",
			value:   map[string][]string{"b": nil},
			hex:     onlyB,
		},
		{
			name:    "beside a value",
			gelType: flat,
			value:   object{"a": nil, "b": int64(2)},
			hex:     "00000002 00000000 ffffffff 00000001 00000008" + twoHex,
		},
		{name: "keys left out", gelType: flat, value: object{}, hex: noElements},
		{name: "absent field", gelType: flat, value: struct{ B *int }{}, hex: noElements},
		{name: "nested", gelType: nested, value: object{"globals": object{"b": nil}}, hex: inGlobals},
		{
			name:    "nested in a struct",
			gelType: nested,
			value:   struct{ Globals object }{Globals: object{"b": nil}},
			hex:     inGlobals,
		},
	})
	valueCase{gelType: flat, value: object{"b": (*int)(nil)}, hex: onlyB}.checkMarshal(t)
	valueCase{gelType: flat, value: struct{ B *int }{}, hex: onlyB}.checkUnmarshal(t)
	testkit.Equal(t, `{"globals":{"b":null}}`, toJSON(t, fromHex(inGlobals), descriptorFor(nested)))
}
