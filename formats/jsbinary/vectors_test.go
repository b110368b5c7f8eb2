package jsbinary_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func parseJSON(t testing.TB, text []byte) any {
	t.Helper()
	var v any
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
			value := v.(map[string]any)[name]
			if value != nil || !optional {
				value = goValue(t, field, value)
			}
			object[name] = value
		}
		return object
	}
	text := fmt.Sprint(v)
	switch schema {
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
			testkit.ShowOnFailure(t, "schema %s, bytes %x", c.Schema, []byte(c.Data))
			s := parseSchema(t, string(c.Schema))
			want := goValue(t, parseJSON(t, c.Schema), parseJSON(t, c.Value))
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
	ID:        jsbinary.OID{0: 1, 11: 2},
	Count:     300,
	Change:    -70000,
	Weight:    0.5,
	Note:      testkit.Ptr("東京"),
	Photo:     []byte{0xde},
	Paid:      true,
	Meta:      map[string]int{"a": 1},
	Pattern:   jsbinary.Regex{Source: "a+", IgnoreCase: true},
	CreatedAt: time.UnixMilli(1557144000123).UTC(),
	Lines:     []struct{ Sizes [][]int }{{Sizes: [][]int{{1, 2}, {}}}},
}

func TestGoldenFile(t *testing.T) {
	for _, data := range testkit.Golden(t, "js-binary.bin", testkit.Must(jsbinary.Marshal(anOrder))(t)) {
		var got order
		testkit.Equal(t, nil, jsbinary.Unmarshal(data, &got, jsbinary.Strict()))
		testkit.Equal(t, anOrder, got)
	}
}
