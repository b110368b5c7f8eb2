package tdx_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestAStructMayChange(t *testing.T) {
	type later struct {
		Admin bool
		Added string
		Age   int
	}
	got := later{Added: "kept", Age: 7}
	d := tdx.NewDecoder(bytes.NewReader(vectorNamed(t, "two flat")))
	testkit.Fails(t, d.Decode(new(struct{ Name int })), tdx.ErrMismatch, "[0].name: cannot store utf8 in int")
	testkit.Equal(t, nil, d.Decode(&got))
	testkit.Equal(t, later{Added: "kept"}, got)
	testkit.Equal(t, true, errors.Is(d.Decode(&got), io.EOF))
}

func TestStrictMismatches(t *testing.T) {
	type withAdded struct {
		user
		Added int
	}
	type withPlainAge struct {
		user
		Age int
	}
	tests := []struct {
		name     string
		target   any
		mentions string
	}{
		{name: "key with no field", target: new([]struct{ Name string }), mentions: "no field"},
		{name: "field with no key", target: new([]withAdded), mentions: "field Added"},
		{name: "null into an int", target: new([]withPlainAge), mentions: "[1].age: the value may be absent"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := tdx.Unmarshal(vectorNamed(t, "two flat"), test.target, tdx.Strict())
			testkit.Fails(t, err, tdx.ErrMismatch, test.mentions)
		})
	}
}

func TestBadBytes(t *testing.T) {
	type userOrNested struct {
		user
		nested
	}
	tests := []struct {
		name     string
		vector   string
		from, to string // in hex: the bytes to replace in the vector, and their replacement
		mentions string
	}{
		{
			name:     "wrong first byte",
			vector:   "two flat",
			from:     "0002000000 01",
			to:       "0102000000 01",
			mentions: "the start of a set is marked by the byte 0, not 1 (byte 0)",
		},
		{
			name:     "wrong end of a constraint",
			vector:   "two flat",
			from:     "6e616d659b",
			to:       "6e616d659c",
			mentions: "the end of a constraint",
		},
		{
			name:     "too few documents",
			vector:   "two flat",
			from:     "0002000000 01",
			to:       "0001000000 01",
			mentions: "the length of the set",
		},
		{
			name:     "too many documents",
			vector:   "two flat",
			from:     "0002000000 01",
			to:       "00ffffff7f 01",
			mentions: "a count of",
		},
		{
			name:     "too few properties",
			vector:   "two flat",
			from:     "0300 1b000000",
			to:       "0200 1b000000",
			mentions: "[0]: the length of a document",
		},
		{
			name:     "string past its document",
			vector:   "two flat",
			from:     "03000000 416e6e",
			to:       "ff000000 416e6e",
			mentions: "[0].name: cut short",
		},
		{
			name:     "bad UTF-8",
			vector:   "two flat",
			from:     "416e6e",
			to:       "41ff6e",
			mentions: "[0].name: text is not valid UTF-8 (byte 74)",
		},
		{
			name:     "unknown schema",
			vector:   "two flat",
			from:     "fe 010001 0100",
			to:       "fe 010001 0200",
			mentions: "[1]: the set has no schema 2",
		},
		{
			name:     "unknown constraint",
			vector:   "two flat",
			from:     "0200 1420 01",
			to:       "0900 1420 01",
			mentions: "no constraint 9",
		},
		{
			name:     "type unlike the constraint",
			vector:   "two flat",
			from:     "0200 1420 01",
			to:       "0200 1440 01",
			mentions: "[1].age: the property has the type int64, but its constraint says int32",
		},
		{
			name:     "unknown type",
			vector:   "two flat",
			from:     "0200 1420 01",
			to:       "0200 1421 01",
			mentions: "unknown type code [20, 33]",
		},
		{
			name:     "null that is not zero",
			vector:   "two flat",
			from:     "0200 1420 0100",
			to:       "0200 1420 0101",
			mentions: "a null value",
		},
		{name: "repeated property", vector: "two flat", from: "0200 1420 0100", to: "0100 0a08 0100", mentions: "twice"},
		{name: "boolean of 2", vector: "two flat", from: "0b01 00 01", to: "0b01 00 02", mentions: "0 or 1"},
		{
			name:     "repeated constraint id",
			vector:   "two flat",
			from:     "000200 1420 0300",
			to:       "000100 1420 0300",
			mentions: "two constraints",
		},
		{
			name:     "lone surrogate",
			vector:   "strings",
			from:     "3dd842de",
			to:       "3dd84200",
			mentions: "u16: text is not valid UTF-16",
		},
		{
			name:     "code point too large",
			vector:   "strings",
			from:     "42f60100",
			to:       "42f61100",
			mentions: "u32: text is not valid UTF-32",
		},
		{name: "bad JSON", vector: "other", from: "7b2261", to: "7b7b61", mentions: "doc: bad JSON"},
		{
			name:     "constraint of another scope",
			vector:   "nested",
			from:     "0200 0a08 00 04",
			to:       "0300 6400 00 04",
			mentions: "does not belong",
		},
		{
			name:     "too many elements",
			vector:   "nested",
			from:     "04000000 1420",
			to:       "ffffff7f 1420",
			mentions: "mixed: a count of",
		},
		{name: "wrong padding", vector: "two schemas", from: "9b9b9b9b9bfe", to: "9b9b009b9bfe", mentions: "padded"},
		{
			name:     "too few links",
			vector:   "two schemas",
			from:     "34000000 0200",
			to:       "34000000 0100",
			mentions: "the length of the links",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := bytes.Replace(vectorNamed(t, test.vector), geltest.Hex(test.from), geltest.Hex(test.to), 1)
			testkit.ShowOnFailure(t, "bytes %x", data)
			_, streamErr := decodeAll[object](data)
			testkit.Fails(t, streamErr, tdx.ErrMalformed, test.mentions)
			testkit.Fails(t, tdx.Unmarshal(data, new([]object)), tdx.ErrMalformed, test.mentions)
			testkit.Fails(t, tdx.Unmarshal(data, new([]userOrNested)), tdx.ErrMalformed, test.mentions)
		})
	}
}

func TestTargetsThatDoNotFit(t *testing.T) {
	tests := []struct {
		name     string
		vector   string
		target   any
		class    error
		mentions string
	}{
		{
			name:     "narrower integer",
			vector:   "numbers",
			target:   new(struct{ I32 int16 }),
			class:    tdx.ErrRange,
			mentions: "i32: cannot store int32 -70000 in int16",
		},
		{
			name:     "negative into unsigned",
			vector:   "numbers",
			target:   new(struct{ I16 uint }),
			class:    tdx.ErrRange,
			mentions: "-2 in uint",
		},
		{
			name:     "int128 into int64",
			vector:   "numbers",
			target:   new(struct{ I128 int64 }),
			class:    tdx.ErrRange,
			mentions: "i128: ",
		},
		{
			name:     "uint64 into int64",
			vector:   "numbers",
			target:   new(struct{ U64 int64 }),
			class:    tdx.ErrRange,
			mentions: "u64: ",
		},
		{
			name:     "two documents into one struct",
			vector:   "two flat",
			target:   new(user),
			class:    tdx.ErrMismatch,
			mentions: "2 documents",
		},
		{
			name:     "free document into string keys",
			vector:   "nested",
			target:   new(struct{ Extra object }),
			class:    tdx.ErrMismatch,
			mentions: "map[uint16]T",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "vector %q, target %T", test.vector, test.target)
			testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, test.vector), test.target), test.class, test.mentions)
		})
	}
}
