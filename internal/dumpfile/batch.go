package dumpfile

import "context"

const (
	// batchSize is the usual capacity of a batch, and how much of a block is read at once. That
	// fits a processor's cache, where the bytes stay between the checksum and the rearranging.
	batchSize = 128 << 10
	// maxLent is how many bytes may await a visit when a new batch is allocated. It is enough
	// to keep the visitor busy while the next block is finished.
	maxLent = 8 * batchSize
	// rowPrefixSize is the size of what precedes each row in a batch.
	rowPrefixSize = 8 + 4
)

// A Batch is a run of rows in the wire format.
type Batch struct {
	table   *Table
	data    []byte        // each row, after its offset in the file and its length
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

// A batchQueue holds the rows of a block until its checksum is known. It refills the batches
// of the block before as they are visited, so both blocks together take about the room of one.
type batchQueue struct {
	table    *Table
	held     []*Batch // of the block that is being read
	lent     []*Batch // of earlier blocks, oldest first
	lentSize int
}

// add returns a new, empty batch with at least this capacity. It may wait for the visitor.
func (q *batchQueue) add(ctx context.Context, capacity int) (*Batch, error) {
	b := &Batch{table: q.table, visited: make(chan struct{})}
	for b.data == nil && q.lentSize > maxLent {
		oldest := q.lent[0]
		select {
		case <-oldest.visited:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		q.lent = q.lent[1:]
		size := cap(oldest.data)
		q.lentSize -= size
		if size/2 <= capacity && capacity <= size {
			b.data = oldest.data[:0]
		}
		oldest.data = nil // The visitor's list still points to the batch.
	}
	if b.data == nil {
		b.data = make([]byte, 0, capacity)
	}
	q.held = append(q.held, b)
	return b, nil
}

// lend returns the batches that are held, for the visitor.
func (q *batchQueue) lend() []*Batch {
	batches := q.held
	q.held = nil
	for _, b := range batches {
		q.lent = append(q.lent, b)
		q.lentSize += cap(b.data)
	}
	return batches
}
