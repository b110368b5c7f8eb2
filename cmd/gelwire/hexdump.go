package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/gel/gel/internal/wire"
)

// A hexDump prints bytes in hex, one labelled range at a time. It keeps its first error, and
// prints nothing after that, so its callers need not check each step.
type hexDump struct {
	out   io.Writer
	data  []byte
	start int // the offset of data in the input
	next  int // the index in data of the next byte to print
	end   int // where the current value ends, which is past the end of data if it is cut short
	err   error
}

const bytesPerLine = 16

// fail stops the hex dump, unless it has stopped already.
func (d *hexDump) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
}

// peek returns the next n bytes of the current value. If there are fewer, it returns nil
// and fails with a message that calls them what.
func (d *hexDump) peek(n int, what string) []byte {
	left := min(d.end, len(d.data)) - d.next
	if n > left {
		d.fail("%s needs %s, but %s left", what, wire.Plural(n, "byte"), countIs(left))
	}
	if d.err != nil {
		return nil
	}
	return d.data[d.next : d.next+n]
}

// countIs returns "1 is" or "2 are".
func countIs(n int) string {
	if n == 1 {
		return "1 is"
	}
	return fmt.Sprint(n, " are")
}

// show prints the next n bytes, which must be there, with the label on their first line.
// If n is 0, it prints the label alone.
func (d *hexDump) show(n int, label string) {
	if d.err != nil {
		return
	}
	const hexWidth = 3*bytesPerLine - 1
	end := d.next + n
	first := d.data[d.next:min(end, d.next+bytesPerLine)]
	fmt.Fprintf(d.out, "%8d  %-*s  %s\n", d.start+d.next, hexWidth, fmt.Sprintf("% x", first), label)
	d.next += len(first)
	for line := range slices.Chunk(d.data[d.next:end], bytesPerLine) {
		fmt.Fprintf(d.out, "%8d  % x\n", d.start+d.next, line)
		d.next += len(line)
	}
}

// showOpaque prints the next n bytes without looking into them, or fails if there are fewer.
func (d *hexDump) showOpaque(n int, label string) {
	d.peek(n, label)
	d.show(n, label)
}

// peekNumber returns the number of size bytes that comes after skip bytes, or fails and
// returns 0. A number of four bytes is signed, and a shorter one is not.
func (d *hexDump) peekNumber(skip, size int, what string) int {
	data := d.peek(skip+size, what)
	if d.err != nil {
		return 0
	}
	var n int32
	for _, b := range data[skip:] {
		n = n<<8 | int32(b)
	}
	return int(n)
}

// showNumber prints and returns the number in the next size bytes.
func (d *hexDump) showNumber(size int, what string) int {
	n := d.peekNumber(0, size, what)
	d.show(size, fmt.Sprint(what, " ", n))
	return n
}

// within makes the next n bytes the current value, and calls showAll, which must print
// them all. They need not all be there, so that a cut value is shown as far as it goes.
func (d *hexDump) within(n int, what string, showAll func()) {
	if n < 0 {
		d.fail("%s has the length %d", what, n)
	}
	if d.err != nil {
		return
	}
	outerEnd := d.end
	left := outerEnd - d.next
	d.end = d.next + min(n, left)
	showAll()
	switch {
	case n > left || d.end > len(d.data):
		d.fail("%s is cut short of its %s", what, wire.Plural(n, "byte"))
	case d.next < d.end:
		d.fail("%s has %s to spare", what, wire.Plural(d.end-d.next, "byte"))
	}
	d.end = outerEnd
}

// finish returns the hex dump's error, if it has one. It first marks where the hex dump stopped,
// and shows some of what follows.
func (d *hexDump) finish() error {
	err := d.err
	if err == nil {
		return nil
	}
	stoppedAt := d.start + d.next
	fmt.Fprintf(d.out, "%8d  ^^ stopped here: %s\n", stoppedAt, errorLine(err))
	d.err = nil // so that show prints again
	if left := len(d.data) - d.next; left > 0 {
		d.show(min(left, 4*bytesPerLine), wire.Plural(left, "byte")+" not read")
	}
	return fmt.Errorf("stopped at byte %d: %w", stoppedAt, err)
}
