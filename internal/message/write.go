package message

import (
	"encoding/binary"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// appendMessage appends a message whose body is head and then tail, as bytes.
func appendMessage(dst []byte, kind byte, head, tail []byte) []byte {
	dst = binary.BigEndian.AppendUint32(append(dst, kind), uint32(4+len(head)+4+len(tail)))
	return wire.AppendBytes(append(dst, head...), tail)
}

// noFlags is an empty list of annotations, and no capabilities.
var noFlags [2 + 8]byte

// AppendDescription describes any number of rows from a query with no parameters.
func AppendDescription(dst []byte, id uuid.UUID, descriptor []byte) []byte {
	const many = 'm'
	head := append(append(noFlags[:], many), uuid.Nil[:]...)
	head = append(wire.AppendBytes(head, ""), id[:]...)
	return appendMessage(dst, Description, head, descriptor)
}

// AppendData appends one row.
func AppendData(dst, value []byte) []byte { return appendMessage(dst, Data, []byte{0, 1}, value) }

// AppendEnd appends the CommandComplete and ReadyForCommand that end a reply.
func AppendEnd(dst []byte) []byte {
	const idle = 'I'
	dst = appendMessage(dst, Complete, append(wire.AppendBytes(noFlags[:], "SELECT"), uuid.Nil[:]...), nil)
	return append(dst, Ready, 0, 0, 0, 7, 0, 0, idle)
}
