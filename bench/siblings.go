package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
)

func readingTDX() workload {
	r := load("users")
	want := fromJSON[[]user](r.json)
	data := must(tdx.Marshal(want))
	return workload{"TDX read", len(want), want, []contender{
		entrant(plain, func() (all []user) {
			must(0, tdx.Unmarshal(data, &all))
			return all
		}, asIs),
		entrant(stdJSON, func() []user { return fromJSON[[]user](r.json) }, asIs),
	}}
}

// A nodePeer is peer.js, with the users that both sides work on.
type nodePeer struct {
	users       []user
	schema      *jsbinary.Schema
	Write, Read [][]byte // the npm package's bytes for the users, and for what it read of those
	requests    io.Writer
	answers     *bufio.Reader
}

// startNode leaves the process to end with its input, when this one does.
var startNode = sync.OnceValue(func() *nodePeer {
	if _, err := os.Stat("node_modules"); err != nil {
		log.Fatal("run npm install here first")
	}
	p := &nodePeer{users: fromJSON[[]user](load("users").json), schema: must(jsbinary.SchemaOf[user]())}
	// The format has whole milliseconds, from 1970 on.
	fit := func(t time.Time) time.Time { return time.UnixMilli(max(t.UnixMilli(), -t.UnixMilli())).UTC() }
	for i := range p.users {
		u := &p.users[i]
		u.CreatedAt = fit(u.CreatedAt)
		if u.LastSeen.Valid {
			u.LastSeen.V = fit(u.LastSeen.V)
		}
	}
	node := exec.Command("node", "peer.js")
	node.Stderr, p.requests, p.answers = os.Stderr, must(node.StdinPipe()), bufio.NewReader(must(node.StdoutPipe()))
	must(0, node.Start())
	printed := each(func(u user) printedUser { return printedUser{u, u.Bio.pointer(), u.LastSeen.pointer()} })
	must(0, json.NewEncoder(p.requests).Encode(map[string]any{"schema": p.schema, "users": printed(p.users)}))
	must(0, json.Unmarshal(must(p.answers.ReadBytes('\n')), p))
	return p
})

func (p *nodePeer) contender(job string, result func() any) contender {
	return contender{name: npm, result: result, timed: func(d time.Duration) float64 {
		must(fmt.Fprintln(p.requests, job, int64(d)))
		return fromJSON[float64](must(p.answers.ReadBytes('\n')))
	}}
}

func readingJSBinary() workload {
	p := startNode()
	decode := func(data []byte, u *user) error { return jsbinary.Unmarshal(data, u, p.schema) }
	return workload{"js-binary read", len(p.users), p.users, []contender{
		entrant(plain, rowByRow(p.Write, decode), asIs),
		p.contender("read", func() any { return rowByRow(p.Read, decode)() }),
	}}
}

func writingJSBinary() workload {
	p := startNode()
	buf, rows := make([]byte, 0, 1<<20), make([][]byte, len(p.users))
	return workload{"js-binary write", len(p.users), p.Write, []contender{
		entrant(plain, func() [][]byte {
			for i, room := 0, buf; i < len(rows); i++ {
				rows[i] = must(jsbinary.Append(room, &p.users[i], p.schema))
				room = rows[i][len(rows[i]):]
			}
			return rows
		}, asIs),
		p.contender("write", func() any { return p.Write }),
	}}
}
