package message

import (
	"encoding/binary"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// begin appends a header whose length [end] fills in, and returns where it starts.
func begin(dst []byte, kind byte) (out []byte, start int) {
	return append(dst, kind, 0, 0, 0, 0), len(dst)
}

// end sets the length of the message that runs from start to the end of dst.
func end(dst []byte, start int) []byte {
	binary.BigEndian.PutUint32(dst[start+1:], uint32(len(dst)-start-1))
	return dst
}

// Append appends a message with this body. Sync and Terminate have none.
func Append(dst []byte, kind byte, body []byte) []byte {
	dst, start := begin(dst, kind)
	dst = append(dst, body...)
	return end(dst, start)
}

// noAnnotationsOrCapabilities starts a Description or Complete message: a uint16 count of
// annotations and a uint64 of capabilities, both zero.
var noAnnotationsOrCapabilities [2 + 8]byte

// AppendDescription appends a Description message for a query that has no parameters and
// gives any number of rows of the given type.
func AppendDescription(dst []byte, id uuid.UUID, descriptor []byte) []byte {
	const many = 'm'
	dst, start := begin(dst, Description)
	dst = append(dst, noAnnotationsOrCapabilities[:]...)
	dst = append(dst, many)
	dst = appendDescriptor(dst, Descriptor{})
	dst = appendDescriptor(dst, Descriptor{ID: id, Data: descriptor})
	return end(dst, start)
}

func appendDescriptor(dst []byte, d Descriptor) []byte {
	dst = append(dst, d.ID[:]...)
	return wire.AppendBytes(dst, d.Data)
}

// AppendData appends one row.
func AppendData(dst, value []byte) []byte {
	dst, start := begin(dst, Data)
	dst = binary.BigEndian.AppendUint16(dst, 1)
	dst = wire.AppendBytes(dst, value)
	return end(dst, start)
}

// AppendEnd appends the Complete and Ready messages that end a reply.
func AppendEnd(dst []byte) []byte {
	dst, start := begin(dst, Complete)
	dst = append(dst, noAnnotationsOrCapabilities[:]...)
	dst = wire.AppendBytes(dst, "SELECT")
	dst = appendDescriptor(dst, Descriptor{})
	dst = end(dst, start)
	return AppendReady(dst, Idle)
}

// AppendReady appends a Ready message.
func AppendReady(dst []byte, status TxStatus) []byte {
	return Append(dst, Ready, []byte{0, 0, byte(status)})
}
