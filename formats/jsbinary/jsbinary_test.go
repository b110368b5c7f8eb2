package jsbinary_test

import (
	"bytes"
	"database/sql"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

type vector struct {
	Name          string
	Schema, Value json.RawMessage
	Data, Hash    testkit.Bytes
}

func vectors(t testing.TB) []vector { return testkit.Lines[vector](t, "js-binary.jsonl") }

func schema(t testing.TB, text string) *jsbinary.Schema {
	t.Helper()
	return testkit.Must(jsbinary.ParseSchema([]byte(text)))(t)
}

func parseJSON(t testing.TB, text []byte) (v any) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	testkit.Equal(t, nil, d.Decode(&v))
	return v
}

// goValue turns a vector's value into what an any receives.
func goValue(t *testing.T, schema, v any) any {
	switch schema := schema.(type) {
	case []any:
		list := []any{}
		for _, item := range v.([]any) {
			list = append(list, goValue(t, schema[0], item))
		}
		return list
	case map[string]any:
		object := map[string]any{}
		for key, field := range schema {
			name, optional := strings.CutSuffix(key, "?")
			if object[name] = v.(map[string]any)[name]; object[name] != nil || !optional {
				object[name] = goValue(t, field, object[name])
			}
		}
		return object
	}
	switch text := fmt.Sprint(v); schema {
	case "uint":
		return testkit.Must(strconv.ParseUint(text, 10, 64))(t)
	case "int":
		return testkit.Must(strconv.ParseInt(text, 10, 64))(t)
	case "float":
		return testkit.Must(strconv.ParseFloat(text, 64))(t)
	case "Buffer":
		return testkit.Must(base64.StdEncoding.DecodeString(text))(t)
	case "oid":
		return jsbinary.OID(geltest.Hex(text))
	case "date":
		return testkit.Must(time.Parse(time.RFC3339, text))(t)
	case "regex":
		end := strings.LastIndexByte(text, '/')
		has := func(flag string) bool { return strings.Contains(text[end:], flag) }
		return jsbinary.Regex{Source: text[1:end], Global: has("g"), IgnoreCase: has("i"), Multiline: has("m")}
	}
	return v
}

func TestVectors(t *testing.T) {
	for _, c := range vectors(t) {
		t.Run(c.Name, func(t *testing.T) {
			s, want := schema(t, string(c.Schema)), goValue(t, parseJSON(t, c.Schema), parseJSON(t, c.Value))
			testkit.Equal(t, c.Hash, s.Hash())
			testkit.Equal(t, string(c.Schema), s.String())
			var got any
			testkit.Equal(t, nil, jsbinary.Unmarshal(c.Data, &got, s, jsbinary.Strict()))
			testkit.Equal(t, want, got)
			testkit.Equal(t, c.Data, testkit.Must(jsbinary.Marshal(want, s))(t))
			for n := range len(c.Data) {
				testkit.Fails(t, jsbinary.Unmarshal(c.Data[:n], &got, s), jsbinary.ErrMalformed, "(byte ")
			}
			testkit.Fails(t, jsbinary.Unmarshal(append(c.Data, 0), &got, s), jsbinary.ErrMalformed, "to spare")
		})
	}
}

type just[T any] struct{ A T }

func of[T any](v T) just[T] { return just[T]{v} }

type Extra struct{ B int }

func TestGoTypes(t *testing.T) {
	for _, c := range []struct {
		schema string
		value  any
		hex    string
	}{
		{`"uint"`, uint64(1<<61 - 1), "ffffffffffffffff"},
		{`"int"`, int64(-1 << 60), "f000000000000000"},
		{`"uint"`, int8(127), "7f"},
		{`"float"`, float32(-15.625), "c02f400000000000"},
		{`"string"`, netip.MustParseAddr("::1"), "03 3a3a31"},
		{`"string"`, []byte(strings.Repeat("a", 128)), "8080" + strings.Repeat("61", 128)},
		{`"Buffer"`, [2]byte{0, 255}, "02 00ff"},
		{`"oid"`, "7b149cac369d12bf24234b5c", "7b149cac369d12bf24234b5c"},
		{`"regex"`, "/a/b/gm", "03 612f62 05"},
		{`"json"`, "<\u2028\\u2028", "0d 223c e280a8 5c5c7532303238 22"},
		{`"json"`, json.RawMessage(`[ 1]`), "04 5b20315d"},
		{`{a: "json"}`, of((*int)(nil)), "04 6e756c6c"},
		{`{a: "json"}`, of[any](nil), "04 6e756c6c"},
		{`{"a?": "json"}`, of((*int)(nil)), "00"},
		{`{"a?": "json"}`, of(json.RawMessage("null")), "01 04 6e756c6c"},
		{`{"a?": "int"}`, of(sql.Null[int]{V: -1, Valid: true}), "01 7f"},
		{`{"a?": ["int"]}`, of([]int(nil)), "00"},
		{`{"a?": ["int"]}`, of([]int{}), "01 00"},
		{`{"b?": "int"}`, struct{ *Extra }{}, "00"},
		{`{"b?": "int"}`, struct{ *Extra }{&Extra{1}}, "01 01"},
		{`{b: "int", a: "int"}`, map[string]int{"a": 1, "b": 2}, "02 01"},
		{`{y: "int", x_x: "int"}`, struct {
			XX int
			Y  int `json:"y,omitempty"`
		}{1, 2}, "02 01"},
		{`[{}]`, []struct{}{{}, {}}, "02"},
	} {
		t.Run(c.schema, func(t *testing.T) {
			s, got := schema(t, c.schema), reflect.New(reflect.TypeOf(c.value))
			testkit.Equal(t, geltest.Hex(c.hex), testkit.Must(jsbinary.Marshal(c.value, s))(t))
			testkit.Equal(t, nil, jsbinary.Unmarshal(geltest.Hex(c.hex), got.Interface(), s, jsbinary.Strict()))
			testkit.Equal(t, c.value, got.Elem().Interface(), cmpopts.EquateComparable(netip.Addr{}))
		})
	}
}

func TestFieldsWithNoHomeAreSkipped(t *testing.T) {
	var got struct{ Last, Other int }
	got.Other = 9
	s := schema(t, `{a: [{"b?": "string", c: "regex"}], last: "int"}`)
	testkit.Equal(t, nil, jsbinary.Unmarshal(geltest.Hex("02 01 0178 00 00  00 00 01  07"), &got, s))
	testkit.Equal(t, [2]int{7, 9}, [2]int{got.Last, got.Other})
	testkit.Fails(t, jsbinary.Unmarshal(geltest.Hex("01 00 00 08 07"), &got, s), jsbinary.ErrMalformed, "a[0].c: ", "(byte 3)")
}

func TestBadBytes(t *testing.T) {
	for _, c := range []struct {
		schema, hex string
		target      any
		class       error
		mentions    string
	}{
		{`["uint"]`, "02 00 807f", new(any), jsbinary.ErrMalformed, "[1]: the integer 127 is written in 2 bytes, which is more than it needs (byte 2)"},
		{`"int"`, "dfffe000", new(any), jsbinary.ErrMalformed, "-8192"},
		{`"uint"`, "8100", new(uint8), jsbinary.ErrRange, "uint 256 in uint8"},
		{`"boolean"`, "02", new(any), jsbinary.ErrMalformed, "0 or 1"},
		{`{"a?": "int"}`, "02 00", new(any), jsbinary.ErrMalformed, "a: "},
		{`"regex"`, "00 08", new(any), jsbinary.ErrMalformed, "flags 0x08 (byte 1)"},
		{`"string"`, "01 ff", new(any), jsbinary.ErrMalformed, "UTF-8"},
		{`"string"`, "ffffffffffffffff", new(any), jsbinary.ErrMalformed, "cut short"},
		{`"json"`, "01 7b", new(any), jsbinary.ErrMalformed, "JSON"},
		{`["float"]`, "dfffffff", new(any), jsbinary.ErrMalformed, "a count of"},
		{`[{}]`, "ffffffffffffffff", new([]struct{}), jsbinary.ErrLimit, "MaxExpansion"},
		{`[{}]`, "c0800000", new(any), jsbinary.ErrLimit, "MaxExpansion"},
		{`{a: [{}]}`, "ffffffffffffffff", new(Extra), jsbinary.ErrLimit, "MaxExpansion"},
		{`{a: ["string"]}`, "00", new(just[[]int]), jsbinary.ErrMismatch, "a[]: cannot store string in int"},
		{`"int"`, "00", 0, jsbinary.ErrMismatch, "non-nil pointer"},
	} {
		testkit.Fails(t, jsbinary.Unmarshal(geltest.Hex(c.hex), c.target, schema(t, c.schema)), c.class, c.mentions)
	}
	for text, mentions := range map[string]string{`{a: "int", b: "int"}`: "b: ", `{}`: "field A", `{"a?": "int"}`: "*int"} {
		testkit.Fails(t, jsbinary.Unmarshal(nil, new(just[int]), schema(t, text), jsbinary.Strict()), jsbinary.ErrMismatch, mentions)
	}
	testkit.Fails(t, jsbinary.Unmarshal([]byte{0}, new([][]int), jsbinary.WithLimits(jsbinary.Limits{MaxDepth: 1})), jsbinary.ErrLimit, "MaxDepth")
}

func TestBadValues(t *testing.T) {
	var cycle any
	cycle = &cycle
	for _, c := range []struct {
		schema   string
		value    any
		class    error
		mentions string
	}{
		{`"uint"`, -1, jsbinary.ErrRange, "-1"},
		{`"uint"`, uint64(1 << 61), jsbinary.ErrRange, ""},
		{`"int"`, int64(1 << 60), jsbinary.ErrRange, ""},
		{`"int"`, uint64(math.MaxUint64), jsbinary.ErrRange, ""},
		{`{a: "date"}`, of(time.UnixMilli(-1)), jsbinary.ErrRange, "a: a date runs from 1970"},
		{`"string"`, "\xff", jsbinary.ErrRange, "UTF-8"},
		{`"json"`, json.RawMessage("{"), jsbinary.ErrRange, "JSON"},
		{`"oid"`, "abc", jsbinary.ErrRange, "24 hex"},
		{`"regex"`, "/a/s", jsbinary.ErrRange, "'s'"},
		{`{a: "int"}`, map[string]any{}, jsbinary.ErrMismatch, "a: a value is required"},
		{`{a: "int"}`, of((*int)(nil)), jsbinary.ErrMismatch, "a: a value is required"},
		{`{"a?": "int"}`, map[string]any{"b": 1}, jsbinary.ErrMismatch, "b: this map key"},
		{`{"a?": "int"}`, Extra{}, jsbinary.ErrMismatch, "no field"},
		{`["int"]`, []any{1, nil}, jsbinary.ErrMismatch, "[1]: "},
		{`"int"`, nil, jsbinary.ErrMismatch, "required"},
		{`"int"`, 1.5, jsbinary.ErrMismatch, "float64"},
		{`"int"`, cycle, jsbinary.ErrLimit, "MaxDepth"},
		{`"json"`, cycle, jsbinary.ErrLimit, "MaxDepth"},
	} {
		out, err := jsbinary.Append([]byte("kept"), c.value, schema(t, c.schema))
		testkit.Fails(t, err, c.class, c.mentions)
		testkit.Equal(t, "kept", string(out))
	}
}

// An order has every type. It must not change, since a golden file holds one.
type order struct {
	ID        jsbinary.OID `json:"_id"`
	Count     uint16
	Change    int
	Weight    float64
	Note      *string
	Photo     []byte
	Paid      bool
	Meta      map[string]int `jsbinary:",type=json"`
	Pattern   jsbinary.Regex
	CreatedAt time.Time
	Lines     []struct{ Sizes [][]int }
	Coupon    int `jsbinary:",omitzero,type=uint"`
}

var anOrder = order{
	jsbinary.OID{1, 11: 2}, 300, -70000, 0.5, testkit.Ptr("東京"), []byte{0xde}, true, map[string]int{"a": 1}, jsbinary.Regex{Source: "a+", IgnoreCase: true},
	time.UnixMilli(1557144000123).UTC(), []struct{ Sizes [][]int }{{[][]int{{1, 2}, {}}}}, 0,
}

func TestGoldenFile(t *testing.T) {
	for _, data := range testkit.Golden(t, "js-binary.bin", testkit.Must(jsbinary.Marshal(anOrder))(t)) {
		var got order
		testkit.Equal(t, nil, jsbinary.Unmarshal(data, &got, jsbinary.Strict()))
		testkit.Equal(t, anOrder, got)
	}
}

func TestAppendDoesNotAllocate(t *testing.T) {
	v, buf := anOrder, make([]byte, 0, 256)
	v.Meta = nil
	if n := testing.AllocsPerRun(100, func() { testkit.Must(jsbinary.Append(buf, &v))(t) }); n != 0 {
		t.Errorf("Append allocates %v times", n)
	}
}

func TestRegexCompile(t *testing.T) {
	re := testkit.Must(jsbinary.Regex{Source: "^b", Global: true, IgnoreCase: true, Multiline: true}.Compile())(t)
	testkit.Equal(t, "B", re.FindString("a\nB"))
	if _, err := (jsbinary.Regex{Source: `(?<=\d)k`}).Compile(); err == nil {
		t.Error("a lookbehind compiled")
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, c := range vectors(f) {
		f.Add([]byte(c.Schema), []byte(c.Data))
	}
	f.Add([]byte("{a: 'int', /* b */ 'c?': ['\\x69nt'], // d\n};"), []byte{1, 0})
	f.Fuzz(func(t *testing.T, text, data []byte) {
		s, err := jsbinary.ParseSchema(text)
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		testkit.Equal(t, s.String(), schema(t, s.String()).String())
		wrapped, err := jsbinary.ParseSchema([]byte("{a:" + s.String() + "}"))
		if err != nil {
			return // It is one level too deep.
		}
		var v, again any
		err = jsbinary.Unmarshal(data, &v, s)
		if skipErr := jsbinary.Unmarshal(data, new(struct{}), wrapped); (err == nil) != (skipErr == nil) && !errors.Is(errors.Join(err, skipErr), jsbinary.ErrLimit) {
			t.Fatalf("reading gave %v, and skipping %v", err, skipErr)
		}
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		out := testkit.Must(jsbinary.Marshal(v, s))(t)
		if !strings.Contains(s.String(), `"json"`) { // All else has one spelling.
			testkit.Equal(t, string(data), string(out))
		}
		testkit.Equal(t, nil, jsbinary.Unmarshal(out, &again, s))
		testkit.Equal(t, v, again)
	})
}

func Example() {
	schema, _ := jsbinary.ParseSchema([]byte(`{name: 'string', 'age?': 'uint', tags: ['string']}`))
	type User struct {
		Name string
		Tags []string
		Age  *int
	}
	data, _ := jsbinary.Marshal(User{Name: "Ann", Tags: []string{"x"}}, schema)
	var user map[string]any
	err := jsbinary.Unmarshal(data, &user, schema)
	fmt.Printf("%x %v %v\n", data, user, err)
	// Output: 03416e6e00010178 map[age:<nil> name:Ann tags:[x]] <nil>
}
