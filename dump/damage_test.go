package dump_test

import (
	"bytes"
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/dump"
	"github.com/gel/gel/internal/testkit"
)

// The offsets of the first block in a file, and of the parts of a block.
const firstBlock, sumAt, lengthAt, bodyAt = 25, 1, 21, 25

// blockEnds returns the offset at which each whole block of a dump ends, the header first.
func blockEnds(data []byte) (ends []int) {
	for at := firstBlock; at+bodyAt <= len(data); {
		size := binary.BigEndian.Uint32(data[at+lengthAt:])
		if uint64(size) > uint64(len(data)-at-bodyAt) {
			break
		}
		at += bodyAt + int(size)
		ends = append(ends, at)
	}
	return ends
}

// withRightChecksums returns a copy of a dump in which every block matches its checksum.
func withRightChecksums(data []byte) []byte {
	data = bytes.Clone(data)
	start := firstBlock
	for _, end := range blockEnds(data) {
		sum := sha1.Sum(data[start+bodyAt : end])
		copy(data[start+sumAt:], sum[:])
		start = end
	}
	return data
}

// The parts of a dump whose notes are 0, 1 and 2, and whose other is 9.
var (
	header     = testkit.DumpHeader("", notes, others)
	first      = notes.Block(0, noteRow(0, []byte("a")))
	second     = notes.Block(1, noteRow(1, nil))
	last       = notes.Block(2, noteRow(2, []byte{}), testkit.CopyEnd)
	otherBlock = others.Block(0, noteRow(9, nil), testkit.CopyEnd)
	whole      = slices.Concat(header, first, second, last, otherBlock)
)

// changed returns a copy of data with other bytes at an offset.
func changed(data []byte, at int, with ...byte) []byte {
	data = bytes.Clone(data)
	copy(data[at:], with)
	return data
}

func TestDamage(t *testing.T) {
	afterFirst := len(header) + len(first)
	const idAt = bodyAt + 8
	// This value is a block that would end the table, and the length leads straight to it.
	forged := notes.Block(1, noteRow(666, nil), testkit.CopyEnd)
	carrier := others.Block(0, noteRow(9, forged), testkit.CopyEnd)
	misleading := binary.BigEndian.AppendUint32(nil, uint32(bytes.Index(carrier, forged)-bodyAt))
	tests := []struct {
		name        string
		rest        [][]byte // the blocks after the first
		want        []int
		offset      int // from the end of the first block
		mentions    string
		otherIsLost bool
	}{
		{name: "cut between blocks", want: []int{0}, mentions: "cut short, with block 1 missing", otherIsLost: true},
		{name: "cut inside a block", rest: [][]byte{second[:40]}, want: []int{0}, mentions: "cut", otherIsLost: true},
		{name: "a gap", rest: [][]byte{last, otherBlock}, want: []int{0}, mentions: "block 1 is missing"},
		{name: "a block twice", rest: [][]byte{first, second, last, otherBlock}, want: []int{0}, mentions: "block 0 is in its place"},
		{name: "a changed value", rest: [][]byte{changed(second, len(second)-1, 7), last, otherBlock}, want: []int{0}, mentions: "checksum"},
		{name: "a changed type", rest: [][]byte{changed(second, 0, 'X'), last, otherBlock}, want: []int{0}, mentions: "type 0x58"},
		{name: "a changed id", rest: [][]byte{changed(second, idAt, 0, 0), last, otherBlock}, want: []int{0}, mentions: "does not list"},
		{name: "changed attributes", rest: [][]byte{changed(second, bodyAt, 9), last, otherBlock}, want: []int{0}, mentions: "attributes"},
		{name: "zeros", rest: [][]byte{make([]byte, 100), second, last, otherBlock}, want: []int{0}, mentions: "no block", otherIsLost: true},
		{
			name: "a huge length", rest: [][]byte{changed(second, lengthAt, 0xff), last, otherBlock},
			want: []int{0}, mentions: "length is broken", otherIsLost: true,
		},
		{
			name: "a length that leads into a value", rest: [][]byte{changed(carrier, lengthAt, misleading...)},
			want: []int{0}, mentions: "length is broken", otherIsLost: true,
		},
		{
			name: "another table's block with this one's id",
			rest: [][]byte{changed(otherBlock, idAt, first[idAt:idAt+16]...), second, last},
			want: []int{0, 1, 2}, mentions: "checksum", otherIsLost: true,
		},
		{
			name: "a block after the end", rest: [][]byte{second, last, notes.Block(3, testkit.CopyEnd), otherBlock},
			want: []int{0, 1, 2}, offset: len(second) + len(last), mentions: "follows the table's end",
		},
		{
			name: "a row with too few columns", rest: [][]byte{notes.Block(1, noteRow(1, nil), testkit.CopyRow(nil)), last, otherBlock},
			want: []int{0, 1}, offset: len(second) + 5, mentions: "where its descriptor has 3",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := testkit.Must(fromBytes(slices.Concat(header, first, slices.Concat(test.rest...))))(t)
			got, err := numbers(f, "Note")
			testkit.Equal(t, test.want, got)
			testkit.Fails(t, err, gel.ErrMalformed, "default::Note", test.mentions, fmt.Sprintf("(byte %d)", afterFirst+test.offset))
			testkit.Fails(t, f.Verify(), gel.ErrMalformed, test.mentions)
			got, err = numbers(f, "Other")
			if test.otherIsLost {
				testkit.Equal(t, nil, got)
				testkit.Fails(t, err, gel.ErrMalformed, "default::Other")
			} else {
				testkit.Equal(t, []int{9}, testkit.Must(got, err)(t))
			}
		})
	}
}

func TestVerifyFindsDamageOutsideTheTables(t *testing.T) {
	f := testkit.Must(fromBytes(slices.Concat(whole, []byte("\n"))))(t)
	testkit.Equal(t, []int{0, 1, 2}, testkit.Must(numbers(f, "Note"))(t))
	testkit.Fails(t, f.Verify(), gel.ErrMalformed, fmt.Sprintf("(byte %d)", len(whole)))
}

func TestAnUnknownDescriptorLosesOnlyItsTable(t *testing.T) {
	unknown := testkit.DumpTable{Name: "default::Later", Descriptor: testkit.Hex("00000001 7e")}
	f := testkit.Must(fromBytes(slices.Concat(testkit.DumpHeader("", unknown, others), otherBlock)))(t)
	testkit.Equal(t, []int{9}, testkit.Must(numbers(f, "Other"))(t))
	_, err := numbers(f, "Later")
	testkit.Fails(t, err, gel.ErrMalformed, "default::Later", "unknown descriptor tag")
}

// A badSector fails the reads that cover one byte.
type badSector struct {
	io.ReaderAt
	at int64
}

var errSector = errors.New("bad sector")

func (r badSector) ReadAt(p []byte, offset int64) (int, error) {
	if offset <= r.at && r.at < offset+int64(len(p)) {
		return 0, errSector
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func TestAFailedReadLosesOnlyItsTable(t *testing.T) {
	r := badSector{ReaderAt: bytes.NewReader(whole), at: int64(len(header) + len(first) + len(second) - 1)}
	f := testkit.Must(dump.NewFile(r, int64(len(whole))))(t)
	got, err := numbers(f, "Note")
	testkit.Equal(t, []int{0}, got)
	testkit.Equal(t, true, errors.Is(err, errSector))
	testkit.Equal(t, []int{9}, testkit.Must(numbers(f, "Other"))(t))
}

// A fickle reader changes one byte once it has been read.
type fickle struct {
	mu   sync.Mutex
	data []byte
	at   int64
}

func (r *fickle) ReadAt(p []byte, offset int64) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	n, err := bytes.NewReader(r.data).ReadAt(p, offset)
	if offset <= r.at && r.at < offset+int64(n) {
		r.data[r.at]++
	}
	return n, err
}

func TestABlockThatChangesAfterItsCheckGivesNoRow(t *testing.T) {
	data := slices.Concat(testkit.DumpHeader("", notes), notes.Block(0, noteRow(1, []byte("steady")), testkit.CopyEnd))
	r := &fickle{data: data, at: int64(bytes.Index(data, []byte("steady")))}
	got, err := numbers(testkit.Must(dump.NewFile(r, int64(len(data))))(t), "Note")
	testkit.Equal(t, nil, got)
	if err == nil || !strings.Contains(err.Error(), "changed while it was being read; in the table default::Note") {
		t.Errorf("got error %v, want one that says that the file changed", err)
	}
}

func TestALargeRowThatCannotBeReadAgainIsWhereTheErrorPoints(t *testing.T) {
	const messagePrefixSize = 5
	large := noteRow(1, make([]byte, 300<<10))
	data := slices.Concat(testkit.DumpHeader("", notes), notes.Block(0, noteRow(0, nil), large, testkit.CopyEnd))
	start := bytes.Index(data, large)
	r := &fickle{data: data, at: int64(start + len(large) - 1)}
	got, err := numbers(testkit.Must(dump.NewFile(r, int64(len(data))))(t), "Note")
	testkit.Equal(t, []int{0}, got)
	var e *gel.Error
	if !errors.As(err, &e) {
		t.Fatalf("got error %v, want a *gel.Error", err)
	}
	testkit.Equal(t, start-messagePrefixSize, e.Offset)
}

func TestCutAtEveryByte(t *testing.T) {
	for _, data := range [][]byte{whole, testkit.File(t, "dumps/films.dump")} {
		ends := blockEnds(data)
		wholeRows := allRows(t, testkit.Must(fromBytes(data))(t))
		var atLastEnd map[string]tableRows
		for size := range data {
			f, err := fromBytes(data[:size])
			if size < ends[0] {
				testkit.Fails(t, err, gel.ErrMalformed)
				continue
			}
			got := allRows(t, testkit.Must(f, err)(t))
			if slices.Contains(ends, size) {
				atLastEnd = got
			}
			complete := 0
			for name, table := range got {
				want := wholeRows[name].bytes
				if !bytes.HasPrefix(want, table.bytes) || table.isWhole && len(want) != len(table.bytes) {
					t.Fatalf("cut at %d, %s has wrong rows, or lacks some with no error", size, name)
				}
				if len(table.bytes) != len(atLastEnd[name].bytes) {
					t.Fatalf("cut at %d, %s has other rows than its whole blocks do", size, name)
				}
				if table.isWhole {
					complete++
				}
			}
			// Each table ends with the mark for that, as the last message of its last block.
			if want := tablesEndedBy(data[:size]); complete != want {
				t.Fatalf("cut at %d, %d tables are whole, want %d", size, complete, want)
			}
			testkit.Fails(t, f.Verify(), gel.ErrMalformed)
		}
	}
}

// tablesEndedBy counts the whole blocks in data whose last message is the end of a table.
func tablesEndedBy(data []byte) (count int) {
	for _, end := range blockEnds(data) {
		if bytes.HasSuffix(data[:end], []byte("d\x00\x00\x00\x06\xff\xff")) {
			count++
		}
	}
	return count
}

type tableRows struct {
	bytes   []byte // of all the rows
	isWhole bool
}

func allRows(t *testing.T, f *dump.File) map[string]tableRows {
	all := map[string]tableRows{}
	for _, table := range f.Tables {
		rows, err := collect[gel.Raw](f, table.Name)
		if err != nil {
			testkit.Fails(t, err, gel.ErrMalformed, table.Name, "(byte ")
		}
		var joined []byte
		for _, row := range rows {
			joined = append(joined, row.Data...)
		}
		all[table.Name] = tableRows{bytes: joined, isWhole: err == nil}
	}
	return all
}

func TestChangeEveryByte(t *testing.T) {
	for at := range whole {
		for _, mask := range []byte{0x01, 0x80} {
			f, err := fromBytes(changed(whole, at, whole[at]^mask))
			if at < len(header) {
				testkit.Fails(t, err, gel.ErrMalformed)
				continue
			}
			testkit.Fails(t, testkit.Must(f, err)(t).Verify(), gel.ErrMalformed)
			want := []int{0, 1, 2}
			soundBlocks := len(blockEnds(whole[:at])) - 1
			got, err := numbers(f, "Note")
			if !slices.Equal(want[:soundBlocks], got) || (err == nil) != (soundBlocks == len(want)) {
				t.Fatalf("with byte %d changed, got %v and %v", at, got, err)
			}
		}
	}
}

func FuzzFile(f *testing.F) {
	f.Add(whole)
	f.Add(testkit.File(f, "dumps/awkward.dump"))
	f.Fuzz(func(t *testing.T, data []byte) {
		// Without right checksums, the fuzzer would get no further than those.
		for _, data := range [][]byte{data, withRightChecksums(data)} {
			file, err := fromBytes(data)
			if err != nil {
				testkit.FailsInAnyClass(t, err)
				continue
			}
			isSound := file.Verify() == nil
			for _, table := range file.Tables {
				if _, err := collect[any](file, table.Name); err != nil {
					testkit.FailsInAnyClass(t, err)
				}
				if _, err := collect[gel.Raw](file, table.Name); isSound && errors.Is(err, gel.ErrMalformed) {
					t.Errorf("Verify missed %v", err)
				}
			}
		}
	})
}
