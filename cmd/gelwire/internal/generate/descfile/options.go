package descfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// Options are the flags that decide what code is generated.
type Options struct {
	Package  string                  // if empty, it comes from the folder's Go files, or else from its name
	JSONTags bool                    // give each field a json tag
	Types    map[string]goprint.Type // by the full name of a scalar or an enum
}

// IsZero reports whether no option is set.
func (o Options) IsZero() bool { return len(o.lines()) == 0 }

// Flags returns the options as a command line has them.
func (o Options) Flags() string {
	var flags []string
	for _, l := range o.lines() {
		name, values := l.words[0], l.words[1:]
		flags = append(flags, strings.TrimSpace("--"+name+" "+strings.Join(values, "=")))
	}
	return strings.Join(flags, " ")
}

// lines returns a line for each option that is set.
func (o Options) lines() (lines []*line) {
	if o.Package != "" {
		lines = append(lines, newLine("package", o.Package))
	}
	if o.JSONTags {
		lines = append(lines, newLine("json-tags"))
	}
	for _, scalar := range slices.Sorted(maps.Keys(o.Types)) {
		lines = append(lines, newLine("type", scalar, o.Types[scalar].String()))
	}
	return lines
}

// parseLine sets the option that l records.
func (o *Options) parseLine(l *line) error {
	is := func(key string, values int) bool {
		return l.words[0] == key && len(l.words) == 1+values && len(l.children) == 0
	}
	switch {
	case is("package", 1) && goprint.IsPackageName(l.words[1]):
		o.Package = l.words[1]
	case is("json-tags", 0):
		o.JSONTags = true
	case is("type", 2):
		goType, err := goprint.ParseType(l.words[2])
		if err != nil {
			return l.errorf("%v", err)
		}
		if o.Types == nil {
			o.Types = map[string]goprint.Type{}
		}
		o.Types[l.words[1]] = goType
	default:
		return l.errorf("want a query or an option, not %q", strings.Join(l.words, " "))
	}
	return nil
}
