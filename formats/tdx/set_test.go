package tdx_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestSetsLoseNothing(t *testing.T) {
	for _, v := range vectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			checkLossless(t, v.Data)
			for n := range len(v.Data) {
				testkit.Fails(t, tdx.Unmarshal(v.Data[:n], new([]object)), tdx.ErrMalformed, "(byte ")
				_, err := decodeAll[object](v.Data[:n])
				testkit.Fails(t, err, tdx.ErrMalformed, "(byte ")
				testkit.Fails(t, err, io.ErrUnexpectedEOF)
			}
			_, err := decodeAll[object](append(v.Data, 0))
			testkit.Fails(t, err, tdx.ErrMalformed, "to spare")
			testkit.Fails(t, tdx.Unmarshal(append(v.Data, 0), new(tdx.Set)), tdx.ErrMalformed, "to spare")
		})
	}
}

func TestSetsKeepUnusualBytes(t *testing.T) {
	tests := []struct {
		name     string
		vector   string
		from, to string // in hex: the bytes to replace in the vector, and their replacement
	}{
		{name: "the later code for blob_ref", vector: "other", from: "320a", to: "3201"},
		{name: "a signaling NaN", vector: "numbers", from: "00007ac1", to: "0100a07f"},
		{name: "a decimal NaN with a payload", vector: "numbers", from: "00000000000032b0", to: "000000000000ffff"},
		{name: "a coefficient out of range", vector: "numbers", from: "0000000000000032b0", to: "00ffffffffffff33b0"},
		{name: "a zone that no clock has", vector: "other", from: "d4fe", to: "0080"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := bytes.ReplaceAll(vectorNamed(t, test.vector), geltest.Hex(test.from), geltest.Hex(test.to))
			testkit.ShowOnFailure(t, "bytes %x", data)
			checkLossless(t, data)
		})
	}
}

// twoSchemas builds the set that the vector "two schemas" holds.
func twoSchemas() *tdx.Set {
	return &tdx.Set{
		Schemas: []tdx.Schema{
			{ID: 4, Constraints: []tdx.Constraint{{ID: 10, Type: tdx.TypeUTF8, Key: "name"}}},
			{ID: 9, Constraints: []tdx.Constraint{{ID: 10, Type: tdx.TypeInt32, Key: "n"}}},
		},
		Documents: []tdx.Document{
			{
				Schema:     4,
				Header:     []byte("v1"),
				Properties: []tdx.Property{{ID: 10, Value: tdx.Value{Data: "Ann"}}},
				Links:      []tdx.Link{peer, owner},
			},
			{Null: true, Padding: 4},
			{Schema: 9, Properties: []tdx.Property{{ID: 10, Value: tdx.Value{Data: 12}}}},
		},
	}
}

func TestBuildingASet(t *testing.T) {
	testkit.Equal(t, vectorNamed(t, "two schemas"), testkit.Must(tdx.Marshal(*twoSchemas()))(t))
}

func TestBadSets(t *testing.T) {
	tests := []struct {
		name     string
		spoil    func(*tdx.Set)
		mentions string
	}{
		{
			name:     "unknown schema",
			spoil:    func(s *tdx.Set) { s.Documents[2].Schema = 8 },
			mentions: "[2]: the set has no schema 8",
		},
		{
			name:     "unknown constraint",
			spoil:    func(s *tdx.Set) { s.Documents[2].Properties[0].ID = 11 },
			mentions: "constraint 11",
		},
		{
			name:     "type unlike the constraint",
			spoil:    func(s *tdx.Set) { s.Documents[2].Properties[0].Type = tdx.TypeInt64 },
			mentions: "[2].n: the property has the type",
		},
		{
			name:     "data unlike the type",
			spoil:    func(s *tdx.Set) { s.Documents[2].Properties[0].Data = "x" },
			mentions: "cannot send string as int32",
		},
		{
			name:     "list for a scalar",
			spoil:    func(s *tdx.Set) { s.Documents[2].Properties[0].Data = []int{1} },
			mentions: "cannot send []int as int32",
		},
		{
			name:     "repeated schema id",
			spoil:    func(s *tdx.Set) { s.Schemas[1].ID = 4 },
			mentions: "two schemas",
		},
		{
			name:     "unknown type code",
			spoil:    func(s *tdx.Set) { s.Schemas[1].Constraints[0].Type = 258 },
			mentions: "unknown type code [1, 2]",
		},
		{
			name:     "null document with content",
			spoil:    func(s *tdx.Set) { s.Documents[0].Null = true },
			mentions: "a null document",
		},
		{
			name:     "named link with an id",
			spoil:    func(s *tdx.Set) { s.Documents[0].Links[1].ID = 1 },
			mentions: "(links)[1]: a link",
		},
		{
			name:     "struct in a link",
			spoil:    func(s *tdx.Set) { s.Documents[0].Links[0].Value = tdx.Value{Data: user{}} },
			mentions: "needs a key",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			set := twoSchemas()
			test.spoil(set)
			_, err := tdx.Marshal(set)
			testkit.Fails(t, err, tdx.ErrMismatch, test.mentions)
		})
	}
}
