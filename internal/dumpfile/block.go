package dumpfile

import (
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"strconv"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

var be = binary.BigEndian

const (
	// A block starts with its type, the SHA-1 of its body, and the body's length.
	blockPrefixSize = 1 + sha1.Size + 4

	kindHeader = 'H'
	kindData   = 'D'

	// The keys of a data block's attributes.
	keyTable  = 110
	keyNumber = 111
	keyData   = 112
)

var (
	errChecksum   = wire.MalformedError("a block does not match its checksum")
	errAttributes = wire.MalformedError("a block's attributes are damaged")
)

// A block says where a block of the file is, and what it claims to be. None of that can be
// trusted until its checksum has been tested.
type block struct {
	offset int64
	kind   byte
	sum    [sha1.Size]byte
	size   int64 // of the body

	// These are from the attributes of a data block.
	table  uuid.UUID
	number int
	data   span
}

// A span is a run of bytes in the file.
type span struct{ offset, size int64 }

func (s span) end() int64 { return s.offset + s.size }

func (b block) body() int64 { return b.offset + blockPrefixSize }
func (b block) end() int64  { return b.body() + b.size }

// blockAt reads the prefix of a block, and checks that the body is within the file.
func (f *File) blockAt(offset int64) (block, error) {
	var prefix [blockPrefixSize]byte
	if f.size-offset < blockPrefixSize {
		return block{}, wire.MalformedError("the file ends inside the start of a block")
	}
	if err := f.readAt(prefix[:], offset); err != nil {
		return block{}, err
	}
	b := block{offset: offset, kind: prefix[0], sum: [sha1.Size]byte(prefix[1:]), size: int64(be.Uint32(prefix[1+sha1.Size:]))}
	if b.end() > f.size {
		return block{}, wire.MalformedError("the file is cut, or a length is broken: a block claims %d bytes, with %d left",
			b.size, f.size-b.body())
	}
	return b, nil
}

// findBlocks gives each table its blocks, by following their lengths from offset on. It stops
// at a broken length, since whatever looks like a block after that could be a value in a row.
func (f *File) findBlocks(offset int64) {
	allowance := f.size // of bytes to hash, which keeps the time linear in a hostile file
	for offset < f.size {
		b, err := f.blockAt(offset)
		if err != nil {
			f.addStray(offset, err)
			return
		}
		size, err := f.readAttributes(&b)
		if size != b.size && b.kind != kindData {
			f.addStray(offset, wire.MalformedError("no block starts here"))
			return
		}
		// If the two sizes differ, the checksum tells which of them is damaged.
		if size != b.size && size <= min(allowance, f.size-b.body()) {
			allowance -= size
			if f.checkSum(block{offset: offset, sum: b.sum, size: size}) == nil {
				f.addStray(offset, wire.MalformedError("a block's length is broken"))
				return
			}
		}
		switch t := f.byID[b.table]; {
		case err != nil:
			f.addStray(offset, err)
		case b.kind != kindData:
			f.addStray(offset, wire.MalformedError("a block has the type %#02x", b.kind))
		case t == nil:
			f.addStray(offset, wire.MalformedError("a block names a table that the header does not list"))
		default:
			t.blocks = append(t.blocks, b)
		}
		offset = b.end()
	}
}

func (f *File) addStray(offset int64, reason error) {
	f.strays = append(f.strays, fault{offset: offset, reason: reason})
}

// readAttributes fills in the rest of a data block. It returns the size that the attributes
// add up to as far as they can be read, and fails if that is not the size of the body.
func (f *File) readAttributes(b *block) (size int64, err error) {
	const countSize, attributePrefixSize = 2, 2 + 4
	var buf [attributePrefixSize]byte
	if b.size < countSize {
		return countSize, errAttributes
	}
	if err := f.readAt(buf[:countSize], b.body()); err != nil {
		return b.size, err
	}
	count := be.Uint16(buf[:])
	values := map[uint16]span{}
	at := b.body() + countSize
	for ; count > 0 && at+attributePrefixSize <= b.end(); count-- {
		if err := f.readAt(buf[:], at); err != nil {
			return b.size, err
		}
		value := span{offset: at + attributePrefixSize, size: int64(be.Uint32(buf[2:]))}
		values[be.Uint16(buf[:])] = value
		at = value.end()
	}
	if count > 0 || at != b.end() {
		return at - b.body(), errAttributes
	}
	return b.size, f.identify(b, values)
}

// identify sets the table, the number and the data of b from its attributes.
func (f *File) identify(b *block, values map[uint16]span) error {
	const maxDigits = 20
	data, hasData := values[keyData]
	table, number := values[keyTable], values[keyNumber]
	if !hasData || table.size != int64(idSize) || number.size > maxDigits {
		return errAttributes
	}
	digits := make([]byte, number.size)
	if err := errors.Join(f.readAt(b.table[:], table.offset), f.readAt(digits, number.offset)); err != nil {
		return err
	}
	n, err := strconv.ParseUint(string(digits), 10, 31)
	if err != nil {
		return errAttributes
	}
	b.number = int(n)
	b.data = data
	return nil
}
