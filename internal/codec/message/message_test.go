package message_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
	"github.com/gel/gel/internal/wire"
)

func errorOf[T any](parse func([]byte) (T, error)) func([]byte) error {
	return func(body []byte) error {
		_, err := parse(body)
		return err
	}
}

var parsers = map[byte]func(body []byte) error{
	message.Description:      errorOf(message.ParseDescription),
	message.Data:             errorOf(message.ParseData),
	message.Complete:         errorOf(message.ParseComplete),
	message.Error:            errorOf(message.ParseError),
	message.Ready:            errorOf(message.ParseReady),
	message.StateDescription: errorOf(message.ParseStateDescription),
	message.Version:          errorOf(message.ParseVersion),
	message.Authentication:   errorOf(message.ParseAuthentication),
	message.Parameter: func(body []byte) error {
		_, _, err := message.ParseParameter(body)
		return err
	},
}

func TestARecordedMessageParsesOnlyWhole(t *testing.T) {
	seen := map[byte]bool{}
	for _, scene := range testserver.Recordings(t, "scenes.jsonl") {
		for _, turn := range scene.Turns {
			if turn.From != testserver.FromServer {
				continue
			}
			for _, whole := range testserver.Split(turn.Data) {
				kind, body := whole[0], whole[message.HeaderSize:]
				parse := parsers[kind]
				if parse == nil {
					continue
				}
				seen[kind] = true
				if err := parse(body); err != nil {
					t.Errorf("%s: message %c: %v", scene.Name, kind, err)
				}
				for _, damaged := range [][]byte{body[:len(body)-1], body[:len(body)/2], append(body, 0)} {
					if err := parse(damaged); !errors.Is(err, wire.ErrMalformed) {
						t.Errorf("%s: message %c with %d of its %d bytes: got error %v", scene.Name, kind, len(damaged), len(body), err)
					}
				}
			}
		}
	}
	testkit.Equal(t, len(parsers), len(seen))
}

func TestParseLog(t *testing.T) {
	got := testkit.Must(message.ParseLog(testkit.Hex("3c f0010000 00000003 6869ff 0001 00000001 6b 00000001 76")))(t)
	testkit.Equal(t, message.LogEntry{
		Severity:    60,
		Code:        0xf0010000,
		Text:        "hi\uFFFD",
		Annotations: []message.Annotation{{Key: []byte("k"), Value: []byte("v")}},
	}, got)
}

func TestReader(t *testing.T) {
	const maxSize = 16
	for _, c := range []struct {
		name, hex string
		wantKinds string
		wantErr   error
	}{
		{name: "whole messages", hex: "53 00000004  5a 00000007 000049", wantKinds: "SZ", wantErr: io.ErrUnexpectedEOF},
		{name: "a cut body", hex: "53 00000004  5a 00000007 00", wantKinds: "S", wantErr: io.ErrUnexpectedEOF},
		{name: "a length that does not count itself", hex: "53 00000003", wantErr: wire.ErrMalformed},
		{name: "a length over the limit", hex: "44 00000010", wantErr: wire.ErrLimit},
	} {
		t.Run(c.name, func(t *testing.T) {
			var r message.Reader
			r.Source = bytes.NewReader(testkit.Hex(c.hex))
			var kinds []byte
			kind, _, err := r.Next(maxSize)
			for ; err == nil; kind, _, err = r.Next(maxSize) {
				kinds = append(kinds, kind)
			}
			if !slices.Equal(kinds, []byte(c.wantKinds)) || !errors.Is(err, c.wantErr) {
				t.Errorf("got the messages %q and error %v, want %q and %v", kinds, err, c.wantKinds, c.wantErr)
			}
		})
	}
}
