package typedesc_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

const maxDepth = 256

// A copy has lost the bytes that it was parsed from, so Marshal must lay it out anew.
func copyOf(t *typedesc.Type) *typedesc.Type {
	return (&typedesc.Type{
		Kind: t.Kind, ID: t.ID, Name: t.Name, SchemaDefined: t.SchemaDefined, Ancestors: t.Ancestors, Annotations: t.Annotations,
		Members: t.Members, Elem: t.Elem, Dimensions: t.Dimensions, Fields: t.Fields, Object: t.Object,
	}).Seal()
}

func TestEveryRecordedDescriptorSurvivesWriting(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run(c.Name, func(t *testing.T) {
			protocol1 := c.Protocol == 1
			want := testkit.Must(typedesc.Parse(c.Descriptor, protocol1, maxDepth))(t)
			written := testkit.Must(copyOf(want).Marshal(protocol1))(t)
			got := testkit.Must(typedesc.Parse(written, protocol1, maxDepth))(t)
			if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(typedesc.Type{})); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestParse(t *testing.T) {
	const (
		anyID = "000000000000000000000000000000ff"
		str   = "03 00000000000000000000000000000101 00000003 737472 01 0000"
		setOf = "00" + anyID // and then an index
	)
	for _, c := range []struct {
		name       string
		hex        string
		protocol1  bool
		want       string
		wantErr    error
		wantOffset int
	}{
		{name: "no blocks", want: "nothing"},
		{name: "without lengths", hex: str + setOf + "0000", want: "set<str>"},
		{name: "with lengths", hex: "0000001b" + str + "00000013" + setOf + "0000", want: "set<str>"},
		{name: "bytes to spare in a block", hex: "0000001d" + str + "abcd", want: "str"},
		{name: "a block that may be skipped", hex: "0000001b" + str + "00000002 80ff", want: "str"},
		{name: "protocol 1", hex: "02 00000000000000000000000000000105", protocol1: true, want: "std::int64"},

		{name: "a block that may not be skipped", hex: "0000001b" + str + "00000001 55", wantErr: wire.ErrMalformed, wantOffset: 35},
		{name: "an index that points ahead", hex: str + setOf + "0001", wantErr: wire.ErrMalformed, wantOffset: 44},
		{name: "a length past the end", hex: "000000ff" + str, wantErr: wire.ErrMalformed, wantOffset: 4},
		{name: "too deep", hex: str + setOf + "0000" + setOf + "0001", wantErr: wire.ErrLimit, wantOffset: 46},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := testkit.Hex(c.hex)
			got, err := typedesc.Parse(data, c.protocol1, 1)
			if !errors.Is(err, c.wantErr) {
				t.Fatalf("got error %v, want %v", err, c.wantErr)
			}
			if err == nil {
				testkit.Equal(t, c.want, got.String())
				return
			}
			var located *gel.Error
			errors.As(wire.Finish[gel.Error](err, data), &located)
			testkit.Equal(t, c.wantOffset, located.Offset)
		})
	}
}

func TestBaseNamed(t *testing.T) {
	for name, want := range map[string]typedesc.Base{
		"local_date":           typedesc.LocalDate,
		"cal::local_date":      typedesc.LocalDate,
		"std::cal::local_date": typedesc.LocalDate,
		"json":                 typedesc.JSON,
		"pg::json":             typedesc.PGJSON,
		"l_date":               typedesc.Unknown,
		"":                     typedesc.Unknown,
	} {
		got := typedesc.BaseNamed(name)
		if got != want {
			t.Errorf("BaseNamed(%q) = %q, want %q", name, got, want)
		}
	}
}
