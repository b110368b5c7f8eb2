package fields

import (
	"strings"
	"unicode"
)

// SnakeCase turns ReleaseYear into release_year, and UserIDs into user_ids.
func SnakeCase(name string) string {
	return strings.ToLower(strings.Join(words(name), "_"))
}

// LowerCamelCase turns CreatedAt into createdAt, and URLPath into urlPath. Later
// words keep their case, so UserID is userID.
func LowerCamelCase(name string) string {
	first := words(name)[0]
	return strings.ToLower(first) + name[len(first):]
}

// words splits a Go name before each capital that starts a word.
func words(name string) []string {
	var words []string
	runes := []rune(name)
	start := 0
	lowerAt := func(i int) bool { return i < len(runes) && unicode.IsLower(runes[i]) }
	for i := 1; i < len(runes); i++ {
		if !unicode.IsUpper(runes[i]) || runes[i-1] == '_' {
			continue
		}
		// A capital that follows a capital starts a word only if lower case comes next, as
		// the P in URLPath does. A lone s does not count, so IDs is one word.
		plural := lowerAt(i+1) && runes[i+1] == 's' && !lowerAt(i+2)
		if !unicode.IsUpper(runes[i-1]) || lowerAt(i+1) && !plural {
			words = append(words, string(runes[start:i]))
			start = i
		}
	}
	return append(words, string(runes[start:]))
}
