package dumpfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/gel/gel/internal/codec/frame"
)

const (
	// A block's data is messages, which each start with a type and a length that counts itself.
	kindCopyData      = 'd'
	messagePrefixSize = 1 + 4

	// A row starts with its number of columns, and this number ends the table.
	columnCountSize = 2
	endOfTable      = math.MaxUint16

	// In the wire format, each element has a reserved word before its length.
	reservedSize = 4
)

// A scanner turns the blocks of one table, which are in PostgreSQL's binary COPY format, into
// batches of rows in Gel's wire format. It copies each value and looks into none.
type scanner struct {
	ctx      context.Context
	table    *Table
	batches  batchQueue
	hasEnded bool // the mark that ends the table has been read

	pieceSize int           // a longer message is not read through the window
	window    *bufio.Reader // on the block
	at, end   int64         // the part of the block's data that is left
	cells     []cell        // of the current row, in the file's order
}

// A cell is where a column lies in a row. It starts with the value's length, which is the same
// in both formats.
type cell struct{ start, size int }

func newScanner(ctx context.Context, t *Table, out chan<- *Batch) *scanner {
	// The window has room for a piece beside the start of a message from the piece before.
	window := bufio.NewReaderSize(nil, int(min(2*batchSize, t.Size())))
	return &scanner{
		ctx:       ctx,
		table:     t,
		batches:   batchQueue{table: t, out: out},
		pieceSize: t.pieceSize(),
		window:    window,
		cells:     make([]cell, t.columns),
	}
}

// scan sends the rows of a sound block, as far as they follow the format.
func (s *scanner) scan(r io.ReaderAt, b checkedBlock) *fault {
	s.window.Reset(b.reread(r))
	s.at, s.end = b.data.offset, b.data.end()
	_, err := s.window.Discard(int(s.at - b.body()))
	for err == nil && s.at < s.end {
		err = s.readMessages()
	}
	if last := s.batches.current; last != nil {
		last.covers = b.end() - b.offset
	}
	err = cmp.Or(s.batches.send(s.ctx), err)
	if err == nil {
		return nil
	}
	damage := &fault{offset: s.at, reason: unexpectedEOF(err)}
	errors.As(err, &damage)
	return damage
}

// readMessages adds the rows of the next message, and of all after it that are in the window
// already. Going back to the window for each row would take a tenth of the time.
func (s *scanner) readMessages() error {
	prefix, err := s.window.Peek(int(min(messagePrefixSize, s.end-s.at)))
	if err != nil {
		return err
	}
	size := messageSize(prefix)
	switch {
	case len(prefix) < messagePrefixSize:
		return malformedAt(s.at, "a block ends inside a message")
	case size < messagePrefixSize || size > s.end-s.at:
		return malformedAt(s.at, "a message has a wrong type or length")
	case size > int64(s.pieceSize):
		if err := s.readLargeMessage(size); err != nil {
			return err
		}
		s.at += size
		return nil
	}
	data, err := s.window.Peek(int(max(size, min(int64(s.window.Buffered()), s.end-s.at))))
	if err != nil {
		return err
	}
	rest := data
	for size >= messagePrefixSize && size <= int64(len(rest)) {
		if err := s.addRows(rest[messagePrefixSize:size], s.at+messagePrefixSize); err != nil {
			return err
		}
		s.at += size
		rest = rest[size:]
		size = messageSize(rest)
	}
	_, err = s.window.Discard(len(data) - len(rest))
	return err
}

// messageSize returns the size that the message at the start of data claims, or 0 if none
// starts there.
func messageSize(data []byte) int64 {
	if len(data) < messagePrefixSize || data[0] != kindCopyData {
		return 0
	}
	return 1 + int64(int32(be.Uint32(data[1:])))
}

// addRows adds the rows in data, which is at the given offset in the file.
func (s *scanner) addRows(data []byte, offset int64) error {
	for len(data) > 0 {
		size, err := s.split(data, offset)
		if err != nil {
			return err
		}
		if !s.hasEnded {
			if err := s.addRow(data[:size], offset); err != nil {
				return err
			}
		}
		offset += int64(size)
		data = data[size:]
	}
	return nil
}

// split finds the cells of the row that data starts with, and returns its size. In place of a
// row, there may be the mark that ends the table.
func (s *scanner) split(data []byte, offset int64) (size int, err error) {
	if s.hasEnded {
		return 0, malformedAt(offset, "data follows the table's end")
	}
	if len(data) < columnCountSize {
		return 0, malformedAt(offset, "a row is cut short")
	}
	cells := s.cells
	count := int(be.Uint16(data))
	if count == endOfTable {
		s.hasEnded = true
		return columnCountSize, nil
	}
	if count != len(cells) {
		return 0, malformedAt(offset, "a row has %d columns, where its descriptor has %d", count, len(cells))
	}
	at := columnCountSize
	for i := range cells {
		left := len(data) - at - frame.LengthSize
		if left < 0 {
			return 0, malformedAt(offset, "a row is cut short")
		}
		length := be.Uint32(data[at : at+frame.LengthSize])
		if length == frame.AbsentLength {
			length = 0
		}
		if uint64(length) > uint64(left) {
			return 0, malformedAt(offset, "a value is longer than its row")
		}
		cells[i] = cell{start: at, size: frame.LengthSize + int(length)}
		at += cells[i].size
	}
	return at, nil
}

// growth returns the most by which a row is larger in a batch than in the file.
func (s *scanner) growth() int {
	return rowPrefixSize + frame.LengthSize + reservedSize*len(s.table.order)
}

// addRow adds the row that has just been split.
func (s *scanner) addRow(row []byte, offset int64) error {
	room := len(row) + s.growth()
	if b := s.batches.current; b == nil || cap(b.data)-len(b.data) < room {
		// Asking for the same capacity each time lets every batch be used again.
		if err := s.batches.next(s.ctx, max(room, s.pieceSize)); err != nil {
			return err
		}
	}
	b := s.batches.current
	size := s.putRow(b.data[len(b.data):cap(b.data)], row, offset)
	b.data = b.data[:len(b.data)+size]
	return nil
}

// putRow writes a row that has been split as a batch holds it, and returns the size of that.
// It may change the rest of dst too.
func (s *scanner) putRow(dst, row []byte, offset int64) (size int) {
	// Most cells are short, and moving a fixed number of bytes saves a call for each. The
	// surplus is overwritten by what follows. The benchmark "dump" would show the loss.
	const short = 32
	row = row[:cap(row)]
	cells := s.cells
	at := rowPrefixSize + frame.LengthSize
	for _, column := range s.table.order {
		c := cells[column]
		be.PutUint32(dst[at:at+reservedSize], 0)
		at += reservedSize
		if c.size <= short && c.start+short <= len(row) && at+short <= len(dst) {
			moved := [short]byte(row[c.start : c.start+short])
			*(*[short]byte)(dst[at : at+short]) = moved
		} else {
			copy(dst[at:], row[c.start:c.start+c.size])
		}
		at += c.size
	}
	be.PutUint64(dst, uint64(offset))
	frame.EndElement(dst[:at], rowPrefixSize)
	be.PutUint32(dst[rowPrefixSize:], uint32(len(s.table.order)))
	return at
}

// readLargeMessage adds the rows of the next message, which is longer than a piece. From a server
// that is one row, which is rearranged where it lies so that it is not in memory twice.
func (s *scanner) readLargeMessage(size int64) error {
	offset := s.at + messagePrefixSize
	const maxSize = 1<<30 + 1<<20 // PostgreSQL sends no message of more than 1 GiB.
	if size > maxSize {
		return malformedAt(offset, "a message of %d bytes is longer than any row", size)
	}
	// Rounding up lets the batch be used again for a row of about the same size.
	const step = 64 << 10
	capacity := min((size+step-1)/step*step, s.end-s.at)
	if err := s.batches.next(s.ctx, int(capacity)+s.growth()); err != nil {
		return err
	}
	b := s.batches.current
	message := b.data[:size]
	if _, err := io.ReadFull(s.window, message); err != nil {
		return err
	}
	data := message[messagePrefixSize:]
	hadEnded := s.hasEnded
	if rowSize, err := s.split(data, offset); err != nil || rowSize < len(data) {
		s.hasEnded = hadEnded
		return s.addRows(slices.Clone(data), offset) // The rows go where data is now.
	}
	s.rearrange(b, data, offset)
	return nil
}

// rearrange makes a row that has been split, and lies in the capacity of b, the content of b.
// It sets aside all but the largest value, moves that to its place, and puts the rest around it.
func (s *scanner) rearrange(b *Batch, row []byte, offset int64) {
	order := s.table.order
	column := slices.MaxFunc(order, func(i, j int) int { return s.cells[i].size - s.cells[j].size })
	c := s.cells[column]
	largest := row[c.start+frame.LengthSize : c.start+c.size]
	s.cells[column].size = frame.LengthSize
	others := make([]byte, len(row)-len(largest)+s.growth())
	others = others[:s.putRow(others, row, offset)]

	start := rowPrefixSize + frame.LengthSize
	for _, i := range order[:slices.Index(order, column)+1] {
		start += reservedSize + s.cells[i].size
	}
	b.data = b.data[:len(others)+len(largest)]
	copy(b.data[start:], largest)
	copy(b.data, others[:start])
	copy(b.data[start+len(largest):], others[start:])
	frame.EndElement(b.data, rowPrefixSize)
}
