package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/gel/gel"
)

// decode prints each row, or one bare value, as a line of JSON.
func (j *job) decode() error {
	switch {
	case j.format == formatTDX:
		return j.withStream(j.decodeTDX)
	case j.format == formatJSBinary:
		return j.decodeJSBinary()
	case j.descriptor == "":
		return j.withStream(j.decodeReplies)
	}
	d, err := j.readDescriptor()
	if err != nil {
		return err
	}
	check := func(data []byte) error { return j.checkValue(data, d) }
	line := &jsonLine{job: j}
	return j.withValue(check, func(data []byte) error { return line.UnmarshalGel(data, d) })
}

// checkValue returns an error unless data is one value of type d.
func (j *job) checkValue(data []byte, d *gel.Descriptor) error {
	_, err := gel.AppendJSON(nil, data, d, j.options()...)
	return err
}

// A jsonLine prints each value that is decoded into it.
type jsonLine struct {
	job *job
	buf []byte
}

func (l *jsonLine) UnmarshalGel(data []byte, d *gel.Descriptor) (err error) {
	l.buf, err = gel.AppendJSON(l.buf[:0], data, d, l.job.options()...)
	if err != nil {
		return err
	}
	return l.job.printJSON(string(l.buf))
}

func (j *job) printJSON(line string) error {
	_, err := fmt.Fprintln(j.out, escapeControls(line))
	return err
}

// decodeReplies prints the rows of every reply. It reports a server's error and goes on,
// since the next reply can still be read.
func (j *job) decodeReplies(r io.Reader) error {
	decoder := gel.NewDecoder(r, j.options()...)
	line := &jsonLine{job: j}
	for {
		err := decoder.Decode(line, decoder.Descriptor())
		switch {
		case errors.As(err, new(*gel.ServerError)):
			j.report(err)
		case err != nil && !errors.Is(err, io.EOF):
			return err
		}
		if !decoder.More() {
			return nil
		}
	}
}
