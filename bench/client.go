package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime"
	"testing"
	"time"

	gelgo "github.com/geldata/gel-go"
	"github.com/geldata/gel-go/gelcfg"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
)

const (
	allUsers = `select User { id, name, email, age, score, active, created_at, bio, last_seen } order by .place`
	oneUser  = allUsers + ` limit 1`

	ourClient = "client"
)

// clientWorkloads returns whole queries through our client and through the official one,
// and a function to call after the last. The server is the one that GEL_TEST_DSN names, or
// else a replay of recorded replies. Real callers mostly pass a context that can be
// cancelled, so ctx should be one.
func clientWorkloads(ctx context.Context) (all []workload, stop func()) {
	users := load("users")
	want := rowByRow(users.rows, must(gel.Compile[user](users.descriptor)).Unmarshal)()

	dsn := os.Getenv("GEL_TEST_DSN")
	var stopServer func()
	if dsn == "" {
		dsn, stopServer = startReplay()
	} else {
		stopServer = fillBranch(ctx, dsn, want)
	}
	defer func() {
		if stop == nil { // Connecting has panicked, and the branch must not stay behind.
			stopServer()
		}
	}()
	ourDB := must(client.Connect(ctx, client.Config{DSN: dsn, Branch: benchBranch}))
	driverDB := must(gelgo.CreateClientDSN(dsn, gelcfg.Options{Branch: benchBranch}))

	all = []workload{
		{name: "one row", rows: 1, want: want[0], contenders: []contender{
			newContender(ourClient, func() user { return must(client.QueryOne[user](ctx, ourDB, oneUser)) }, identity),
			newContender(driver, func() (row driverUser) {
				must(0, driverDB.QuerySingle(ctx, oneUser, &row))
				return row
			}, driverUser.toCommon),
		}},
		{name: "1,000 users", rows: 1, want: want, contenders: []contender{
			newContender(ourClient, func() []user { return must(client.Query[user](ctx, ourDB, allUsers)) }, identity),
			newContender(driver, func() (rows []driverUser) {
				must(0, driverDB.Query(ctx, allUsers, &rows))
				return rows
			}, mapSlice(driverUser.toCommon)),
		}},
	}
	return all, func() {
		defer stopServer()
		defer ourDB.Close()
		must(0, driverDB.Close())
	}
}

// printClients times the clients. The server is another process, so the processor time is
// the client's alone.
func printClients() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	workloads, stop := clientWorkloads(ctx)
	defer stop()
	for _, w := range workloads {
		if err := w.verify(); err != nil {
			log.Panic(err)
		}
	}
	if *check {
		fmt.Println("clients: both agree")
		return
	}

	printHeader("A query", "client, µs", "allocations", "gel-go, µs", "allocations", "gel-go ÷ client")
	for _, w := range workloads {
		allocations := map[string]float64{}
		for i, c := range w.contenders {
			allocations[c.name] = testing.AllocsPerRun(50, c.run)
			w.contenders[i].customTimer = func(d time.Duration) float64 { return processorTimeOf(c.run, d) }
		}
		nanos := w.measure().nanos
		printRow(w.name,
			rounded(nanos[ourClient]/1e3), fmt.Sprint(allocations[ourClient]),
			rounded(nanos[driver]/1e3), fmt.Sprint(allocations[driver]),
			rounded(nanos[driver]/nanos[ourClient]))
	}
}

// processorTimeOf returns the nanoseconds of processor time that run takes, in all
// threads and with its share of garbage collection.
func processorTimeOf(run func(), d time.Duration) float64 {
	const stretch = 5 // A query spends much of its time waiting, so d alone would hold too few runs.
	runtime.GC()
	runs := 0
	start := time.Now()
	usedBefore := processorTime()
	for runs == 0 || time.Since(start) < stretch*d {
		run()
		runs++
	}
	return float64(processorTime()-usedBefore) / float64(runs)
}

const benchBranch = "go_client_bench"

// fillBranch makes a branch that holds the users, and returns a function that drops it.
func fillBranch(ctx context.Context, dsn string, users []user) (drop func()) {
	admin := must(client.Connect(ctx, client.Config{DSN: dsn}))
	must(0, client.Exec(ctx, admin, "create empty branch "+benchBranch))
	db := must(client.Connect(ctx, client.Config{DSN: dsn, Branch: benchBranch}))
	defer db.Close()
	must(0, client.Exec(ctx, db, `create type User {
		create required property place: int64;
		create required property name: str;
		create required property email: str;
		create required property age: int32;
		create required property score: float64;
		create required property active: bool;
		create required property created_at: datetime;
		create property bio: str;
		create property last_seen: datetime;
		create index on (.place);
	}`))
	var b client.Batch
	for i, u := range users {
		b.Exec(`insert User {
			place := <int64>$place, id := <uuid>$id, name := <str>$name, email := <str>$email, age := <int32>$age,
			score := <float64>$score, active := <bool>$active, created_at := <datetime>$created_at,
			bio := <optional str>$bio, last_seen := <optional datetime>$last_seen,
		}`, struct {
			Place int
			user
		}{Place: i, user: u})
	}
	must(0, b.Run(ctx, db.With(client.Settings(map[string]any{"allow_user_specified_id": true}))))
	return func() {
		defer admin.Close()
		must(0, client.Exec(ctx, admin, "drop branch "+benchBranch+" force"))
	}
}
