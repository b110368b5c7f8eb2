package descfile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A line is one or more words, and the lines that are indented by one more tab under it.
type line struct {
	words       []string
	children    []*line
	number      int  // from 1, in a file that was parsed
	isUnordered bool // the order of its children has no meaning
}

func newLine(words ...string) *line { return &line{words: words} }

// hasKey reports whether the first word of l is key, and at least one more word follows.
func (l *line) hasKey(key string) bool { return len(l.words) > 1 && l.words[0] == key }

func (l *line) errorf(format string, args ...any) error {
	return fmt.Errorf("%d: %s", l.number, fmt.Sprintf(format, args...))
}

// orderLike sorts the unordered lines under l, at any depth, as they are under model. Lines
// are matched by their first word. A list in which those words differ is left as it is.
func (l *line) orderLike(model *line) {
	places := map[string]int{}
	for i, child := range model.children {
		places[child.words[0]] = i
	}
	matched := map[string]bool{}
	for _, child := range l.children {
		if i, ok := places[child.words[0]]; ok {
			matched[child.words[0]] = true
			child.orderLike(model.children[i])
		}
	}
	if l.isUnordered && len(matched) == len(l.children) && len(matched) == len(model.children) {
		slices.SortFunc(l.children, func(a, b *line) int { return places[a.words[0]] - places[b.words[0]] })
	}
}

// plainWord matches a word that needs no quotes. The others are quoted as in Go.
var plainWord = regexp.MustCompile(`^[\w@:.~-]+$`)

func (l *line) write(text *bytes.Buffer, depth int) {
	separator := strings.Repeat("\t", depth)
	for _, word := range l.words {
		if !plainWord.MatchString(word) {
			word = strconv.Quote(word)
		}
		text.WriteString(separator + word)
		separator = " "
	}
	text.WriteByte('\n')
	for _, child := range l.children {
		child.write(text, depth+1)
	}
}

// parseOutline parses text into a tree of lines, and returns the top-level ones. It skips
// blank lines, and comments, which start with #.
func parseOutline(text string) ([]*line, error) {
	root := new(line)
	parents := []*line{root} // parents[n] is the parent of a new line that is indented by n tabs
	for i, source := range strings.Split(text, "\n") {
		content := strings.TrimSpace(source)
		if content == "" || strings.HasPrefix(content, "#") {
			continue
		}
		l := &line{number: i + 1}
		depth := len(source) - len(strings.TrimLeft(source, "\t"))
		if depth >= len(parents) {
			return nil, l.errorf("the line is indented too far")
		}
		if err := l.parseWords(content); err != nil {
			return nil, err
		}
		parents[depth].children = append(parents[depth].children, l)
		parents = append(parents[:depth+1], l)
	}
	return root.children, nil
}

func (l *line) parseWords(content string) error {
	for content != "" {
		word, rest, _ := strings.Cut(content, " ")
		if !plainWord.MatchString(word) {
			quoted, err := strconv.QuotedPrefix(content)
			if err != nil {
				return l.errorf("unexpected %q", word)
			}
			word, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it.
			rest = content[len(quoted):]
		}
		l.words = append(l.words, word)
		content = strings.TrimLeft(rest, " ")
	}
	return nil
}
