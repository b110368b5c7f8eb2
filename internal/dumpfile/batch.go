package dumpfile

import (
	"context"
	"slices"
)

const (
	// batchSize is the usual capacity of a batch, and how much of a block is read at once. That
	// fits a processor's cache, where the bytes stay while they are checked and rearranged.
	batchSize = 128 << 10
	// maxLent is how many bytes may await a visit when a new batch is allocated. It is enough
	// to keep the visitor busy while the other core checks a block.
	maxLent = 16 * batchSize
	// rowPrefixSize is the size of what precedes each row in a batch.
	rowPrefixSize = 8 + 4
)

// A Batch is a run of rows in the wire format.
type Batch struct {
	table   *Table
	data    []byte        // each row, after its offset in the file and its length
	covers  int64         // the size of the block whose last batch this is, or 0
	visited chan struct{} // closed when data may be used again
}

// EachRow calls visit for each row. It stops at an error, and returns that with the table's name
// and the row's offset.
func (b *Batch) EachRow(visit func(row []byte) error) error {
	for rest := b.data; len(rest) > 0; {
		end := rowPrefixSize + int(be.Uint32(rest[8:]))
		if err := visit(rest[rowPrefixSize:end]); err != nil {
			return b.table.Explain(err, int64(be.Uint64(rest)))
		}
		rest = rest[end:]
	}
	return nil
}

// Release says that the rows are no longer needed.
func (b *Batch) Release() { close(b.visited) }

// A batchQueue passes batches to the visitor, and fills them again once it has released them.
type batchQueue struct {
	table *Table
	out   chan<- *Batch

	current  *Batch   // the one that is being filled, or nil
	lent     []*Batch // oldest first
	lentSize int
}

// next sends the current batch, and starts an empty one with at least this capacity. It may
// wait for the visitor.
func (q *batchQueue) next(ctx context.Context, capacity int) error {
	if err := q.send(ctx); err != nil {
		return err
	}
	b := &Batch{table: q.table, visited: make(chan struct{})}
	for b.data == nil && q.lentSize > maxLent {
		oldest := q.lent[0]
		select {
		case <-oldest.visited:
		case <-ctx.Done():
			return ctx.Err()
		}
		q.lent = slices.Delete(q.lent, 0, 1)
		size := cap(oldest.data)
		q.lentSize -= size
		if size/2 <= capacity && capacity <= size {
			b.data = oldest.data[:0]
		}
	}
	if b.data == nil {
		b.data = make([]byte, 0, capacity)
	}
	q.current = b
	return nil
}

// send sends the current batch, if there is one.
func (q *batchQueue) send(ctx context.Context) error {
	b := q.current
	if b == nil {
		return nil
	}
	q.current = nil
	q.lent = append(q.lent, b)
	q.lentSize += cap(b.data)
	select {
	case q.out <- b:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
