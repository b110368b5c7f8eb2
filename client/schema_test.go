package client_test

// Changes to the schema that no id gives away in time.

import (
	"errors"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

const alterSchema = "alter schema"

// defineDDL adds the query alterSchema, which calls change.
func (f *fake) defineDDL(change func()) {
	f.Define(alterSchema, testserver.Query{Writes: true, ChangesSchema: true, Run: func(*testserver.Call) ([]any, error) {
		change()
		return nil, nil
	}})
}

func TestATransactionSeesItsOwnDDL(t *testing.T) {
	const text = "select thing"
	f, db := setUp(t)
	ctx := t.Context()
	f.Define(text, testserver.Query{In: testkit.Type("object{0: int32}")})
	f.defineDDL(func() { f.Define(text, testserver.Query{In: testkit.Type("object{0: int64}")}) })

	tx := testkit.Must(db.Begin(ctx))(t)
	noError(t, errors.Join(
		client.Exec(ctx, tx, text, 1),
		client.Exec(ctx, tx, alterSchema),
		client.Exec(ctx, tx, text, 1),
		tx.Commit(ctx),
	))
}

func TestABatchWaitsForDDLBeforeItSendsMoreState(t *testing.T) {
	for _, c := range []struct {
		name       string
		state      client.Option
		last       string
		err        error
		committed  []string
		roundTrips int // the first compiles the queries
	}{
		{name: "no state", last: insertB, committed: []string{insertA, alterSchema, insertB}, roundTrips: 2},
		{name: "a global", state: viewing("ada"), last: insertB, committed: []string{insertA, alterSchema, insertB}, roundTrips: 3},
		{name: "an error after the DDL", state: viewing("ada"), last: insertTaken, err: client.ErrConstraintViolation, roundTrips: 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t, c.state)
			f.defineDDL(func() {})
			var b client.Batch
			b.Exec(insertA)
			b.Exec(alterSchema)
			b.Exec(c.last)
			err := b.Run(t.Context(), db)
			wantOnly(t, err, c.err)
			if c.err != nil {
				wantMention(t, err, "query 3")
			}
			testkit.Equal(t, c.committed, f.Committed())
			testkit.Equal(t, c.roundTrips, f.roundTrips())
		})
	}
}

func TestAGlobalMayBeAMemberThatTheServerDoesNotList(t *testing.T) {
	for _, c := range []struct {
		name, notation string
		value          any
		sent           string // the bytes that the state ends in
		err            error
	}{
		{name: "an enum", notation: "enum<Red>", value: "Blue", sent: "\x00\x00\x00\x04Blue"},
		{name: "in an array", notation: "array<enum<Red>>", value: []string{"Blue"}, sent: "\x00\x00\x00\x04Blue"},
		{name: "in a tuple", notation: "tuple<enum<Red>>", value: []any{"Blue"}, sent: "\x00\x00\x00\x04Blue"},
		{name: "another value out of range", notation: "int16", value: 1 << 20, err: gel.ErrRange},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			f.SetStateType(testserver.StateType("viewer: optional "+c.notation, true))
			db := connect(t, configFor(f.Listener), viewing(c.value))
			wantError(t, client.Exec(t.Context(), db, readNothing), c.err)
			for _, command := range f.commands() {
				testkit.Equal(t, c.sent, string(command.State[len(command.State)-len(c.sent):]))
			}
		})
	}
}
