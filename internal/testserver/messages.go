package testserver

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/wire"
)

// A Command is a Parse or an Execute message, as a server reads it.
type Command struct {
	message.Command
	IsParse     bool
	InID, OutID uuid.UUID
	Arguments   []byte
}

// ParseCommand reads a whole Parse or Execute message of the given major protocol.
func ParseCommand(whole []byte, protocol uint16) (*Command, error) {
	const addTypeNames = 2
	c := &Command{IsParse: whole[0] == message.Parse}
	r := wire.Reader{Rest: whole[message.HeaderSize:]}
	for range r.Uint16() {
		key, value := r.Text(), r.Text()
		if key == "tag" {
			c.Tag = value
		}
	}
	c.Allowed = message.Capabilities(binary.BigEndian.Uint64(r.Fixed(8)))
	c.TypeNames = binary.BigEndian.Uint64(r.Fixed(8))&addTypeNames != 0
	c.ImplicitLimit = binary.BigEndian.Uint64(r.Fixed(8))
	c.Language = message.EdgeQL
	if protocol >= 3 {
		c.Language = message.Language(r.Uint8())
	}
	c.Format = message.Format(r.Uint8())
	c.AtMostOne = r.Uint8() == 'o'
	c.Text = r.Text()
	c.StateID = uuid.UUID(r.Fixed(16))
	c.State = r.Bytes()
	if !c.IsParse {
		c.InID = uuid.UUID(r.Fixed(16))
		c.OutID = uuid.UUID(r.Fixed(16))
		c.Arguments = r.Bytes()
	}
	return c, r.Close()
}

// Split cuts a run of whole messages apart.
func Split(data []byte) (messages [][]byte) {
	for len(data) > 0 {
		size := 1 + int(binary.BigEndian.Uint32(data[1:]))
		messages, data = append(messages, data[:size:size]), data[size:]
	}
	return messages
}

// Says summarizes a message for a recording or a test's failure. The summary is the letter
// of its type, followed by the text of a query, or by the code and text of an error.
func Says(whole []byte, fromClient bool, protocol uint16) string {
	kind, body := whole[0], whole[message.HeaderSize:]
	switch {
	case fromClient && (kind == message.Parse || kind == message.Execute):
		c, _ := ParseCommand(whole, protocol)
		return fmt.Sprintf("%c %s", kind, c.Text)
	case !fromClient && kind == message.Error:
		f, _ := message.ParseError(body)
		return fmt.Sprintf("E %08x %s", f.Code, f.Message)
	}
	return string(rune(kind))
}

var noAnnotations = []byte{0, 0}

func lengthPrefixed[T string | []byte](data T) []byte { return wire.AppendBytes(nil, data) }

// build returns a message whose body is the concatenation of parts.
func build(kind byte, parts ...[]byte) []byte {
	return message.Append(nil, kind, slices.Concat(parts...))
}

// idAndDescriptor returns d as a message holds it: its id, and then its bytes with their
// length. A nil d stands for no type.
func idAndDescriptor(d *gel.Descriptor) []byte {
	id := d.ID()
	data, _ := d.MarshalBinary() // It cannot fail for a descriptor that was parsed.
	return append(id[:], lengthPrefixed(data)...)
}

// Auth returns an Authentication message with these parts after its status.
func Auth(status message.AuthStatus, parts ...[]byte) []byte {
	return build(message.Authentication, binary.BigEndian.AppendUint32(nil, uint32(status)), slices.Concat(parts...))
}

// Error returns an Error message with no attributes.
func Error(code uint32, text string) []byte {
	const severity = 120
	return build(message.Error, []byte{severity}, binary.BigEndian.AppendUint32(nil, code), lengthPrefixed(text), noAnnotations)
}

// Log returns a Log message.
func Log(severity uint8, text string) []byte {
	return build(message.Log, []byte{severity, 0xF0, 0, 0, 0}, lengthPrefixed(text), noAnnotations)
}

// Ready returns a Ready message.
func Ready(status message.TxStatus) []byte { return message.AppendReady(nil, status) }

// Complete returns a Complete message.
func Complete(needed message.Capabilities) []byte {
	return build(message.Complete, noAnnotations, binary.BigEndian.AppendUint64(nil, uint64(needed)), lengthPrefixed("OK"), idAndDescriptor(nil))
}

func description(q *Query, out *gel.Descriptor) []byte {
	annotations := slices.Clone(noAnnotations)
	annotate := func(key, text string) {
		annotations[1]++ // the count
		annotations = slices.Concat(annotations, lengthPrefixed(key), lengthPrefixed(fmt.Sprintf(`[{"message": %q}]`, text)))
	}
	if q.NeedsSerializable {
		annotate("unsafe_isolation_dangers", "unsafe")
	}
	if q.Warning != "" {
		annotate("warnings", q.Warning)
	}
	needed := binary.BigEndian.AppendUint64(nil, uint64(q.capabilities()))
	return build(message.Description, annotations, needed, []byte{'m'}, idAndDescriptor(q.In), idAndDescriptor(out))
}

func stateDescription(d *gel.Descriptor) []byte {
	return build(message.StateDescription, idAndDescriptor(d))
}
