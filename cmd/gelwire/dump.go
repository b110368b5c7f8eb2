package main

import (
	"fmt"
	"io"

	"github.com/gel/gel/internal/wire"
)

// A dump prints a run of bytes, a labelled range at a time. Its first failure
// sticks, and from then on it prints nothing.
type dump struct {
	out    io.Writer
	data   []byte
	base   int // the offset of data in the input
	at     int
	end    int // of the value in hand, which may lie past the end of data
	failed error
}

const bytesPerLine = 16

func (d *dump) fail(format string, args ...any) {
	if d.failed == nil {
		d.failed = fmt.Errorf(format, args...)
	}
}

// peek returns the next n bytes, or fails and returns nil.
func (d *dump) peek(n int, what string) []byte {
	left := min(d.end, len(d.data)) - d.at
	if n > left {
		d.fail("%s needs %s, but %s left", what, wire.Plural(n, "byte"), countIs(left))
	}
	if d.failed != nil {
		return nil
	}
	return d.data[d.at : d.at+n]
}

// countIs returns "1 is" or "2 are".
func countIs(n int) string {
	if n == 1 {
		return "1 is"
	}
	return fmt.Sprint(n, " are")
}

// show prints the next n bytes, which peek has seen.
func (d *dump) show(n int, label string) {
	for end := d.at + n; d.failed == nil; label = "" {
		line := d.data[d.at:min(end, d.at+bytesPerLine)]
		if label == "" {
			fmt.Fprintf(d.out, "%8d  % x\n", d.base+d.at, line)
		} else {
			fmt.Fprintf(d.out, "%8d  %-*s  %s\n", d.base+d.at, 3*bytesPerLine-1, fmt.Sprintf("% x", line), label)
		}
		d.at += len(line)
		if d.at == end {
			return
		}
	}
}

// skip prints n bytes that need no more than a label.
func (d *dump) skip(n int, label string) {
	d.peek(n, label)
	d.show(n, label)
}

// numberAt returns the signed number in the last size of n bytes, without moving.
func (d *dump) numberAt(n, size int, what string) (v int) {
	data := d.peek(n, what)
	if data != nil {
		for _, b := range data[n-size:] {
			v = v<<8 | int(b)
		}
	}
	return int(int32(v))
}

// number prints and returns a number of size bytes, at most four.
func (d *dump) number(size int, what string) int {
	v := d.numberAt(size, size, what)
	d.show(size, fmt.Sprint(what, " ", v))
	return v
}

// within runs read on the next n bytes, which it must use up. They need not all be
// there, so that a cut value is shown as far as it goes.
func (d *dump) within(n int, what string, read func()) {
	if n < 0 {
		d.fail("%s has the length %d", what, n)
	}
	if d.failed != nil {
		return
	}
	outer, left := d.end, d.end-d.at
	d.end = d.at + min(n, left)
	read()
	switch {
	case n > left || d.end > len(d.data):
		d.fail("%s is cut short of its %s", what, wire.Plural(n, "byte"))
	case d.at < d.end:
		d.fail("%s has %s to spare", what, wire.Plural(d.end-d.at, "byte"))
	}
	d.end = outer
}

// finish marks where the dump stopped, if it did, and shows some of what follows.
func (d *dump) finish() error {
	err := d.failed
	if err == nil {
		return nil
	}
	stop, left := d.base+d.at, len(d.data)-d.at
	fmt.Fprintf(d.out, "%8d  ^^ stopped here: %s\n", stop, phrase(err))
	d.failed = nil
	if left > 0 {
		d.show(min(left, 4*bytesPerLine), wire.Plural(left, "byte")+" not read")
	}
	return fmt.Errorf("stopped at byte %d: %w", stop, err)
}
