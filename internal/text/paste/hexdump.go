package paste

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A hexDump is the output of xxd, hexdump -C, od -tx1, Wireshark or the like. Its offsets
// and its text column are checked against its bytes, so that a line that was lost or
// misunderstood is an error.
type hexDump struct {
	lines         []hexDumpLine // never empty; the first has an offset and a body
	badLine       int           // the number of the line at which parsing stopped, or 0
	hasTextColumn bool
}

// hexDumpReadings returns the readings of text as a hex dump. Plain hex can resemble a hex dump by
// chance, so unless the hex dump is unmistakable, a failure to read it is not returned.
func hexDumpReadings(text string) (readings []Reading, unmistakable bool) {
	d, ok := parseHexDump(text)
	if !ok {
		return nil, false
	}
	unmistakable = d.isUnmistakable()
	if !unmistakable && !d.isPlausible() {
		return nil, false
	}
	readings, err := d.readings()
	if err != nil && unmistakable {
		readings = []Reading{{Notation: Hex, Form: "a hex dump", Err: fmt.Errorf("bad hex dump: %w", err)}}
	}
	for i := range readings {
		readings[i].beforeRaw = unmistakable
	}
	return readings, unmistakable
}

// notHexDumpLine matches an empty line, a comment, or Wireshark's "Frame (74 bytes):".
var notHexDumpLine = regexp.MustCompile(`^(?:$|#|//|[\w ]+ \(\d+ bytes?\):$)`)

// parseHexDump splits text into a hex dump's lines. It reports false unless the first line, apart
// from those that notHexDumpLine matches, is an offset with something after it.
func parseHexDump(text string) (d hexDump, ok bool) {
	number := 0
	for text := range strings.Lines(text) {
		number++
		text = strings.TrimSpace(text)
		if notHexDumpLine.MatchString(text) {
			continue
		}
		line, ok := parseHexDumpLine(number, text)
		if !ok {
			d.badLine = number
			break
		}
		d.lines = append(d.lines, line)
	}
	if len(d.lines) == 0 || d.lines[0].body == "" {
		return hexDump{}, false
	}
	_, isInOrder := d.lines[0].beforeTextColumn(inOrder)
	_, isReversed := d.lines[0].beforeTextColumn(reversed)
	d.hasTextColumn = isInOrder || isReversed
	return d, true
}

// The number of digits in an offset, as each tool prints it.
const (
	odHexWidth = 6
	odWidth    = 7 // octal or decimal
	xxdWidth   = 8
)

func (d hexDump) startsAtZero() bool { return strings.Trim(d.lines[0].offset, "0") == "" }

// isUnmistakable reports whether the text has a feature of hex dumps that plain hex would not
// have by chance, such as a text column, or offsets that match the lines' lengths.
func (d hexDump) isUnmistakable() bool {
	first, last := d.lines[0], d.lines[len(d.lines)-1]
	groups, isAllHex := first.allGroups()
	width := len(first.offset)
	endsWithBareOffset := last.body == "" && len(last.offset) == width && last.offset != first.offset
	switch {
	case d.hasTextColumn && (!isAllHex || d.startsAtZero() && len(d.lines) > 1):
		return true
	case first.colon && width >= odWidth && d.startsAtZero() && (len(d.lines) > 1 || !isAllHex):
		return true
	case len(d.lines) == 1:
		return width == odWidth && d.startsAtZero() && len(groups) > 1
	case (width == odHexWidth || width == odWidth) && d.startsAtZero() && endsWithBareOffset: // od ends with the total size.
		return true
	}
	return d.isPlausible() && d.hasRisingOffsets()
}

// hasRisingOffsets reports whether the first line has at least longLine bytes, and the
// second line is a * or has the offset that those bytes lead to. The offset may also be a
// few whole lines further on: a hex dump that has lost lines must still count as a hex dump, so
// that the loss is reported. The hex dump must have at least two lines.
func (d hexDump) hasRisingOffsets() bool {
	const longLine, maxLines = 8, 4
	first, second := d.lines[0], d.lines[1]
	lineSize := uint64(len(inOrder.join(first.groups())))
	if lineSize < longLine {
		return false
	}
	return second.repeat || slices.ContainsFunc(d.radixes(), func(radix int) bool {
		from, fromErr := strconv.ParseUint(first.offset, radix, 64)
		to, toErr := strconv.ParseUint(second.offset, radix, 64)
		isNear := from < to && to-from <= maxLines*lineSize && (to-from)%lineSize == 0
		return fromErr == nil && toErr == nil && len(second.offset) == len(first.offset) && isNear
	})
}

// isPlausible reports whether the first line is laid out as some tool would have it.
func (d hexDump) isPlausible() bool {
	first := d.lines[0]
	isLaidOut := first.colon || d.hasTextColumn || !slices.ContainsFunc(first.groups(), isMultiByte)
	return isLaidOut && (d.startsAtZero() || len(d.lines) > 1)
}

func isMultiByte(g group) bool { return len(g.data) > 1 }

// radixes returns the radixes that the offsets may be written in, likeliest first.
func (d hexDump) radixes() []int {
	if len(d.lines[0].offset) == odWidth {
		return []int{8, 10, 16}
	}
	return []int{16, 10}
}

var radixNames = map[int]string{8: "octal", 10: "decimal", 16: "hex"}

// readings tries each byte order and radix, and returns the distinct results. If all fail,
// it returns the error from the attempt that got furthest.
func (d hexDump) readings() ([]Reading, error) {
	if d.badLine > 0 {
		return nil, fmt.Errorf("line %d does not start with an offset", d.badLine)
	}
	var readings []Reading
	var furthest *lineError
	for _, order := range d.orders() {
		for i, radix := range d.radixes() {
			data, err := d.read(order, radix)
			if err != nil {
				if furthest == nil || err.number > furthest.number {
					furthest = err
				}
				continue
			}
			if slices.ContainsFunc(readings, func(r Reading) bool { return bytes.Equal(r.Data, data) }) {
				continue
			}
			form := "a hex dump"
			if order == reversed {
				form = "a little-endian hex dump"
			}
			if i > 0 {
				form += " with " + radixNames[radix] + " offsets"
			}
			readings = append(readings, Reading{Notation: Hex, Form: form, Data: data})
		}
	}
	if len(readings) == 0 {
		return nil, furthest
	}
	return readings, nil
}

// orders returns the byte orders that the groups may have, likeliest first. Only xxd -e
// reverses its groups. They have four bytes by default, and a short last group is padded
// with spaces on its left, so a wide gap before the last group is a sure sign of it.
func (d hexDump) orders() []groupOrder {
	if !d.lines[0].colon || !d.hasTextColumn {
		return []groupOrder{inOrder}
	}
	const paddedGap, xxdGroupSize = 3, 4
	last, _ := d.lines[len(d.lines)-1].beforeTextColumn(reversed)
	if len(last) > 0 && last[len(last)-1].gap >= paddedGap {
		return []groupOrder{reversed}
	}
	first, isInOrder := d.lines[0].beforeTextColumn(inOrder)
	if isInOrder && len(first[0].data) != xxdGroupSize {
		return []groupOrder{inOrder}
	}
	return []groupOrder{inOrder, reversed}
}

// A lineError is a fault in one line of a hex dump.
type lineError struct {
	number int
	reason error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.number, e.reason) }

// read returns the bytes of the hex dump, given the order of its groups and its radix.
func (d hexDump) read(order groupOrder, radix int) ([]byte, *lineError) {
	var data, previous []byte
	start, _ := strconv.ParseUint(d.lines[0].offset, radix, 64) // The loop reports an error.
	repeating := false
	for _, line := range d.lines {
		if line.repeat {
			repeating = true
			continue
		}
		offset, err := strconv.ParseUint(line.offset, radix, 64)
		expectedOffset := start + uint64(len(data))
		// After a *, repeat the previous line's bytes up to this line's offset.
		if err == nil && repeating && offset > expectedOffset && len(previous) > 0 {
			if offset-start > maxExpanded {
				return nil, &lineError{line.number, errTooLarge}
			}
			copies := int(offset-expectedOffset) / len(previous)
			data = append(data, bytes.Repeat(previous, copies)...)
			expectedOffset = start + uint64(len(data))
		}
		if err != nil || offset != expectedOffset {
			return nil, &lineError{line.number, wrongOffset(line.offset, strconv.FormatUint(expectedOffset, radix))}
		}
		previous, err = d.bytesOf(line, order)
		if err != nil {
			return nil, &lineError{line.number, err}
		}
		data = append(data, previous...)
		repeating = false
	}
	if repeating {
		return nil, &lineError{d.lines[len(d.lines)-1].number, errors.New("no offset follows to end the repeats")}
	}
	return data, nil
}

func wrongOffset(got, want string) error {
	want = strings.Repeat("0", max(0, len(got)-len(want))) + want
	return fmt.Errorf("the offset is %s where %s is due; bytes are missing, "+
		"or the hex dump has several packets or both directions of a connection", got, want)
}

var (
	errNotHexBytes = errors.New("it does not show single bytes in hex; use xxd, hexdump -C or od -tx1")
	errTextColumn  = errors.New("the text column does not show the bytes before it; " +
		"the line is cut or changed, or the hex dump is not in hex")
)

// bytesOf returns the bytes in one line.
func (d hexDump) bytesOf(line hexDumpLine, order groupOrder) ([]byte, error) {
	if d.hasTextColumn {
		if groups, ok := line.beforeTextColumn(order); ok {
			return order.join(groups), nil
		}
	}
	groups, isAllHex := line.allGroups()
	// In a hex dump with no colon and no text column, two layouts are not bytes in hex. Groups
	// of several bytes are words from od or hexdump, in the machine's byte order. Groups
	// that are two spaces apart are decimal numbers from od.
	isNotBytes := slices.ContainsFunc(groups, isMultiByte) || len(line.offset) < xxdWidth && isWidelySpaced(groups)
	switch {
	case !line.colon && !d.hasTextColumn && (isNotBytes || !isAllHex && len(groups) < 2):
		return nil, errNotHexBytes
	case !isAllHex && !line.colon && !d.hasTextColumn:
		return nil, errors.New("what follows the bytes is neither hex nor a text column that shows them")
	case !isAllHex:
		return nil, errTextColumn
	}
	return order.join(groups), nil
}

// isWidelySpaced reports whether there are several groups, each two spaces from the last.
func isWidelySpaced(groups []group) bool {
	return len(groups) > 1 && !slices.ContainsFunc(groups, func(g group) bool { return g.gap != 2 })
}
