package dumpfile

import (
	"context"
	"crypto/sha1"
	"errors"
	"hash/crc32"
	"io"
)

// A block is read twice: for its checksum, and then for its rows. Holding it in between would
// take more memory, and more time too, since a fresh page costs more than a cached read. A cheap
// sum of each piece makes sure that the second reading gives the bytes that were checked.

var (
	pieceTable = crc32.MakeTable(crc32.Castagnoli)
	errChanged = errors.New("the file changed while it was being read")
)

// A checkedBlock is a block whose checksum has been tested.
type checkedBlock struct {
	block
	err       error    // why it is not sound
	pieceSums []uint32 // of each batchSize bytes of its body
}

// pieceSize returns the size of the largest piece of t. It is less than batchSize for a small
// table, so that nothing larger than the file is allocated.
func (t *Table) pieceSize() int { return int(min(batchSize, t.Size())) }

// checkBlocks tests the blocks of t, and sends each in turn, until ctx ends.
func (f *File) checkBlocks(ctx context.Context, t *Table, out chan<- checkedBlock) {
	piece := make([]byte, t.pieceSize())
	for _, b := range t.blocks {
		checked := checkedBlock{block: b}
		checked.pieceSums, checked.err = f.sumPieces(ctx, b, piece)
		select {
		case out <- checked:
		case <-ctx.Done():
			return
		}
	}
}

// checkSum tests the checksum of a block that is not read for its rows.
func (f *File) checkSum(b block) error {
	_, err := f.sumPieces(context.Background(), b, make([]byte, min(batchSize, b.size)))
	return err
}

// sumPieces reads the body of b into piece, a part at a time, and tests its checksum.
func (f *File) sumPieces(ctx context.Context, b block, piece []byte) (sums []uint32, err error) {
	hash := sha1.New()
	for at := b.body(); at < b.end(); at += batchSize {
		data := piece[:min(batchSize, b.end()-at)]
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := f.readAt(data, at); err != nil {
			return nil, err
		}
		hash.Write(data)
		sums = append(sums, crc32.Checksum(data, pieceTable))
	}
	if [sha1.Size]byte(hash.Sum(nil)) != b.sum {
		return nil, errChecksum
	}
	return sums, nil
}

// reread returns a reader of the block's body. Each Read needs room for a whole piece.
func (b checkedBlock) reread(r io.ReaderAt) io.Reader {
	return &rereader{body: io.NewSectionReader(r, b.body(), b.size), left: b.size, sums: b.pieceSums}
}

// A rereader gives one piece for each Read, once that has matched its sum.
type rereader struct {
	body io.Reader
	left int64    // how much of body has not been read
	sums []uint32 // of the pieces that are left
}

func (r *rereader) Read(p []byte) (int, error) {
	size := int(min(batchSize, r.left))
	switch {
	case size == 0:
		return 0, io.EOF
	case len(p) < size:
		return 0, io.ErrShortBuffer
	}
	if _, err := io.ReadFull(r.body, p[:size]); err != nil {
		return 0, err
	}
	if crc32.Checksum(p[:size], pieceTable) != r.sums[0] {
		return 0, errChanged
	}
	r.left -= int64(size)
	r.sums = r.sums[1:]
	return size, nil
}
