package message

import (
	"encoding/binary"

	"github.com/gel/gel/internal/wire"
)

// A Reader cuts a stream into messages.
type Reader struct{ wire.Stream }

// Next returns the next message, whose body is valid until the next call. Input
// that ends early is io.ErrUnexpectedEOF. Its errors are for [wire.FinishRead].
func (r *Reader) Next(maxSize int) (kind byte, body []byte, err error) {
	header, err := r.Peek(HeaderSize)
	if err != nil {
		return 0, nil, err
	}
	kind, length := header[0], uint64(binary.BigEndian.Uint32(header[1:]))
	if length < 4 || length >= uint64(maxSize) {
		return 0, nil, r.badLength(length)
	}
	whole, err := r.Take(1 + int(length))
	if err != nil {
		return 0, nil, err
	}
	return kind, whole[HeaderSize:], nil
}

func (r *Reader) badLength(length uint64) error {
	err := wire.TooLong(1 + length)
	if length < 4 {
		err = wire.MalformedError("a message's length counts itself, so it cannot be %d", length)
	}
	return wire.AtOffset(err, r.Offset())
}

// BodyOffset returns the offset in the stream of body, the last that Next returned.
func (r *Reader) BodyOffset(body []byte) int { return r.Offset() - len(body) }

// RowsAhead counts the Data messages that come next and have already arrived.
func (r *Reader) RowsAhead() (n int) {
	for rest := r.Buffered(); len(rest) >= HeaderSize && rest[0] == Data; n++ {
		rest = rest[min(1+uint64(binary.BigEndian.Uint32(rest[1:])), uint64(len(rest))):]
	}
	return n
}
