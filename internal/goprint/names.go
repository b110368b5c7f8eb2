package goprint

import (
	"go/token"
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
	name := camelCase(text)
	if !token.IsExported(name) {
		return prefix + name
	}
	return name
}

var initialisms = []string{"API", "HTML", "HTTP", "ID", "IP", "JSON", "SQL", "URI", "URL", "UUID"}

// camelCase joins the words of text, each with a capital.
func camelCase(text string) string {
	var name strings.Builder
	for word := range strings.FieldsFuncSeq(text, isSeparator) {
		if slices.Contains(initialisms, strings.ToUpper(word)) {
			word = strings.ToUpper(word)
		}
		runes := []rune(word)
		runes[0] = unicode.ToUpper(runes[0])
		name.WriteString(string(runes))
	}
	return name.String()
}

func isSeparator(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }

// PackageName makes a package's name of the letters and digits in text, or returns
// fallback if they make none.
func PackageName(text, fallback string) string {
	name := strings.ToLower(strings.Join(strings.FieldsFunc(text, isSeparator), ""))
	if !IsPackageName(name) {
		return fallback
	}
	return name
}
