package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/gel/gel"
)

func (j *job) decode() error {
	switch {
	case j.format == formatTDX:
		return j.withInput(false, j.decodeTDX)
	case j.format == formatJSBinary:
		return j.decodeJSBinary()
	case j.descriptor == "":
		return j.withInput(false, j.decodeReplies)
	}
	d, err := j.readDescriptor()
	if err != nil {
		return err
	}
	return j.withValue(func(data []byte) error { return (&jsonLine{job: j}).UnmarshalGel(data, d) })
}

// A jsonLine prints each value that is decoded into it.
type jsonLine struct {
	*job
	buf []byte
}

func (l *jsonLine) UnmarshalGel(data []byte, d *gel.Descriptor) (err error) {
	if l.buf, err = gel.AppendJSON(l.buf[:0], data, d, l.options()...); err != nil {
		return err
	}
	return l.println(string(l.buf))
}

func (j *job) println(json string) error {
	_, err := fmt.Fprintln(j.out, harmless(json))
	return err
}

// decodeReplies goes on after a server's error, since its reply is whole.
func (j *job) decodeReplies(r io.Reader) error {
	d, line := gel.NewDecoder(r, j.options()...), &jsonLine{job: j}
	for more := true; more; more = d.More() {
		switch err := d.Decode(line, d.Descriptor()); {
		case errors.As(err, new(*gel.ServerError)):
			j.report(err)
		case err != nil && !errors.Is(err, io.EOF):
			return err
		}
	}
	return nil
}
