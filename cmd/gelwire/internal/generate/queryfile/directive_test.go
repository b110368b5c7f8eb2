package queryfile

import (
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestRowDirective(t *testing.T) {
	tests := []struct{ name, file, text, row, comment string }{
		{name: "alone", file: "a.edgeql", text: "# gelwire:row Issue\nselect 1", row: "Issue"},
		{name: "amid prose", file: "a.edgeql", text: "# A\n#gelwire:row\tissue \n# b\nselect 1", row: "issue", comment: "A\nb"},
		{name: "no-break spaces", file: "a.edgeql", text: "#\u00a0gelwire:row\u00a0Issue\nselect 1", row: "Issue"},
		{name: "SQL", file: "a.sql", text: "-- A\n--\n-- gelwire:row Issue\nselect 1", row: "Issue", comment: "A"},
		{name: "block", file: "a.sql", text: "/* gelwire:row Issue */ select 1", row: "Issue"},
		{name: "mentioned", file: "a.edgeql", text: "# See gelwire:row.\nselect 1", comment: "See gelwire:row."},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			q := testkit.Must(readAs(t, test.file, test.text))(t)
			testkit.Equal(t, test.row, q.Row)
			testkit.Equal(t, test.comment, q.Comment)
			testkit.Equal(t, true, q.StrayDirective() == nil)
		})
	}
}

func TestBadDirectives(t *testing.T) {
	tests := []struct{ name, comment, want string }{
		{name: "unknown", comment: "# See gelwire:rows A\n#  gelwire:rows A", want: "2:4: unknown line"},
		{name: "space after the colon", comment: "# gelwire: row A", want: "1:3: unknown line"},
		{name: "capital", comment: "# Gelwire:row A", want: "1:3: unknown line"},
		{name: "no name", comment: "# gelwire:row", want: "1:3: want one name"},
		{name: "two names", comment: "# gelwire:row A B", want: "1:3: want one name"},
		{name: "another package's type", comment: "# gelwire:row a.B", want: `1:3: "a.B" cannot name`},
		{name: "predeclared", comment: "# gelwire:row error", want: `1:3: "error" cannot name`},
		{name: "twice", comment: "# gelwire:row A\n# gelwire:row A", want: "2:3: the row type is already named A"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := readAs(t, "a.edgeql", test.comment+"\nselect 1")
			if err == nil || !strings.HasPrefix(err.Error(), "a.edgeql:"+test.want) {
				t.Errorf("got %v, want %s", err, test.want)
			}
		})
	}
}

func TestADirectiveAfterTheOpeningCommentIsNoticed(t *testing.T) {
	q := testkit.Must(readAs(t, "a.edgeql", "# A\n\n# gelwire:row Issue\nselect 1"))(t)
	testkit.Equal(t, "", q.Row)
	testkit.Equal(t, "a.edgeql:3:3: gelwire:row has no effect outside the comment that opens the file", q.StrayDirective().Error())
}
