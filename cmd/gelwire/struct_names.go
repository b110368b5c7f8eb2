package main

import (
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

func isPackageName(name string) bool { return token.IsIdentifier(name) && name != "_" }

// names hands out identifiers that differ. It counts the uses of each.
type names map[string]int

func (n names) take(want string) string {
	const longest = 60
	if runes := []rune(want); len(runes) > longest {
		want = string(runes[:longest])
	}
	name := want
	for n[name] > 0 {
		n[want]++
		name = want + strconv.Itoa(n[want])
	}
	n[name]++
	return name
}

var initialisms = []string{"API", "HTML", "HTTP", "ID", "IP", "JSON", "SQL", "URI", "URL", "UUID"}

// exported makes an exported identifier of the letters and digits in name.
func exported(name string) string {
	var id strings.Builder
	for word := range strings.FieldsFuncSeq(name, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		runes := []rune(word)
		if runes[0] = unicode.ToUpper(runes[0]); slices.Contains(initialisms, strings.ToUpper(word)) {
			runes = []rune(strings.ToUpper(word))
		}
		id.WriteString(string(runes))
	}
	if !token.IsExported(id.String()) {
		return "F" + id.String()
	}
	return id.String()
}

// tagFor returns the literal of a struct tag that matches key exactly.
func tagFor(key string) string {
	if key == "" || key == "-" || key == "$inline" || strings.ContainsAny(key, ",'") {
		key = "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(key) + "'"
	}
	// Quote escapes all that is not printable, and a tag's reader undoes that.
	return "`gel:" + strings.ReplaceAll(strconv.Quote(key), "`", `\x60`) + "`"
}
