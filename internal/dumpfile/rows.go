package dumpfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
)

// ErrStop is what a visitor returns to end [File.EachRow] early, with no error.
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
	// A second goroutine checks and rearranges the next block, so that this one does little
	// but decode. The benchmark "dump" would show the loss.
	var wg sync.WaitGroup
	defer wg.Wait()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	sound := make(chan soundBlock, 1)
	var damage *fault
	wg.Go(func() {
		defer close(sound)
		damage = f.sendBlocks(ctx, t, sound)
	})
	for b := range sound {
		for _, batch := range b.batches {
			err := visit(batch)
			if errors.Is(err, ErrStop) {
				return nil
			}
			if err != nil {
				return err
			}
		}
		if f.Progress != nil {
			f.Progress(b.size)
		}
	}
	if damage != nil {
		return t.Explain(damage.reason, damage.offset)
	}
	return nil
}

// A soundBlock is the rows of a block that has passed its checksum.
type soundBlock struct {
	batches []*Batch
	size    int64 // in the file
}

// sendBlocks sends the blocks of t in order, and returns the damage that ends them, if any.
func (f *File) sendBlocks(ctx context.Context, t *Table, sound chan<- soundBlock) *fault {
	s := newScanner(ctx, t)
	var (
		next    int    // the number of the block that is due
		reached int64  // where the last block that was sent ends
		unsound *fault // the first block that failed its checksum
	)
	for _, b := range t.blocks {
		hadEnded := s.hasEnded
		rowFault, err := s.scan(f.r, b)
		switch {
		case ctx.Err() != nil:
			return nil
		case err != nil:
			// The damage may be in the id that gave this block to t, so t's own may follow.
			unsound = cmp.Or(unsound, &fault{offset: b.offset, reason: err})
			s.hasEnded = hadEnded
			continue
		case hadEnded:
			return malformedAt(b.offset, "a block follows the table's end")
		case b.number != next:
			gap := malformedAt(b.offset, "block %d is missing, and block %d is in its place", next, b.number)
			return cmp.Or(unsound, f.strayBetween(reached, b.offset), gap)
		}
		select {
		case sound <- soundBlock{batches: s.batches.lend(), size: b.end() - b.offset}:
		case <-ctx.Done():
			return nil
		}
		if rowFault != nil {
			return rowFault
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
