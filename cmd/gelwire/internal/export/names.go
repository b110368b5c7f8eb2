package export

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// nameRules say which names a file system or PostgreSQL takes in one place.
type nameRules struct {
	maxBytes    int
	reserved    []string
	ignoresCase bool
	clean       func(string) string // replaces what is not allowed in a name
}

// maxIdentifier is the length at which PostgreSQL silently cuts a name.
const maxIdentifier = 63

var (
	// Most file systems allow 255 bytes, of which the extension takes some.
	fileRules   = nameRules{maxBytes: 200, ignoresCase: true, clean: cleanFileName}
	tableRules  = nameRules{maxBytes: maxIdentifier, clean: cleanIdentifier}
	schemaRules = nameRules{
		maxBytes: maxIdentifier,
		reserved: []string{publicSchema, "information_schema"},
		clean:    cleanSchemaName,
	}
	columnRules = nameRules{
		maxBytes: maxIdentifier,
		reserved: []string{"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"},
		clean:    cleanIdentifier,
	}
)

// assign returns a distinct, allowed name for each of wanted. Names that can stay as they are
// do so, and the others make way for them.
func (r nameRules) assign(wanted []string) []string {
	taken := map[string]bool{}
	take := func(name string) bool {
		if r.ignoresCase {
			name = strings.ToLower(strings.ToUpper(name)) // Both are needed to fold such as σ and ς.
		}
		isFree := !taken[name]
		taken[name] = true
		return isFree
	}
	for _, name := range r.reserved {
		take(name)
	}
	names := make([]string, len(wanted))
	for i, name := range wanted {
		if len(name) <= r.maxBytes && r.clean(name) == name && take(name) {
			names[i] = name
		}
	}
	repeats := map[string]int{}
	for i := range names {
		if names[i] != "" {
			continue
		}
		stem := truncate(r.clean(wanted[i]), r.maxBytes)
		names[i] = stem
		for !take(names[i]) {
			repeats[stem]++
			suffix := "_" + strconv.Itoa(repeats[stem]+1)
			names[i] = truncate(stem, r.maxBytes-len(suffix)) + suffix
		}
	}
	return names
}

// truncate cuts name between two characters, to at most size bytes.
func truncate(name string, size int) string {
	return strings.ToValidUTF8(name[:min(len(name), size)], "")
}

// troublesomeFileName matches a name that is empty, is hidden, looks like a flag, or is a
// device on Windows.
var troublesomeFileName = regexp.MustCompile(`(?i)^(?:$|[.-]|(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$))`)

// cleanFileName keeps the characters that mean nothing in a path on any system.
func cleanFileName(name string) string {
	name = strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) || strings.ContainsRune("_-. ", c) {
			return c
		}
		return '_'
	}, name)
	name = strings.ReplaceAll(name, "..", "._")
	if troublesomeFileName.MatchString(name) {
		return "_" + name
	}
	return name
}

func cleanIdentifier(name string) string {
	if name == "" {
		return "_"
	}
	return strings.ReplaceAll(name, "\x00", "_")
}

func cleanSchemaName(name string) string {
	if strings.HasPrefix(name, "pg_") {
		name = "_" + name
	}
	return cleanIdentifier(name)
}
