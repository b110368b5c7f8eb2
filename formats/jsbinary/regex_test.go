package jsbinary_test

import (
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

func TestRegexCompile(t *testing.T) {
	re := testkit.Must(jsbinary.Regex{Source: "^b", Global: true, IgnoreCase: true, Multiline: true}.Compile())(t)
	testkit.Equal(t, "B", re.FindString("a\nB"))
	if _, err := (jsbinary.Regex{Source: `(?<=\d)k`}).Compile(); err == nil {
		t.Error("a lookbehind compiled")
	}
}

// The manual warns of these patterns. For each, JavaScript gives the opposite answer.
func TestRegexCompileKeepsGoMeanings(t *testing.T) {
	tests := []struct {
		name         string
		source, text string
		matches      bool
	}{
		{name: "no-break space is no space", source: `\s`, text: "\u00a0", matches: false},
		{name: "dot matches a carriage return", source: `^.$`, text: "\r", matches: true},
		{name: "dot matches a whole emoji", source: `^.$`, text: "🙂", matches: true},
		{name: "start of the text", source: `\Aa`, text: "a", matches: true},
		{name: "Unicode class", source: `\pL`, text: "é", matches: true},
		{name: "POSIX class", source: `[[:alpha:]]`, text: "b", matches: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "/%s/ on %q", test.source, test.text)
			re := testkit.Must(jsbinary.Regex{Source: test.source}.Compile())(t)
			testkit.Equal(t, test.matches, re.MatchString(test.text))
		})
	}
}
