package savedtext_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/text/savedtext"
)

func TestFencedBlocks(t *testing.T) {
	tests := []struct {
		name, text string
		want       []string
	}{
		{name: "no fence", text: "a `b` ``c``"},
		{name: "plain", text: "```\n00\n```\n", want: []string{"\n00\n"}},
		{name: "a language and prose", text: "See:\n\n```c\n00\n```\nThanks", want: []string{"00\n"}},
		{name: "attributes", text: "```js title=\"a.js\"\n00\n```", want: []string{"00\n"}},
		{name: "tildes, indented, with CR", text: "a\r  ~~~text\r  00\r  ~~~\r", want: []string{"  00\r  "}},
		{name: "not closed", text: "```go\n00", want: []string{"00"}},
		{name: "on one line", text: "```00 01```", want: []string{"00 01"}},
		{name: "content beside both fences", text: "```cafe\n00```", want: []string{"cafe\n00"}},
		{name: "a marker within a line", text: "```\n60 ```\n61\n```", want: []string{"\n60 ```\n61\n"}},
		{name: "a longer fence", text: "````\n```\n````", want: []string{"\n```\n"}},
		{name: "two blocks", text: "```\n00\n```\nand\n```\n01\n```", want: []string{"\n00\n", "\n01\n"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got []string
			for _, block := range savedtext.FencedBlocks([]byte(test.text)) {
				got = append(got, test.text[block.Start:block.End])
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("FencedBlocks(%q) (-want +got):\n%s", test.text, diff)
			}
		})
	}
}
