package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/gel/gel"
)

const (
	kindDescription = 'T'
	kindData        = 'D'
	kindError       = 'E'
	kindReady       = 'Z'

	headerSize = 5
)

// ready ends a reply, so that a Decoder takes one message as a whole one.
var ready = []byte{kindReady, 0, 0, 0, 7, 0, 0, 'I'}

// eachMessage calls visit with each message and its offset. One that is cut short
// or has a bad length comes last, as far as it goes, with that as its flaw.
func eachMessage(r io.Reader, visit func(message []byte, offset int, flaw error) error) error {
	var buf bytes.Buffer
	for offset, ended := 0, false; ; offset += buf.Len() {
		buf.Reset()
		_, flaw := io.CopyN(&buf, r, headerSize)
		if errors.Is(flaw, io.EOF) && buf.Len() == 0 && ended {
			return nil
		}
		if flaw == nil {
			length := int64(binary.BigEndian.Uint32(buf.Bytes()[1:]))
			if ended = buf.Bytes()[0] == kindReady; length < 4 {
				flaw = fmt.Errorf("a message's length counts itself, so it cannot be %d", length)
			} else {
				_, flaw = io.CopyN(&buf, r, length-4)
			}
		}
		if errors.Is(flaw, io.EOF) {
			flaw = io.ErrUnexpectedEOF
		}
		if err := cmp.Or(visit(buf.Bytes(), offset, flaw), flaw); err != nil {
			return err
		}
	}
}

// decoderOf returns a decoder of a reply that has just this message.
func (j *job) decoderOf(message []byte) *gel.Decoder {
	return gel.NewDecoder(io.MultiReader(bytes.NewReader(message), bytes.NewReader(ready)), j.options()...)
}

// eachDescription calls visit with the types of each query that the input
// describes, and reports the server's errors. With --descriptor, in is nil.
func (j *job) eachDescription(visit func(in, out *gel.Descriptor)) error {
	if j.descriptor != "" {
		d, err := j.readDescriptor()
		if err == nil {
			visit(nil, d)
		}
		return err
	}
	found := false
	err := j.withInput(false, func(r io.Reader) error {
		return eachMessage(r, func(message []byte, offset int, flaw error) error {
			switch {
			case flaw != nil:
			case message[0] == kindError:
				j.report(j.decoderOf(message).Discard())
			case message[0] == kindDescription:
				in, out, err := j.decoderOf(message).Describe()
				if err != nil {
					return shifted(err, offset)
				}
				found = true
				visit(in, out)
			}
			return nil
		})
	})
	if err == nil && !found && !j.failed {
		return errors.New("the input has no description; for a bare descriptor, use --descriptor FILE")
	}
	return err
}

// shifted moves the offset in an error about a part of the input that starts at start.
func shifted(err error, start int) error {
	if e := new(gel.Error); errors.As(err, &e) && e.Offset >= 0 {
		e.Offset += start
	}
	return err
}
