package gel_test

import (
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestNilInAnInputShape(t *testing.T) {
	const (
		flat       = "input{a?:int64,b?:int64}"
		nested     = "input{module?:str,globals?:" + flat + "}"
		onlyB      = "00000001 00000001 ffffffff"
		inGlobals  = "00000001 00000001 0000000c" + onlyB
		noElements = "00000000"
	)
	run(t, pair.both, []pair{
		{name: "nil any", typ: flat, value: object{"b": nil}, hex: onlyB},
		{name: "nil pointer", typ: flat, value: map[string]*int{"b": nil}, hex: onlyB},
		{name: "nil slice", typ: "input{a?:set<str>,b?:set<str>}", value: map[string][]string{"b": nil}, hex: onlyB},
		{name: "beside a value", typ: flat, value: object{"a": nil, "b": int64(2)},
			hex: "00000002 00000000 ffffffff 00000001 00000008" + two},
		{name: "keys left out", typ: flat, value: object{}, hex: noElements},
		{name: "absent field", typ: flat, value: struct{ B *int }{}, hex: noElements},
		{name: "nested", typ: nested, value: object{"globals": object{"b": nil}}, hex: inGlobals},
		{name: "nested in a struct", typ: nested, value: struct{ Globals object }{object{"b": nil}}, hex: inGlobals},
	})
	pair{typ: flat, value: object{"b": (*int)(nil)}, hex: onlyB}.writes(t)
	pair{typ: flat, value: struct{ B *int }{}, hex: onlyB}.reads(t)
	testkit.Equal(t, `{"globals":{"b":null}}`, toJSON(t, unhex(inGlobals), typ(nested)))
}
