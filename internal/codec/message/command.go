package message

import (
	"encoding/binary"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// A Language is what a query is written in.
type Language uint8

// The languages.
const (
	EdgeQL Language = 'E'
	SQL    Language = 'S'
)

// A Format is the form in which the server is to send rows.
type Format uint8

// The formats.
const (
	Binary   Format = 'b'
	JSON     Format = 'j' // one row that holds the whole result
	NoOutput Format = 'n'
)

// A Query is a text, and all that a client chooses about how it is compiled.
type Query struct {
	Text          string
	Language      Language
	Format        Format
	AtMostOne     bool // the server refuses a query that could give more rows
	TypeNames     bool // each object gets the implicit element __tname__
	ImplicitLimit uint64
}

// A Command is what Parse and Execute messages have in common.
type Command struct {
	Query
	Allowed Capabilities
	Tag     string // labels the query in the server's statistics; protocol 3 only
	StateID uuid.UUID
	State   []byte
}

// AppendParse appends a Parse message.
func AppendParse(dst []byte, p Protocol, c *Command) []byte {
	dst, start := begin(dst, Parse)
	dst = appendCommand(dst, p, c)
	return end(dst, start)
}

// AppendExecute appends an Execute message. The ids are those of the descriptors
// that the client has for the arguments and the rows.
func AppendExecute(dst []byte, p Protocol, c *Command, in, out uuid.UUID, arguments []byte) []byte {
	dst, start := begin(dst, Execute)
	dst = appendCommand(dst, p, c)
	dst = append(dst, in[:]...)
	dst = append(dst, out[:]...)
	dst = wire.AppendBytes(dst, arguments)
	return end(dst, start)
}

func appendCommand(dst []byte, p Protocol, c *Command) []byte {
	// The command starts with a count of annotations. The tag is the only one that is
	// sent.
	if p.Major >= 3 && c.Tag != "" {
		dst = binary.BigEndian.AppendUint16(dst, 1)
		dst = wire.AppendBytes(dst, "tag")
		dst = wire.AppendBytes(dst, c.Tag)
	} else {
		dst = binary.BigEndian.AppendUint16(dst, 0)
	}
	dst = binary.BigEndian.AppendUint64(dst, uint64(c.Allowed))
	dst = binary.BigEndian.AppendUint64(dst, c.flags())
	dst = binary.BigEndian.AppendUint64(dst, c.ImplicitLimit)
	if p.Major >= 3 {
		dst = append(dst, byte(c.Language))
	}
	dst = append(dst, byte(c.Format), c.cardinality())
	dst = wire.AppendBytes(dst, c.Text)
	dst = append(dst, c.StateID[:]...)
	return wire.AppendBytes(dst, c.State)
}

// flags returns the compilation flags of a Parse or Execute message.
func (q *Query) flags() uint64 {
	const addTypeNames = 2
	if q.TypeNames {
		return addTypeNames
	}
	return 0
}

// cardinality returns the protocol's code for the expected number of rows: at most one, or
// many.
func (q *Query) cardinality() byte {
	if q.AtMostOne {
		return 'o'
	}
	return 'm'
}
