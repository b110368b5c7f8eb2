package fields

import (
	"slices"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// A spelling gives the key under which a field and a wire name meet.
type spelling struct {
	field func(*Field) string
	name  func(string) string
	loose bool // for untagged fields only
}

func asIs(name string) string { return name }

// spellings lists the ways to match, best first.
var spellings = []spelling{
	{field: (*Field).declared, name: asIs},
	{field: func(f *Field) string { return f.Name }, name: asIs, loose: true},
	{field: func(f *Field) string { return fold(f.GoName) }, name: fold, loose: true},
}

// Match returns the field for each of names, or nil where there is none. No
// field serves twice.
func (s *Struct) Match(names []string) ([]*Field, error) { return s.MatchAliased(names, nil) }

// MatchAliased is Match with a second chance: a name that finds no field is
// tried again as aliases[i], where that is not empty.
func (s *Struct) MatchAliased(names, aliases []string) ([]*Field, error) {
	matched := make([]*Field, len(names))
	taken := map[*Field]int{}
	for _, list := range [][]string{names, aliases} {
		for _, sp := range spellings {
			free := map[string][]*Field{}
			for _, f := range s.Fields {
				if _, used := taken[f]; !used && (!sp.loose || !f.Tagged) {
					free[sp.field(f)] = append(free[sp.field(f)], f)
				}
			}
			for i, name := range list {
				rivals := free[sp.name(name)]
				if matched[i] != nil || len(rivals) == 0 || name == "" && names[i] != "" {
					continue
				}
				f, err := s.dominant(rivals, name)
				if err != nil {
					return nil, err
				}
				if j, used := taken[f]; used {
					return nil, wire.Mismatch("field %s of %s matches both %s and %s; rename one, or give the field a tag",
						f.GoName, TypeName(s.Type), wire.Excerpt(names[j]), wire.Excerpt(names[i]))
				}
				matched[i], taken[f] = f, i
			}
		}
	}
	return matched, nil
}

// MatchToRead is Match. Under strict, every name needs a field and every field a name.
func (s *Struct) MatchToRead(names []string, strict bool) ([]*Field, error) {
	matched, err := s.Match(names)
	if err != nil || !strict {
		return matched, err
	}
	if i := slices.Index(matched, nil); i >= 0 {
		return nil, s.NoField(names[i])
	}
	return matched, s.CheckAllUsed(matched)
}

// CheckAllUsed returns an error that names the first field not in matched.
func (s *Struct) CheckAllUsed(matched []*Field) error {
	for _, f := range s.Fields {
		if !slices.Contains(matched, f) {
			return wire.InField(wire.Mismatch("field %s of %s matches no element; mend its name, or tag it \"-\"",
				f.GoName, TypeName(s.Type)), f.Name)
		}
	}
	return nil
}

// NoField returns the error for an element that needs a field and has none.
func (s *Struct) NoField(name string) error {
	return wire.InField(wire.Mismatch("%s has no field for this element; add one, or mend a name or tag",
		TypeName(s.Type)), name)
}

// fold drops case and underscores.
func fold(name string) string {
	return strings.ToLower(strings.ToUpper(strings.ReplaceAll(name, "_", "")))
}
