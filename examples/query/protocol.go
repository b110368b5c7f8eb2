package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/gel/gel"
)

// The versions of the protocol that this program speaks.
const oldestProtocol, protocol = 2, 3

// A connection sends the client's messages. Replies to a query are left for a
// gel.Decoder to read.
type connection struct {
	net.Conn
	protocol uint16
	stateID  [16]byte // the id of the type of the session's state
}

func u16(n uint16) []byte { return binary.BigEndian.AppendUint16(nil, n) }
func u32(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
func u64(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

// sized returns data after its length.
func sized[T string | []byte](data T) []byte { return append(u32(uint32(len(data))), data...) }

func message(kind byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat([]byte{kind}, u32(uint32(4+len(body))), body)
}

func (c *connection) send(messages ...[]byte) error {
	_, err := c.Write(slices.Concat(messages...))
	return err
}

// receive reads one message of the handshake, and no further. It returns an
// ErrorResponse as an error.
func (c *connection) receive() (kind byte, body []byte, err error) {
	const headerSize, longest = 5, 16 << 20
	var buf bytes.Buffer
	if _, err = io.CopyN(&buf, c, headerSize); err == nil {
		length := int64(binary.BigEndian.Uint32(buf.Bytes()[1:]))
		if length < 4 || length > longest {
			return 0, nil, fmt.Errorf("the server sent a message of length %d; is it a Gel server?", length)
		}
		_, err = io.CopyN(&buf, c, length-4)
	}
	if err != nil {
		return 0, nil, fmt.Errorf("reading the server's handshake: %w", err)
	}
	if kind = buf.Bytes()[0]; kind == 'E' {
		buf.Write(message('Z', u16(0), []byte{'I'})) // The server hangs up instead.
		return 0, nil, gel.NewDecoder(&buf).Discard()
	}
	return kind, buf.Bytes()[headerSize:], nil
}

// command returns what Parse and Execute both start with.
func (c *connection) command(query string) []byte {
	const (
		allButSessionAndTransactions = 1<<64 - 1 - 0b110
		implicitIDs                  = 4
		noLimit                      = 0
	)
	choices := "Ebm" // EdgeQL, binary output, many rows
	if c.protocol < 3 {
		choices = choices[1:]
	}
	emptyState := u32(0)
	if c.stateID == [16]byte{} {
		emptyState = nil
	}
	return slices.Concat(u16(0), u64(allButSessionAndTransactions), u64(implicitIDs), u64(noLimit),
		[]byte(choices), sized(query), c.stateID[:], sized(emptyState))
}

func (c *connection) parse(query string) error {
	return c.send(message('P', c.command(query)), message('S'))
}

func (c *connection) execute(query string, in, out *gel.Descriptor, arguments []byte) error {
	inID, outID := in.ID(), out.ID()
	return c.send(message('O', c.command(query), inID[:], outID[:], sized(arguments)), message('S'))
}
