// Package node_test exchanges random values with the npm package js-binary. Run
// npm install here first, as .ci/run does.
package node_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

// A maker returns a random value as an any receives it, and as peer.js takes it.
type maker func() (ours, theirs any)

type generator struct{ *rand.Rand }

func pick[T any](g generator, list ...T) T { return list[g.IntN(len(list))] }

func same(v any) (ours, theirs any) { return v, v }

func (g generator) text() string {
	return strings.Repeat(pick(g, "a", "東京", "🙂", "<\"\\\n\x00\u2028&"), g.IntN(pick(g, 3, 70, 3, 3, 3, 3, 3, 9000)))
}

func (g generator) basic() (string, maker) {
	makers := map[string]maker{
		"uint":    func() (any, any) { return same(g.Uint64() >> (11 + g.IntN(54))) },
		"int":     func() (any, any) { return same(int64(g.Uint64()) >> (10 + g.IntN(54))) },
		"string":  func() (any, any) { return same(g.text()) },
		"boolean": func() (any, any) { return same(g.IntN(2) == 0) },
		"Buffer":  func() (any, any) { data := []byte(g.text()); return data, hex.EncodeToString(data) },
		"oid":     func() (any, any) { id := jsbinary.OID{byte(g.Uint32()), 11: byte(g.Uint32())}; return id, id },
		"float": func() (any, any) {
			f := pick(g, g.NormFloat64(), math.Inf(-1), math.Copysign(0, -1), math.Float64frombits(g.Uint64N(0x7ff<<52)))
			return f, fmt.Sprintf("%016x", math.Float64bits(f))
		},
		"date": func() (any, any) {
			at := time.UnixMilli(g.Int64N(1 << (1 + g.IntN(47)))).UTC()
			return at, at.Format("2006-01-02T15:04:05.000Z")
		},
		"regex": func() (any, any) {
			return same(jsbinary.Regex{Source: pick(g, "a+", `\/(?<=\d)é`), Global: g.IntN(2) == 0, IgnoreCase: g.IntN(2) == 0, Multiline: g.IntN(2) == 0})
		},
		"json": func() (any, any) {
			switch g.IntN(3) {
			case 0:
				return "<\u2028\b>", "\"<\u2028\\b>\""
			case 1:
				return map[string]any{"a": []any{json.Number("2.5"), nil}, "b": true}, `{"a":[2.5,null],"b":true}`
			}
			return json.Number("-17"), "-17"
		},
	}
	name := pick(g, "uint", "int", "float", "string", "Buffer", "boolean", "json", "oid", "regex", "date")
	return `"` + name + `"`, makers[name]
}

func (g generator) schema(depth int) (string, maker) {
	switch kind := g.IntN(8); {
	case depth == 0 || kind < 3:
		return g.basic()
	case kind < 5:
		elem, item := g.schema(depth - 1)
		return "[" + elem + "]", func() (any, any) {
			n := g.IntN(4)
			ours, theirs := make([]any, n), make([]any, n)
			for i := range n {
				ours[i], theirs[i] = item()
			}
			return ours, theirs
		}
	}
	var fields []string
	var fills []func(ours, theirs map[string]any)
	names := []string{"zeta", "alpha", "createdAt", "10", "2", "a b", "é"}
	for _, i := range g.Perm(len(names))[:g.IntN(6)] {
		name, mark := names[i], pick(g, "", "?")
		text, value := g.schema(depth - 1)
		fields = append(fields, fmt.Sprintf("%q:%s", name+mark, text))
		fills = append(fills, func(ours, theirs map[string]any) {
			if ours[name], theirs[name] = value(); mark != "" && g.IntN(2) == 0 {
				ours[name], theirs[name] = nil, nil
			}
		})
	}
	return "{" + strings.Join(fields, ",") + "}", func() (any, any) {
		ours, theirs := map[string]any{}, map[string]any{}
		for _, fill := range fills {
			fill(ours, theirs)
		}
		return ours, theirs
	}
}

func TestRandomValuesInBothDirections(t *testing.T) {
	if _, err := os.Stat("node_modules"); err != nil {
		t.Skip("js-binary is not installed")
	}
	type exchange struct {
		schema       *jsbinary.Schema
		ours, theirs any
		data         []byte
	}
	g := generator{rand.New(rand.NewPCG(7, 7))}
	exchanges := make([]exchange, 1000)
	var requests, stderr bytes.Buffer
	for i := range exchanges {
		e := &exchanges[i]
		text, value := g.schema(4)
		e.schema = testkit.Must(jsbinary.ParseSchema([]byte(text)))(t)
		e.ours, e.theirs = value()
		e.data = testkit.Must(jsbinary.Marshal(e.ours, e.schema))(t)
		testkit.Equal(t, nil, json.NewEncoder(&requests).Encode(map[string]any{"schema": text, "value": e.theirs, "data": hex.EncodeToString(e.data)}))
	}
	node := exec.CommandContext(t.Context(), "node", "peer.js")
	node.Stdin, node.Stderr = &requests, &stderr
	out, err := node.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	answers := json.NewDecoder(bytes.NewReader(out))
	for _, e := range exchanges {
		var answer struct {
			Data, Hash testkit.Bytes
			Value      json.RawMessage
		}
		var got any
		testkit.Equal(t, nil, answers.Decode(&answer))
		testkit.Equal(t, nil, jsbinary.Unmarshal(answer.Data, &got, e.schema))
		testkit.Equal(t, e.ours, got)
		testkit.Equal(t, e.data, answer.Data)
		testkit.Equal(t, e.schema.Hash(), answer.Hash)
		testkit.SameJSON(t, string(testkit.Must(json.Marshal(e.theirs))(t)), string(answer.Value))
		if t.Failed() {
			t.Fatalf("the schema is %s", e.schema)
		}
	}
}
