package testkit

import (
	"cmp"
	"crypto/sha1"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/wire"
)

// RecordedDumps names the files in testdata/dumps that come with the server's JSON.
var RecordedDumps = []string{"films", "awkward", "extremes"}

// A RecordedTable is a table of a recorded dump, as the server's queries gave it.
type RecordedTable struct {
	Name string            `json:"table"`
	Rows []json.RawMessage `json:"rows"`
}

// RecordedTables returns the tables of one of [RecordedDumps].
func RecordedTables(t testing.TB, dump string) []RecordedTable {
	return Lines[RecordedTable](t, "dumps/"+dump+".jsonl")
}

// CheckRows compares rows in JSON with the table's, in any order.
func (table RecordedTable) CheckRows(t testing.TB, got []string) {
	t.Helper()
	key := func(row string) string {
		columns, _ := parseJSON(t, row).(map[string]any)
		return fmt.Sprint(columns["id"], columns["source"], columns["target"])
	}
	sorted := func(rows []string) string {
		rows = slices.SortedFunc(slices.Values(rows), func(a, b string) int { return cmp.Compare(key(a), key(b)) })
		return "[" + strings.Join(rows, ",") + "]"
	}
	var want []string
	for _, row := range table.Rows {
		want = append(want, string(row))
	}
	SameJSON(t, sorted(want), sorted(got))
}

// A DumpTable is a table for a dump that a test makes up.
type DumpTable struct {
	Name       string
	Descriptor []byte
}

// NewDumpTable returns a table whose rows have the type d.
func NewDumpTable(name string, d *gel.Descriptor) DumpTable {
	data, err := bridge.WireType(d).Marshal(false)
	if err != nil {
		panic(err)
	}
	return DumpTable{Name: name, Descriptor: data}
}

func (t DumpTable) id() []byte {
	id := uuid.NewSHA1(uuid.Nil, []byte(t.Name))
	return id[:]
}

// DumpHeader returns a dump as far as the end of its header block.
func DumpHeader(schema string, tables ...DumpTable) []byte {
	be := binary.BigEndian
	body := Hex("0002 0066")
	body = wire.AppendBytes(body, "1700000000.25")
	body = append(body, Hex("0067")...)
	body = wire.AppendBytes(body, "7.1")
	body = append(body, Hex("0003 0000")...)
	body = wire.AppendBytes(body, schema)
	body = be.AppendUint32(body, uint32(len(tables)))
	for _, t := range tables {
		body = wire.AppendBytes(body, t.Name)
		body = wire.AppendBytes(body, "")
		body = append(body, t.id()...)
	}
	body = be.AppendUint32(body, uint32(len(tables)))
	for _, t := range tables {
		body = append(body, t.id()...)
		body = wire.AppendBytes(body, t.Descriptor)
		body = be.AppendUint16(body, 0)
	}
	return append(Hex("ffd80000d8 454447454442 00 44554d50 00 0000000000000001"), dumpBlock('H', body)...)
}

// Block returns a data block of t, with one message for each piece of COPY data.
func (t DumpTable) Block(number int, pieces ...[]byte) []byte {
	var data []byte
	for _, piece := range pieces {
		data = binary.BigEndian.AppendUint32(append(data, 'd'), uint32(4+len(piece)))
		data = append(data, piece...)
	}
	body := wire.AppendBytes(Hex("0003 006e"), t.id())
	body = wire.AppendBytes(append(body, Hex("006f")...), strconv.Itoa(number))
	body = wire.AppendBytes(append(body, Hex("0070")...), data)
	return dumpBlock('D', body)
}

func dumpBlock(kind byte, body []byte) []byte {
	sum := sha1.Sum(body)
	return wire.AppendBytes(append([]byte{kind}, sum[:]...), body)
}

// CopyEnd is the piece of COPY data that ends a table.
var CopyEnd = []byte{0xff, 0xff}

// CopyRow returns a row of COPY data, in which a nil value is absent.
func CopyRow(values ...[]byte) []byte {
	row := binary.BigEndian.AppendUint16(nil, uint16(len(values)))
	for _, value := range values {
		if value == nil {
			row = append(row, 0xff, 0xff, 0xff, 0xff)
		} else {
			row = wire.AppendBytes(row, value)
		}
	}
	return row
}
