package tdx

import (
	"unicode/utf8"

	"github.com/gel/gel/internal/wire"
)

// A reader consumes the parts of the format, from memory or from a stream.
type reader struct {
	wire.Reader
	splitter *splitter // where more bytes come from; nil if Rest is all there is
}

// await brings the next n bytes of a stream into r.Rest, if they are to be had.
func (r *reader) await(n uint64) {
	if uint64(len(r.Rest)) < n && r.splitter != nil && r.Err == nil {
		r.splitter.refill(n)
	}
}

// Take returns the next n bytes, or nil if fewer are left.
func (r *reader) Take(n uint64) []byte {
	r.await(n)
	return r.Reader.Take(n)
}

// Bool reads a byte that must be 0 or 1.
func (r *reader) Bool() bool {
	r.await(1)
	return r.Reader.Bool()
}

func (r *reader) uint16() uint16 {
	r.await(2)
	return le.Uint16(r.Fixed(2))
}

func (r *reader) uint32() uint32 {
	r.await(4)
	return le.Uint32(r.Fixed(4))
}

func (r *reader) uint64() uint64 {
	r.await(8)
	return le.Uint64(r.Fixed(8))
}

func (r *reader) failAt(at []byte, err error) {
	if r.Err == nil {
		r.Rest = at
		r.Fail(err)
	}
}

// mark reads a byte that can have only one value.
func (r *reader) mark(want byte, what string) {
	r.await(1)
	if len(r.Rest) > 0 && r.Rest[0] != want {
		r.Fail(wire.MalformedError("%s is marked by the byte %d, not %d", what, want, r.Rest[0]))
	}
	r.Reader.Take(1)
}

// code reads a type that must be known.
func (r *reader) code() Type {
	r.await(2)
	at := r.Rest
	code := Type(r.Uint16())
	if kindOf(code) == nil {
		r.failAt(at, wire.MalformedError("unknown type code %s", code))
	}
	return code
}

func (r *reader) text(size uint64) []byte {
	text := r.Take(size)
	if !utf8.Valid(text) {
		r.failAt(text, wire.ErrNotUTF8)
	}
	return text
}

// enter confines r to its next size bytes, and returns what leave needs.
func (r *reader) enter(size uint64) (after []byte) {
	part := r.Take(size)
	if after = r.Rest; r.Err == nil {
		r.Rest = part
	}
	return after
}

// overstated returns the error for a length that covers bytes beyond its content.
func overstated(what string, spare uint64) error {
	return wire.MalformedError("the length of %s is %s more than its content", what, wire.Plural(spare, "byte"))
}

// usedUp checks that nothing is left of a part whose length was given.
func (r *reader) usedUp(what string) error {
	if len(r.Rest) > 0 {
		r.Fail(overstated(what, uint64(len(r.Rest))))
	}
	return r.Err
}

// leave checks that the part that was entered is used up, and moves past it.
func (r *reader) leave(after []byte, what string) error {
	if err := r.usedUp(what); err != nil {
		return err
	}
	r.Rest = after
	return nil
}

// null reads whether a property is null, and the byte that a null takes.
func (r *reader) null(code Type) bool {
	at := r.Rest
	null := r.Bool()
	if null {
		r.mark(0, "a null value")
	} else if code == TypeNull {
		r.failAt(at, wire.MalformedError("a property of type null must be null"))
	}
	return null
}
