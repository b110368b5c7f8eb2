package jsbinary_test

import (
	"strings"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

func TestSchemaSyntax(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{
			name: "comments, quotes and trailing commas",
			text: "\uFEFF{ // the user\r\n  zeta: 'uint', /* and */ 'alpha?': [`int`,],\r\n  $é_1?: {},\n};\n",
			want: `{"zeta":"uint","alpha?":["int"],"$é_1?":{}}`,
		},
		{name: "escapes", text: `{'it\'s \u0041\x42\ud83d\ude42\u{1F642}\n\/': "json"}`, want: `{"it's AB🙂🙂\n/":"json"}`},
		{
			name: "whole numbers come first",
			text: `{b: "int", 10: "int", 2: "int", "1?": "int", "02": "int"}`,
			want: `{"2":"int","10":"int","b":"int","1?":"int","02":"int"}`,
		},
		{name: "UTF-16", text: "\xff\xfe[\x00'\x00o\x00i\x00d\x00'\x00]\x00", want: `["oid"]`},
		{name: "UTF-16 with no mark", text: "\x00[\x00'\x00o\x00i\x00d\x00'\x00]", want: `["oid"]`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, parseSchema(t, test.text).String()) })
	}
}

func TestSchemaInASourceFile(t *testing.T) {
	tests := []struct{ name, before, after string }{
		{name: "constructor", before: "new Type(", after: ")"},
		{name: "qualified constructor", before: "new jsBinary.Type(\n", after: ",\n);"},
		{name: "const", before: "const user = ", after: ";"},
		{name: "var and constructor", before: "var user=new Type(", after: ")"},
		{name: "CommonJS", before: "module.exports = "},
		{name: "two assignments", before: "let user = exports.user = "},
		{name: "default export", before: "export default ", after: "\n"},
		{name: "TypeScript", before: "export const user: Record<string, unknown> = ", after: " as const;"},
		{
			name:   "a whole CommonJS file",
			before: "'use strict'\nconst { Type } = require('js-binary')\n\n// A user.\nconst user = new Type(",
			after:  ")\n\nmodule.exports = { user }\n",
		},
		{
			name:   "a whole module",
			before: "import { Type } from \"js-binary\";\nconst schema = ",
			after:  ";\nexport const user = new Type(schema);\nexport default user;\n",
		},
		{name: "fence", before: "```js\n", after: "\n```\n"},
		{name: "fence in prose", before: "Ours is:\r\n\r\n~~~\r\nconst user = new Type(", after: ")\r\n~~~\r\nThanks!"},
		{name: "fence in a comment", before: "/*\n```\n'int'\n```\n*/"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			text := test.before + "{name: 'string', 'age?': 'uint'}" + test.after
			testkit.Equal(t, `{"name":"string","age?":"uint"}`, parseSchema(t, text).String())
		})
	}
}

func TestSchemaMistakes(t *testing.T) {
	tests := []struct{ name, text, mentions string }{
		{
			name: "unknown type",
			text: "{\r\n  é: 'strng'}",
			mentions: `line 2, column 6: unknown type "strng"; ` +
				"the types are uint, int, float, string, Buffer, boolean, json, oid, regex, date",
		},
		{name: "no comma", text: "{a: 'int'\n b: 'int'}", mentions: "line 2, column 2: expected , or }, found 'b'"},
		{name: "no quotes", text: "{a: int}", mentions: "line 1, column 5: expected a type"},
		{name: "no colon", text: "{a 'int'}", mentions: "column 4: expected :"},
		{name: "repeated key", text: "{a: 'int', 'a?': {}}", mentions: `column 12: the key "a" is repeated`},
		{name: "array of two types", text: "['int', 'int']", mentions: "column 9: expected ]"},
		{name: "array of no type", text: "[]", mentions: "column 2: expected a type"},
		{name: "no key", text: "{,}", mentions: "column 2: expected a key"},
		{name: "open string", text: "{a: 'int}", mentions: "column 5: this string is not closed"},
		{name: "open comment", text: "'int' /* ", mentions: "column 7: this comment is not closed"},
		{name: "two types", text: "'int' 'int'", mentions: "column 7: expected the end"},
		{name: "bad escape", text: `{'\u12': 'int'}`, mentions: "column 3: a bad escape"},
		{name: "Latin-1", text: "{'caf\xe9': 'int'}", mentions: "column 6: the text is not UTF-8"},
		{name: "cut UTF-16", text: "\xff\xfe[\x00'", mentions: "UTF-16"},
		{name: "empty", text: "", mentions: "line 1, column 1: expected a type"},
		{name: "open constructor", text: "new Type('int'", mentions: "column 15: expected )"},
		{name: "another constructor", text: "new Map({})", mentions: "column 1: expected a type"},
		{name: "two schemas", text: "const a = {}\nconst b = {n: 'int'}", mentions: "line 2, column 1: expected the end"},
		{name: "a part as the whole", text: "const a = {}\nmodule.exports = [a]", mentions: "line 2, column 1: expected the end"},
		{name: "a part in an object", text: "const a = {}\nconst b = {home: a}", mentions: "line 2, column 1: expected the end"},
		{name: "a later change", text: "const a = {}\na.n = kind", mentions: "line 2, column 1: expected the end"},
		{name: "lines count from before a fence", text: "Ours:\n```js\n{a: int}\n```", mentions: "line 3, column 5"},
		{name: "two fences", text: "```\n'int'\n```\n```\n'uint'\n```", mentions: "line 4, column 4: this is a second"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "text %q", test.text)
			_, err := jsbinary.ParseSchema([]byte(test.text))
			testkit.Fails(t, err, jsbinary.ErrMalformed, test.mentions)
		})
	}
}

func TestSchemaNestedTooDeep(t *testing.T) {
	_, err := jsbinary.ParseSchema([]byte(strings.Repeat("[", 1e6)))
	testkit.Fails(t, err, jsbinary.ErrLimit, "MaxDepth")
}
