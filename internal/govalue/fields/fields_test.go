package fields

import (
	"database/sql"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/testkit/awkward"
)

var syntax = Syntax{Keys: []string{"t"}, Fallback: []string{"json", "db"}, Options: []string{"type="}, Name: SnakeCase}

type (
	Base  struct{ ID, Name int }
	Other struct{ ID int }
)

// paths returns the path of each field, or "" for nil.
func paths(all []*Field) []string {
	list := make([]string, len(all))
	for i, f := range all {
		if f != nil {
			list[i] = f.Path
		}
	}
	return list
}

func mustOf(t *testing.T, v any) *Struct {
	t.Helper()
	st, err := syntax.Of(reflect.TypeOf(v))
	if err != nil {
		t.Fatal(err)
	}
	return st
}

func TestFields(t *testing.T) {
	type shallower struct {
		Base
		ID int
	}
	type tagHides struct {
		Base
		Title int `t:"name"`
	}
	type tagged struct {
		X int `t:"name"`
	}
	type hidesTag struct {
		tagged
		Name int
	}
	type locked struct {
		*sync.Mutex
		N int
	}
	type embedsNull struct {
		sql.NullString
		N int
	}
	type inlined struct {
		Inner Other `t:",inline"`
		Gone  int   `t:"-"`
	}
	tests := []struct {
		name  string
		value any
		want  []string
	}{
		{name: "the shallower wins", value: shallower{}, want: []string{"Base.Name", "ID"}},
		{name: "a tag hides an embedded field", value: tagHides{}, want: []string{"Base.ID", "Title"}},
		{name: "a field hides an embedded tag", value: hidesTag{}, want: []string{"Name"}},
		{name: "a mutex is ignored", value: locked{}, want: []string{"N"}},
		{name: "an opaque scalar is a field", value: awkward.Note{}, want: []string{"Epoch", "Text"}},
		{name: "a scalar that lends its text is a field", value: awkward.Pin{}, want: []string{"Point", "Label"}},
		{
			name:  "a scalar that loses nothing is flattened",
			value: embedsNull{}, want: []string{"NullString.String", "NullString.Valid", "N"},
		},
		{name: "inline", value: inlined{}, want: []string{"Inner.ID"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if diff := cmp.Diff(test.want, paths(mustOf(t, test.value).Fields)); diff != "" {
				t.Errorf("%T (-want +got):\n%s", test.value, diff)
			}
		})
	}
}

func TestMatch(t *testing.T) {
	type foreign struct {
		A     int `json:"title"`
		Title int
		B     int `json:"-" db:"size"`
		C     int `t:"c" json:"other"`
	}
	type embedsNull struct {
		sql.NullString
		N int
	}
	tests := []struct {
		name           string
		value          any
		names, aliases []string
		want           []string
	}{
		{name: "case and underscores", value: Base{}, names: []string{"NA_ME", "x"}, want: []string{"Name", ""}},
		{name: "alias", value: Base{}, names: []string{"@name"}, aliases: []string{"name"}, want: []string{"Name"}},
		{name: "a json tag comes last", value: foreign{}, names: []string{"title"}, want: []string{"Title"}},
		{name: "db tag", value: foreign{}, names: []string{"size", "-"}, want: []string{"B", ""}},
		{name: "json hides nothing", value: foreign{}, names: []string{"a", "b"}, want: []string{"A", "B"}},
		{name: "an own tag is the only name", value: foreign{}, names: []string{"other"}, want: []string{""}},
		{name: "flattened view", value: awkward.Pin{}, names: []string{"x", "label"}, want: []string{"Point.X", "Label"}},
		{name: "whole view", value: embedsNull{}, names: []string{"null_string"}, want: []string{"NullString"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m, err := mustOf(t, test.value).Match(test.names, test.aliases, nil)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(test.want, paths(m.Fields)); diff != "" {
				t.Errorf("%T for %q (-want +got):\n%s", test.value, test.names, diff)
			}
		})
	}
}

func TestNotDescribable(t *testing.T) {
	type tie struct {
		Base
		Other
	}
	type sameLevel struct {
		Name  int
		Title int `t:"name"`
	}
	type twoTimes struct {
		awkward.Note
		Inner struct{ awkward.Epoch } `t:",inline"`
	}
	type badOption struct {
		N int `t:",type="`
	}
	tests := []struct {
		name     string
		value    any
		mentions string
	}{
		{name: "tie", value: tie{}, mentions: "Base.ID and Other.ID"},
		{name: "a tag does not hide its neighbour", value: sameLevel{}, mentions: "Name and Title"},
		{name: "tie between embedded scalars", value: twoTimes{}, mentions: "Note.Epoch and Inner.Epoch"},
		{name: "opaque", value: time.Time{}, mentions: "no exported fields"},
		{name: "option with no value", value: badOption{}, mentions: "needs a value"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			st, err := syntax.Of(reflect.TypeOf(test.value))
			if err == nil {
				err = st.Describable()
			}
			if err == nil || !strings.Contains(err.Error(), test.mentions) {
				t.Errorf("%T: got error %v, want one that mentions %q", test.value, err, test.mentions)
			}
		})
	}
}

func TestIsText(t *testing.T) {
	type skips struct {
		time.Time
		Cache int `t:"-"`
	}
	tests := []struct {
		name  string
		value any
		want  bool
	}{
		{name: "own methods", value: awkward.Caption{}, want: true},
		{name: "promoted past nothing", value: awkward.DeepStamp{}, want: true},
		{name: "promoted past a skipped field", value: skips{}, want: true},
		{name: "promoted past a field", value: awkward.User{}},
		{name: "no methods", value: Base{}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if got := syntax.IsText(reflect.TypeOf(test.value)); got != test.want {
				t.Errorf("IsText(%T) = %t, want %t", test.value, got, test.want)
			}
		})
	}
}
