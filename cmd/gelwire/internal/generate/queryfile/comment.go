package queryfile

import "strings"

// cutComment splits text into its opening comment, without the markers, and the rest.
func cutComment(text string, isSQL bool) (comment, rest string) {
	text = skipBlankLines(text)
	var lines []string
	switch {
	case !isSQL:
		lines, rest = cutLineComments(text, "#")
	case strings.HasPrefix(strings.TrimSpace(text), "/*"):
		lines, rest = cutBlockComment(text)
	default:
		lines, rest = cutLineComments(text, "--")
	}
	return strings.TrimSpace(strings.Join(lines, "\n")), skipBlankLines(rest)
}

// cutLineComments takes the lines that start with marker off the front of text.
func cutLineComments(text, marker string) (lines []string, rest string) {
	for {
		line, after, _ := strings.Cut(text, "\n")
		line = strings.TrimSpace(line)
		if !strings.HasPrefix(line, marker) {
			return lines, text
		}
		line = strings.TrimLeft(line, marker) // A marker may be repeated, as in ###.
		lines = append(lines, strings.TrimPrefix(line, " "))
		text = after
	}
}

// cutBlockComment takes an SQL /* */ comment off the front of text. If the comment is not
// closed or has another nested in it, it returns text unchanged, for the server to parse.
func cutBlockComment(text string) (lines []string, rest string) {
	_, opened, _ := strings.Cut(text, "/*")
	inside, rest, isClosed := strings.Cut(opened, "*/")
	// The star of the */ is put back because it may also belong to a nested opening, as in
	// /*/.
	if !isClosed || strings.Contains(inside+"*", "/*") {
		return nil, text
	}
	for line := range strings.Lines(inside) {
		undecorated := strings.TrimLeft(strings.TrimSpace(line), "*")
		lines = append(lines, strings.TrimSpace(undecorated))
	}
	return lines, rest
}

func skipBlankLines(text string) string {
	for text != "" {
		line, after, _ := strings.Cut(text, "\n")
		if strings.TrimSpace(line) != "" {
			break
		}
		text = after
	}
	return text
}

func isOnlyComments(text string, isSQL bool) bool {
	for text != "" {
		_, rest := cutComment(text, isSQL)
		if rest == text {
			return false
		}
		text = rest
	}
	return true
}
