package fields

import (
	"errors"
	"slices"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// A Match pairs the names of a record's elements with the fields of a struct.
type Match struct {
	View   *Struct  // the view of the struct that the fields belong to
	Fields []*Field // for each name, or nil where there is none; no field serves twice
}

// A spelling is one way for an element to find a field.
type spelling struct {
	// ofField returns the key of a field, if it can be found in this way.
	ofField func(*Field) (key string, ok bool)
	// ofName returns the key that an element's name looks for.
	ofName func(string) string
	// suits, if not nil, limits the fields that an element can find.
	suits Suits
}

// Suits reports whether element i may find the field f by one of the [Syntax.Fallback] tags.
// Those were written for another package, so a name there may agree only by chance.
type Suits func(i int, f *Field) bool

// errNoElement is in the chain of the error for a required field that has no element.
var errNoElement = errors.New("matches no element")

// TakesElement reports whether f keeps an element that it found by a fallback tag, given the
// error, if any, from planning to read that element into it. Passing over the element must not
// hide an error that the user has asked for, with required or with strict.
func (f *Field) TakesElement(planErr error, strict bool) bool {
	return planErr == nil || strict || f.Required || errors.Is(planErr, errNoElement)
}

func exactly(name string) string { return name }

// fold drops case and underscores.
func fold(name string) string {
	return strings.ToLower(strings.ToUpper(strings.ReplaceAll(name, "_", "")))
}

// primarySpellings lists the ways to match by the format's tag or by the Go name, best
// first: the name in the tag or else the exact Go name; the format's name for an untagged
// field, such as release_year; and the Go name without regard to case and underscores.
var primarySpellings = []spelling{
	{ofField: func(f *Field) (string, bool) { return f.declaredName(), true }, ofName: exactly},
	{ofField: func(f *Field) (string, bool) { return f.Name, !f.Tagged }, ofName: exactly},
	{ofField: func(f *Field) (string, bool) { return fold(f.GoName), !f.Tagged }, ofName: fold},
}

// fallbackSpellings returns one spelling for each tag key in s.Fallback.
func (s *Syntax) fallbackSpellings(suits Suits) []spelling {
	var all []spelling
	for _, key := range s.Fallback {
		ofField := func(f *Field) (string, bool) {
			name, ok := f.fallbacks[key]
			return name, ok
		}
		all = append(all, spelling{ofField: ofField, ofName: exactly, suits: suits})
	}
	return all
}

// Match finds a field for each of names, in whichever view matches the most names. If
// names[i] finds no field and aliases[i] is not empty, the alias is tried instead. The
// aliases and suits may be nil.
func (s *Struct) Match(names, aliases []string, suits Suits) (Match, error) {
	best, err := s.matchView(names, aliases, suits)
	if err != nil {
		return Match{}, err
	}
	for _, view := range s.otherViews {
		if m, err := view.matchView(names, aliases, suits); err == nil && m.Count() > best.Count() {
			best = m
		}
	}
	return best, nil
}

// MatchInOrder matches n elements to fields by position, in the first view that has exactly
// n fields. It reports false if no view does.
func (s *Struct) MatchInOrder(n int) (Match, bool) {
	for _, view := range s.Views() {
		if len(view.Fields) == n {
			return Match{View: view, Fields: view.Fields}, true
		}
	}
	return Match{}, false
}

// matchView is Match for this view alone. Each spelling is tried for all the elements
// before the next, so that a weak match never takes a field from a better one.
func (s *Struct) matchView(names, aliases []string, suits Suits) (Match, error) {
	m := Match{View: s, Fields: make([]*Field, len(names))}
	for _, spellings := range [][]spelling{primarySpellings, s.syntax.fallbackSpellings(suits)} {
		for _, tried := range [][]string{names, aliases} {
			for _, sp := range spellings {
				if err := m.fill(sp, tried, names); err != nil {
					return Match{}, err
				}
			}
		}
	}
	return m, nil
}

// fill tries one spelling for the elements that have no field yet, among the fields that
// have no element yet. Element i is looked up as tried[i], which is either its name or its
// alias. In both cases, names[i] is its real name.
func (m Match) fill(sp spelling, tried, names []string) error {
	taken := map[*Field]bool{}
	for _, f := range m.Fields {
		taken[f] = true
	}
	free := map[string][]*Field{}
	for _, f := range m.View.Fields {
		if key, ok := sp.ofField(f); ok && !taken[f] {
			free[key] = append(free[key], f)
		}
	}
	for i, name := range tried {
		hasNoAlias := name == "" && names[i] != ""
		if m.Fields[i] != nil || hasNoAlias {
			continue
		}
		rivals := free[sp.ofName(name)]
		if sp.suits != nil {
			rivals = slices.DeleteFunc(slices.Clone(rivals), func(f *Field) bool { return !sp.suits(i, f) })
		}
		if len(rivals) == 0 {
			continue
		}
		f, err := m.View.dominant(rivals, name)
		if err != nil {
			return err
		}
		if other := slices.Index(m.Fields, f); other >= 0 {
			return wire.MismatchError("field %s of %s matches both %s and %s; rename one, or give the field a tag",
				f.Path, TypeName(m.View.Type), wire.Excerpt(names[other]), wire.Excerpt(names[i]))
		}
		m.Fields[i] = f
	}
	return nil
}

// Count returns how many elements have a field.
func (m Match) Count() int {
	count := 0
	for _, f := range m.Fields {
		if f != nil {
			count++
		}
	}
	return count
}

// MatchToRead returns the field for each of names. A required field needs a name. Under
// strict, every name needs a field and every field a name.
func (s *Struct) MatchToRead(names []string, strict bool, suits Suits) ([]*Field, error) {
	m, err := s.Match(names, nil, suits)
	if err != nil {
		return nil, err
	}
	if !strict {
		return m.Fields, m.CheckRequired()
	}
	if i := slices.Index(m.Fields, nil); i >= 0 {
		return nil, s.NoField(names[i])
	}
	return m.Fields, m.CheckAllUsed()
}

// CheckAllUsed returns an error that names the first field with no element.
func (m Match) CheckAllUsed() error {
	for _, f := range m.View.Fields {
		if !slices.Contains(m.Fields, f) {
			err := wire.MismatchError("field %s of %s matches no element; mend its name, or tag it \"-\"",
				f.GoName, TypeName(m.View.Type))
			return wire.InField(err, f.Name)
		}
	}
	return nil
}

// CheckRequired returns an error that names the first required field with no element.
func (m Match) CheckRequired() error {
	for _, f := range m.View.Fields {
		if f.Required && !slices.Contains(m.Fields, f) {
			err := wire.MismatchError("field %s of %s is tagged required, but %w",
				f.GoName, TypeName(m.View.Type), errNoElement)
			return wire.InField(err, f.Name)
		}
	}
	return nil
}

// NoField returns the error for an element that needs a field and has none.
func (s *Struct) NoField(name string) error {
	err := wire.MismatchError("%s has no field for this element; add one, or mend a name or tag", TypeName(s.Type))
	return wire.InField(wire.WithClass(err, wire.ErrNoField), name)
}
