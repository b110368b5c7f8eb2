package message

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/gel/gel/internal/wire"
)

func skipAnnotations(r *wire.Reader) {
	for range 2 * r.Count(uint64(r.Uint16()), 8) {
		r.Bytes()
	}
}

// ParseDescription returns the input and output descriptors, as parts of body.
func ParseDescription(body []byte) (in, out []byte, err error) {
	const capabilities, cardinality, id = 8, 1, 16
	r := wire.Reader{Rest: body}
	skipAnnotations(&r)
	r.Take(capabilities + cardinality + id)
	in = r.Bytes()
	r.Take(id)
	out = r.Bytes()
	return in, out, r.Close()
}

// ParseData returns the value, as a part of body.
func ParseData(body []byte) ([]byte, error) {
	const header = 6 // a count of 1, and the value's length
	if len(body) >= header && binary.BigEndian.Uint16(body) == 1 && uint64(binary.BigEndian.Uint32(body[2:])) == uint64(len(body)-header) {
		return body[header:], nil
	}
	return nil, wire.At(wire.Malformed("a Data message must hold one value, of the length that it states"), body)
}

// ParseReady checks the body of a ReadyForCommand.
func ParseReady(body []byte) error {
	r := wire.Reader{Rest: body}
	skipAnnotations(&r)
	r.Uint8()
	return r.Close()
}

// A Failure is the content of an ErrorResponse.
type Failure struct {
	Severity   uint8
	Code       uint32
	Message    string
	Attributes map[uint16][]byte
}

// ParseError returns a copy of what body holds.
func ParseError(body []byte) (Failure, error) {
	r := wire.Reader{Rest: body}
	f := Failure{r.Uint8(), r.Uint32(), strings.ToValidUTF8(string(r.Bytes()), "\uFFFD"), map[uint16][]byte{}}
	for range r.Count(uint64(r.Uint16()), 6) {
		key := r.Uint16()
		f.Attributes[key] = slices.Clone(r.Bytes())
	}
	return f, r.Close()
}
