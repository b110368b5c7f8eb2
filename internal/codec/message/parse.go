package message

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// An Annotation is a key and a value that came with a message.
type Annotation struct{ Key, Value []byte }

func readAnnotations(r *wire.Reader) []Annotation {
	const minAnnotationSize = 8 // two lengths
	var all []Annotation
	for range r.Count(uint64(r.Uint16()), minAnnotationSize) {
		all = append(all, Annotation{Key: r.Bytes(), Value: r.Bytes()})
	}
	return all
}

// A Descriptor is the bytes of a type descriptor, and the id that stands for them.
type Descriptor struct {
	ID   uuid.UUID
	Data []byte
}

func readDescriptor(r *wire.Reader) Descriptor {
	return Descriptor{ID: uuid.UUID(r.Fixed(16)), Data: r.Bytes()}
}

func readCapabilities(r *wire.Reader) Capabilities {
	return Capabilities(binary.BigEndian.Uint64(r.Fixed(8)))
}

// readProse reads text that is meant for a person, such as an error's message. It replaces
// invalid UTF-8 instead of failing, so that the rest of the text is still shown.
func readProse(r *wire.Reader) string { return strings.ToValidUTF8(string(r.Bytes()), "\uFFFD") }

// A CommandDescription is the content of a Description message.
type CommandDescription struct {
	Annotations  []Annotation
	Capabilities Capabilities
	Cardinality  uint8
	In, Out      Descriptor
}

// ParseDescription parses a Description message.
func ParseDescription(body []byte) (CommandDescription, error) {
	r := wire.Reader{Rest: body}
	d := CommandDescription{
		Annotations:  readAnnotations(&r),
		Capabilities: readCapabilities(&r),
		Cardinality:  r.Uint8(),
		In:           readDescriptor(&r),
		Out:          readDescriptor(&r),
	}
	return d, r.Close()
}

// Annotation returns the value for key, or nil.
func (d *CommandDescription) Annotation(key string) []byte {
	for _, a := range d.Annotations {
		if string(a.Key) == key {
			return a.Value
		}
	}
	return nil
}

// ParseData returns the value in a Data message.
func ParseData(body []byte) ([]byte, error) {
	const header = 6 // a count of 1, and the value's length
	if len(body) >= header {
		count, length := binary.BigEndian.Uint16(body), binary.BigEndian.Uint32(body[2:])
		if count == 1 && uint64(length) == uint64(len(body)-header) {
			return body[header:], nil
		}
	}
	return nil, wire.At(wire.MalformedError("a Data message must hold one value, of the length that it states"), body)
}

// A Completion is the content of a Complete message.
type Completion struct {
	Annotations  []Annotation
	Capabilities Capabilities
	Status       []byte     // such as SELECT
	State        Descriptor // the id of the session state's type, and a value of it if the command changed it
}

// ParseComplete parses a Complete message.
func ParseComplete(body []byte) (Completion, error) {
	r := wire.Reader{Rest: body}
	c := Completion{
		Annotations:  readAnnotations(&r),
		Capabilities: readCapabilities(&r),
		Status:       r.Bytes(),
		State:        readDescriptor(&r),
	}
	return c, r.Close()
}

// ParseReady returns the status in a Ready message, which may be none of the known ones.
func ParseReady(body []byte) (TxStatus, error) {
	r := wire.Reader{Rest: body}
	readAnnotations(&r)
	status := TxStatus(r.Uint8())
	return status, r.Close()
}

// ParseStateDescription returns the type of the session's state.
func ParseStateDescription(body []byte) (Descriptor, error) {
	r := wire.Reader{Rest: body}
	d := readDescriptor(&r)
	return d, r.Close()
}

// A LogEntry is the content of a Log message.
type LogEntry struct {
	Severity    uint8 // 20 is debug, 40 info, 60 a notice and 80 a warning
	Code        uint32
	Text        string
	Annotations []Annotation
}

// ParseLog parses a Log message.
func ParseLog(body []byte) (LogEntry, error) {
	r := wire.Reader{Rest: body}
	entry := LogEntry{Severity: r.Uint8(), Code: r.Uint32(), Text: readProse(&r), Annotations: readAnnotations(&r)}
	return entry, r.Close()
}

// A Failure is the content of an Error message. It has the fields of
// gel.ServerError, so that one converts to the other.
type Failure struct {
	Code     uint32
	Message  string
	Severity uint8

	Hint, Details string
	Start, End    int
	Line, Column  int

	Attributes map[uint16][]byte
}

// The keys of the attributes that have fields in a Failure.
const (
	attributeHint    = 1
	attributeDetails = 2
	attributeStart   = 0xFFF1
	attributeEnd     = 0xFFF2
	attributeLine    = 0xFFF3
	attributeColumn  = 0xFFF4
)

// ParseError parses an Error message. The result keeps no part of body.
func ParseError(body []byte) (*Failure, error) {
	const minAttributeSize = 6 // a key and a length
	r := wire.Reader{Rest: body}
	f := &Failure{Severity: r.Uint8(), Code: r.Uint32(), Message: readProse(&r), Attributes: map[uint16][]byte{}}
	for range r.Count(uint64(r.Uint16()), minAttributeSize) {
		key := r.Uint16()
		f.Attributes[key] = slices.Clone(r.Bytes())
	}
	position := func(key uint16) int {
		n, _ := strconv.Atoi(string(f.Attributes[key]))
		return max(n, 0)
	}
	f.Hint, f.Details = string(f.Attributes[attributeHint]), string(f.Attributes[attributeDetails])
	f.Start, f.End = position(attributeStart), position(attributeEnd)
	f.Line, f.Column = position(attributeLine), position(attributeColumn)
	return f, r.Close()
}
