package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/controls"
)

// decode prints each row, or one bare value, as a line of JSON.
func (inv *invocation) decode() error {
	switch {
	case inv.format == formatTDX:
		return inv.withStream(inv.decodeTDX)
	case inv.format == formatJSBinary:
		return inv.decodeJSBinary()
	case inv.descriptor == "":
		return inv.withStream(inv.decodeReplies)
	}
	d, err := inv.readDescriptor()
	if err != nil {
		return err
	}
	check := func(data []byte) error { return inv.checkValue(data, d) }
	line := &jsonLine{inv: inv}
	return inv.withValue(check, func(data []byte) error { return line.UnmarshalGel(data, d) })
}

// checkValue returns an error unless data is one value of type d.
func (inv *invocation) checkValue(data []byte, d *gel.Descriptor) error {
	_, err := gel.AppendJSON(nil, data, d, inv.options()...)
	return err
}

// A jsonLine prints each value that is decoded into it.
type jsonLine struct {
	inv *invocation
	buf []byte
}

func (l *jsonLine) UnmarshalGel(data []byte, d *gel.Descriptor) (err error) {
	l.buf, err = gel.AppendJSON(l.buf[:0], data, d, l.inv.options()...)
	if err != nil {
		return err
	}
	return l.inv.printJSON(string(l.buf))
}

func (inv *invocation) printJSON(line string) error {
	_, err := fmt.Fprintln(inv.out, controls.Escape(line))
	return err
}

// decodeReplies prints the rows of every reply. It reports a server's error and goes on,
// since the next reply can still be read.
func (inv *invocation) decodeReplies(r io.Reader) error {
	decoder := gel.NewDecoder(r, inv.options()...)
	line := &jsonLine{inv: inv}
	for {
		err := decoder.Decode(line, decoder.Descriptor())
		switch {
		case errors.As(err, new(*gel.ServerError)):
			inv.report(err)
		case err != nil && !errors.Is(err, io.EOF):
			return err
		}
		if !decoder.More() {
			return nil
		}
	}
}
