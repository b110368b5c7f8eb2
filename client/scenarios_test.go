package client_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
)

var scenarios = []scenario{
	{name: "queries", run: queries, scenes: []string{"a query, new and then known, in protocol 3"}},
	{name: "queries in protocol 2", run: queries, protocol: 2, scenes: []string{"a query, new and then known, in protocol 2"}},
	{name: "an unknown branch", run: unknownBranch, scenes: []string{"an unknown branch"}},
	{name: "a wrong password", run: wrongPassword, password: true, scenes: []string{"a wrong password"}},
	{name: "forms of result", run: formsOfResult, scenes: []string{"formats, cardinality, a script and SQL"}},
	{name: "codec options and raw rows", run: codecOptions},
	{name: "errors", run: serverErrors, scenes: []string{"errors that leave the connection fit"}},
	{name: "warnings", run: warnings, scenes: []string{"a warning comes on every execute"}},
	{name: "migrations", run: migrations, scenes: []string{"stale input and output ids", "a stale input id fails a transaction"}},
	{name: "a time-out", run: queryTimeout, scenes: []string{"a query that times out"}},
	{name: "cancelling", run: cancelling},
	{name: "batches", run: batches, scenes: []string{"a pipeline is not atomic", "a transaction in one round trip"}},
	{name: "a failed transaction", run: failedTransaction, scenes: []string{"commit is refused in a failed transaction"}},
	{name: "savepoints", run: savepoints, scenes: []string{"a savepoint"}},
	{name: "savepoints in protocol 2", run: savepoints, protocol: 2},
	{name: "conflicts", run: conflicts, scenes: []string{"a conflict in a statement", "a conflict at commit"}},
	{name: "modes", run: modes, scenes: []string{"read only, and repeatable read"}},
	{name: "session state", run: sessionState, scenes: []string{"globals: set, left out, and sent empty"}},
	{name: "session state in protocol 2", run: sessionState, protocol: 2},
	{name: "new globals", run: newGlobals, scenes: []string{"another connection adds a global"}},
	{name: "a global changes its type", run: retypedGlobal},
	{name: "an idle transaction", run: idleTransaction, scenes: []string{"an idle transaction"}},
	{name: "an idle connection", run: idleConnection, scenes: []string{
		"an idle connection, read while it waits", "an idle connection, found out by the next query",
	}},
}

const insertItem = "insert Item { name := <str>$0 }"

func mustExec(t *testing.T, q client.Querier, query string, args ...any) {
	t.Helper()
	noError(t, client.Exec(t.Context(), q, query, args...))
}

func wantRows[T any](t *testing.T, want []T, q client.Querier, query string, args ...any) {
	t.Helper()
	testkit.Equal(t, want, testkit.Must(client.Query[T](t.Context(), q, query, args...))(t))
}

func wantItems(t *testing.T, q client.Querier, names ...string) {
	t.Helper()
	wantRows(t, append([]string{}, names...), q, "with name := Item.name select name order by name")
}

func queries(t *testing.T, s *stage) {
	type item struct {
		Name  string
		Stock int
	}
	db := s.connect(client.Tag("scenario"))
	noError(t, db.Ping(t.Context()))
	for range 2 {
		wantRows(t, []string{"a", "b"}, db, "select {'a', 'b'}")
		wantRows(t, []string{"hi!"}, db, "select <str>$name ++ '!'", struct{ Name string }{"hi"})
	}
	wantRows(t, []string{"b a"}, db, "select <str>$1 ++ ' ' ++ <str>$0", "a", "b")
	wantRows(t, []string{"none"}, db, "select <optional str>$name ?? 'none'")
	mustExec(t, db, "for i in array_unpack(<array<tuple<name: str, stock: int32>>>$0) union (insert Item { name := i.name, stock := i.stock })",
		[]item{{"lamp", 3}, {"desk", 1}})
	wantRows(t, []item{{"desk", 1}, {"lamp", 3}}, db, "select Item { stock, name } order by .name")
}

func unknownBranch(t *testing.T, s *stage) {
	s.config.Branch = "nowhere"
	_, err := client.Connect(t.Context(), s.config)
	wantError(t, err, client.ErrUnknownDatabase)
}

func wrongPassword(t *testing.T, s *stage) {
	s.config.Password = "wrong"
	_, err := client.Connect(t.Context(), s.config)
	wantError(t, err, client.ErrAuthentication)
}

func formsOfResult(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	testkit.SameJSON(t, "[1, 2]", string(testkit.Must(client.QueryJSON(ctx, db, "select {1, 2}"))(t)))
	testkit.SameJSON(t, "[1]", string(testkit.Must(client.QueryJSON(ctx, db, "select 1"))(t)))
	testkit.SameJSON(t, "[]", string(testkit.Must(client.QueryJSON(ctx, db, "select <int64>{}"))(t)))
	mustExec(t, db, "select {1, 2}")
	wantRows(t, []int{1}, db, "select {1, 2}", client.ImplicitLimit(1))

	testkit.Equal(t, 1, testkit.Must(client.QueryOne[int](ctx, db, "insert Item { name := 'a' }; select count(Item)"))(t))
	_, err := client.QueryOne[int](ctx, db, "select <int64>{}")
	wantOnly(t, err, client.ErrNoRows)
	_, err = client.QueryOne[int](ctx, db, "select {1, 2}")
	wantOnly(t, err, client.ErrResultCardinalityMismatch)

	var streamed []int
	for n, err := range client.Rows[int](ctx, db, "select range_unpack(range(1, 9))") {
		noError(t, err)
		streamed = append(streamed, n)
		if n == 3 {
			break
		}
	}
	testkit.Equal(t, []int{1, 2, 3}, streamed)

	type row struct {
		N int
		S *string
	}
	wantRows(t, []row{{N: 7}}, db, "select $1::int8 as n, null::text as s", 7, client.SQL())
	testkit.Equal(t, row{N: 1}, testkit.Must(client.QueryOne[row](ctx, db, "select 1 as n", client.SQL()))(t))
	_, err = client.QueryOne[row](ctx, db, "select 1 as n union all select 2", client.SQL())
	wantOnly(t, err, client.ErrResultCardinalityMismatch)
	mustExec(t, db, `insert into "Item" (name) values ($1)`, "b", client.SQL())
	wantItems(t, db, "a", "b")

	description := testkit.Must(client.Describe(ctx, db, "select (insert Item { name := <str>$name }).stock"))(t)
	testkit.Equal(t, "object{name: std::str} std::int32", description.In.String()+" "+description.Out.String())
	testkit.Equal(t, gel.One, description.Cardinality)
	testkit.Equal(t, true, description.Writes)
}

type (
	coupon  struct{ Code string }
	voucher struct{ Code string }
)

func codecOptions(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	mustExec(t, db, "insert Coupon { code := 'c' }; insert Voucher { code := 'v' }")
	const query = "select Coded { code } order by .code"
	variants := client.Codec(gel.WithVariant[any, coupon]("default::Coupon"), gel.WithVariant[any, voucher]("default::Voucher"))
	wantRows(t, []any{coupon{"c"}, voucher{"v"}}, db, query, variants)
	wantRows(t, []any{map[string]any{"code": "c"}, map[string]any{"code": "v"}}, db, query)

	_, err := client.Query[struct{ Cod string }](ctx, db.With(client.Codec(gel.Strict())), query)
	wantOnly(t, err, gel.ErrMismatch)

	raw := testkit.Must(client.Query[gel.Raw](ctx, db, query))(t)
	var later voucher
	noError(t, gel.Unmarshal(raw[1].Data, &later, raw[1].Descriptor))
	testkit.Equal(t, voucher{"v"}, later)

	pair := testkit.Must(client.QueryOne[gel.Raw](ctx, db, "select ('x', 2)"))(t)
	wantRows(t, []int{2}, db, "select (<tuple<str, int64>>$0).1", pair)

	bare := testkit.Must(client.QueryOne[struct{ ID uuid.UUID }](ctx, db, "select Coupon limit 1"))(t)
	if bare.ID == uuid.Nil {
		t.Error("an object with no shape came without its id")
	}
}

func serverErrors(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	mustExec(t, db, insertItem, "a")
	wantError(t, client.Exec(ctx, db, insertItem, "a"), client.ErrConstraintViolation, client.ErrIntegrity, client.ErrExecution)
	wantOnly(t, client.Exec(ctx, db, "start transaction"), client.ErrDisabledCapability)
	wantOnly(t, client.Exec(ctx, db, "set module std"), client.ErrDisabledCapability)
	wantOnly(t, client.Exec(ctx, db, "insert Note { owner := 'ada' }"), client.ErrAccessPolicy)

	var refusal *gel.ServerError
	if err := client.Exec(ctx, db, "select Item {\n  name,\n  stok\n}"); !errors.As(err, &refusal) {
		t.Fatalf("got error %v, want the server's", err)
	}
	testkit.Equal(t, [2]int{3, 3}, [2]int{refusal.Line, refusal.Column})
	testkit.Equal(t, "did you mean 'stock'?", refusal.Hint)
	wantItems(t, db, "a")
	testkit.Equal(t, int64(0), db.Stats().Waits) // One connection served them all.
}

func warnings(t *testing.T, s *stage) {
	db := s.connect()
	for range 2 {
		wantRows(t, []any{}, db, "select Item filter Item.name in {'a'} and {true, false}")
	}
	testkit.Equal(t, 1, len(s.logged))
	testkit.Equal(t, true, strings.Contains(s.logged[0], "more than one element"))
}

func migrations(t *testing.T, s *stage) {
	ctx, db, elsewhere := t.Context(), s.connect(oneAttempt), s.connect()
	const (
		write   = "select (insert Item { name := to_str(<int64><Size>$0) }).name"
		inTx    = "insert Item { name := 'tx ' ++ to_str(<int64><Size>$0) }"
		inBatch = "insert Item { name := 'batch ' ++ to_str(<int64><Size>$0) }"
		read    = "select <Size>1"
		color   = "select <Color>$0"
	)
	migrate := func(base string) {
		mustExec(t, elsewhere, "drop scalar type Size; create scalar type Size extending "+base)
	}
	transact := func(n int) {
		noError(t, db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, inTx, n) }))
	}
	batch := func(n int) {
		var b client.Batch
		b.Exec(inBatch, n)
		noError(t, b.Run(ctx, db))
	}
	mustExec(t, elsewhere, "create scalar type Size extending int16; create scalar type Color extending enum<Red>")
	wantRows(t, []string{"1"}, db, write, 1)
	wantRows(t, []any{int16(1)}, db, read)
	transact(1)

	migrate("int32")
	wantRows(t, []string{"2"}, db, write, 2)
	wantRows(t, []any{int32(1)}, db, read)
	transact(2)
	batch(2)

	migrate("int64")
	batch(3)
	wantItems(t, db, "1", "2", "batch 2", "batch 3", "tx 1", "tx 2")

	wantRows(t, []string{"Red"}, db, color, "Red")
	mustExec(t, elsewhere, "alter scalar type Color extending enum<Red, Blue>")
	wantRows(t, []string{"Blue"}, db, color, "Blue")
	wantOnly(t, client.Exec(ctx, db, color, "Green"), gel.ErrRange)
}

// slowQuery takes minutes. A server's own sleep function is there only in test mode.
const slowQuery = "select count((for x in range_unpack(range(0, 100000)) union (for y in range_unpack(range(0, 100000)) union x + y)))"

func queryTimeout(t *testing.T, s *stage) {
	db := s.connect()
	hasty := client.Settings(map[string]any{"query_execution_timeout": time.Second})
	wantOnly(t, client.Exec(t.Context(), db, slowQuery, hasty), client.ErrQueryTimeout)
	wantRows(t, []int{1}, db, "select 1")
	testkit.Equal(t, int64(0), db.Stats().Waits)
}

func cancelling(t *testing.T, s *stage) {
	db := s.connect()
	const slowWrite = "insert Item { name := 'slow', stock := <int32>min({1, <int64>$0 * (" + slowQuery + ")}) }"
	testkit.Must(client.Describe(t.Context(), db, "select 1"))(t)
	wantOnly(t, client.Exec(t.Context(), db, slowWrite, "not a number"), gel.ErrMismatch) // This compiles it.
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	wantError(t, client.Exec(ctx, db, slowWrite, 1), context.DeadlineExceeded, client.ErrUnknownOutcome)
	wantItems(t, db)
}

func batches(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	var count []int
	var b client.Batch
	b.Exec(insertItem, "a")
	b.Exec(insertItem, "b")
	b.Query(&count, "select count(Item)")
	noError(t, b.Run(ctx, db))
	testkit.Equal(t, []int{2}, count)

	var failing client.Batch
	failing.Exec(insertItem, "c")
	failing.Query(&count, "select 1 // 0")
	failing.Exec(insertItem, "d")
	err := failing.Run(ctx, db)
	wantOnly(t, err, client.ErrDivisionByZero)
	wantMention(t, err, "query 2", "select 1 // 0")
	testkit.Equal(t, []int{2}, count)

	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		mustExec(t, tx, "delete Item filter .name in {'a', 'b'}")
		return b.Run(ctx, tx)
	}))
	wantItems(t, db, "a", "b")
}

func failedTransaction(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	tx := testkit.Must(db.Begin(ctx))(t)
	mustExec(t, tx, insertItem, "a")
	wantOnly(t, client.Exec(ctx, tx, "select 1 // 0"), client.ErrDivisionByZero)
	wantOnly(t, tx.Commit(ctx), client.ErrDivisionByZero)
	noError(t, tx.Rollback(ctx))

	tx = testkit.Must(db.Begin(ctx))(t)
	mustExec(t, tx, insertItem, "b")
	noError(t, tx.Rollback(ctx))

	tx = testkit.Must(db.Begin(ctx))(t)
	mustExec(t, tx, insertItem, "c")
	noError(t, tx.Commit(ctx))
	wantItems(t, db, "c")
}

func savepoints(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect(viewing("ada"))
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		noError(t, tx.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertItem, "a") }))
		wantOnly(t, tx.Tx(ctx, func(tx *client.Tx) error {
			mustExec(t, tx, insertItem, "b")
			return client.Exec(ctx, tx, insertItem, "a")
		}), client.ErrConstraintViolation)
		wantOnly(t, tx.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, "selec 1") }), client.ErrEdgeQLSyntax)
		wantOnly(t, tx.Tx(ctx, func(tx *client.Tx) error {
			mustExec(t, tx, "create global undone: str") // This changes the type of the state.
			return errMine
		}), errMine)
		wantRows(t, []string{"ada"}, tx, readViewer)
		return client.Exec(ctx, tx, insertItem, "c")
	}))
	wantItems(t, db, "a", "c")
}

func conflicts(t *testing.T, s *stage) {
	ctx, db, elsewhere := t.Context(), s.connect(), s.connect()
	const raise = "update Item filter .name = <str>$0 set { stock := <int32>sum(detached Item.stock) + <int32>1 }"
	mustExec(t, db, "insert Item { name := 'a' }; insert Item { name := 'b' }")
	runs := 0
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		runs++
		mustExec(t, tx, "select sum(Item.stock)")
		if runs == 1 {
			mustExec(t, elsewhere, raise, "a")
		}
		return client.Exec(ctx, tx, raise, "a") // The first time, this is in conflict.
	}))
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		runs++
		mustExec(t, tx, raise, "a")
		if runs == 3 {
			mustExec(t, elsewhere, raise, "b")
		}
		return nil // The first time, the commit is in conflict.
	}))
	testkit.Equal(t, 4, runs)
	wantRows(t, []struct{ Stock int }{{6}, {3}}, db, "select Item { stock } order by .name")
}

func modes(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	const (
		insertCoupon = "insert Coupon { code := <str>$0 }"
		level        = "select <str>sys::get_transaction_isolation()"
	)
	inTx := func(db *client.DB, query string, args ...any) error {
		return db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, query, args...) })
	}
	readOnly := db.With(client.ReadOnly(), client.Deferrable())
	wantOnly(t, inTx(readOnly, insertItem, "a"), client.ErrTransaction)
	wantOnly(t, client.Exec(ctx, readOnly, insertItem, "a"), client.ErrTransaction)
	wantItems(t, readOnly)

	repeatable := db.With(client.Isolation(client.RepeatableRead))
	wantOnly(t, inTx(repeatable, insertCoupon, "x"), client.ErrUnsafeIsolationLevel)
	wantOnly(t, client.Exec(ctx, repeatable, insertCoupon, "x"), client.ErrUnsafeIsolationLevel)

	prefers := db.With(client.Isolation(client.PreferRepeatableRead), oneAttempt)
	noError(t, inTx(prefers, insertCoupon, "x"))
	mustExec(t, prefers, insertCoupon, "y")
	wantRows(t, []string{"RepeatableRead"}, prefers, level)
	wantRows(t, []string{"Serializable"}, db, level)
	wantRows(t, []int{2}, db, "select count(Coupon)")
}

func sessionState(t *testing.T, s *stage) {
	db := s.connect()
	const both = "select (global viewer ?? 'nobody') ++ ' ' ++ (global currency ?? 'none')"
	ada := db.With(viewing("ada"))
	wantRows(t, []string{"ada NOK"}, ada, both)
	wantRows(t, []string{"nobody EUR"}, db, both, client.Globals(map[string]any{"currency": "EUR"}))
	wantRows(t, []string{"ada none"}, ada, both, client.Globals(map[string]any{"currency": nil}))
	wantRows(t, []string{"nobody NOK"}, db, both)

	mustExec(t, ada, "insert Note { owner := 'ada' }")
	const notes = "select count(Note)"
	wantRows(t, []int{1}, ada, notes)
	wantRows(t, []int{0}, db, notes)
	wantRows(t, []int{1}, db, notes, client.Settings(map[string]any{"apply_access_policies": false}))

	dark := client.Globals(map[string]any{"theme": "dark"})
	wantRows(t, []string{"hello dark"}, db, "select greeting() ++ ' ' ++ global theme", client.Module("app"), dark)
	wantRows(t, []string{"hello"}, db, "select a::greeting()", client.Aliases(map[string]string{"a": "app"}))
}

func newGlobals(t *testing.T, s *stage) {
	ada, plain, elsewhere := s.connect(viewing("ada"), oneAttempt), s.connect(oneAttempt), s.connect()
	wantRows(t, []string{"ada"}, ada, readViewer)
	mustExec(t, elsewhere, "create global basket: int64")
	wantRows(t, []string{"ada"}, ada, readViewer)
	wantRows(t, []int{7}, plain, "select global basket", client.Globals(map[string]any{"basket": 7}))

	mustExec(t, elsewhere, "drop global basket")
	noError(t, ada.Tx(t.Context(), func(tx *client.Tx) error {
		wantRows(t, []string{"ada"}, tx, readViewer)
		return nil
	}))
}

func retypedGlobal(t *testing.T, s *stage) {
	ctx, elsewhere := t.Context(), s.connect()
	mustExec(t, elsewhere, "create global size: int64")
	var handles []*client.DB
	for _, history := range histories {
		db := s.connect(oneAttempt)
		history.run(ctx, db.With(client.Globals(map[string]any{"size": 1})), db)
		handles = append(handles, db.With(client.Globals(map[string]any{"size": 5})))
	}
	mustExec(t, elsewhere, "drop global size; create global size: float64")
	for _, db := range handles {
		wantRows(t, []string{"5"}, db, "select <str>global size")
	}
	mustExec(t, elsewhere, "drop global size")
}

func idleTransaction(t *testing.T, s *stage) {
	ctx, db := t.Context(), s.connect()
	mustExec(t, db, insertItem, "a")
	err := db.Tx(ctx, func(tx *client.Tx) error {
		mustExec(t, tx, insertItem, "b")
		s.pause(3 * time.Second)
		return nil
	}, client.Settings(map[string]any{"session_idle_transaction_timeout": time.Second}))
	wantOnly(t, err, client.ErrIdleTransactionTimeout)
	wantItems(t, db, "a")
}

func idleConnection(t *testing.T, s *stage) {
	admin := s.connect()
	mustExec(t, admin, "configure instance set session_idle_timeout := <duration>'2 seconds'")
	admin.Close()
	defer func() { mustExec(t, s.connect(), "configure instance reset session_idle_timeout") }()

	db := s.connect(oneAttempt)
	mustExec(t, db, insertItem, "a")
	s.pause(6 * time.Second)
	mustExec(t, db, insertItem, "b")
	s.pause(6 * time.Second)
	wantItems(t, db, "a", "b")
}
