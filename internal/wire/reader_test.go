package wire_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/wire"
)

func TestReaderReadsValues(t *testing.T) {
	tests := []struct {
		name  string
		input string
		read  func(*wire.Reader) any
		want  any
	}{
		{name: "uint8", input: "fe", read: func(r *wire.Reader) any { return r.Uint8() }, want: uint8(0xfe)},
		{name: "uint16", input: "0102", read: func(r *wire.Reader) any { return r.Uint16() }, want: uint16(0x0102)},
		{name: "uint32", input: "01020304", read: func(r *wire.Reader) any { return r.Uint32() }, want: uint32(0x01020304)},
		{name: "false", input: "00", read: func(r *wire.Reader) any { return r.Bool() }, want: false},
		{name: "true", input: "01", read: func(r *wire.Reader) any { return r.Bool() }, want: true},
		{name: "bytes", input: "00000002 ff00", read: func(r *wire.Reader) any { return r.Bytes() }, want: []byte{0xff, 0}},
		{name: "text", input: "00000002 c3a9", read: func(r *wire.Reader) any { return r.Text() }, want: "é"},
		{name: "empty text", input: "00000000", read: func(r *wire.Reader) any { return r.Text() }, want: ""},
		{
			name:  "a count that just fits",
			input: "0001 0002",
			read:  func(r *wire.Reader) any { return r.Take(uint64(r.Count(2, 2) * 2)) },
			want:  []byte{0, 1, 0, 2},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := wire.Reader{Rest: geltest.Hex(test.input)}
			got := test.read(&r)
			if err := r.Close(); err != nil {
				t.Fatalf("reading %s: %v", test.input, err)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("reading %s (-want +got):\n%s", test.input, diff)
			}
		})
	}
}

// Each input starts with one byte that is read first, so that an offset of 0 cannot pass by chance.
func TestReaderFailsAtTheFault(t *testing.T) {
	tests := []struct {
		name       string
		input      string
		read       func(*wire.Reader) any
		want       any // what the read that fails returns
		wantOffset int
	}{
		{name: "a cut integer", input: "aa 010203", read: func(r *wire.Reader) any { return r.Uint32() }, want: uint32(0), wantOffset: 1},
		{name: "no boolean", input: "aa", read: func(r *wire.Reader) any { return r.Bool() }, want: false, wantOffset: 1},
		{name: "a boolean of 2", input: "aa 02", read: func(r *wire.Reader) any { return r.Bool() }, want: false, wantOffset: 1},
		{name: "a length past the end", input: "aa ffffffff 00", read: func(r *wire.Reader) any { return r.Bytes() }, want: []byte(nil), wantOffset: 5},
		{name: "text that is not UTF-8", input: "aa 00000001 ff", read: func(r *wire.Reader) any { return r.Text() }, want: "", wantOffset: 5},
		{name: "a count that does not fit", input: "aa 000000", read: func(r *wire.Reader) any { return r.Count(2, 2) }, want: 0, wantOffset: 1},
		{name: "a count whose size overflows", input: "aa 0000", read: func(r *wire.Reader) any { return r.Count(1<<63, 2) }, want: 0, wantOffset: 1},
		{name: "bytes to spare", input: "aa 07 00", read: func(r *wire.Reader) any { return r.Uint8() }, want: uint8(7), wantOffset: 2},
		{
			name:  "a read after a failure",
			input: "aa 0102",
			read: func(r *wire.Reader) any {
				r.Uint32()
				return r.Uint8()
			},
			want:       uint8(0),
			wantOffset: 1,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			input := geltest.Hex(test.input)
			r := wire.Reader{Rest: input}
			r.Uint8()
			if diff := cmp.Diff(test.want, test.read(&r)); diff != "" {
				t.Errorf("reading %s (-want +got):\n%s", test.input, diff)
			}
			err := finished(t, wire.Finish[gel.Error](r.Close(), input))
			if !errors.Is(err, wire.ErrMalformed) || err.Offset != test.wantOffset {
				t.Errorf("reading %s: got %v, want ErrMalformed at byte %d", test.input, err, test.wantOffset)
			}
		})
	}
}

func TestAppend(t *testing.T) {
	before := func() []byte { return []byte{0xaa} }
	tests := []struct {
		name string
		got  []byte
		want string
	}{
		{name: "a string", got: wire.AppendBytes(before(), "é"), want: "aa 00000002 c3a9"},
		{name: "no bytes", got: wire.AppendBytes(before(), []byte(nil)), want: "aa 00000000"},
		{name: "true", got: wire.AppendBool(before(), true), want: "aa 01"},
		{name: "false", got: wire.AppendBool(before(), false), want: "aa 00"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if diff := cmp.Diff(geltest.Hex(test.want), test.got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}
