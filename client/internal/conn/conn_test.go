package conn_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/settings"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// open connects to a server that plays its turns, and checks the client's byte for
// byte. The first turn is not checked if the recording's client asked for another
// version, or sent other parameters.
func open(t *testing.T, turns []testserver.Turn, options settings.Options, nonce string, checkFirst bool) (*conn.Conn, error) {
	l := testserver.Listen(t, func(c *testserver.Conn) {
		for i, turn := range turns {
			if turn.From == testserver.FromServer {
				_, _ = c.Write(turn.Data) // A failure shows on the client's side.
			}
			if turn.Closes() {
				c.Leave()
				return
			}
			if turn.From != testserver.FromClient {
				continue
			}
			var got []byte
			for range testserver.Split(turn.Data) {
				whole, err := c.Next()
				if errors.Is(err, io.ErrUnexpectedEOF) {
					return
				}
				got = append(got, whole...)
			}
			wrongOnPurpose := slices.Contains(turn.Says, "a proof that is wrong")
			if (i > 0 || checkFirst) && !wrongOnPurpose {
				testkit.Equal(t, turn.Data, testserver.Hex(got))
			}
		}
		c.Drain()
	})
	options.DSN, options.TLSCA = "gel://"+l.Address, l.CA
	found := testkit.Must(settings.Resolve(options))(t)
	return conn.Open(t.Context(), &conn.Config{
		Settings: found,
		Dial:     new(net.Dialer).DialContext,
		Timeout:  time.Minute,
		Logger:   slog.New(slog.DiscardHandler),
		Nonce:    func() string { return nonce },
	})
}

func TestTheRecordedLogin(t *testing.T) {
	turns := testkit.Lines[testserver.Turn](t, "conversation.jsonl")[:6]
	options := settings.Options{User: "reader", Password: "example", Branch: "films"}
	c := testkit.Must(open(t, turns, options, "j5kV/gVipnxqIEVKMTIF2vmV", false))(t)
	defer c.Close()
	testkit.Equal(t, message.Protocol{Major: 3}, c.Protocol())
	testkit.Equal(t, gel.KindInputShape, c.StateType().Descriptor.Kind())
	testkit.Equal(t, c.StateType().Descriptor.ID(), c.StateType().ID)
	testkit.Equal(t, time.Minute, c.IdleTimeout())
	size := c.SuggestedPoolSize()
	if size < 10 || size > 100 {
		t.Errorf("got the suggestion %d, want one from 10 to 100", size)
	}
}

// kinds is a receiver that notes the type of each message.
type kinds []string

func (k *kinds) Message(kind byte, _ []byte)                      { *k = append(*k, string(rune(kind))) }
func (*kinds) Describe(*message.CommandDescription, []byte) error { return nil }
func (*kinds) Row([]byte) bool                                    { return true }
func (*kinds) Complete(message.Capabilities)                      {}

// An outcome is what one turn of the server amounts to.
type outcome struct {
	Kinds  kinds
	Done   int
	Code   uint32
	Status message.TxStatus // 0 if the connection is closed
}

// outcomeOf reads what a recording says of a turn.
func outcomeOf(t *testing.T, turn testserver.Turn, parse bool) (o outcome) {
	for _, says := range turn.Says {
		words := strings.Fields(says)
		switch words[0] {
		case "Z":
			o.Status = message.TxStatus(words[1][0])
		case "E":
			o.Code = uint32(testkit.Must(strconv.ParseUint(words[1], 16, 32))(t))
		}
		if slices.Contains([]string{"T", "D", "C", "E"}, words[0]) {
			o.Kinds = append(o.Kinds, words[0])
		}
		if words[0] == "C" || words[0] == "T" && parse {
			o.Done++
		}
	}
	return o
}

func codeOf(err error) uint32 {
	refusal := new(gel.ServerError)
	errors.As(err, &refusal)
	return refusal.Code
}

// Each request of each scene is built again from its parts, and must come out as
// the bytes that the real server took.
func TestScenes(t *testing.T) {
	for _, scene := range testserver.Recordings(t, "scenes.jsonl") {
		t.Run(scene.Name, func(t *testing.T) {
			turns := slices.DeleteFunc(scene.Turns, func(turn testserver.Turn) bool { return turn.From == "elsewhere" })
			var version, user, branch, nonce string
			testkit.Must(fmt.Sscanf(turns[0].Says[0], "handshake %s as %s to %s", &version, &user, &branch))(t)
			if version == "2.0" { // We ask for 3.0, to which a server that has only 2.0 says this.
				turns[1].Data = slices.Concat(testkit.Message('v', "0002 0000 0000"), turns[1].Data)
			}
			if len(turns) > 2 && turns[2].Data[0] == message.SASLInitial {
				_, nonce, _ = strings.Cut(string(turns[2].Data), ",r=")
			}
			c, err := open(t, turns, settings.Options{User: user, Branch: branch}, nonce, version == "3.0")
			if err != nil {
				testkit.Equal(t, cmp.Or(outcomeOf(t, turns[len(turns)-1], false).Code, 1), codeOf(err))
				return
			}
			defer c.Close()
			for i := 2; i < len(turns); i += 2 {
				if turns[i].From == testserver.FromServer { // It speaks unasked, and hangs up.
					_, err := c.Send(t.Context(), 1<<20)
					testkit.Equal(t, outcomeOf(t, turns[i], false).Code, codeOf(err))
					testkit.Equal(t, false, c.Reusable())
					return
				}
				isParse := turns[i].Data[0] == message.Parse
				testkit.Equal(t, outcomeOf(t, turns[i+1], isParse), replay(t, c, turns[i].Data))
			}
		})
	}
}

func replay(t *testing.T, c *conn.Conn, request []byte) (got outcome) {
	messages := testserver.Split(request)
	for _, whole := range messages[:len(messages)-1] { // Send adds the Sync.
		command := testkit.Must(testserver.ParseCommand(whole, c.Protocol().Major))(t)
		if command.IsParse {
			c.QueueParse(&command.Command, &got.Kinds)
		} else {
			c.QueueExecute(&command.Command, command.InID, command.OutID, command.Arguments, &got.Kinds)
		}
	}
	before := c.StateType()
	progress, err := c.Send(t.Context(), 1<<20)
	got.Done, got.Code = progress.Done, codeOf(err)
	if c.Err() == nil {
		got.Status = c.Status()
	}
	testkit.Equal(t, errors.Is(err, fault.StateMismatch), c.StateType().ID != before.ID)
	return got
}
