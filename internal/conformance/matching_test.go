package conformance_test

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
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{
			Name:    "case and underscores",
			GelType: "object{release_year: int64, id: int64}",
			Value:   struct{ ID, ReleaseYear int }{ID: 2, ReleaseYear: 1},
			Hex:     recordHex(oneHex, twoHex),
			Opts:    strict,
		},
		{
			Name:    "exact name wins",
			GelType: "object{zed: int64, Zed: int64}",
			Value:   struct{ Zed, ZED int }{Zed: 2, ZED: 1},
			Hex:     recordHex(oneHex, twoHex),
			Opts:    strict,
		},
		{
			Name:    "snake case wins",
			GelType: "object{userid: int64, user_id: int64}",
			Value:   struct{ UserID, Userid int }{UserID: 2, Userid: 1},
			Hex:     recordHex(oneHex, twoHex),
			Opts:    strict,
		},
		{
			Name:    "tag wins",
			GelType: "object{name: int64}",
			Value: struct {
				Name  int
				Other int `gel:"name"`
			}{Name: 0, Other: 1},
			Hex: recordHex(oneHex),
		},
		{
			Name:    "the driver's tags",
			GelType: "object{a: int64, id: int64}",
			Value: struct {
				X int   `edgedb:"a"`
				Y Other `gel:"$inline"`
			}{X: 1, Y: Other{ID: 2}},
			Hex:  recordHex(oneHex, twoHex),
			Opts: strict,
		},
		{
			Name:    "inline",
			GelType: "object{id: int64}",
			Value: struct {
				Y *Other `gel:",inline"`
			}{Y: &Other{ID: 1}},
			Hex:  recordHex(oneHex),
			Opts: strict,
		},
		{
			Name:    "link property",
			GelType: "object{stars: int64, @stars: int64}",
			Value: struct {
				Given int `gel:"@stars"`
				Stars int
			}{Given: 2, Stars: 1},
			Hex:  recordHex(oneHex, twoHex),
			Opts: strict,
		},
		{
			Name:    "link property without @",
			GelType: "object{@rank: int64, @role: int64}",
			Value: struct {
				Rank int
				R    int `gel:"role"`
			}{Rank: 1, R: 2},
			Hex:  recordHex(oneHex, twoHex),
			Opts: strict,
		},
		{
			Name:    "link property in a map",
			GelType: "object{stars: int64, @stars: int64}",
			Value:   map[string]int{"stars": 1, "@stars": 2},
			Hex:     recordHex(oneHex, twoHex),
		},
		{
			Name:    "embedded",
			GelType: "object{size: int64, id: int64}",
			Value:   hidden{Base: Base{Size: 1}, ID: 2},
			Hex:     recordHex(oneHex, twoHex),
			Opts:    strict,
		},
		{
			Name:    "embedded pointer",
			GelType: "object{id: int64, size: int64}",
			Value:   viaPointer{Before: 0, Base: &Base{ID: 1, Size: 2}},
			Hex:     recordHex(oneHex, twoHex),
			Opts:    strict,
		},
		{
			Name:    "nil embedded pointer",
			GelType: "object{id: optional int64, size: optional int64}",
			Value:   viaPointer{},
			Hex:     recordHex(absent, absent),
			Opts:    strict,
		},
		{
			Name:    "embedded and unexported",
			GelType: "object{size: int64}",
			Value:   struct{ *private }{private: &private{Size: 1}},
			Hex:     recordHex(oneHex),
			Opts:    strict,
		},
		{
			Name:    "embedded with a name",
			GelType: "object{o: object{id: int64}}",
			Value: struct {
				Other `gel:"o"`
			}{Other: Other{ID: 1}},
			Hex:  recordHex(recordHex(oneHex)),
			Opts: strict,
		},
		{Name: "embeds itself", GelType: "object{n: int64}", Value: Loop{N: 1}, Hex: recordHex(oneHex), Opts: strict},
		{
			Name:    "recursive",
			GelType: "object{name: str, boss: optional object{name: str, boss: optional object{name: str}}}",
			Value:   boss{Name: "a", Boss: &boss{Name: "b", Boss: &boss{Name: "c"}}},
			Hex:     recordHex("61", recordHex("62", recordHex("63"))),
		},
		{
			Name:    "tuple by tags",
			GelType: "tuple<int64, int64>",
			Value: struct {
				B int `gel:"1"`
				A int `gel:"0"`
			}{B: 2, A: 1},
			Hex:  recordHex(oneHex, twoHex),
			Opts: strict,
		},
		{
			Name:    "implicit elements",
			GelType: "Movie{__tname__: implicit str, __tid__: implicit uuid, id: implicit uuid, a: int64}",
			Value:   withA(1),
			Hex:     recordHex(absent, absent, absent, oneHex),
			Opts:    strict,
		},
		{
			Name:    "omitzero",
			GelType: "object{a: optional int64, b: optional int64}",
			Value: struct {
				A, B int `gel:",omitzero"`
			}{A: 0, B: 2},
			Hex:  recordHex(absent, twoHex),
			Opts: strict,
		},
		{
			Name:    "an object with a Valid field",
			GelType: "object{a: object{name: str, valid: bool}}",
			Value: withA(struct {
				Name  string
				Valid bool
			}{Name: "x", Valid: false}),
			Hex:  recordHex(recordHex("78", "00")),
			Opts: strict,
		},
		{
			Name:    "absent in an object",
			GelType: "Review{a: object{id: int64}}",
			Value:   withA((*Other)(nil)),
			Hex:     recordHex(absent),
		},
		{
			Name:    "nil slice where optional",
			GelType: "object{a: optional array<str>}",
			Value:   withA([]string(nil)),
			Hex:     recordHex(absent),
			Opts:    strict,
		},
		{
			Name:    "JSON null",
			GelType: "object{a: optional json}",
			Value:   withA(json.RawMessage("null")),
			Hex:     recordHex("01" + textHex("null")),
		},
		{
			Name:    "absent JSON",
			GelType: "object{a: optional json}",
			Value:   withA(json.RawMessage(nil)),
			Hex:     recordHex(absent),
		},
		{
			Name:    "JSON null behind a pointer",
			GelType: "object{a: optional json}",
			Value:   withA(ptr(object(nil))),
			Hex:     recordHex("01" + textHex("null")),
		},
		{
			Name:    "sparse",
			GelType: "input{a: optional int64, b: optional int64}",
			Value:   struct{ B *int }{B: ptr(2)},
			Hex:     "00000001 00000001 00000008" + twoHex,
		},
		{
			Name:    "sparse map",
			GelType: "input{a: optional int64, b: optional int64}",
			Value:   object{"b": int64(2)},
			Hex:     "00000001 00000001 00000008" + twoHex,
		},
	})
}

func TestMatchingWhenReading(t *testing.T) {
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{Name: "no field", GelType: "object{b: str, a: int64}", Value: withA(2), Hex: recordHex("78", twoHex)},
		{
			Name:    "a property hides a link property",
			GelType: "object{@a: int64, a: int64}",
			Value:   withA(2),
			Hex:     recordHex(oneHex, twoHex),
		},
		{
			Name:    "required link absent",
			GelType: "object{a: object{id: int64}}",
			Value:   withA(Other{}),
			Hex:     recordHex(absent),
			Opts:    strict,
		},
		{
			Name:    "absent and empty in a map",
			GelType: "object{a: optional str, b: multi set<str>}",
			Value:   object{"a": nil, "b": []any{}},
			Hex:     recordHex(absent, arrayHex()),
		},
		{
			Name:    "short form of the empty array",
			GelType: "array<int64>",
			Value:   []int{},
			Hex:     "00000000 00000000 00000014",
		},
		{
			Name:    "sparse out of order",
			GelType: "input{a: optional int64, b: optional int64}",
			Value:   map[string]int{"a": 1, "b": 2},
			Hex:     "00000002 00000001 00000008" + twoHex + "00000000 00000008" + oneHex,
		},
	})
}

func TestMatchingWhenWriting(t *testing.T) {
	runEach(t, valueCase.CheckMarshal, []valueCase{
		{
			Name:    "nil slice where required",
			GelType: "object{a: array<str>}",
			Value:   withA([]string(nil)),
			Hex:     recordHex(arrayHex()),
		},
		{
			Name:    "nil slice for a set",
			GelType: "object{a: multi set<str>}",
			Value:   withA([]string(nil)),
			Hex:     recordHex(arrayHex()),
		},
		{Name: "nil for optional arguments", GelType: "object{a: optional str}", Value: nil, Hex: recordHex(absent)},
		{
			Name:    "pointers and interfaces",
			GelType: "object{a: int64}",
			Value:   ptr[any](ptr(withA[any](ptr(ptr(1))))),
			Hex:     recordHex(oneHex),
		},
		{
			Name:    "nil pointer in an interface",
			GelType: "object{a: optional int64}",
			Value:   withA[any]((*int)(nil)),
			Hex:     recordHex(absent),
		},
	})
}
