// Package node_test exchanges random values with the npm package js-binary. Run
// npm install here first, as .ci/run does.
package node_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

// A request is a line of input to peer.js.
type request struct {
	Schema string `json:"schema"`
	Value  any    `json:"value"`
	Data   string `json:"data"` // our bytes for Value, in hex
}

// An answer is a line of its output.
type answer struct {
	Data  testkit.Bytes   // its bytes for the request's value
	Value json.RawMessage // what it read from our bytes
	Hash  testkit.Bytes
}

// askNode runs peer.js once, and returns its answer to each request.
func askNode(t *testing.T, requests []request) []answer {
	t.Helper()
	var stdin, stderr bytes.Buffer
	encoder := json.NewEncoder(&stdin)
	for _, r := range requests {
		testkit.Equal(t, nil, encoder.Encode(r))
	}
	node := exec.CommandContext(t.Context(), "node", "peer.js")
	node.Stdin = &stdin
	node.Stderr = &stderr
	out, err := node.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	decoder := json.NewDecoder(bytes.NewReader(out))
	answers := make([]answer, len(requests))
	for i := range answers {
		if err := decoder.Decode(&answers[i]); err != nil {
			t.Fatalf("answer %d: %v", i, err)
		}
	}
	return answers
}

func TestRandomValuesInBothDirections(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs Node")
	}
	if _, err := os.Stat("node_modules"); err != nil {
		t.Skip("js-binary is not installed")
	}
	type exchange struct {
		schema *jsbinary.Schema
		value  sample
		data   []byte
	}
	g := generator{Rand: rand.New(rand.NewPCG(7, 7))}
	var exchanges []exchange
	var requests []request
	for range 1000 {
		typ := g.anyType(4)
		schema := testkit.Must(jsbinary.ParseSchema([]byte(typ.schema)))(t)
		value := typ.sample()
		data := testkit.Must(jsbinary.Marshal(value.ours, schema))(t)
		exchanges = append(exchanges, exchange{schema: schema, value: value, data: data})
		requests = append(requests, request{Schema: typ.schema, Value: value.theirs, Data: hex.EncodeToString(data)})
	}

	for i, answer := range askNode(t, requests) {
		e := exchanges[i]
		var got any
		testkit.Equal(t, nil, jsbinary.Unmarshal(answer.Data, &got, e.schema))
		testkit.Equal(t, e.value.ours, got)
		testkit.Equal(t, e.data, answer.Data)
		testkit.Equal(t, e.schema.Hash(), answer.Hash)
		wantJSON := testkit.Must(json.Marshal(e.value.theirs))(t)
		testkit.SameJSON(t, string(wantJSON), string(answer.Value))
		if t.Failed() {
			t.Fatalf("schema %s, value %.1000s", e.schema, wantJSON)
		}
	}
}
