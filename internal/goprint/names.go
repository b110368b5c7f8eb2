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

// Names hands out the identifiers of one scope. For each that is in use, it holds the
// last number that was put after it, or 1.
type Names map[string]int

// Reserve marks names as in use.
func (n Names) Reserve(names ...string) {
	for _, name := range names {
		n[name] = max(n[name], 1)
	}
}

// Has reports whether a name is in use.
func (n Names) Has(name string) bool { return n[name] > 0 }

// Take returns a name that was not in use: want, or else want with a number from 2 up.
// It cuts a very long name short, as that of a deeply nested type would be.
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

// Exported makes an exported identifier of the letters and digits in text. If they do not
// start with a letter that has a capital, it puts prefix before them.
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

// isUpperSnakeCase reports whether text is like IN_PROGRESS, whose capitals are a style.
// Those of a single word, such as PG or USD, are a part of the name.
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

// PackageName makes the name of a package that can be imported, of the letters and digits
// in text. It returns fallback if they make none.
func PackageName(text, fallback string) string {
	name := strings.ToLower(strings.Join(strings.FieldsFunc(text, isSeparator), ""))
	if !IsPackageName(name) || name == "main" || name == "init" {
		return fallback
	}
	return name
}
