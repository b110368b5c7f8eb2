package main

import (
	"testing"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

func TestDescribe(t *testing.T) {
	runCommands(t, []commandCase{
		{
			name:  "describe",
			args:  "describe",
			stdin: recordedReply(t, "movies"),
			parts: []string{
				"input: nothing\noutput: default::Movie\n├─ id: std::uuid\n",
				"├─ budget: default::Money (optional; extends std::decimal)\n",
				"└─ actors: set<default::Person> (many)\n" +
					"   ├─ name: std::str\n   ├─ @character: std::str (optional)\n",
			},
		},
		{
			name:   "describe nothing",
			args:   "describe",
			stdin:  recordedReply(t, "movies-no-description"),
			status: 1,
			parts:  []string{"no description"},
		},
		{
			name:   "describe a server's error",
			args:   "describe",
			stdin:  recordedReply(t, "error-compile"),
			status: 1,
			parts:  []string{"did you mean"},
		},
	})
}

func TestSharedBlocksAreShownOnce(t *testing.T) {
	tower := typedesc.Int64.Type()
	for range 100 {
		tower = (&typedesc.Type{
			Kind:   typedesc.Tuple,
			Fields: []typedesc.Field{{Type: tower}, {Type: tower}},
		}).Identify()
	}
	for _, command := range []string{"describe", "struct"} {
		out := gelwire(nil, command, "--descriptor", descriptorFile(t, testkit.Descriptor(tower))).expect(t, 0)
		if len(out) > 1<<20 {
			t.Errorf("%s printed %d bytes", command, len(out))
		}
	}
}
