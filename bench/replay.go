package main

import (
	"bufio"
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"io"
	"math/big"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// startReplay runs this program again as a server on loopback, and returns its DSN.
func startReplay() (dsn string, stop func()) {
	server := exec.Command(must(os.Executable()), "-replay")
	server.Stderr = os.Stderr
	stdin := must(server.StdinPipe())
	stdout := must(server.StdoutPipe())
	must(0, server.Start())
	address := strings.TrimSpace(must(bufio.NewReader(stdout).ReadString('\n')))
	return "gel://" + address + "?tls_security=insecure", func() {
		stdin.Close()
		must(0, server.Wait())
	}
}

// serveReplay prints its address, and answers with recorded replies until standard
// input ends.
func serveReplay() {
	_, key, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(24 * time.Hour)}
	certificate := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	listener := must(tls.Listen("tcp", "127.0.0.1:0", &tls.Config{
		Certificates:                []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}},
		NextProtos:                  []string{"edgedb-binary"},
		DynamicRecordSizingDisabled: true, // The real server sends full-sized TLS records from the start.
	}))
	fmt.Println(listener.Addr())
	r := loadReplies()
	go func() {
		for {
			go r.serve(must(listener.Accept()))
		}
	}()
	must(io.Copy(io.Discard, os.Stdin))
}

// replies holds the recorded messages that the replay server answers with.
type replies struct {
	login    []byte       // answers the client's handshake
	ready    []byte       // answers each Sync
	one, all queryReplies // for the queries oneUser and allUsers
}

// queryReplies holds the answers to one query's Parse and Execute messages.
type queryReplies struct{ parse, execute []byte }

func loadReplies() *replies {
	firstScene, _, _ := bytes.Cut(testdata("scenes.jsonl"), []byte("\n"))
	scene := fromJSON[struct{ Turns []struct{ Data string } }](firstScene)

	messages := splitMessages(testdata("bench/users.bin"))
	last := len(messages) - 1
	description := messages[0]
	rows := messages[1 : last-1]
	complete := messages[last-1]

	const cardinalityOffset = 5 + 2 + 8 // after the header, no annotations and the capabilities
	oneRowDescription := slices.Clone(description)
	oneRowDescription[cardinalityOffset] = 'o' // at most one
	return &replies{
		login: must(hex.DecodeString(scene.Turns[1].Data)),
		ready: messages[last],
		one:   queryReplies{parse: oneRowDescription, execute: slices.Concat(rows[0], complete)},
		all:   queryReplies{parse: description, execute: append(slices.Concat(rows...), complete...)},
	}
}

// splitMessages cuts data into messages. Each is a type byte and then a length, which
// counts itself and the body.
func splitMessages(data []byte) (messages [][]byte) {
	for len(data) > 0 {
		size := 1 + be.Uint32(data[1:])
		messages = append(messages, data[:size])
		data = data[size:]
	}
	return messages
}

// serve answers one connection. It holds back the answers to queries until a Sync.
func (r *replies) serve(conn net.Conn) {
	defer conn.Close()
	in := bufio.NewReader(conn)
	var out []byte
	for {
		header, err := in.Peek(5)
		if err != nil {
			return
		}
		request := make([]byte, 1+be.Uint32(header[1:]))
		must(io.ReadFull(in, request))
		query := r.all
		if bytes.Contains(request, []byte(oneUser)) {
			query = r.one
		}
		switch request[0] {
		case 'V': // ClientHandshake
			must(conn.Write(r.login))
		case 'P': // Parse
			out = append(out, query.parse...)
		case 'O': // Execute
			out = append(out, query.execute...)
		case 'S': // Sync
			out = append(out, r.ready...)
			must(conn.Write(out))
			out = out[:0]
		}
	}
}
