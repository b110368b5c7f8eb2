package goprint

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gel/gel"
)

const defaultModule = "default::"

// DeclareEnums declares a string type, with constants, for each named enum in the
// descriptors that has no chosen type. An enum that is not declared is a string.
func (f *File) DeclareEnums(descriptors []*gel.Descriptor) {
	members := map[string][]string{}
	for _, d := range descriptors {
		f.collectEnums(members, d)
	}
	// Enums of the default module choose their names first. All the types are named before
	// any constant, so that a constant never takes a type's name.
	enums := slices.SortedFunc(maps.Keys(members), func(a, b string) int {
		return cmp.Or(cmp.Compare(moduleRank(a), moduleRank(b)), cmp.Compare(a, b))
	})
	for _, enum := range enums {
		f.enums[enum] = f.Names.Take(f.enumName(enum))
	}
	for _, enum := range enums {
		f.declareEnum(enum, members[enum])
	}
}

// collectEnums finds the named enums in d that have no chosen type, and adds their members
// to the map, which is keyed by the enum's name.
func (f *File) collectEnums(members map[string][]string, d *gel.Descriptor) {
	if d.Elem() != nil {
		f.collectEnums(members, d.Elem())
	}
	for _, element := range d.Fields() {
		f.collectEnums(members, element.Type)
	}
	_, isChosen := f.ChoiceFor(d)
	if d.Kind() != gel.KindEnum || d.Name() == "" || isChosen {
		return
	}
	for _, member := range d.Members() {
		if !slices.Contains(members[d.Name()], member) {
			members[d.Name()] = append(members[d.Name()], member)
		}
	}
}

// moduleRank is a sort key that puts the enums of the default module first.
func moduleRank(enum string) int {
	if strings.HasPrefix(enum, defaultModule) {
		return 0
	}
	return 1
}

// enumName returns Status for billing::Status if that is free, and otherwise
// BillingStatus. For default::Status the second choice is StatusEnum.
func (f *File) enumName(enum string) string {
	path := strings.Split(enum, "::")
	short := Exported(path[len(path)-1], "Enum")
	switch {
	case !f.Names.Has(short):
		return short
	case strings.HasPrefix(enum, defaultModule):
		return short + "Enum"
	}
	return Exported(enum, "Enum")
}

func (f *File) declareEnum(enum string, members []string) {
	name := f.enums[enum]
	f.Declare(Comment(name+" is the enum "+enum+".") + "type " + name + " string\n")

	// If some member is like IN_PROGRESS, the enum is written in upper snake case, so DONE
	// becomes Done. Otherwise capitals are part of the name, so PG beside PG-13 stays PG.
	capitalsAreStyle := slices.ContainsFunc(members, func(member string) bool {
		return strings.Contains(member, "_") && isUpperSnakeCase(member)
	})
	var constants strings.Builder
	for _, member := range members {
		words := member
		if capitalsAreStyle && member == strings.ToUpper(member) {
			words = strings.ToLower(member)
		}
		constant := f.Names.Take(name + cmp.Or(camelCase(spellSigns(words)), "Member"))
		fmt.Fprintf(&constants, "%s %s = %q\n", constant, name, member)
	}
	f.Declare(fmt.Sprintf("// The members of %s.\nconst (\n%s)\n", name, constants.String()))
}

var signWords = strings.NewReplacer(
	"+", " plus ", "#", " sharp ", "!=", " not equal ", "<", " less ", ">", " greater ", "=", " equal ",
)

// spellSigns replaces signs with words, so that members such as A+ and A- get the distinct
// names APlus and AMinus. Otherwise they would be told apart only by a number, and a
// migration that reordered the members would swap the meanings of the constants.
func spellSigns(member string) string {
	// A hyphen inside a member only joins its words.
	if rest, ok := strings.CutPrefix(member, "-"); ok {
		member = "minus " + rest
	}
	if rest, ok := strings.CutSuffix(member, "-"); ok {
		member = rest + " minus"
	}
	return signWords.Replace(member)
}
