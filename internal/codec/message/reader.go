package message

import (
	"encoding/binary"

	"github.com/gel/gel/internal/wire"
)

// A Reader cuts a stream into messages.
type Reader struct{ wire.Stream }

// Next returns the next message, whose body is valid until the next call. A message of
// more than maxSize bytes, with its header, is an error, and input that ends early gives
// io.ErrUnexpectedEOF. Pass an error to [wire.FinishRead] before showing it to the user.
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

// BodyOffset returns the offset in the stream at which body starts. It must be the body
// that Next returned last.
func (r *Reader) BodyOffset(body []byte) int { return r.Offset() - len(body) }

// RowsAhead counts the Data messages that come next and are already in the buffer. The
// last of them may have arrived only in part.
func (r *Reader) RowsAhead() (n int) {
	for rest := r.Buffered(); len(rest) >= HeaderSize && rest[0] == Data; n++ {
		size := 1 + uint64(binary.BigEndian.Uint32(rest[1:]))
		rest = rest[min(size, uint64(len(rest))):]
	}
	return n
}
