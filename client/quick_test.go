package client_test

// The client is quick. These tests count; bench/ times.

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestRoundTrips(t *testing.T) {
	ctx := t.Context()
	for _, c := range []struct {
		name         string
		work         func(*client.DB) error
		first, later int
	}{
		{name: "a query", first: 2, later: 1, work: func(db *client.DB) error { return client.Exec(ctx, db, insertA) }},
		{name: "a query in a mode", first: 2, later: 1, work: func(db *client.DB) error {
			return client.Exec(ctx, db, readNumbers, client.ReadOnly())
		}},
		{name: "a transaction of one query", first: 3, later: 2, work: func(db *client.DB) error {
			return db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA) })
		}},
		{name: "the same after Begin", first: 3, later: 2, work: func(db *client.DB) error {
			tx := testkit.Must(db.Begin(ctx))(t)
			noError(t, client.Exec(ctx, tx, insertA))
			return tx.Commit(ctx)
		}},
		{name: "a batch", first: 2, later: 1, work: func(db *client.DB) error {
			var b client.Batch
			b.Exec(insertA)
			b.Exec(insertA)
			b.Query(new([]int), readNumbers)
			return b.Run(ctx, db)
		}},
		{name: "an empty transaction", work: func(db *client.DB) error { return db.Tx(ctx, func(*client.Tx) error { return nil }) }},
		{name: "an empty batch", work: func(db *client.DB) error { return new(client.Batch).Run(ctx, db) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			for _, want := range []int{c.first, c.later} {
				noError(t, c.work(db))
				testkit.Equal(t, want, f.roundTrips())
			}
		})
	}
}

func TestAKnownQueryWithAGlobalIsOneMessageOnABusyConnection(t *testing.T) {
	f, db := setUp(t, viewing("ada"))
	noError(t, client.Exec(t.Context(), db, insertA))
	f.Traffic()
	noError(t, client.Exec(t.Context(), db, insertA))
	commands, roundTrips := f.Traffic()
	testkit.Equal(t, 1, len(commands))
	testkit.Equal(t, 1, roundTrips)
}

func TestBurstsReuseConnections(t *testing.T) {
	const burst = 8
	f, db := setUp(t)
	for range 20 {
		var arrived, queries sync.WaitGroup
		arrived.Add(burst)
		f.Define("meet", testserver.Query{Run: func(*testserver.Call) ([]any, error) {
			arrived.Done()
			arrived.Wait()
			return nil, nil
		}})
		for range burst {
			queries.Go(func() {
				if err := client.Exec(t.Context(), db, "meet"); err != nil {
					t.Error(err)
				}
			})
		}
		queries.Wait()
	}
	testkit.Equal(t, burst, f.Accepted())
	stats := db.Stats()
	testkit.Equal(t, client.Stats{Open: burst, Idle: burst, Max: 10, Waits: burst - 1, WaitTime: stats.WaitTime}, stats)
}

// Each direction carries several times what the sockets can hold.
func TestALargeBatchDoesNotDeadlock(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		socket, err := new(net.Dialer).DialContext(ctx, network, address)
		if tcp, ok := socket.(*net.TCPConn); ok {
			noError(t, tcp.SetWriteBuffer(128<<10))
			noError(t, tcp.SetReadBuffer(128<<10))
		}
		return socket, err
	}
	db := connect(t, config)
	name := strings.Repeat("x", 64<<10)
	rows := make([][]string, 300)
	var b client.Batch
	for i := range rows {
		b.Query(&rows[i], echoName, struct{ Name string }{name})
	}
	noError(t, b.Run(t.Context(), db))
	testkit.Equal(t, []string{name}, rows[len(rows)-1])
	wantNothingLeft(t, f, db)
}

func TestRowsHoldsOneRowAtATime(t *testing.T) {
	const text, count, size = "select long texts", 500, 64 << 10
	f, db := setUp(t)
	f.Define(text, testserver.Query{Out: testkit.Type("bytes"), Run: rowsOf(slices.Repeat([]any{make([]byte, size)}, count)...)})
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before, seen := heap(), 0
	for _, err := range client.Rows[[]byte](t.Context(), db, text) {
		noError(t, err)
		seen++
		if seen != count/2 {
			continue
		}
		// What the server allocates during a collection is counted, until it has filled the socket.
		eventually(t, func() error {
			held := heap() - before
			if held > count*size/10 {
				return fmt.Errorf("half-way through %d bytes of rows, %d are held", count*size, held)
			}
			return nil
		})
	}
	testkit.Equal(t, count, seen)
}

func TestASmallResultDoesNotKeepTheRoomOfALargeOne(t *testing.T) {
	f, db := setUp(t)
	for _, n := range []int{2000, 40} {
		want := slices.Repeat([]any{int64(7)}, n)
		f.Define("numbers", testserver.Query{Out: testkit.Type("int64"), Run: rowsOf(want...)})
		got := testkit.Must(client.Query[any](t.Context(), db, "numbers"))(t)
		testkit.Equal(t, want, got)
		if cap(got) > 4*n {
			t.Errorf("%d rows have a capacity of %d", n, cap(got))
		}
	}
}

func TestABreak(t *testing.T) {
	t.Run("keeps a connection whose reply ends soon", func(t *testing.T) {
		f, db := setUp(t)
		for _, err := range client.Rows[int](t.Context(), db, readNumbers) {
			noError(t, err)
			break
		}
		wantWorking(t, db)
		testkit.Equal(t, 1, f.Accepted())
	})
	t.Run("stops a read that goes on", func(t *testing.T) {
		f, db := setUp(t)
		f.atExecute(sleep, func() testserver.Action { return testserver.Action{Send: message.AppendData(nil, make([]byte, 8))} })
		for _, err := range client.Rows[int](t.Context(), db, sleep) {
			noError(t, err)
			break
		}
		wantWorking(t, db)
		wantNothingLeft(t, f, db)
	})
}

// cannedServer dials a server that has one answer to each type of request, and so allocates nothing.
func cannedServer(security *tls.Config, login, description, reply []byte) func(context.Context, string, string) (net.Conn, error) {
	return func(context.Context, string, string) (net.Conn, error) {
		ours, theirs := net.Pipe()
		go func() {
			server := tls.Server(theirs, security)
			answers := map[byte][]byte{message.Handshake: login, message.Parse: description, message.Execute: reply}
			request := make([]byte, 1024)
			for {
				if _, err := server.Read(request); err != nil {
					return
				}
				_, _ = server.Write(answers[request[0]])
			}
		}()
		return ours, nil
	}
}

func TestOneRowTakesFewAllocations(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector empties sync.Pool at random")
	}
	turns := testserver.Recordings(t, "scenes.jsonl")[0].Turns
	security, _ := testserver.Certificate(t)
	db := connect(t, client.Config{
		Host: "localhost", TLSSecurity: "insecure",
		Dial: cannedServer(security, turns[1].Data, turns[7].Data, turns[9].Data),
	})
	const most = 12
	got := testing.AllocsPerRun(100, func() {
		testkit.Must(client.QueryOne[string](t.Context(), db, "select <str>$name ++ '!'", struct{ Name string }{"x"}))(t)
	})
	if got > most {
		t.Errorf("got %v allocations, want at most %d", got, most)
	}
	t.Log(got)
}
