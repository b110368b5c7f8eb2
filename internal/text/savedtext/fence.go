package savedtext

import (
	"bytes"
	"regexp"
)

// A Block is the place of the content of a fenced code block: text[Start:End].
type Block struct{ Start, End int }

var (
	// opening matches a fence at the start of a line, and captures its backticks or tildes.
	opening = regexp.MustCompile("(?:^|[\r\n])[ \t]*(`{3,}|~{3,})")
	// language matches the rest of an opening line such as ```js title="user.js".
	language = regexp.MustCompile(`^[ \t]*([A-Za-z][\w+#.-]{0,15})(?:[ \t]+(?:\w+=\S|\{[\d.#])[^\r\n]*)?[ \t]*[\r\n]`)
	hexBytes = regexp.MustCompile(`^(?:[[:xdigit:]]{2})+$`)
)

// FencedBlocks returns the fenced code blocks in text, in order. A block that is not closed runs to the end
// of text. Content may share a line with either fence, as chat programs allow.
func FencedBlocks(text []byte) []Block {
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
		// Continue after the closing fence, which may be longer than the opening one.
		at = len(text) - len(bytes.TrimLeft(text[start+size:], string(marker[0])))
	}
}

// languageSize is given the text after an opening fence. It returns the size of the rest
// of that line if it names the block's language, and 0 if it is content. A word that
// spells bytes in hex, such as "cafe", is content.
func languageSize(rest []byte) int {
	match := language.FindSubmatch(rest)
	if match == nil || hexBytes.Match(match[1]) {
		return 0
	}
	return len(match[0])
}

// contentSize returns the number of bytes in rest before the closing fence, and whether
// there is such a fence. The fence is the first marker that starts a line. If no marker
// does, it is the last marker, since earlier ones may be part of the content.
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
