package tdx

import (
	"encoding/binary"

	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// le is the byte order of every number in the format. Only a type code is big-endian.
var le = binary.LittleEndian

// A cursor moves over the bytes of a set, in memory or on a stream. As with the Reader
// in it, its first failure sticks, so a run of reads needs only one check.
type cursor struct {
	wire.Reader
	splitter *splitter // where more bytes come from; nil if Rest is all there is
}

// await brings the next n bytes of a stream into c.Rest, if they are to be had.
func (c *cursor) await(n uint64) {
	if uint64(len(c.Rest)) < n && c.splitter != nil && c.Err == nil {
		c.splitter.refill(n)
	}
}

// Take returns the next n bytes, or nil if fewer are left.
func (c *cursor) Take(n uint64) []byte {
	c.await(n)
	return c.Reader.Take(n)
}

// Bool reads a byte that must be 0 or 1.
func (c *cursor) Bool() bool {
	c.await(1)
	return c.Reader.Bool()
}

func (c *cursor) uint16() uint16 {
	c.await(2)
	return le.Uint16(c.Fixed(2))
}

func (c *cursor) uint32() uint32 {
	c.await(4)
	return le.Uint32(c.Fixed(4))
}

func (c *cursor) uint64() uint64 {
	c.await(8)
	return le.Uint64(c.Fixed(8))
}

// failAt records err as arising at the start of at, unless a failure came before.
func (c *cursor) failAt(at []byte, err error) {
	if c.Err == nil {
		c.Rest = at
		c.Fail(err)
	}
}

// mark reads a byte that can have only one value. What names it for the error.
func (c *cursor) mark(want byte, what string) {
	c.await(1)
	if len(c.Rest) > 0 && c.Rest[0] != want {
		c.Fail(wire.MalformedError("%s is marked by the byte %d, not %d", what, want, c.Rest[0]))
	}
	c.Reader.Take(1)
}

// typeCode reads a type that must be known.
func (c *cursor) typeCode() Type {
	c.await(2)
	at := c.Rest
	code := Type(c.Uint16())
	if !code.isKnown() {
		c.failAt(at, wire.MalformedError("unknown type code %s", code))
	}
	return code
}

// text reads size bytes that must be UTF-8.
func (c *cursor) text(size uint64) []byte {
	text := c.Take(size)
	if !utf8check.Valid(text) {
		c.failAt(text, wire.ErrNotUTF8)
	}
	return text
}

// enter confines c to its next size bytes. It returns the bytes after those, for leave.
func (c *cursor) enter(size uint64) (after []byte) {
	part := c.Take(size)
	after = c.Rest
	if c.Err == nil {
		c.Rest = part
	}
	return after
}

// overstatedLengthError returns the error for a length that covers bytes beyond its content.
func overstatedLengthError(what string, spare uint64) error {
	return wire.MalformedError("the length of %s is %s more than its content", what, wire.Plural(spare, "byte"))
}

// checkUsedUp checks that nothing is left of a part whose length was given.
func (c *cursor) checkUsedUp(what string) error {
	if len(c.Rest) > 0 {
		c.Fail(overstatedLengthError(what, uint64(len(c.Rest))))
	}
	return c.Err
}

// leave checks that the part that was entered is used up, and moves past it.
func (c *cursor) leave(after []byte, what string) error {
	if err := c.checkUsedUp(what); err != nil {
		return err
	}
	c.Rest = after
	return nil
}

// nullFlag reads whether a property of this type is null, and the zero byte that then
// stands for its value.
func (c *cursor) nullFlag(code Type) bool {
	at := c.Rest
	null := c.Bool()
	if null {
		c.mark(0, "a null value")
	} else if code == TypeNull {
		c.failAt(at, wire.MalformedError("a property of type null must be null"))
	}
	return null
}
