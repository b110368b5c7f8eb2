package dumpfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
)

// ErrStop is what a visitor returns to end [File.EachRow] or [File.EachBatch] early, with no error.
var ErrStop = errors.New("the visitor has stopped")

// EachRow calls visit with each row of t, as a value of t.Descriptor. The bytes are valid
// only during that call. No row is visited before its block has passed its checksum.
//
// It stops at damage or at an error from visit, and returns that with the table's name and
// the offset. It is safe for concurrent use, and reads nothing after it has returned.
func (f *File) EachRow(t *Table, visit func(row []byte) error) error {
	return f.EachBatch(t, func(b *Batch) error {
		defer b.Release()
		return b.EachRow(visit)
	})
}

// EachBatch is [File.EachRow] for a visitor that works on several batches at once. It must
// release each batch, and may do so later and from any goroutine. Reading waits for that.
func (f *File) EachBatch(t *Table, visit func(*Batch) error) error {
	if err := t.Unreadable(); err != nil {
		return err
	}
	// One goroutine checks the next block and another rearranges the rows of this one, so that
	// the caller's does little but decode. The benchmark "dump" would show the loss.
	var wg sync.WaitGroup
	defer wg.Wait()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	blocks := make(chan checkedBlock)
	wg.Go(func() {
		defer close(blocks)
		f.checkBlocks(ctx, t, blocks)
	})
	batches := make(chan *Batch, maxLent/batchSize)
	var damage *fault
	wg.Go(func() {
		defer close(batches)
		damage = f.scanBlocks(newScanner(ctx, t, batches), blocks)
	})

	for b := range batches {
		covered := b.covers
		err := visit(b)
		if errors.Is(err, ErrStop) {
			return nil
		}
		if err != nil {
			return err
		}
		if f.Progress != nil && covered > 0 {
			f.Progress(covered)
		}
	}
	if damage != nil {
		return t.Explain(damage.reason, damage.offset)
	}
	return nil
}

// scanBlocks scans a table's sound blocks in order, and returns the damage that ends them, if any.
func (f *File) scanBlocks(s *scanner, blocks <-chan checkedBlock) *fault {
	var (
		next    int    // the number of the block that is due
		reached int64  // where the last block that was scanned ends
		unsound *fault // the first block that failed its checksum
	)
	for b := range blocks {
		switch {
		case b.err != nil:
			// The damage may be in the id that gave this block to the table, so its own may follow.
			unsound = cmp.Or(unsound, &fault{offset: b.offset, reason: b.err})
			continue
		case s.hasEnded:
			return malformedAt(b.offset, "a block follows the table's end")
		case b.number != next:
			gap := malformedAt(b.offset, "block %d is missing, and block %d is in its place", next, b.number)
			return cmp.Or(unsound, f.strayBetween(reached, b.offset), gap)
		}
		if damage := s.scan(f.r, b); damage != nil {
			return damage
		}
		next++
		reached = b.end()
	}
	if s.hasEnded {
		return unsound
	}
	cut := malformedAt(cmp.Or(reached, f.size), "the table is cut short, with block %d missing", next)
	return cmp.Or(unsound, f.strayBetween(reached, f.size), cut)
}

// strayBetween returns the first stray damage between two offsets, as the likely reason why
// a table lacks a block there. It returns nil if there is none.
func (f *File) strayBetween(from, to int64) *fault {
	for _, stray := range f.strays {
		if from <= stray.offset && stray.offset < to {
			reason := fmt.Errorf("rows are lost: %w", stray.reason)
			return &fault{offset: stray.offset, reason: reason}
		}
	}
	return nil
}
