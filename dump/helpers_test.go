package dump_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/dump"
	"github.com/gel/gel/internal/testkit"
)

func openRecorded(t testing.TB, name string) *dump.File {
	f := testkit.Must(dump.Open(testkit.Path("dumps/" + name + ".dump")))(t)
	t.Cleanup(func() { testkit.Equal(t, nil, f.Close()) })
	return f
}

func fromBytes(data []byte) (*dump.File, error) {
	return dump.NewFile(bytes.NewReader(data), int64(len(data)))
}

// collect returns the rows of a table, and the error that follows them.
func collect[T any](f *dump.File, table string, opts ...gel.Option) (rows []T, err error) {
	for row, err := range dump.Rows[T](f, table, opts...) {
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// The tables of made-up dumps, whose columns are not in the order that Rows gives them.
var (
	notes  = testkit.NewDumpTable("default::Note", noteType)
	others = testkit.NewDumpTable("default::Other", noteType)

	noteType = testkit.Type("Note{text: optional bytes, id: implicit uuid, n: int32}")
)

type note struct {
	N    int
	Text []byte
}

func noteRow(n int, text []byte) []byte {
	return testkit.CopyRow(text, make([]byte, 16), binary.BigEndian.AppendUint32(nil, uint32(n)))
}

// numbers returns the column n of a table of notes.
func numbers(f *dump.File, table string) (all []int, err error) {
	rows, err := collect[note](f, table)
	for _, row := range rows {
		all = append(all, row.N)
	}
	return all, err
}
