package jsbinary_test

import (
	"strings"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

func TestSchemasAsPeoplePasteThem(t *testing.T) {
	for text, want := range map[string]string{
		"\uFEFF{ // the user\r\n  zeta: 'uint', /* and */ 'alpha?': [`int`,],\r\n  $é_1?: {},\n};\n": `{"zeta":"uint","alpha?":["int"],"$é_1?":{}}`,
		`{'it\'s \u0041\x42\ud83d\ude42\u{1F642}\n\/': "json"}`:                                      `{"it's AB🙂🙂\n/":"json"}`,
		`{b: "int", 10: "int", 2: "int", "1?": "int", "02": "int"}`:                                  `{"2":"int","10":"int","b":"int","1?":"int","02":"int"}`,
		"\xff\xfe[\x00'\x00o\x00i\x00d\x00'\x00]\x00":                                                `["oid"]`,
	} {
		testkit.Equal(t, want, schema(t, text).String())
	}
}

func TestSchemaMistakes(t *testing.T) {
	for text, mentions := range map[string]string{
		"{\r\n  é: 'strng'}":    `line 2, column 6: unknown type "strng"; the types are uint, int, float, string, Buffer, boolean, json, oid, regex, date`,
		"{a: 'int'\n b: 'int'}": "line 2, column 2: expected , or }, found 'b'",
		"{a: int}":              "line 1, column 5: expected a type",
		"{a 'int'}":             "column 4: expected :",
		"{a: 'int', 'a?': {}}":  `column 12: the key "a" is repeated`,
		"['int', 'int']":        "column 9: expected ]",
		"[]":                    "column 2: expected a type",
		"{,}":                   "column 2: expected a key",
		"{a: 'int}":             "column 5: this string is not closed",
		"'int' /* ":             "column 7: this comment is not closed",
		"'int' 'int'":           "column 7: expected the end",
		`{'\u12': 'int'}`:       "column 3: a bad escape",
		"{'caf\xe9': 'int'}":    "column 6: the text is not UTF-8",
		"":                      "line 1, column 1: expected a type",
	} {
		_, err := jsbinary.ParseSchema([]byte(text))
		testkit.Fails(t, err, jsbinary.ErrMalformed, mentions)
	}
	_, err := jsbinary.ParseSchema([]byte(strings.Repeat("[", 1e6)))
	testkit.Fails(t, err, jsbinary.ErrLimit, "MaxDepth")
}

func TestSchemaOf(t *testing.T) {
	testkit.Equal(t, `{"_id":"oid","count":"uint","change":"int","weight":"float","note?":"string","photo":"Buffer","paid":"boolean",`+
		`"meta?":"json","pattern":"regex","createdAt":"date","lines":[{"sizes":[["int"]]}],"coupon?":"uint"}`,
		testkit.Must(jsbinary.SchemaOf[order]())(t).String())

	type tree struct{ Kids []tree }
	type unknown struct {
		A int `jsbinary:",type=long"`
	}
	type unsuited struct {
		A bool `jsbinary:",type=date"`
	}
	for mentions, derive := range map[string]func() (*jsbinary.Schema, error){
		"a: interface {} says too little": jsbinary.SchemaOf[just[any]], "recursive": jsbinary.SchemaOf[tree],
		`unknown type "long"`: jsbinary.SchemaOf[unknown], "bool as date": jsbinary.SchemaOf[unsuited],
	} {
		_, err := derive()
		testkit.Fails(t, err, jsbinary.ErrMismatch, mentions)
	}
}
