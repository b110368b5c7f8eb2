package goprint

import (
	"strconv"
	"strings"
	"unicode"
)

// Comment returns text as line comments, each with its newline. None of them is a
// directive to the compiler or to another tool.
func Comment(text string) string {
	var comment strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		line = strings.Map(visible, line)
		// gofmt and go vet take these for build constraints, wherever they stand.
		trimmed := strings.TrimSpace(line)
		if strings.HasPrefix(trimmed, "+build") || strings.HasPrefix(trimmed, "go:build") {
			line = strconv.Quote(trimmed)
		}
		comment.WriteString(strings.TrimSpace("// "+line) + "\n")
	}
	return comment.String()
}

// visible returns c, or U+FFFD if c is not safe to put in source.
func visible(c rune) rune {
	if isHidden(c) {
		return unicode.ReplacementChar
	}
	return c
}

// isHidden reports whether Go refuses c in source, or c could disguise the code around it.
func isHidden(c rune) bool {
	const byteOrderMark = '\uFEFF'
	isControl := c != '\t' && c != '\n' && unicode.In(c, unicode.Cc, unicode.Bidi_Control)
	return c == byteOrderMark || isControl
}

// String returns a Go constant expression whose value is text, which must be UTF-8. It is
// a raw string where that is safe, and otherwise a sum of quoted strings, one for each
// line.
func String(text string) string {
	// go generate runs a line that starts with its directive, even inside a raw string.
	hasDirective := strings.Contains(text, "\n//go:")
	if !hasDirective && !strings.Contains(text, "`") && !strings.ContainsFunc(text, isHidden) {
		return "`" + text + "`"
	}
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strconv.Quote(line))
	}
	return strings.Join(lines, " +\n")
}
