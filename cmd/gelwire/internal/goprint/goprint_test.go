package goprint

import (
	"go/constant"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

func TestEveryScalarHasAGoType(t *testing.T) {
	for base := typedesc.Unknown + 1; base < typedesc.BaseCount; base++ {
		goType := NewFile().TypeOf("T", testkit.Descriptor(base.Type()))
		if goType == "" || (goType == "[]byte") != (base == typedesc.Bytes) {
			t.Errorf("%s has the Go type %q; give it a row in package scalar", base, goType)
		}
	}
}

func TestTypeOf(t *testing.T) {
	tests := []struct {
		name, gelType string
		chosen        map[string]Type
		want          string
		unknown       []string
	}{
		{name: "nested collections", gelType: "set<array<int16>>", want: "[][]int16"},
		{name: "multirange", gelType: "multirange<datetime>", want: "[]scalars.Range[time.Time]"},
		{name: "custom scalar", gelType: "Money extending decimal", want: "apd.Decimal"},
		{name: "unknown scalar", gelType: "geometry", want: "[]byte", unknown: []string{"geometry"}},
		{name: "chosen for an unknown scalar", gelType: "geometry", chosen: map[string]Type{"geometry": bytesType}, want: "[]byte"},
		{name: "chosen for an ancestor", gelType: "Money extending decimal", chosen: map[string]Type{"std::decimal": {Name: "A"}}, want: "A"},
		{
			name:    "the nearest choice wins",
			gelType: "Money extending decimal",
			chosen:  map[string]Type{"std::decimal": {Name: "A"}, "Money": {Name: "B"}},
			want:    "B",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := NewFile()
			f.Chosen = test.chosen
			testkit.Equal(t, test.want, f.TypeOf("T", testkit.Type(test.gelType)))
			testkit.Equal(t, strings.Join(test.unknown, " "), strings.Join(f.UnknownScalars(), " "))
		})
	}
}

func TestExported(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{name: "hyphens", text: "by-genre", want: "ByGenre"},
		{name: "upper snake case", text: "GET_USER_BY_ID", want: "GetUserByID"},
		{name: "one word in capitals", text: "USD", want: "USD"},
		{name: "initialism in camel case", text: "getUserById", want: "GetUserByID"},
		{name: "plural of an initialism", text: "user_ids", want: "UserIDs"},
		{name: "initialism that ends in s", text: "use_https", want: "UseHTTPS"},
		{name: "Go's style already", text: "userIDs", want: "UserIDs"},
		{name: "digit first", text: "01_first", want: "Query01First"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, Exported(test.text, "Query")) })
	}
}

func TestParseType(t *testing.T) {
	tests := []struct {
		name, text string
		want       Type // zero for an error
	}{
		{name: "predeclared", text: "[]byte", want: Type{Prefix: "[]", Name: "byte"}},
		{name: "pointer", text: "*math/big.Rat", want: Type{Prefix: "*", Path: "math/big", Name: "Rat"}},
		{name: "dots in the path", text: "example.com/a.v3.Node", want: Type{Path: "example.com/a.v3", Name: "Node"}},
		{name: "empty", text: ""},
		{name: "no name", text: "example.com/money"},
		{name: "not exported", text: "time.duration"},
		{name: "keyword", text: "func"},
		{name: "code", text: "int; func init() {}"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := ParseType(test.text)
			testkit.Equal(t, test.want, got)
			testkit.Equal(t, test.want == Type{}, err != nil)
		})
	}
}

func TestImport(t *testing.T) {
	tests := []struct{ name, path, want string }{
		{name: "known", path: "github.com/cockroachdb/apd/v3", want: `"github.com/cockroachdb/apd/v3"`},
		{name: "the user's", path: "example.com/go-big-money.v2", want: `bigmoney "example.com/go-big-money.v2"`},
		{name: "name in use", path: "time", want: `time2 "time"`},
		{name: "keyword", path: "example.com/type", want: `pkg "example.com/type"`},
		{name: "predeclared", path: "example.com/error", want: `errorpkg "example.com/error"`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := NewFile()
			f.Names.Reserve("time")
			f.Import(test.path)
			testkit.Equal(t, "package p\n\nimport (\n\t"+test.want+"\n)\n", string(testkit.Must(f.Source("p"))(t)))
		})
	}
}

func TestDeclareEnums(t *testing.T) {
	enum := func(name string, members ...string) *gel.Descriptor {
		return testkit.Descriptor((&typedesc.Type{Kind: typedesc.Enum, Name: name, Members: members}).Identify())
	}
	f := NewFile()
	f.Names.Reserve("Rating")
	f.DeclareEnums([]*gel.Descriptor{
		enum("billing::Status", "IN_PROGRESS", "DONE"),
		enum("default::Status", "sci-fi", "SciFi", "?"),
		enum("default::Grade", "A+", "A-", "A", "-1", "<="),
		enum("default::Rating", "PG"),
		enum("default::Rating", "PG"),
	})
	source := strings.Join(strings.Fields(string(testkit.Must(f.Source("p"))(t))), " ")
	for _, want := range []string{
		`( BillingStatusInProgress BillingStatus = "IN_PROGRESS" BillingStatusDone BillingStatus = "DONE" )`,
		`( StatusSciFi Status = "sci-fi" StatusSciFi2 Status = "SciFi" StatusMember Status = "?" )`,
		`( GradeAPlus Grade = "A+" GradeAMinus Grade = "A-" GradeA Grade = "A"`,
		`GradeMinus1 Grade = "-1" GradeLessEqual Grade = "<=" )`,
		`( RatingEnumPG RatingEnum = "PG" )`,
	} {
		if strings.Count(source, want) != 1 {
			t.Errorf("want %s once in: %s", want, source)
		}
	}
}

func TestStringKeepsItsValue(t *testing.T) {
	for _, text := range []string{"a\n\tb", "`a`\nb", "a\rb", "\ufeff", "\x1b[2J\u202e", "'\n//go:generate false\n'"} {
		source := String(text)
		value := testkit.Must(types.Eval(token.NewFileSet(), nil, token.NoPos, source))(t).Value
		testkit.Equal(t, text, constant.StringVal(value))
		if strings.ContainsFunc(source, isHidden) || strings.Contains(source, "\n//go:") {
			t.Errorf("String(%q) = %q, which a tool would act on", text, source)
		}
	}
}

func TestComment(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{name: "paragraphs", text: "a\n\n  b ", want: "// a\n//\n//   b\n"},
		{name: "directive", text: "go:generate false", want: "// go:generate false\n"},
		{name: "build constraint", text: " +build ignore", want: "// \"+build ignore\"\n"},
		{name: "hidden characters", text: "a\rb\ufeff", want: "// a\ufffdb\ufffd\n"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, Comment(test.text)) })
	}
}
