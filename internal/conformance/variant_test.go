package conformance_test

import (
	"fmt"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

type content interface{ isContent() }

type film struct {
	Title       string
	ReleaseYear *int
}

type show struct {
	Title   string
	Seasons *int
}

func (film) isContent() {}

func (*show) isContent() {}

func TestWithVariant(t *testing.T) {
	result := testkit.ResultNamed(t, "polymorphic, implicit fields")
	d := result.Parse(t)
	films := gel.WithVariant[content, film]("default::Movie")
	shows := gel.WithVariant[content, *show]("default::Show")

	t.Run("both ways", func(t *testing.T) {
		rows := []content{
			&show{Title: "Night Ferry", Seasons: ptr(3)},
			film{Title: "Salt Meridian", ReleaseYear: ptr(1999)},
			film{Title: "Untitled"},
		}
		for i, want := range rows {
			var got, again content
			testkit.Equal(t, nil, gel.Unmarshal(result.Rows[i], &got, d, films, shows, gel.Strict()))
			testkit.Equal(t, want, got)
			data := testkit.Must(gel.Marshal(&got, d, films, shows))(t)
			testkit.Equal(t, nil, gel.Unmarshal(data, &again, d, films, shows))
			testkit.Equal(t, want, again)
		}
	})
	t.Run("an any takes a map where there is no variant", func(t *testing.T) {
		var loose any
		for i, want := range []string{"map[string]interface {}", "conformance_test.film"} {
			testkit.Equal(t, nil, gel.Unmarshal(result.Rows[i], &loose, d, gel.WithVariant[any, film]("default::Movie")))
			testkit.Equal(t, want, fmt.Sprintf("%T", loose))
		}
	})

	refusals := []struct {
		name     string
		opts     []gel.Option
		mentions string
	}{
		{name: "no variant for the row's type", opts: []gel.Option{d, films}, mentions: `"default::Show"`},
		{name: "no variants", opts: []gel.Option{d}, mentions: "WithVariant"},
		{
			name:     "variant that lacks the methods",
			opts:     []gel.Option{d, gel.WithVariant[content, show]("default::Show")},
			mentions: "implements",
		},
		{
			name:     "rows with no type name",
			opts:     []gel.Option{testkit.ResultNamed(t, "polymorphic").Parse(t), shows},
			mentions: "__tname__",
		},
	}
	for _, c := range refusals {
		t.Run(c.name, func(t *testing.T) {
			testkit.Fails(t, gel.Unmarshal(result.Rows[0], new(content), c.opts...), gel.ErrMismatch, c.mentions)
		})
	}
}
