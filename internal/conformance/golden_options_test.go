package conformance_test

import (
	"bytes"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
)

// Release 7384b93 wrote an optional such as mo.Option as its own text, whatever gave
// the wire type. The files in golden/v1/own-text come from that release and these
// types, which must not change. This release writes literal text in most such places,
// so the files are only read.

type taggedOptions struct {
	Some, Quoted, Null, None awkward.Option[string]           `gel:",type=str" jsbinary:",type=string" tdx:",type=utf16"`
	Time                     awkward.Option[time.Time]        `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
	List                     []awkward.Option[string]         `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
	Pointer                  *awkward.Option[string]          `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
	Wrapped                  sql.Null[awkward.Option[string]] `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
}

func someTaggedOptions() taggedOptions {
	ann := awkward.Some("ann")
	return taggedOptions{
		Some:    ann,
		Quoted:  awkward.Some(`"ann"`),
		Null:    awkward.Some("null"),
		Time:    awkward.Some(someTime),
		List:    []awkward.Option[string]{ann, awkward.Some("null")},
		Pointer: &ann,
		Wrapped: sql.Null[awkward.Option[string]]{V: ann, Valid: true},
	}
}

func TestOwnTextStillReads(t *testing.T) {
	schema := testkit.Must(jsbinary.ParseSchema([]byte("{a: 'string', b: 'string'}")))(t)
	decodeRow := func(data []byte, v any) error { return gel.NewDecoder(bytes.NewReader(data)).Decode(v) }
	tests := []struct {
		name      string
		file      string
		unmarshal func(data []byte, v any) error
		want      any
	}{
		{
			name: "tags in js-binary", file: "tagged.js-binary.bin", want: someTaggedOptions(),
			unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v) },
		},
		{
			name: "tags in TDX", file: "tagged.tdx.bin", want: someTaggedOptions(),
			unmarshal: func(data []byte, v any) error { return tdx.Unmarshal(data, v) },
		},
		{
			name: "times with a parsed schema", file: "times.js-binary.bin",
			want:      coupleOf(awkward.Some(someTime), awkward.Option[time.Time]{}),
			unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v, schema) },
		},
		{
			name: "tags in Gel", file: "tagged.marshal.bin", want: someTaggedOptions(),
			unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v) },
		},
		{name: "tags in an Encoder's file", file: "tagged.encoder.bin", want: someTaggedOptions(), unmarshal: decodeRow},
		{name: "a server's descriptor in a file", file: "described.encoder.bin", want: someTaggedOptions(), unmarshal: decodeRow},
		{name: "a time as a whole row", file: "time.encoder.bin", want: awkward.Some(someTime), unmarshal: decodeRow},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			storage := testkit.Storage{Unmarshal: test.unmarshal}
			got := testkit.Must(storage.Read(testkit.File(t, "golden/v1/own-text/"+test.file), test.want))(t)
			testkit.Equal(t, test.want, got, testkit.Unexported)
		})
	}
}

func TestTaggedOptionsComeBack(t *testing.T) {
	want := any(someTaggedOptions())
	for _, storage := range testkit.Storages {
		t.Run(storage.Name, func(t *testing.T) {
			data := testkit.Must(storage.Marshal(want))(t)
			testkit.Equal(t, want, testkit.Must(storage.Read(data, want))(t), testkit.Unexported)
		})
	}
}

func TestOptionsComeBackWithAServersDescriptor(t *testing.T) {
	d := testkit.ServerType("object{some: str, quoted: optional str, null: optional str, none: optional str, " +
		"time: optional str, list: array<str>, pointer: optional str, wrapped: optional str}")
	var file bytes.Buffer
	encoder := gel.NewEncoder(&file, d)
	testkit.Equal(t, nil, errors.Join(encoder.Encode(someTaggedOptions()), encoder.Close()))
	var got taggedOptions
	testkit.Equal(t, nil, gel.NewDecoder(&file).Decode(&got))
	testkit.Equal(t, someTaggedOptions(), got, testkit.Unexported)
}

// A server gives a str the type id 25, or 0x19.
func TestTypeIDMarksLiteralText(t *testing.T) {
	type tagged struct {
		A awkward.Option[string] `gel:",type=str"`
	}
	const null = "00000001 00000019 00000004 6e756c6c"
	tests := []struct {
		name      string
		value     any
		hex       string
		isWritten bool
	}{
		{name: "a server's null, with no tag", value: singleOf(awkward.Some("null")), hex: null},
		{name: "null, with a tag", value: tagged{A: awkward.Some("null")}, hex: null, isWritten: true},
		{
			name: "text that needs no id", value: tagged{A: awkward.Some("ann")},
			hex: "00000001 00000000 00000003 616e6e", isWritten: true,
		},
	}
	storage := testkit.Storage{Unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v) }}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.hex)
			testkit.Equal(t, test.value, testkit.Must(storage.Read(data, test.value))(t), testkit.Unexported)
			if test.isWritten {
				testkit.Equal(t, data, testkit.Must(gel.Marshal(test.value))(t))
			}
		})
	}
}

// The bytes of js-binary carry no types, so a tag must go on giving the same schema.
func TestTaggedOptionsKeepTheirJSBinaryLayout(t *testing.T) {
	want := testkit.File(t, "golden/v1/own-text/tagged.js-binary.bin")
	testkit.Equal(t, want, testkit.Must(jsbinary.Marshal(someTaggedOptions()))(t))
}
