package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/text/paste"
	"github.com/gel/gel/internal/text/savedtext"
)

var errEmpty = errors.New("the input is empty")

// open returns the named file, or standard input. Each read from it first writes out
// what has been printed, since the read may wait.
func (inv *invocation) open(name string) (io.ReadCloser, error) {
	if name == "" || name == "-" {
		return flushingReader{ReadCloser: io.NopCloser(inv.stdin), out: inv.out}, nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	return flushingReader{ReadCloser: f, out: inv.out}, nil
}

// A flushingReader flushes out before each read.
type flushingReader struct {
	io.ReadCloser
	out *bufio.Writer
}

func (f flushingReader) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		return 0, err
	}
	return f.ReadCloser.Read(p)
}

func (inv *invocation) readAll(name string) ([]byte, error) {
	source, err := inv.open(name)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return io.ReadAll(source)
}

// withStream calls use with the replies or the TDX set in the invocation's file. Raw bytes,
// gzip and replies in plain hex are passed on as they arrive. Other text is read whole.
func (inv *invocation) withStream(use func(io.Reader) error) error {
	source, err := inv.open(inv.file)
	if err != nil {
		return err
	}
	defer source.Close()
	in, head, err := unpack(source)
	if err != nil {
		return err
	}
	isRaw := inv.notation == paste.Raw || inv.notation == paste.Unknown && !paste.IsText(head)
	if isRaw {
		err := use(in)
		return inv.diagnose(err, head)
	}
	return inv.withPastedStream(in, use)
}

// unpack returns the content of source, which may be gzip, and the first bytes of that.
func unpack(source io.Reader) (in *bufio.Reader, head []byte, err error) {
	in = bufio.NewReader(source)
	head, err = peekHead(in)
	if err != nil || !paste.IsGzip(head) {
		return in, head, err
	}
	unpacked, err := paste.NewGzipReader(in)
	if err != nil {
		return nil, nil, err
	}
	in = bufio.NewReader(unpacked)
	head, err = peekHead(in)
	return in, head, err
}

// peekHead returns a copy of the bytes that have arrived, without consuming them.
func peekHead(in *bufio.Reader) ([]byte, error) {
	// It waits for enough bytes to tell what the input is. A reply with anything to print
	// has at least as many, so the wait delays no output.
	const minSize = 24
	head, err := in.Peek(minSize)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case len(head) == 0:
		return nil, errEmpty
	}
	head, err = in.Peek(in.Buffered())
	return bytes.Clone(head), err
}

// withPastedStream is withStream for an input that is text.
func (inv *invocation) withPastedStream(in io.Reader, use func(io.Reader) error) error {
	if inv.format == formatGel && (inv.notation == paste.Unknown || inv.notation == paste.Hex) {
		var seen bytes.Buffer
		isHex := startsWithHexReply(io.TeeReader(in, &seen))
		in = io.MultiReader(&seen, in) // Put back what that has read.
		if isHex {
			return use(paste.NewHexReader(savedtext.NewReader(in)))
		}
	}
	text, err := io.ReadAll(in)
	if err != nil {
		return err
	}
	if inv.notation == paste.Unknown && !paste.IsText(text) {
		return errors.New("the input starts as text, but has control characters, such as a terminal's color codes")
	}
	fits := startsWithReply
	if inv.format == formatTDX {
		fits = startsWithTDX
	}
	readings := withoutRawText(paste.Readings(text, inv.notation))
	return inv.useBestReading(readings, fits, func(data []byte) error {
		err := use(bytes.NewReader(data))
		return inv.diagnose(err, data)
	})
}

// startsWithHexReply reports whether text is plain hex that starts with a server's
// message. Hex in quotes or brackets does not count, as it may go on as a literal.
func startsWithHexReply(text io.Reader) bool {
	decoded := bufio.NewReader(savedtext.NewReader(text))
	start, _ := decoded.Peek(2 * message.HeaderSize) // The hex reader meets any error again.
	if bytes.ContainsAny(start, `"'[{`) {
		return false
	}
	header := make([]byte, message.HeaderSize)
	_, err := io.ReadFull(paste.NewHexReader(decoded), header)
	return err == nil && startsWithReply(header)
}

// withValue calls use with the one bare value in the invocation's file. Of the ways to read the
// file, it takes the first for which check returns nil.
func (inv *invocation) withValue(check, use func([]byte) error) error {
	input, err := inv.readAll(inv.file)
	if err != nil {
		return err
	}
	fits := func(data []byte) bool { return check(data) == nil }
	return inv.useBestReading(paste.Readings(input, inv.notation), fits, func(data []byte) error {
		err := use(data)
		if err == nil && isWholeReply(data) {
			inv.warn("the input is a whole reply, but was read as one value; %s", inv.adviceForReply())
		}
		return inv.diagnose(err, data)
	})
}

// readDescriptor reads --descriptor: a descriptor, or a reply that has one.
func (inv *invocation) readDescriptor() (*gel.Descriptor, error) {
	d, err := inv.descriptorIn(inv.descriptor)
	if err != nil {
		return nil, fmt.Errorf("--descriptor %s: %w", inv.descriptor, err)
	}
	return d, nil
}

// descriptorIn reads the descriptor in a file. The file may be in any notation, since
// --hex and the other such flags apply only to the main input.
func (inv *invocation) descriptorIn(file string) (d *gel.Descriptor, err error) {
	input, err := inv.readAll(file)
	if err != nil {
		return nil, err
	}
	if len(input) == 0 {
		return nil, errEmpty
	}
	parse := func(data []byte) (err error) {
		d, err = inv.parseDescriptor(data)
		if err != nil {
			return cmp.Or(checkWrongInputs(data), err)
		}
		return nil
	}
	fits := func(data []byte) bool { return parse(data) == nil }
	readings := withoutRawText(paste.Readings(input, paste.Unknown))
	err = inv.useBestReading(readings, fits, parse)
	return d, err
}

// parseDescriptor returns the descriptor in data, or the output descriptor if it is a reply.
func (inv *invocation) parseDescriptor(data []byte) (*gel.Descriptor, error) {
	if !startsWithReply(data) { // No descriptor starts with the type of a message.
		return gel.ParseDescriptor(data, inv.options()...)
	}
	_, out, err := gel.NewDecoder(bytes.NewReader(data), inv.options()...).Describe()
	return out, err
}
