package main

import (
	"runtime"
	"testing"
)

func TestCommandLine(t *testing.T) {
	runCommands(t, []commandCase{
		{name: "help", args: "--help", parts: []string{"Examples:"}},
		{name: "short help", args: "decode -h", parts: []string{"Examples:"}},
		{name: "no command", args: "", status: 2, parts: []string{"give a command"}},
		{name: "unknown command", args: "restore", status: 2, parts: []string{`"restore"`}},
		{name: "two files", args: "decode a b", status: 2, parts: []string{"one file"}},
		{name: "unknown flag", args: "decode --bogus", status: 2, parts: []string{"bogus"}},
		{name: "no schema", args: "decode --format js-binary", status: 2, parts: []string{"--schema"}},
		{name: "bad package", args: "struct --package a;b", status: 2, parts: []string{"package"}},
		{name: "no such file", args: "decode no-such-file", status: 1, parts: []string{"no-such-file"}},
		{name: "version", args: "--version", parts: []string{"gelwire ", runtime.Version()}},
		{name: "two notations", args: "decode --hex --decimal", status: 2, parts: []string{"only one of"}},
	})
}
