package client_test

// Many goroutines write unique tokens while the server fails at random.

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// Each way of writing has a query of its own, so that a fault can tell them apart.
const (
	enterAlone   = "insert alone"
	enterInTx    = "insert in a transaction"
	enterInBatch = "insert in a batch"
)

// ledgerWriters each write two tokens as one, or else only the first, and return those.
var ledgerWriters = []func(ctx context.Context, db *client.DB, a, b string) ([]string, error){
	func(ctx context.Context, db *client.DB, a, _ string) ([]string, error) {
		return []string{a}, client.Exec(ctx, db, enterAlone, a)
	},
	func(ctx context.Context, db *client.DB, a, b string) ([]string, error) {
		return []string{a, b}, db.Tx(ctx, func(tx *client.Tx) error {
			return errors.Join(client.Exec(ctx, tx, enterInTx, a), client.Exec(ctx, tx, enterInTx, b))
		})
	},
	func(ctx context.Context, db *client.DB, a, b string) ([]string, error) {
		var batch client.Batch
		batch.Exec(enterInBatch, a)
		batch.Exec(enterInBatch, b)
		return []string{a, b}, batch.Run(ctx, db)
	},
}

// harmlessFault returns a fault after which the client can know that nothing was committed.
func harmlessFault(e testserver.Event, random *rand.Rand) testserver.Action {
	isParse := e.FromClient && e.Message[0] == message.Parse
	isExecute := e.FromClient && e.Message[0] == message.Execute
	var choices []testserver.Action
	if isParse || e.Text == enterInTx {
		choices = append(choices, testserver.Action{HangUp: true})
	}
	if isExecute {
		choices = append(choices, testserver.Action{Fail: testserver.CodeOffline})
	}
	if isExecute && e.Text != testserver.Probe {
		choices = append(choices, testserver.Action{Fail: testserver.CodeConflict})
	}
	if isExecute && e.Text != "commit" {
		choices = append(choices, testserver.Action{Fail: testserver.CodeBackendUnavailable})
	}
	if isExecute && e.Text != "commit" && e.Text != enterAlone {
		choices = append(choices, backendDies)
	}
	if len(choices) == 0 {
		return testserver.Action{}
	}
	return choices[random.IntN(len(choices))]
}

// anyFault also cuts the connection at any message.
func anyFault(e testserver.Event, random *rand.Rand) testserver.Action {
	if random.IntN(3) == 0 {
		return testserver.Action{HangUp: true}
	}
	return harmlessFault(e, random)
}

func TestLedger(t *testing.T) {
	t.Parallel()
	const writers, writesEach, oneMessageIn = 32, 15, 15
	for _, c := range []struct {
		name         string
		seed         uint64
		fault        func(testserver.Event, *rand.Rand) testserver.Action
		mayBeUnknown bool
	}{
		{name: "faults that leave no doubt", seed: 1, fault: harmlessFault},
		{name: "any fault", seed: 2, fault: anyFault, mayBeUnknown: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			f := newFake(t, testserver.FakeOptions{})
			for _, text := range []string{enterAlone, enterInTx, enterInBatch} {
				f.Define(text, testserver.Query{In: testkit.Type("object{0: str}"), Writes: true, Run: func(call *testserver.Call) ([]any, error) {
					call.Note = fmt.Sprint(call.Arguments["0"], " by ", call.State.Globals["default::viewer"])
					return nil, nil
				}})
			}
			config := configFor(f.Listener)
			config.MaxConns = writers / 2
			db := connect(t, config, client.Retry(100, func(int) time.Duration { return 0 }))
			random := rand.New(rand.NewPCG(c.seed, 0)) // The server calls for faults under its lock.
			f.Intercept(func(e testserver.Event) testserver.Action {
				if random.IntN(oneMessageIn) > 0 {
					return testserver.Action{}
				}
				return c.fault(e, random)
			})

			type write struct {
				tokens []string
				err    error
			}
			var writes [writers][writesEach]write
			var running sync.WaitGroup
			for i := range writers {
				running.Go(func() {
					own := db.With(viewing(fmt.Sprint(i)))
					for j := range writesEach {
						w := &writes[i][j]
						w.tokens, w.err = ledgerWriters[(i+j)%len(ledgerWriters)](t.Context(), own, fmt.Sprint("a", j), fmt.Sprint("b", j))
					}
				})
			}
			running.Wait()
			db.Close()
			eventually(t, f.checkAllClosed) // Until then, a write with an unknown outcome may still commit.

			stored := map[string]int{}
			for _, note := range f.Committed() {
				stored[note]++
			}
			for i := range writes {
				for _, w := range writes[i] {
					want := 1
					if c.mayBeUnknown && errors.Is(w.err, client.ErrUnknownOutcome) {
						want = min(1, stored[fmt.Sprint(w.tokens[0], " by ", i)]) // all or none
					} else if w.err != nil {
						t.Errorf("writer %d got error %v", i, w.err)
					}
					for _, token := range w.tokens {
						if got := stored[fmt.Sprint(token, " by ", i)]; got != want {
							t.Errorf("%s of writer %d is stored %d times, want %d; its error is %v", token, i, got, want, w.err)
						}
					}
				}
			}
		})
	}
}
