package dumpfile

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// Signature is the bytes that every dump starts with.
const Signature = "\xff\xd8\x00\x00\xd8EDGEDB\x00DUMP\x00"

const (
	formatVersion = 1
	headerOffset  = len(Signature) + 8 // The format's version is an int64.

	// The keys of the header's attributes.
	keyCreated       = 102
	keyServerVersion = 103
)

// CheckSignature returns an error unless a file that starts with head can be a dump.
func CheckSignature(head []byte) error {
	head = head[:min(len(head), len(Signature))]
	switch {
	case len(head) == 0:
		return errorAt(0, wire.MalformedError("the file is empty"))
	case bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		return errorAt(0, wire.MalformedError("the file is compressed with gzip; unpack it first"))
	case !strings.HasPrefix(Signature, string(head)):
		return errorAt(0, wire.MalformedError("the file is not a dump: it does not start as those from gel dump do"))
	}
	return nil
}

// readHeader fills in f from the header block, and returns the offset after that block.
func (f *File) readHeader() (end int64, err error) {
	if err := f.checkFormat(); err != nil {
		return 0, err
	}
	b, err := f.blockAt(int64(headerOffset))
	if err != nil {
		return 0, headerError(err)
	}
	body, err := f.headerBody(b)
	if err != nil {
		return 0, headerError(err)
	}
	if err := f.parseHeader(body); err != nil {
		return 0, wire.FinishAt[gel.Error](wire.WithHint(err, "in the dump's header"), body, int(b.body()))
	}
	return b.end(), nil
}

func headerError(reason error) error {
	return errorAt(int64(headerOffset), fmt.Errorf("%w; in the dump's header", reason))
}

// checkFormat checks what comes before the header block.
func (f *File) checkFormat() error {
	head := make([]byte, min(max(f.size, 0), int64(headerOffset)))
	if err := f.readAt(head, 0); err != nil {
		return errorAt(0, err)
	}
	if err := CheckSignature(head); err != nil {
		return err
	}
	if len(head) < headerOffset {
		return errorAt(f.size, wire.MalformedError("the file ends before the dump's header"))
	}
	if version := be.Uint64(head[len(Signature):]); version != formatVersion {
		reason := wire.MalformedError("the dump's format has version %d, and only %d is known", version, formatVersion)
		return errorAt(int64(len(Signature)), reason)
	}
	return nil
}

// headerBody returns the body of the header block b.
func (f *File) headerBody(b block) ([]byte, error) {
	if b.kind != kindHeader {
		return nil, wire.MalformedError("the first block has the type %#02x", b.kind)
	}
	// The checksum is tested before the allocation as well as after the read, so that a
	// broken length costs no memory.
	if err := f.checkSum(b); err != nil {
		return nil, err
	}
	if b.size > math.MaxInt32 {
		return nil, wire.OverFixedLimit("a block of %d bytes is too large", b.size)
	}
	body := make([]byte, b.size)
	if err := f.readAt(body, b.body()); err != nil {
		return nil, err
	}
	if sha1.Sum(body) != b.sum {
		return nil, errChecksum
	}
	return body, nil
}

// A listing is what the header says of one table.
type listing struct {
	id         uuid.UUID
	object     string // the name of the schema object whose table it is
	owner      string // of a link or a property, the name of its object type
	descriptor []byte
}

func (f *File) parseHeader(body []byte) error {
	r := &wire.Reader{Rest: body}
	for range r.Uint16() {
		key := r.Uint16()
		value := r.Bytes()
		switch key {
		case keyCreated:
			f.Created = parseUnixTime(string(value))
		case keyServerVersion:
			f.ServerVersion = string(value)
		}
	}
	isProtocol1 := r.Uint16() < 2
	r.Uint16() // the protocol's minor version
	f.Schema = r.Text()
	names := readObjectNames(r)
	listings := readListings(r, names)
	if err := r.Close(); err != nil {
		return err
	}
	for _, l := range listings {
		if f.byID[l.id] != nil {
			return wire.MalformedError("the table %s is listed twice", wire.Printable(l.object))
		}
		t := newTable(l, isProtocol1)
		f.byID[l.id] = t
		f.Tables = append(f.Tables, t)
	}
	nameAndSort(f.Tables)
	return nil
}

// parseUnixTime reads decimal seconds with an optional fraction. Anything else gives the zero
// time, since a date is no reason to refuse a backup.
func parseUnixTime(text string) time.Time {
	whole, fraction, _ := strings.Cut(text, ".")
	seconds, secondsErr := strconv.ParseInt(whole, 10, 64)
	nanos, nanosErr := strconv.ParseUint((fraction + "000000000")[:9], 10, 32)
	if errors.Join(secondsErr, nanosErr) != nil {
		return time.Time{}
	}
	return time.Unix(seconds, int64(nanos)).UTC()
}

const idSize = len(uuid.UUID{})

func readID(r *wire.Reader) uuid.UUID { return uuid.UUID(r.Fixed(idSize)) }

// readObjectNames reads the list of the schema's objects.
func readObjectNames(r *wire.Reader) map[uuid.UUID]string {
	const minSize = 4 + 4 + idSize
	names := map[uuid.UUID]string{}
	for range r.Count(uint64(r.Uint32()), minSize) {
		name := r.Text()
		r.Bytes() // the object's class
		names[readID(r)] = name
	}
	return names
}

// readListings reads the list of tables.
func readListings(r *wire.Reader, names map[uuid.UUID]string) []listing {
	const minSize = idSize + 4 + 2
	var listings []listing
	owners := map[uuid.UUID]string{}
	for range r.Count(uint64(r.Uint32()), minSize) {
		id := readID(r)
		l := listing{id: id, object: names[id], descriptor: r.Bytes()}
		if l.object == "" {
			l.object = id.String()
		}
		for range r.Count(uint64(r.Uint16()), idSize) {
			owners[readID(r)] = l.object
		}
		if r.Err != nil {
			return nil
		}
		listings = append(listings, l)
	}
	for i, l := range listings {
		listings[i].owner = owners[l.id]
	}
	return listings
}
