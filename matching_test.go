package gel_test

import (
	"encoding/json"
	"testing"
)

func TestMatchingBothWays(t *testing.T) {
	type boss struct {
		Name string
		Boss *boss
	}
	type hidden struct {
		Base
		ID int
	}
	type viaPointer struct {
		Before int `gel:"-"`
		*Base
	}
	runEach(t, valueCase.checkBothWays, []valueCase{
		{
			name:    "case and underscores",
			gelType: "object{release_year: int64, id: int64}",
			value:   struct{ ID, ReleaseYear int }{ID: 2, ReleaseYear: 1},
			hex:     recordHex(oneHex, twoHex),
			opts:    strict,
		},
		{
			name:    "exact name wins",
			gelType: "object{zed: int64, Zed: int64}",
			value:   struct{ Zed, ZED int }{Zed: 2, ZED: 1},
			hex:     recordHex(oneHex, twoHex),
			opts:    strict,
		},
		{
			name:    "snake case wins",
			gelType: "object{userid: int64, user_id: int64}",
			value:   struct{ UserID, Userid int }{UserID: 2, Userid: 1},
			hex:     recordHex(oneHex, twoHex),
			opts:    strict,
		},
		{
			name:    "tag wins",
			gelType: "object{name: int64}",
			value: struct {
				Name  int
				Other int `gel:"name"`
			}{Name: 0, Other: 1},
			hex: recordHex(oneHex),
		},
		{
			name:    "the driver's tags",
			gelType: "object{a: int64, id: int64}",
			value: struct {
				X int   `edgedb:"a"`
				Y Other `gel:"$inline"`
			}{X: 1, Y: Other{ID: 2}},
			hex:  recordHex(oneHex, twoHex),
			opts: strict,
		},
		{
			name:    "inline",
			gelType: "object{id: int64}",
			value: struct {
				Y *Other `gel:",inline"`
			}{Y: &Other{ID: 1}},
			hex:  recordHex(oneHex),
			opts: strict,
		},
		{
			name:    "link property",
			gelType: "object{stars: int64, @stars: int64}",
			value: struct {
				Given int `gel:"@stars"`
				Stars int
			}{Given: 2, Stars: 1},
			hex:  recordHex(oneHex, twoHex),
			opts: strict,
		},
		{
			name:    "link property without @",
			gelType: "object{@rank: int64, @role: int64}",
			value: struct {
				Rank int
				R    int `gel:"role"`
			}{Rank: 1, R: 2},
			hex:  recordHex(oneHex, twoHex),
			opts: strict,
		},
		{
			name:    "link property in a map",
			gelType: "object{stars: int64, @stars: int64}",
			value:   map[string]int{"stars": 1, "@stars": 2},
			hex:     recordHex(oneHex, twoHex),
		},
		{
			name:    "embedded",
			gelType: "object{size: int64, id: int64}",
			value:   hidden{Base: Base{Size: 1}, ID: 2},
			hex:     recordHex(oneHex, twoHex),
			opts:    strict,
		},
		{
			name:    "embedded pointer",
			gelType: "object{id: int64, size: int64}",
			value:   viaPointer{Before: 0, Base: &Base{ID: 1, Size: 2}},
			hex:     recordHex(oneHex, twoHex),
			opts:    strict,
		},
		{
			name:    "nil embedded pointer",
			gelType: "object{id: optional int64, size: optional int64}",
			value:   viaPointer{},
			hex:     recordHex(absent, absent),
			opts:    strict,
		},
		{
			name:    "embedded and unexported",
			gelType: "object{size: int64}",
			value:   struct{ *private }{private: &private{Size: 1}},
			hex:     recordHex(oneHex),
			opts:    strict,
		},
		{
			name:    "embedded with a name",
			gelType: "object{o: object{id: int64}}",
			value: struct {
				Other `gel:"o"`
			}{Other: Other{ID: 1}},
			hex:  recordHex(recordHex(oneHex)),
			opts: strict,
		},
		{name: "embeds itself", gelType: "object{n: int64}", value: Loop{N: 1}, hex: recordHex(oneHex), opts: strict},
		{
			name:    "recursive",
			gelType: "object{name: str, boss: optional object{name: str, boss: optional object{name: str}}}",
			value:   boss{Name: "a", Boss: &boss{Name: "b", Boss: &boss{Name: "c"}}},
			hex:     recordHex("61", recordHex("62", recordHex("63"))),
		},
		{
			name:    "tuple by tags",
			gelType: "tuple<int64, int64>",
			value: struct {
				B int `gel:"1"`
				A int `gel:"0"`
			}{B: 2, A: 1},
			hex:  recordHex(oneHex, twoHex),
			opts: strict,
		},
		{
			name:    "implicit elements",
			gelType: "Movie{__tname__: implicit str, __tid__: implicit uuid, id: implicit uuid, a: int64}",
			value:   withA(1),
			hex:     recordHex(absent, absent, absent, oneHex),
			opts:    strict,
		},
		{
			name:    "omitzero",
			gelType: "object{a: optional int64, b: optional int64}",
			value: struct {
				A, B int `gel:",omitzero"`
			}{A: 0, B: 2},
			hex:  recordHex(absent, twoHex),
			opts: strict,
		},
		{
			name:    "an object with a Valid field",
			gelType: "object{a: object{name: str, valid: bool}}",
			value: withA(struct {
				Name  string
				Valid bool
			}{Name: "x", Valid: false}),
			hex:  recordHex(recordHex("78", "00")),
			opts: strict,
		},
		{
			name:    "absent in an object",
			gelType: "Review{a: object{id: int64}}",
			value:   withA((*Other)(nil)),
			hex:     recordHex(absent),
		},
		{
			name:    "nil slice where optional",
			gelType: "object{a: optional array<str>}",
			value:   withA([]string(nil)),
			hex:     recordHex(absent),
			opts:    strict,
		},
		{
			name:    "JSON null",
			gelType: "object{a: optional json}",
			value:   withA(json.RawMessage("null")),
			hex:     recordHex("01" + textHex("null")),
		},
		{
			name:    "absent JSON",
			gelType: "object{a: optional json}",
			value:   withA(json.RawMessage(nil)),
			hex:     recordHex(absent),
		},
		{
			name:    "JSON null behind a pointer",
			gelType: "object{a: optional json}",
			value:   withA(ptr(object(nil))),
			hex:     recordHex("01" + textHex("null")),
		},
		{
			name:    "sparse",
			gelType: "input{a: optional int64, b: optional int64}",
			value:   struct{ B *int }{B: ptr(2)},
			hex:     "00000001 00000001 00000008" + twoHex,
		},
		{
			name:    "sparse map",
			gelType: "input{a: optional int64, b: optional int64}",
			value:   object{"b": int64(2)},
			hex:     "00000001 00000001 00000008" + twoHex,
		},
	})
}

func TestMatchingWhenReading(t *testing.T) {
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{name: "no field", gelType: "object{b: str, a: int64}", value: withA(2), hex: recordHex("78", twoHex)},
		{
			name:    "a property hides a link property",
			gelType: "object{@a: int64, a: int64}",
			value:   withA(2),
			hex:     recordHex(oneHex, twoHex),
		},
		{
			name:    "required link absent",
			gelType: "object{a: object{id: int64}}",
			value:   withA(Other{}),
			hex:     recordHex(absent),
			opts:    strict,
		},
		{
			name:    "absent and empty in a map",
			gelType: "object{a: optional str, b: multi set<str>}",
			value:   object{"a": nil, "b": []any{}},
			hex:     recordHex(absent, arrayHex()),
		},
		{
			name:    "short form of the empty array",
			gelType: "array<int64>",
			value:   []int{},
			hex:     "00000000 00000000 00000014",
		},
		{
			name:    "sparse out of order",
			gelType: "input{a: optional int64, b: optional int64}",
			value:   map[string]int{"a": 1, "b": 2},
			hex:     "00000002 00000001 00000008" + twoHex + "00000000 00000008" + oneHex,
		},
	})
}

func TestMatchingWhenWriting(t *testing.T) {
	runEach(t, valueCase.checkMarshal, []valueCase{
		{
			name:    "nil slice where required",
			gelType: "object{a: array<str>}",
			value:   withA([]string(nil)),
			hex:     recordHex(arrayHex()),
		},
		{
			name:    "nil slice for a set",
			gelType: "object{a: multi set<str>}",
			value:   withA([]string(nil)),
			hex:     recordHex(arrayHex()),
		},
		{name: "nil for optional arguments", gelType: "object{a: optional str}", value: nil, hex: recordHex(absent)},
		{
			name:    "pointers and interfaces",
			gelType: "object{a: int64}",
			value:   ptr[any](ptr(withA[any](ptr(ptr(1))))),
			hex:     recordHex(oneHex),
		},
		{
			name:    "nil pointer in an interface",
			gelType: "object{a: optional int64}",
			value:   withA[any]((*int)(nil)),
			hex:     recordHex(absent),
		},
	})
}
