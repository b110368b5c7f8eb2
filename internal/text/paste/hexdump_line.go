package paste

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A hexDumpLine is one line of a hex dump: an offset, groups of hex digits, and perhaps a text
// column that shows the same bytes as characters.
type hexDumpLine struct {
	number int    // in the text, from 1
	repeat bool   // the line is a *, which stands for copies of the line before
	offset string // the digits, in a radix that only the whole hex dump tells
	colon  bool   // a colon follows the offset, as in the output of xxd and tcpdump
	body   string // all that follows the offset
}

var offsetPrefix = regexp.MustCompile(`^(?:0x)?([[:xdigit:]]{4,16})(:?)(?:\s|$)`)

// maxHexDumpLine is more characters than xxd's longest line, which shows 256 bytes.
const maxHexDumpLine = 2048

// parseHexDumpLine splits a line that has no white space around it.
func parseHexDumpLine(number int, text string) (line hexDumpLine, ok bool) {
	if text == "*" {
		return hexDumpLine{number: number, repeat: true}, true
	}
	match := offsetPrefix.FindStringSubmatchIndex(text)
	if match == nil || len(text) > maxHexDumpLine {
		return hexDumpLine{}, false
	}
	return hexDumpLine{
		number: number,
		offset: text[match[2]:match[3]],
		colon:  match[5] > match[4],
		body:   text[match[5]:],
	}, true
}

// A group is a run of hex digits in the body of a line.
type group struct {
	data []byte
	gap  int    // the size of the white space before it
	rest string // the body after it
}

// groups returns the runs of hex that start the body. The last few may be words of the
// text column.
func (l hexDumpLine) groups() []group {
	var groups []group
	for rest := l.body; ; {
		trimmed := strings.TrimLeftFunc(rest, unicode.IsSpace)
		end := strings.IndexFunc(trimmed, unicode.IsSpace)
		if end < 0 {
			end = len(trimmed)
		}
		data, err := hex.DecodeString(trimmed[:end])
		if end == 0 || err != nil {
			return groups
		}
		groups = append(groups, group{data: data, gap: len(rest) - len(trimmed), rest: trimmed[end:]})
		rest = trimmed[end:]
	}
}

// A groupOrder is the order of the bytes within each group.
type groupOrder int

const (
	inOrder  groupOrder = iota
	reversed            // as from xxd -e
)

// join concatenates the bytes of groups, and reverses each group if order says so.
func (order groupOrder) join(groups []group) []byte {
	var data []byte
	for _, g := range groups {
		data = append(data, g.data...)
		if order == reversed {
			slices.Reverse(data[len(data)-len(g.data):])
		}
	}
	return data
}

// beforeTextColumn returns the groups before the line's text column, and reports whether
// there is such a column. A text column may itself look like hex, so the function tries
// each split, from the right, until the text on the right shows the bytes on the left.
func (l hexDumpLine) beforeTextColumn(order groupOrder) (groups []group, ok bool) {
	for groups = l.groups(); len(groups) > 0; groups = groups[:len(groups)-1] {
		column := groups[len(groups)-1].rest
		if column != "" && isTextColumnFor(column, order.join(groups)) {
			return groups, true
		}
	}
	return nil, false
}

// allGroups returns the line's groups, and reports whether they make up its whole body.
func (l hexDumpLine) allGroups() (groups []group, ok bool) {
	groups = l.groups()
	if len(groups) == 0 {
		return nil, l.body == ""
	}
	return groups, groups[len(groups)-1].rest == ""
}

// isTextColumnFor reports whether column is how a hex dump prints data as text, perhaps framed
// as |text| or >text<. White space does not count, as tools add some and pasting trims
// some.
func isTextColumnFor(column string, data []byte) bool {
	column = strings.Join(strings.Fields(column), "")
	withoutSpaces := bytes.ReplaceAll(data, []byte(" "), nil)
	if sameCharacters(column, data) || sameCharacters(column, withoutSpaces) {
		return true
	}
	last := len(column) - 1
	isFramed := last > 0 && (column[0] == '|' && column[last] == '|' || column[0] == '>' && column[last] == '<')
	return isFramed && sameCharacters(column[1:last], withoutSpaces)
}

// sameCharacters reports whether column has one character for each byte of data: the
// byte itself if it is visible ASCII, and otherwise a dot or something beyond ASCII.
func sameCharacters(column string, data []byte) bool {
	if utf8.RuneCountInString(column) != len(data) {
		return false
	}
	for i, c := range []rune(column) {
		isVisible := ' ' < data[i] && data[i] <= '~'
		if isVisible && c != rune(data[i]) || !isVisible && c != '.' && c < utf8.RuneSelf {
			return false
		}
	}
	return true
}
