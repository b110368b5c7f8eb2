package main

import (
	"testing"

	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestSiblingFormats(t *testing.T) {
	schema := tempFile(t, []byte("{n: 'float', 'at?': 'date'}"))
	sets := testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")
	runCommands(t, []commandCase{
		{
			name:  "js-binary",
			args:  "decode --format js-binary --schema " + schema,
			stdin: geltest.Hex("7ff0000000000000 01 00"),
			parts: []string{`{"at":"1970-01-01T00:00:00Z","n":"Infinity"}`},
		},
		{
			name:  "TDX numbers",
			args:  "decode --format tdx",
			stdin: sets[2].Data,
			parts: []string{`"dec":-15000.6250000,"f128":-15.625`, `"u128":170141183460469231731687303715884105729`},
		},
		{
			name:  "TDX times and links",
			args:  "decode --format tdx",
			stdin: sets[4].Data,
			parts: []string{
				`"at":"2019-05-06T07:00:00-05:00"`,
				`"peer":{"constraint":1,"link":3,"table":5,"value":9}`,
			},
		},
		{
			name:  "TDX null document",
			args:  "decode --format tdx",
			stdin: sets[6].Data,
			parts: []string{"{\"name\":\"Ann\"}\nnull\n{\"n\":12}\n"},
		},
		{
			name:  "describe TDX",
			args:  "describe --format tdx",
			stdin: sets[5].Data,
			parts: []string{"schema 1\n  1 address: document\n  2 address.city: utf8\n"},
		},
		{
			name:  "describe js-binary",
			args:  "describe --format js-binary --schema " + schema,
			parts: []string{"hash 3b022664"},
		},
	})
}
