package goprint

import (
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// IsPackageName reports whether a package clause can have this name.
func IsPackageName(name string) bool { return token.IsIdentifier(name) && name != "_" }

// IsTypeName reports whether a package can declare a type with this name, and hide nothing
// that is predeclared.
func IsTypeName(name string) bool {
	return IsPackageName(name) && !isPredeclared(name) && name != "init" && name != "main"
}

// Names hands out the identifiers of one scope. It maps each name in use to the last
// number that [Names.Take] appended to it, or to 1 if there was none.
type Names map[string]int

// Reserve marks names as in use.
func (n Names) Reserve(names ...string) {
	for _, name := range names {
		n[name] = max(n[name], 1)
	}
}

// Has reports whether a name is in use.
func (n Names) Has(name string) bool { return n[name] > 0 }

// Take reserves and returns a free name: want, or else want2, want3 and so on. It
// truncates a very long name, such as that of a deeply nested type.
func (n Names) Take(want string) string {
	const longest = 60
	runes := []rune(want)
	want = string(runes[:min(len(runes), longest)])

	name := want
	for n.Has(name) {
		n[want]++
		name = want + strconv.Itoa(n[want])
	}
	n.Reserve(name)
	return name
}

// Exported makes an exported identifier from the letters and digits in text: release_year
// gives ReleaseYear. If the result would not start with a capital, it puts prefix in
// front: 0 with the prefix F gives F0.
func Exported(text, prefix string) string {
	if isUpperSnakeCase(text) {
		text = strings.ToLower(text)
	}
	name := camelCase(text)
	if !token.IsExported(name) {
		return prefix + name
	}
	return name
}

// isUpperSnakeCase reports whether text is in capitals and has an underscore or a hyphen,
// like IN_PROGRESS. A single word such as USD does not count, since it may be an
// abbreviation that should keep its capitals.
func isUpperSnakeCase(text string) bool {
	return strings.ContainsAny(text, "_-") && text == strings.ToUpper(text)
}

var initialisms = []string{"API", "HTML", "HTTP", "HTTPS", "ID", "IP", "JSON", "SQL", "URI", "URL", "UUID"}

// innerCapital matches where a word starts in a name such as userId.
var innerCapital = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// camelCase joins the words of text, each with a capital.
func camelCase(text string) string {
	spaced := innerCapital.ReplaceAllString(text, "$1 $2")
	var name strings.Builder
	for word := range strings.FieldsFuncSeq(spaced, isSeparator) {
		name.WriteString(capitalize(word))
	}
	return name.String()
}

// capitalize returns a word as Go names have it: Title, ID or IDs.
func capitalize(word string) string {
	upper := strings.ToUpper(word)
	if slices.Contains(initialisms, upper) {
		return upper
	}
	if singular, ok := strings.CutSuffix(upper, "S"); ok && slices.Contains(initialisms, singular) {
		return singular + "s"
	}
	runes := []rune(word)
	runes[0] = unicode.ToUpper(runes[0])
	return string(runes)
}

func isSeparator(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }

// PackageName makes a package name from the letters and digits in text, in lower case. It
// returns fallback if the result is not a name that an importable package can have.
func PackageName(text, fallback string) string {
	name := strings.ToLower(strings.Join(strings.FieldsFunc(text, isSeparator), ""))
	if !IsPackageName(name) || name == "main" || name == "init" {
		return fallback
	}
	return name
}
