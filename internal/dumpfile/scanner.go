package dumpfile

import (
	"bufio"
	"context"
	"crypto/sha1"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/gel/gel/internal/codec/frame"
)

const (
	// windowSize is how much of a block is read at once. It fits a processor's cache, where
	// the bytes stay between the checksum and the rearranging.
	windowSize = batchSize

	// A block's data is messages, which each start with a type and a length that counts itself.
	kindCopyData      = 'd'
	messagePrefixSize = 1 + 4

	// A row starts with its number of columns, and this number ends the table.
	columnCountSize = 2
	endOfTable      = math.MaxUint16

	// In the wire format, each element has a reserved word and a length before it.
	elementPrefixSize = 4 + frame.LengthSize
)

// A scanner turns the blocks of one table, which are in PostgreSQL's binary COPY format, into
// batches of rows in Gel's wire format. It copies each value and looks into none.
type scanner struct {
	ctx      context.Context
	table    *Table
	batches  batchQueue
	hasEnded bool // the mark that ends the table has been read

	window  *bufio.Reader
	at, end int64    // the part of the block's data that is left
	batch   *batch   // where the next row goes if it fits; never nil
	values  [][]byte // of the current row, in the file's order; nil where absent
}

func newScanner(ctx context.Context, t *Table) *scanner {
	window := bufio.NewReaderSize(nil, int(min(windowSize, t.Size())))
	return &scanner{ctx: ctx, table: t, window: window, values: make([][]byte, t.columns)}
}

// scan reads a block once, and leaves its rows in s.batches. An error means that the block
// is unsound, and none of its rows can be used. Otherwise they are good up to rowFault.
func (s *scanner) scan(r io.ReaderAt, b block) (rowFault *fault, err error) {
	hash := sha1.New()
	s.window.Reset(io.TeeReader(io.NewSectionReader(r, b.body(), b.size), hash))
	s.batches.held = nil
	s.batch = new(batch)
	s.at, s.end = b.data.offset, b.data.end()

	_, err = io.CopyN(io.Discard, s.window, s.at-b.body())
	for err == nil && s.at < s.end {
		err = s.readMessage()
	}
	if err == nil || errors.As(err, &rowFault) {
		_, err = io.Copy(io.Discard, s.window)
	}
	if err == nil && [sha1.Size]byte(hash.Sum(nil)) != b.sum {
		err = errChecksum
	}
	return rowFault, unexpectedEOF(err)
}

// readMessage adds the rows of the next message.
func (s *scanner) readMessage() error {
	if s.end-s.at < messagePrefixSize {
		return malformedAt(s.at, "a block ends inside a message")
	}
	prefix, err := s.window.Peek(messagePrefixSize)
	if err != nil {
		return err
	}
	size := 1 + int64(int32(be.Uint32(prefix[1:])))
	if prefix[0] != kindCopyData || size < messagePrefixSize || size > s.end-s.at {
		return malformedAt(s.at, "a message has a wrong type or length")
	}
	offset := s.at + messagePrefixSize
	s.at += size
	if size > int64(s.window.Size()) {
		return s.readLargeMessage(size, offset)
	}
	message, err := s.window.Peek(int(size))
	if err != nil {
		return err
	}
	if err := s.addRows(message[messagePrefixSize:], offset); err != nil {
		return err
	}
	_, err = s.window.Discard(len(message))
	return err
}

// addRows adds the rows in data, which is at the given offset in the file.
func (s *scanner) addRows(data []byte, offset int64) error {
	for len(data) > 0 {
		rest, err := s.split(data, offset)
		if err != nil {
			return err
		}
		if !s.hasEnded {
			if err := s.addRow(len(data)-len(rest), offset); err != nil {
				return err
			}
		}
		offset += int64(len(data) - len(rest))
		data = rest
	}
	return nil
}

// split reads the row that data starts with into s.values, or else the mark that ends the table.
func (s *scanner) split(data []byte, offset int64) (rest []byte, err error) {
	if s.hasEnded {
		return nil, malformedAt(offset, "data follows the table's end")
	}
	if len(data) < columnCountSize {
		return nil, malformedAt(offset, "a row is cut short")
	}
	rest = data[columnCountSize:]
	switch count := int(be.Uint16(data)); count {
	case endOfTable:
		s.hasEnded = true
		return rest, nil
	case len(s.values):
	default:
		return nil, malformedAt(offset, "a row has %d columns, where its descriptor has %d", count, len(s.values))
	}
	for i := range s.values {
		value, isPresent := frame.Peek(rest)
		if !isPresent && (len(rest) < frame.LengthSize || be.Uint32(rest) != frame.AbsentLength) {
			return nil, malformedAt(offset, "a row is cut short, or has a wrong length")
		}
		s.values[i] = value
		rest = rest[frame.LengthSize+len(value):]
	}
	return rest, nil
}

// growth returns the most by which a row is larger in a batch than in the file.
func (s *scanner) growth() int {
	return rowPrefixSize + frame.LengthSize + (elementPrefixSize-frame.LengthSize)*len(s.table.order)
}

// addRow adds the row in s.values, which takes size bytes in the file.
func (s *scanner) addRow(size int, offset int64) (err error) {
	room := size + s.growth()
	if cap(s.batch.data)-len(s.batch.data) < room {
		s.batch, err = s.batches.add(s.ctx, max(room, int(min(batchSize, s.end-offset))))
		if err != nil {
			return err
		}
	}
	s.batch.data = s.appendRow(s.batch.data, offset)
	return nil
}

// appendRow appends the row in s.values as a batch holds it.
func (s *scanner) appendRow(dst []byte, offset int64) []byte {
	dst = be.AppendUint64(dst, uint64(offset))
	dst, start := frame.BeginElement(dst)
	dst = be.AppendUint32(dst, uint32(len(s.table.order)))
	for _, column := range s.table.order {
		value := s.values[column]
		length := uint64(len(value))
		if value == nil {
			length = frame.AbsentLength
		}
		dst = be.AppendUint64(dst, length) // The upper half is the reserved word.
		dst = append(dst, value...)
	}
	frame.EndElement(dst, start)
	return dst
}

// readLargeMessage adds the rows of a message that the window cannot hold. From a server that
// is one row, which is rearranged where it lies so that it is not in memory twice.
func (s *scanner) readLargeMessage(size, offset int64) error {
	const maxSize = 1<<30 + 1<<20 // PostgreSQL sends no message of more than 1 GiB.
	if size > maxSize {
		return malformedAt(offset, "a message of %d bytes is longer than any row", size)
	}
	// Rounding up lets the batch be used again for a row of about the same size.
	const step = 64 << 10
	capacity := min((size+step-1)/step*step, size+s.end-s.at)
	b, err := s.batches.add(s.ctx, int(capacity)+s.growth())
	if err != nil {
		return err
	}
	s.batch = new(batch) // Later rows must come after b.
	message := b.data[:size]
	if _, err := io.ReadFull(s.window, message); err != nil {
		return err
	}
	data := message[messagePrefixSize:]
	hadEnded := s.hasEnded
	if rest, err := s.split(data, offset); err != nil || len(rest) > 0 {
		s.hasEnded = hadEnded
		return s.addRows(data, offset)
	}
	s.rearrange(b, offset)
	return nil
}

// rearrange makes the row in s.values, whose bytes lie in the capacity of b, the content of b.
// It sets aside all but the largest value, moves that to its place, and puts the rest around it.
func (s *scanner) rearrange(b *batch, offset int64) {
	order := s.table.order
	column := slices.MaxFunc(order, func(i, j int) int { return len(s.values[i]) - len(s.values[j]) })
	largest := s.values[column]
	s.values[column] = largest[:0]
	others := s.appendRow(nil, offset)

	start := rowPrefixSize + frame.LengthSize + elementPrefixSize
	for _, before := range order[:slices.Index(order, column)] {
		start += elementPrefixSize + len(s.values[before])
	}
	end := start + len(largest)
	b.data = b.data[:len(others)+len(largest)]
	copy(b.data[start:], largest)
	copy(b.data, others[:start])
	copy(b.data[end:], others[start:])
	if largest != nil {
		frame.EndElement(b.data[:end], start)
	}
	frame.EndElement(b.data, rowPrefixSize)
	clear(s.values) // They would keep the batch alive.
}
