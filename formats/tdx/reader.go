package tdx

import (
	"slices"
	"unicode/utf8"

	"github.com/gel/gel/internal/wire"
)

// A reader consumes the parts of the format.
type reader struct{ wire.Reader }

func (r *reader) uint16() uint16 { return le.Uint16(r.Fixed(2)) }
func (r *reader) uint32() uint32 { return le.Uint32(r.Fixed(4)) }
func (r *reader) uint64() uint64 { return le.Uint64(r.Fixed(8)) }

func (r *reader) failAt(at []byte, err error) {
	if r.Err == nil {
		r.Rest = at
		r.Fail(err)
	}
}

// mark reads a byte that can have only one value.
func (r *reader) mark(want byte, what string) {
	if len(r.Rest) > 0 && r.Rest[0] != want {
		r.Fail(wire.Malformed("%s is marked by the byte %d, not %d", what, want, r.Rest[0]))
	}
	r.Take(1)
}

// code reads a type that must be known.
func (r *reader) code() Type {
	at := r.Rest
	code := Type(r.Uint16())
	if kindOf(code) == nil {
		r.failAt(at, wire.Malformed("unknown type code %s", code))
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
	return wire.Malformed("the length of %s is %s more than its content", what, wire.Plural(spare, "byte"))
}

// leave checks that the part that was entered is used up, and moves past it.
func (r *reader) leave(after []byte, what string) error {
	if len(r.Rest) > 0 {
		r.Fail(overstated(what, uint64(len(r.Rest))))
	}
	if r.Err == nil {
		r.Rest = after
	}
	return r.Err
}

// A preface is what precedes the documents of a set.
type preface struct {
	count uint32
	group *group
	size  uint64 // of the documents
}

// leastDocument is the size of a null document with the least padding.
const leastDocument = 8

func (r *reader) preface() (p preface) {
	r.mark(markSet, "the start of a set")
	at := r.Rest
	p = preface{r.uint32(), readGroup(r), r.uint64()}
	if uint64(p.count) > p.size/leastDocument {
		r.failAt(at, wire.Malformed("a count of %d documents in %d bytes", p.count, p.size))
	}
	return p
}

// null reads whether a property is null, and the byte that a null takes.
func (r *reader) null(code Type) bool {
	at := r.Rest
	null := r.Bool()
	if null {
		r.mark(0, "a null value")
	} else if code == TypeNull {
		r.failAt(at, wire.Malformed("a property of type null must be null"))
	}
	return null
}

// padding reads the filling of a null document, and returns the field that counts it.
func (r *reader) padding() uint32 {
	extra := r.uint32()
	filling := r.Take(uint64(extra) + 1)
	if i := slices.IndexFunc(filling, func(b byte) bool { return b != markEnd }); i >= 0 {
		r.failAt(filling[i:], wire.Malformed("a null document is padded with the byte %d, not %d", markEnd, filling[i]))
	}
	return extra
}
