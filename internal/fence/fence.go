// Package fence finds the fenced code blocks in Markdown, which come along when
// people copy from a manual, a bug report or a chat.
package fence

import (
	"bytes"
	"regexp"
)

// A Block is the place of a block's content: text[Start:End].
type Block struct{ Start, End int }

var (
	opening = regexp.MustCompile("(?:^|[\r\n])[ \t]*(`{3,}|~{3,})")
	// language matches the rest of an opening line such as ```js title="user.js".
	language = regexp.MustCompile(`^[ \t]*([A-Za-z][\w+#.-]{0,15})(?:[ \t]+(?:\w+=\S|\{[\d.#])[^\r\n]*)?[ \t]*[\r\n]`)
	hexBytes = regexp.MustCompile(`^(?:[[:xdigit:]]{2})+$`)
)

// Blocks returns the blocks in text, in order. One that is not closed runs to the
// end. As chat programs allow, content may share a line with either fence.
func Blocks(text []byte) []Block {
	var blocks []Block
	for at := 0; ; {
		match := opening.FindSubmatchIndex(text[at:])
		if match == nil {
			return blocks
		}
		marker := text[at+match[2] : at+match[3]]
		start := at + match[1]
		start += languageSize(text[start:])
		size, closed := contentSize(text[start:], marker)
		blocks = append(blocks, Block{Start: start, End: start + size})
		if !closed {
			return blocks
		}
		at = len(text) - len(bytes.TrimLeft(text[start+size:], string(marker[0])))
	}
}

// languageSize returns the size of the line that names a block's language, or 0 if
// what follows the fence is content. A word that spells bytes in hex is content.
func languageSize(rest []byte) int {
	match := language.FindSubmatch(rest)
	if match == nil || hexBytes.Match(match[1]) {
		return 0
	}
	return len(match[0])
}

// contentSize returns how far it is to the closing fence. That is the first marker at
// the start of a line or, failing that, the last marker, since the content may hold one.
func contentSize(rest, marker []byte) (size int, closed bool) {
	size = len(rest)
	for at := 0; ; {
		next := bytes.Index(rest[at:], marker)
		if next < 0 {
			return size, closed
		}
		size = at + next
		closed = true
		before := bytes.TrimRight(rest[:size], " \t")
		if len(before) == 0 || before[len(before)-1] == '\n' || before[len(before)-1] == '\r' {
			return size, closed
		}
		at = size + len(marker)
	}
}
