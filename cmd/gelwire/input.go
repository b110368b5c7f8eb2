package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gel/gel"
)

// withInput calls use with the bytes of the job's file. Bare says that they may be
// anything, text included.
func (j *job) withInput(bare bool, use func(io.Reader) error) error {
	source := j.stdin
	if j.file != "" && j.file != "-" {
		f, err := os.Open(j.file)
		if err != nil {
			return err
		}
		defer f.Close()
		source = f
	}
	in := bufio.NewReader(flushing{source, j.out})
	const enoughToTell = 5
	if head, err := in.Peek(enoughToTell); len(head) == 0 && !bare && errors.Is(err, io.EOF) {
		return errors.New("the input is empty")
	}
	head, _ := in.Peek(in.Buffered())
	switch isText, notHex := sniff(head); {
	case j.raw:
	case j.hex || notHex == nil || isText && !bare:
		return use(newHexReader(asUTF8(in, head)))
	case isText:
		if err := use(in); err != nil {
			return fmt.Errorf("%w; the input was read as raw bytes, because of %w", err, notHex)
		}
		return nil
	}
	return use(in)
}

// withValue is withInput for one bare value.
func (j *job) withValue(use func([]byte) error) error {
	return j.withInput(true, func(r io.Reader) error {
		data, err := io.ReadAll(r)
		if err != nil {
			return err
		}
		return use(data)
	})
}

// flushing writes out what is pending before it waits for input.
type flushing struct {
	io.Reader
	out *bufio.Writer
}

func (f flushing) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		return 0, err
	}
	return f.Reader.Read(p)
}

var errNotText = errors.New("it is not text")

// sniff reports whether the start of an input is text, and why it is not hex.
func sniff(head []byte) (isText bool, notHex error) {
	text, _ := io.ReadAll(bufio.NewReader(asUTF8(bytes.NewReader(head), head)))
	isBinary := func(c rune) bool { return unicode.IsControl(c) && !unicode.IsSpace(c) }
	if len(text) == 0 || bytes.ContainsFunc(text, isBinary) {
		return false, errNotText
	}
	// The text may go on, so its end is no error.
	data, err := io.ReadAll(newHexReader(io.MultiReader(bytes.NewReader(text), endless{})))
	switch {
	case !errors.Is(err, errGoesOn):
		return utf8.Valid(text) || len(data) > 0, err
	case len(data) == 0 && !strings.ContainsAny(string(text), "#/"):
		return true, errors.New("it has no pair of hex digits")
	}
	return true, nil
}

var errGoesOn = errors.New("the input may go on")

type endless struct{}

func (endless) Read([]byte) (int, error) { return 0, errGoesOn }

// readDescriptor reads --descriptor: a descriptor, or a reply that has one.
func (j *job) readDescriptor() (d *gel.Descriptor, err error) {
	file := job{file: j.descriptor, stdin: j.stdin, out: j.out}
	err = file.withInput(false, func(r io.Reader) error {
		data, err := io.ReadAll(r)
		switch {
		case err != nil:
		case bytes.HasPrefix(data, []byte{kindDescription}): // No block has this tag.
			_, d, err = gel.NewDecoder(bytes.NewReader(data), j.options()...).Describe()
		default:
			d, err = gel.ParseDescriptor(data, j.options()...)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("--descriptor %s: %w", j.descriptor, err)
	}
	return d, nil
}
