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
	return workload{name: "TDX read", rows: len(want), want: want, contenders: []contender{
		newContender(plain, func() (all []user) {
			must(0, tdx.Unmarshal(data, &all))
			return all
		}, identity),
		newContender(stdJSON, func() []user { return fromJSON[[]user](r.json) }, identity),
	}}
}

// A nodePeer is a Node process that runs peer.js, with the users that both sides work on.
type nodePeer struct {
	users    []user
	schema   *jsbinary.Schema
	requests io.Writer
	answers  *bufio.Reader

	// These are decoded from the first answer, and have an item for each user.
	Write [][]byte // the npm package's encoding of the user
	Read  [][]byte // the same bytes after the package has decoded and encoded them again
}

// startNode starts peer.js on the first call, and sends it the schema and the users.
// Nothing stops the process: it ends when this program exits and so closes its input.
var startNode = sync.OnceValue(func() *nodePeer {
	if _, err := os.Stat("node_modules"); err != nil {
		log.Fatal("run npm install here first")
	}
	p := &nodePeer{users: fromJSON[[]user](load("users").json), schema: must(jsbinary.SchemaOf[user]())}
	// js-binary has only whole milliseconds from 1970 on, so an earlier time is mirrored to
	// the same distance after 1970.
	representable := func(t time.Time) time.Time { return time.UnixMilli(max(t.UnixMilli(), -t.UnixMilli())).UTC() }
	for i := range p.users {
		u := &p.users[i]
		u.CreatedAt = representable(u.CreatedAt)
		if u.LastSeen.Valid {
			u.LastSeen.V = representable(u.LastSeen.V)
		}
	}
	node := exec.Command("node", "peer.js")
	node.Stderr = os.Stderr
	p.requests = must(node.StdinPipe())
	p.answers = bufio.NewReader(must(node.StdoutPipe()))
	must(0, node.Start())
	toJSONUsers := mapSlice(func(u user) jsonUser {
		return jsonUser{user: u, Bio: u.Bio.pointer(), LastSeen: u.LastSeen.pointer()}
	})
	must(0, json.NewEncoder(p.requests).Encode(map[string]any{"schema": p.schema, "users": toJSONUsers(p.users)}))
	must(0, json.Unmarshal(must(p.answers.ReadBytes('\n')), p))
	return p
})

// contender returns a contender that has Node time a job, which is "read" or "write".
func (p *nodePeer) contender(job string, result func() any) contender {
	return contender{name: npm, result: result, customTimer: func(d time.Duration) float64 {
		must(fmt.Fprintln(p.requests, job, int64(d)))
		return fromJSON[float64](must(p.answers.ReadBytes('\n')))
	}}
}

func readingJSBinary() workload {
	p := startNode()
	decode := func(data []byte, u *user) error { return jsbinary.Unmarshal(data, u, p.schema) }
	return workload{name: "js-binary read", rows: len(p.users), want: p.users, contenders: []contender{
		newContender(plain, rowByRow(p.Write, decode), identity),
		p.contender("read", func() any { return rowByRow(p.Read, decode)() }),
	}}
}

func writingJSBinary() workload {
	p := startNode()
	buf := make([]byte, 0, 1<<20)
	rows := make([][]byte, len(p.users))
	return workload{name: "js-binary write", rows: len(p.users), want: p.Write, contenders: []contender{
		newContender(plain, func() [][]byte {
			free := buf // the part of buf after the rows written so far
			for i := 0; i < len(rows); i++ {
				rows[i] = must(jsbinary.Append(free, &p.users[i], p.schema))
				free = rows[i][len(rows[i]):]
			}
			return rows
		}, identity),
		p.contender("write", func() any { return p.Write }),
	}}
}
