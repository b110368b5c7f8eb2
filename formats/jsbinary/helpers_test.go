package jsbinary_test

import (
	"encoding/json"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

// A vector is a value, with the bytes and the hash that the npm package gives for it.
type vector struct {
	Name          string
	Schema, Value json.RawMessage
	Data, Hash    testkit.Bytes
}

func vectors(t testing.TB) []vector { return testkit.Lines[vector](t, "js-binary.jsonl") }

func parseSchema(t testing.TB, text string) *jsbinary.Schema {
	t.Helper()
	return testkit.Must(jsbinary.ParseSchema([]byte(text)))(t)
}

// A oneField is an object whose only key is a.
type oneField[T any] struct{ A T }

func inField[T any](v T) oneField[T] { return oneField[T]{A: v} }

// An Extra is exported so that a test can embed a pointer to it.
type Extra struct{ B int }
