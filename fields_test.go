package gel_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"math/big"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

type (
	Base    struct{ ID, Size int }
	Other   struct{ ID int }
	private struct{ Size int }
	Loop    struct {
		*Loop
		N int
	}
)

func TestMatching(t *testing.T) {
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
	run(t, pair.both, []pair{
		{"case and underscores", "{release_year:int64,id:int64}", struct{ ID, ReleaseYear int }{2, 1}, record(one, two), strict},
		{"exact name wins", "{zed:int64,Zed:int64}", struct{ Zed, ZED int }{2, 1}, record(one, two), strict},
		{"snake case wins", "{userid:int64,user_id:int64}", struct{ UserID, Userid int }{2, 1}, record(one, two), strict},
		{"tag wins", "{name:int64}", struct {
			Name  int
			Other int `gel:"name"`
		}{0, 1}, record(one), nil},
		{"the driver's tags", "{a:int64,id:int64}", struct {
			X int   `edgedb:"a"`
			Y Other `gel:"$inline"`
		}{1, Other{2}}, record(one, two), strict},
		{"inline", "{id:int64}", struct {
			Y *Other `gel:",inline"`
		}{&Other{1}}, record(one), strict},
		{"link property", "{stars:int64,@stars:int64}", struct {
			Given int `gel:"@stars"`
			Stars int
		}{2, 1}, record(one, two), strict},
		{"link property without @", "{@rank:int64,@role:int64}", struct {
			Rank int
			R    int `gel:"role"`
		}{1, 2}, record(one, two), strict},
		{"link property in a map", "{stars:int64,@stars:int64}", map[string]int{"stars": 1, "@stars": 2}, record(one, two), nil},
		{"embedded", "{size:int64,id:int64}", hidden{Base{Size: 1}, 2}, record(one, two), strict},
		{"embedded pointer", "{id:int64,size:int64}", viaPointer{0, &Base{1, 2}}, record(one, two), strict},
		{"nil embedded pointer", "{id?:int64,size?:int64}", viaPointer{}, record(absent, absent), strict},
		{"embedded and unexported", "{size:int64}", struct{ *private }{&private{1}}, record(one), strict},
		{"embedded with a name", "{o:{id:int64}}", struct {
			Other `gel:"o"`
		}{Other{1}}, record(record(one)), strict},
		{"embeds itself", "{n:int64}", Loop{N: 1}, record(one), strict},
		{"recursive", "{name:str,boss?:{name:str,boss?:{name:str}}}", boss{"a", &boss{"b", &boss{Name: "c"}}}, record("61", record("62", record("63"))), nil},
		{"tuple by tags", "tuple<int64,int64>", struct {
			B int `gel:"1"`
			A int `gel:"0"`
		}{2, 1}, record(one, two), strict},
		{"implicit elements", "Movie{~__tname__:str,~__tid__:uuid,~id:uuid,a:int64}", of(1), record(absent, absent, absent, one), strict},
		{"omitzero", "{a?:int64,b?:int64}", struct {
			A, B int `gel:",omitzero"`
		}{0, 2}, record(absent, two), strict},
		{"an object with a Valid field", "{a:{name:str,valid:bool}}", of(struct {
			Name  string
			Valid bool
		}{"x", false}), record(record("78", "00")), strict},
		{"absent in an object", "Review{a:{id:int64}}", of((*Other)(nil)), record(absent), nil},
		{"nil slice where optional", "{a?:array<str>}", of([]string(nil)), record(absent), strict},
		{"JSON null", "{a?:json}", of(json.RawMessage("null")), record("01" + str("null")), nil},
		{"absent JSON", "{a?:json}", of(json.RawMessage(nil)), record(absent), nil},
		{"JSON null behind a pointer", "{a?:json}", of(ptr(object(nil))), record("01" + str("null")), nil},
		{"sparse", "input{a?:int64,b?:int64}", struct{ B *int }{ptr(2)}, "00000001 00000001 00000008" + two, nil},
		{"sparse map", "input{a?:int64,b?:int64}", object{"b": int64(2)}, "00000001 00000001 00000008" + two, nil},
	})
	run(t, pair.reads, []pair{
		{"no field", "{b:str,a:int64}", of(2), record("78", two), nil},
		{"a property hides a link property", "{@a:int64,a:int64}", of(2), record(one, two), nil},
		{"required link absent", "{a:{id:int64}}", of(Other{}), record(absent), strict},
		{"absent and empty in a map", "{a?:str,b*:set<str>}", object{"a": nil, "b": []any{}}, record(absent, array()), nil},
		{"short form of the empty array", "array<int64>", []int{}, "00000000 00000000 00000014", nil},
		{"sparse out of order", "input{a?:int64,b?:int64}", map[string]int{"a": 1, "b": 2}, "00000002 00000001 00000008" + two + "00000000 00000008" + one, nil},
	})
	run(t, pair.writes, []pair{
		{"nil slice where required", "{a:array<str>}", of([]string(nil)), record(array()), nil},
		{"nil slice for a set", "{a*:set<str>}", of([]string(nil)), record(array()), nil},
		{"nil for optional arguments", "{a?:str}", nil, record(absent), nil},
		{"pointers and interfaces", "{a:int64}", ptr[any](ptr(of[any](ptr(ptr(1))))), record(one), nil},
		{"nil pointer in an interface", "{a?:int64}", of[any]((*int)(nil)), record(absent), nil},
	})
}

func TestMismatches(t *testing.T) {
	type tie struct {
		Base
		Other
	}
	type selfPointer *selfPointer
	both := []refusal{
		{"tie", "{size:int64}", tie{}, record(one), gel.ErrMismatch, "both stand for", nil},
		{"tie by folding", "{ab:int64}", struct{ AB, Ab int }{}, record(one), gel.ErrMismatch, "AB and Ab", nil},
		{"two elements for a field", "record{a:int64,a:int64}", of(0), record(one, two), gel.ErrMismatch, "matches both", nil},
		{"two elements for a key", "record{a:int64,a:int64}", object{}, record(one, two), gel.ErrMismatch, "two elements", nil},
		{"unknown option", "{a:int64}", struct {
			A int `gel:"a,omitempty"`
		}{}, record(one), gel.ErrMismatch, `"omitempty"`, nil},
		{"tag on an unexported field", "{a:int64}", struct {
			a int `gel:"a"`
		}{}, record(one), gel.ErrMismatch, "not exported", nil},
		{"inline of no struct", "{a:int64}", struct {
			A int `gel:",inline"`
		}{}, record(one), gel.ErrMismatch, "inlined", nil},
		{"tuple of another count", "tuple<int64,int64>", of(0), record(one, two), gel.ErrMismatch, "1 field for 2 elements", nil},
		{"arguments of another count", "{0:int64}", Base{}, record(one), gel.ErrMismatch, "2 fields for 1", nil},
		{"in an empty nested set", "{a*:set<{a:str}>}", of([]just[int]{}), record(array()), gel.ErrMismatch, "a[].a: cannot", nil},
		{"pointer to itself", "int64", selfPointer(nil), one, gel.ErrMismatch, "itself", nil},
		{"keys that are not strings", "{a:int64}", map[int]int{}, record(one), gel.ErrMismatch, "string keys", nil},
		{"nested slices outside SQL", "{a:array<int64>}", of([][]int{}), record(array()), gel.ErrMismatch, "[]int", nil},
		{"nil descriptor", "", 0, one, gel.ErrMismatch, "nil", []gel.Option{nil, (*gel.Descriptor)(nil)}},
	}
	square := "00000002 00000000 00000014 00000001 00000001 00000001 00000001 00000008" + one
	refuseReads(t, append(both, []refusal{
		{"strict: no field", "{a:int64,b:int64}", of(0), record(one, two), gel.ErrMismatch, "b: ", strict},
		{"strict: no element", "{id:int64}", Base{}, record(one), gel.ErrMismatch, "field Size", strict},
		{"strict: absence", "{a?:int64}", of(0), record(one), gel.ErrMismatch, "*int", strict},
		{"strict: SQL column", "record{a:int64}", of(0), record(one), gel.ErrMismatch, "*int", strict},
		{"strict: NULL element", "record{a:array<int64>}", of([]int{}), record(array(one, absent)), gel.ErrMismatch, "a[1]", strict},
		{"too few slices", "record{a:array<int64>}", of([]int{}), record(square), gel.ErrMismatch, "2 dimensions", nil},
		{"too many slices", "record{a:array<int64>}", of([][]int{}), record(array(one)), gel.ErrMismatch, "1 dimension from", nil},
	}...))
	refuseWrites(t, append(both, []refusal{
		{"nil for a required parameter", "{title:str}", struct{ Title *string }{}, "", gel.ErrMismatch, "title: a value is required", nil},
		{"nil for all parameters", "{title:str}", nil, "", gel.ErrMismatch, "title: ", nil},
		{"omitted zero for a required parameter", "{a:int64}", struct {
			A int `gel:",omitzero"`
		}{}, "", gel.ErrMismatch, "required", nil},
		{"nil pointer", "{a:int64}", (*just[int])(nil), "", gel.ErrMismatch, "required", nil},
		{"nil in an array", "array<str>", []*string{ptr("a"), nil}, "", gel.ErrMismatch, "[1]: ", nil},
		{"nil in a nested array", "array<array<str>>", []*[]string{nil}, "", gel.ErrMismatch, "[0]: ", nil},
		{"nil in a tuple", "tuple<str,str>", []any{"a", nil}, "", gel.ErrMismatch, "1: ", nil},
		{"no field", "{a:int64,b?:int64}", of(0), "", gel.ErrMismatch, "b: ", nil},
		{"misspelt key", "{title?:str}", object{"titel": "x"}, "", gel.ErrMismatch, `titel: this map key matches no element; the elements are ["title"]`, nil},
		{"missing key", "Movie{title:str}", object{}, "", gel.ErrMismatch, "title: ", nil},
		{"key of another type", "{a?:str}", map[string]int{"a": 1}, "", gel.ErrMismatch, "a: cannot send int", nil},
		{"spare field in a sparse object", "input{id?:int64}", Base{}, "", gel.ErrMismatch, "Size", nil},
		{"too many values", "{0:int64}", []any{1, 2}, "", gel.ErrMismatch, "2 values for 1", nil},
		{"list for named arguments", "{a:int64}", []any{1}, "", gel.ErrMismatch, "struct", nil},
		{"ragged SQL array", "record{a:array<int64>}", of([][]int{{1}, {1, 2}}), "", gel.ErrRange, "a[1]", nil},
	}...))
}

func TestNoArguments(t *testing.T) {
	none := testkit.Must(gel.ParseDescriptor(nil))(t)
	for _, v := range []any{nil, []any{}, object{}, struct{}{}, &Base{}} {
		testkit.Equal(t, []byte{}, testkit.Must(gel.Marshal(v, none))(t))
	}
	for _, v := range []any{1, []any{1}, object{"a": 1}} {
		_, err := gel.Marshal(v, none)
		testkit.Fails(t, err, gel.ErrMismatch)
	}
}

// maybe is an optional in the manner of the official driver's.
type maybe[T any] struct {
	value T
	set   bool
}

func (m maybe[T]) Get() (T, bool)       { return m.value, m.set }
func (m *maybe[T]) Set(v T) *maybe[T]   { m.value, m.set = v, true; return m }
func (m *maybe[T]) Unset() (was bool)   { was, *m = m.set, maybe[T]{}; return was }
func (m *Missable) SetMissing(yes bool) { m.missing = yes }
func (m *Missable) Missing() bool       { return m.missing }

type Missable struct{ missing bool }

func TestAbsenceLeavesNothingOld(t *testing.T) {
	type link struct {
		Missable
		ID int
	}
	type viaPointer struct {
		*Missable
		ID int
	}
	type nullString sql.NullString
	type embedsNull struct{ sql.NullString }
	type all struct {
		A string
		B *string
		C sql.Null[string]
		D nullString
		E embedsNull
		F maybe[string]
		G any
		H []byte
		I uuid.NullUUID
		J link
		K viaPointer
		L map[string]int
	}
	d := typ("{a?:str,b?:str,c?:str,d?:str,e?:str,f?:str,g?:str,h?:str,i?:uuid,j?:{id:int64},k?:{id:int64},l?:{id:int64}}")
	valid := sql.NullString{Valid: true}
	present := all{"", ptr(""), sql.Null[string]{Valid: true}, nullString(valid), embedsNull{valid}, maybe[string]{set: true}, "", []byte{},
		uuid.NullUUID{UUID: someID, Valid: true}, link{ID: 1}, viaPointer{&Missable{}, 1}, map[string]int{"id": 1}}
	full := unhex(record("", "", "", "", "", "", "", "", someIDHex, record(one), record(one), record(one)))
	none := unhex(record(absent, absent, absent, absent, absent, absent, absent, absent, absent, absent, absent, absent))

	got := all{A: "old", B: ptr("old"), G: 7, L: map[string]int{"old": 1}}
	testkit.Equal(t, nil, gel.Unmarshal(full, &got, d))
	testkit.Equal(t, present, got, everything)
	testkit.Equal(t, full, testkit.Must(gel.Marshal(got, d))(t))

	got.A = "old"
	testkit.Equal(t, nil, gel.Unmarshal(none, &got, d))
	testkit.Equal(t, all{J: link{Missable: Missable{true}}, K: viaPointer{Missable: &Missable{true}}}, got, everything)
	testkit.Equal(t, none[12:], testkit.Must(gel.Marshal(got, d))(t)[12:]) // All but a, which cannot show absence.
}

func TestReuse(t *testing.T) {
	t.Run("a slice keeps only its capacity", func(t *testing.T) {
		backing := []Base{{1, 99}, {2, 99}, {3, 99}}
		for _, v := range [][]Base{backing[:0], backing} {
			backing[0].Size = 99
			testkit.Equal(t, nil, gel.Unmarshal(unhex(array(record(two))), &v, typ("set<{id:int64}>")))
			testkit.Equal(t, []Base{{ID: 2}}, v)
			testkit.Equal(t, true, &v[0] == &backing[0])
		}
		testkit.Equal(t, []Base{{ID: 2}, {}, {}}, backing)
	})
	t.Run("a field with no element stays", func(t *testing.T) {
		v := of(&Base{1, 99})
		testkit.Equal(t, nil, gel.Unmarshal(unhex(record(record(two))), &v, typ("{a:{id:int64}}")))
		testkit.Equal(t, &Base{2, 99}, v.A)
	})
	t.Run("a big.Int is replaced", func(t *testing.T) {
		v := *big.NewInt(-100)
		earlier := v
		testkit.Equal(t, nil, gel.Unmarshal(unhex("0001 0000 0000 0000 0005"), &v, typ("bigint")))
		testkit.Equal(t, "5 -100", v.String()+" "+earlier.String())
	})
	t.Run("nothing points into the input", func(t *testing.T) {
		c := testkit.ResultNamed(t, "movies")
		var typed movie
		var loose, want any
		testkit.Equal(t, nil, gel.Unmarshal(bytes.Clone(c.Rows[0]), &want, c.Parse(t)))
		d := c.Parse(t)
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &typed, d))
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &loose, d))
		clear(c.Rows[0])
		clear(c.Descriptor)
		testkit.Equal(t, movies()[0], typed)
		testkit.Equal(t, want, loose)
	})
	t.Run("a dirty buffer gives the same bytes", func(t *testing.T) {
		d := testkit.ResultNamed(t, "movies").Parse(t)
		dirty := testkit.Must(gel.Append(bytes.Repeat([]byte{0xff}, 4096)[:0], movies()[0], d))(t)
		testkit.Equal(t, testkit.Must(gel.Append(nil, movies()[0], d))(t), dirty)
	})
}

func TestPlansAreSharedSafely(t *testing.T) {
	type links struct {
		Lead     *struct{ Name []byte }
		Director *person
	}
	c := testkit.ResultNamed(t, "one shape twice")
	d, xy, yx := c.Parse(t), typ("{id:int64,size:int64}"), typ("{size:int64,id:int64}")
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 50 {
				var v links
				var a, b Base
				testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &v, d))
				testkit.Equal(t, "Bo Reyes, Ada Quill", string(v.Lead.Name)+", "+v.Director.Name)
				testkit.Equal(t, nil, gel.Unmarshal(unhex(record(one, two)), &a, xy))
				testkit.Equal(t, nil, gel.Unmarshal(unhex(record(two, one)), &b, yx))
				testkit.Equal(t, [2]Base{{1, 2}, {1, 2}}, [2]Base{a, b})
				out, _ := gel.Marshal(object{"id": 1, "size": int8(2)}, xy)
				testkit.Equal(t, unhex(record(one, two)), out)
			}
		})
	}
	wg.Wait()
}
