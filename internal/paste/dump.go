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

// A dump is the output of xxd, hexdump -C, od -tx1, Wireshark or the like. Its offsets
// and its text column are checked against its bytes, so that a line that was lost or
// misunderstood is an error.
type dump struct {
	lines         []dumpLine // the first has an offset
	stray         int        // the number of the first line that has none, or 0
	hasTextColumn bool
}

// dumpReadings returns the readings of text as a dump. Plain hex can resemble a dump by
// chance, so unless the dump is unmistakable, a failure to read it is not returned.
func dumpReadings(text string) (readings []Reading, unmistakable bool) {
	d, ok := parseDump(text)
	if !ok {
		return nil, false
	}
	unmistakable = d.isUnmistakable()
	if !unmistakable && !d.isPlausible() {
		return nil, false
	}
	readings, err := d.readings()
	if err != nil && unmistakable {
		readings = []Reading{{Notation: Hex, Form: "a dump", Err: fmt.Errorf("bad dump: %w", err)}}
	}
	for i := range readings {
		readings[i].beforeRaw = unmistakable
	}
	return readings, unmistakable
}

// notDumpLine matches an empty line, a comment, or Wireshark's "Frame (74 bytes):".
var notDumpLine = regexp.MustCompile(`^(?:$|#|//|[\w ]+ \(\d+ bytes?\):$)`)

// parseDump splits text into lines, if it starts as a dump does.
func parseDump(text string) (d dump, ok bool) {
	number := 0
	for text := range strings.Lines(text) {
		number++
		text = strings.TrimSpace(text)
		if notDumpLine.MatchString(text) {
			continue
		}
		line, ok := parseDumpLine(number, text)
		if !ok {
			d.stray = number
			break
		}
		d.lines = append(d.lines, line)
	}
	if len(d.lines) == 0 || d.lines[0].body == "" {
		return dump{}, false
	}
	_, isInOrder := d.lines[0].beforeTextColumn(inOrder)
	_, isReversed := d.lines[0].beforeTextColumn(reversed)
	d.hasTextColumn = isInOrder || isReversed
	return d, true
}

// The digits in an offset.
const (
	odHexWidth = 6
	odWidth    = 7 // octal or decimal
	xxdWidth   = 8
)

func (d dump) startsAtZero() bool { return strings.Trim(d.lines[0].offset, "0") == "" }

// isUnmistakable reports whether the text has a sign that nobody would put in plain hex.
func (d dump) isUnmistakable() bool {
	first, last := d.lines[0], d.lines[len(d.lines)-1]
	groups, isAllHex := first.allGroups()
	width := len(first.offset)
	endsWithSize := last.body == "" && len(last.offset) == width && last.offset != first.offset
	switch {
	case d.hasTextColumn && (!isAllHex || d.startsAtZero() && len(d.lines) > 1):
		return true
	case first.colon && width >= odWidth && d.startsAtZero() && (len(d.lines) > 1 || !isAllHex):
		return true
	case len(d.lines) == 1:
		return width == odWidth && d.startsAtZero() && len(groups) > 1
	case (width == odHexWidth || width == odWidth) && d.startsAtZero() && endsWithSize: // as od does
		return true
	}
	return d.isPlausible() && d.hasRisingOffsets()
}

// hasRisingOffsets reports whether the first line is long, and the second offset follows
// from it. A few lines may be missing in between, so that their loss is reported.
func (d dump) hasRisingOffsets() bool {
	const longLine, mostLines = 8, 4
	first, second := d.lines[0], d.lines[1]
	step := uint64(len(inOrder.join(first.groups())))
	if step < longLine {
		return false
	}
	return second.repeat || slices.ContainsFunc(d.radixes(), func(radix int) bool {
		from, fromErr := strconv.ParseUint(first.offset, radix, 64)
		to, toErr := strconv.ParseUint(second.offset, radix, 64)
		isNear := from < to && to-from <= mostLines*step && (to-from)%step == 0
		return fromErr == nil && toErr == nil && len(second.offset) == len(first.offset) && isNear
	})
}

// isPlausible reports whether the first line is laid out as some tool would have it.
func (d dump) isPlausible() bool {
	first := d.lines[0]
	isLaidOut := first.colon || d.hasTextColumn || !slices.ContainsFunc(first.groups(), isWord)
	return isLaidOut && (d.startsAtZero() || len(d.lines) > 1)
}

func isWord(g group) bool { return len(g.data) > 1 }

// radixes returns those that the offsets may have, likeliest first.
func (d dump) radixes() []int {
	if len(d.lines[0].offset) == odWidth {
		return []int{8, 10, 16}
	}
	return []int{16, 10}
}

var radixNames = map[int]string{8: "octal", 10: "decimal", 16: "hex"}

// readings returns each run of bytes that the dump may stand for, or else the error in
// the reading that got furthest.
func (d dump) readings() ([]Reading, error) {
	if d.stray > 0 {
		return nil, fmt.Errorf("line %d does not start with an offset", d.stray)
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
			form := "a dump"
			if order == reversed {
				form = "a little-endian dump"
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

// orders returns the orders that the groups may have, likeliest first. xxd -e reverses
// groups of four bytes unless told otherwise, and pads a short last one on its left.
func (d dump) orders() []groupOrder {
	if !d.lines[0].colon || !d.hasTextColumn {
		return []groupOrder{inOrder}
	}
	const paddedGap, wide = 3, 4
	last, _ := d.lines[len(d.lines)-1].beforeTextColumn(reversed)
	if len(last) > 0 && last[len(last)-1].gap >= paddedGap {
		return []groupOrder{reversed}
	}
	first, isInOrder := d.lines[0].beforeTextColumn(inOrder)
	if isInOrder && len(first[0].data) != wide {
		return []groupOrder{inOrder}
	}
	return []groupOrder{inOrder, reversed}
}

// A lineError is a fault in one line of a dump.
type lineError struct {
	number int
	reason error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.number, e.reason) }

// read returns the bytes of the dump, given the order of its groups and its radix.
func (d dump) read(order groupOrder, radix int) ([]byte, *lineError) {
	var data, previous []byte
	start, _ := strconv.ParseUint(d.lines[0].offset, radix, 64) // The loop reports an error.
	repeating := false
	for _, line := range d.lines {
		if line.repeat {
			repeating = true
			continue
		}
		offset, err := strconv.ParseUint(line.offset, radix, 64)
		due := start + uint64(len(data))
		if err == nil && repeating && offset > due && len(previous) > 0 {
			if offset-start > maxExpanded {
				return nil, &lineError{line.number, errTooLarge}
			}
			copies := int(offset-due) / len(previous)
			data = append(data, bytes.Repeat(previous, copies)...)
			due = start + uint64(len(data))
		}
		if err != nil || offset != due {
			return nil, &lineError{line.number, wrongOffset(line.offset, strconv.FormatUint(due, radix))}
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
		"or the dump has several packets or both directions of a connection", got, want)
}

var (
	errNotHexBytes = errors.New("it does not show single bytes in hex; use xxd, hexdump -C or od -tx1")
	errTextColumn  = errors.New("the text column does not show the bytes before it; " +
		"the line is cut or changed, or the dump is not in hex")
)

// bytesOf returns the bytes in one line.
func (d dump) bytesOf(line dumpLine, order groupOrder) ([]byte, error) {
	if d.hasTextColumn {
		if groups, ok := line.beforeTextColumn(order); ok {
			return order.join(groups), nil
		}
	}
	groups, isAllHex := line.allGroups()
	// Without a colon or a text column, groups of several bytes are od's or hexdump's words
	// in the machine's order, and od sets decimal numbers further apart than hex.
	isNotBytes := slices.ContainsFunc(groups, isWord) || len(line.offset) < xxdWidth && isWidelySpaced(groups)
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
