package testserver

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/xdg-go/scram"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

// The codes of the errors that a Fake raises, or that tests have it raise.
const (
	CodeInternal           = 0x01000000
	CodeProtocol           = 0x03010000
	CodeParameterMismatch  = 0x03020100
	CodeStateMismatch      = 0x03020200
	CodeDisabledCapability = 0x03040200
	CodeUnsafeIsolation    = 0x03040300
	CodeSyntax             = 0x04010100
	CodeIdleSession        = 0x04060100
	CodeConstraint         = 0x05020001
	CodeTransaction        = 0x05030000
	CodeConflict           = 0x05030101
	CodeAuthentication     = 0x07010000
	CodeBackendUnavailable = 0x08000001
	CodeOffline            = 0x08000002
)

// A session is one connection of a Fake.
type session struct {
	fake     *Fake
	conn     *Conn
	inbox    chan []byte   // the client's messages, with their headers
	gone     chan struct{} // closed when the client hangs up
	closed   bool
	text     string // the text of the query that is being handled
	skipping bool   // a command has failed, so messages are ignored until the next Sync

	status     message.TxStatus
	start      string          // the statement that started the transaction
	stateType  *gel.Descriptor // the one that the connection is held to, or nil; see currentStateType
	writes     []string        // not yet committed
	savepoints map[string]int  // len(writes) when each savepoint was declared
}

// serve handles one connection, from the login until either side hangs up.
func (f *Fake) serve(c *Conn) {
	// The inbox holds few messages, so that a long request stalls while its reply is not read.
	const inboxSize = 4
	s := &session{fake: f, conn: c, inbox: make(chan []byte, inboxSize), gone: make(chan struct{}), status: message.Idle}
	go func() {
		defer close(s.inbox)
		defer close(s.gone)
		for {
			whole, err := c.Next()
			if err != nil {
				return
			}
			s.inbox <- whole
		}
	}()
	if s.logIn() {
		for !s.closed {
			s.handleNext()
		}
	}
	if secured, ok := c.Conn.(*tls.Conn); ok {
		_ = secured.CloseWrite() // This hangs up as Conn.Leave does; the goroutine above drains the socket.
	}
	for range s.inbox { // Empty the inbox, so that the goroutine above can finish.
	}
}

// decide passes a message to the function from [Fake.Intercept], and carries out the Send
// and HangUp of its Action. Fail is left to the caller.
func (s *session) decide(whole []byte, fromClient bool) (action Action) {
	s.fake.locked(func() {
		if s.fake.intercept != nil {
			action = s.fake.intercept(Event{Conn: s.conn, FromClient: fromClient, Message: whole, Text: s.text})
		}
	})
	if action.Send != nil {
		_, _ = s.conn.Write(action.Send) // A failure shows on the client's side.
	}
	s.closed = s.closed || action.HangUp
	return action
}

func (s *session) send(messages ...[]byte) {
	for _, whole := range messages {
		if !s.closed {
			s.decide(whole, false)
		}
		if !s.closed {
			_, err := s.conn.Write(whole)
			s.closed = err != nil
		}
	}
}

// receiveLogin returns the body of the next message of a login, or nil.
func (s *session) receiveLogin() []byte {
	whole := <-s.inbox
	if whole == nil || s.closed {
		return nil
	}
	if s.decide(whole, true).HangUp {
		return nil
	}
	return whole[message.HeaderSize:]
}

// logIn runs the server's side of the handshake, and reports whether the client was
// accepted.
func (s *session) logIn() bool {
	options := s.fake.options
	handshake := s.receiveLogin()
	if handshake == nil {
		return false
	}
	if binary.BigEndian.Uint16(handshake) != options.Protocol {
		s.send(build(message.Version, binary.BigEndian.AppendUint16(nil, options.Protocol), []byte{0, 0, 0, 0}))
	}
	hasKey := bytes.Contains(handshake, append(lengthPrefixed("secret_key"), lengthPrefixed(options.SecretKey)...))
	keyIsMissing := options.SecretKey != "" && !hasKey
	if keyIsMissing || (options.Password != "" && !s.checkPassword()) {
		s.send(Error(CodeAuthentication, "authentication failed"))
		return false
	}
	s.send(Auth(message.AuthOK), build(message.KeyData, make([]byte, 32)), stateDescription(s.currentStateType()))
	if options.PoolSize != "" {
		s.send(build(message.Parameter, lengthPrefixed("suggested_pool_concurrency"), lengthPrefixed(options.PoolSize)))
	}
	s.send(Ready(message.Idle))
	return true
}

// checkPassword runs a SCRAM exchange, and reports whether the client knows the password.
func (s *session) checkPassword() bool {
	server, _ := scram.SHA256.NewServer(func(user string) (scram.StoredCredentials, error) {
		client, err := scram.SHA256.NewClient(user, s.fake.options.Password, "")
		if err != nil {
			return scram.StoredCredentials{}, err
		}
		return client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: "salt", Iters: 4096})
	})
	conversation := server.NewConversation()
	s.send(Auth(message.SASLStart, []byte{0, 0, 0, 1}, lengthPrefixed("SCRAM-SHA-256")))

	first := wire.Reader{Rest: s.receiveLogin()}
	first.Bytes() // the method
	challenge, err := conversation.Step(first.Text())
	if err != nil {
		return false
	}
	s.send(Auth(message.SASLContinue, lengthPrefixed(challenge)))

	final := wire.Reader{Rest: s.receiveLogin()}
	proof, err := conversation.Step(final.Text())
	if err != nil {
		return false
	}
	s.send(Auth(message.SASLFinal, lengthPrefixed(proof)))
	return true
}

func (s *session) handleNext() {
	whole := <-s.inbox
	switch {
	case whole == nil || whole[0] == message.Terminate:
		s.closed = true
	case whole[0] == message.Sync:
		s.text, s.skipping = "", false
		s.fake.locked(func() { s.fake.syncs++ })
		s.decide(whole, true)
		s.send(Ready(s.status))
	case !s.skipping:
		s.handleCommand(whole)
	}
}

// handleCommand answers a Parse or Execute message. An error fails any open transaction,
// and makes the session skip to the next Sync.
func (s *session) handleCommand(whole []byte) {
	command, err := ParseCommand(whole, s.fake.options.Protocol)
	s.text = command.Text
	s.fake.locked(func() { s.fake.commands = append(s.fake.commands, command) })
	action := s.decide(whole, true)
	switch {
	case s.closed:
		return
	case err != nil:
		err = failure(CodeProtocol, err.Error())
	case action.Fail != 0:
		err = failure(action.Fail, "the test asked for this")
		if command.Text == "commit" {
			s.status = message.Idle
		}
	default:
		err = s.run(command)
	}
	if err == nil {
		s.releaseStateType(command)
		return
	}
	refusal := &gel.ServerError{Code: CodeProtocol, Message: err.Error()}
	errors.As(err, &refusal) // A ServerError in err replaces the default above.
	if s.status == message.InTx {
		s.status = message.TxFailed
	}
	s.skipping = true
	s.send(Error(refusal.Code, refusal.Message))
}

func failure(code uint32, text string) error { return &gel.ServerError{Code: code, Message: text} }

// needBackend fails an Execute message while the backend is down. A transaction has lost
// the backend that it had, which the server reports as an internal error before it hangs up.
func (s *session) needBackend(c *Command) error {
	var down bool
	s.fake.locked(func() { down = s.fake.noBackend })
	switch {
	case !down || c.IsParse:
		return nil
	case s.status == message.Idle:
		return failure(CodeBackendUnavailable, "Postgres is not available")
	}
	s.send(Error(CodeInternal, "terminating connection due to administrator command"))
	s.closed = true
	return failure(CodeInternal, "the backend is gone")
}

// run checks and decodes the command's session state, and then runs the command.
func (s *session) run(c *Command) error {
	call := &Call{Gone: s.gone, Note: c.Text}
	d := s.currentStateType()
	if c.StateID != uuid.Nil {
		if c.StateID != d.ID() {
			s.send(stateDescription(d))
			return failure(CodeStateMismatch, "the state has another type")
		}
		if err := s.decodeState(c, &call.State); err != nil {
			return err
		}
	}
	if err := s.needBackend(c); err != nil {
		return err
	}
	verb, _, _ := strings.Cut(c.Text, " ")
	if s.status == message.TxFailed && verb != "rollback" {
		return failure(CodeTransaction, "the transaction has failed")
	}
	if slices.Contains([]string{"start", "commit", "rollback", "declare", "release"}, verb) {
		return s.control(c, verb)
	}
	return s.query(c, call)
}

// control runs a statement that controls a transaction or a savepoint. The verb is its
// first word.
func (s *session) control(c *Command, verb string) error {
	_, savepoint, _ := strings.Cut(c.Text, "savepoint ")
	switch {
	case c.Allowed&message.ControlsTransaction == 0:
		return failure(CodeDisabledCapability, "transaction control is disabled")
	case c.Text == "rollback":
		s.status = message.Idle
	case (verb == "start") != (s.status == message.Idle):
		// "start" is allowed only outside a transaction, and the others only inside one.
		return failure(CodeTransaction, "that statement is out of place")
	case verb == "start":
		s.status, s.start = message.InTx, c.Text
		s.writes, s.savepoints = nil, map[string]int{}
	case verb == "commit":
		s.status = message.Idle
		s.commit(s.writes...)
	case verb == "declare":
		s.savepoints[savepoint] = len(s.writes)
	case verb == "rollback":
		s.status = message.InTx
		s.writes = s.writes[:s.savepoints[savepoint]]
	}
	s.send(Complete(message.ControlsTransaction))
	return nil
}

func (s *session) commit(writes ...string) {
	s.fake.locked(func() { s.fake.committed = append(s.fake.committed, writes...) })
}

var jsonType = testkit.Type("str")

// query describes or runs a query from [Fake.Define].
func (s *session) query(c *Command, call *Call) error {
	var q *Query
	s.fake.locked(func() { q = cmp.Or(s.fake.queries[c.Text], s.fake.options.OtherQueries) })
	if q == nil {
		return failure(CodeSyntax, "unknown query")
	}
	if q.capabilities()&^c.Allowed != 0 {
		return failure(CodeDisabledCapability, "the client has disabled that")
	}
	out := map[message.Format]*gel.Descriptor{message.Binary: q.Out, message.JSON: jsonType}[c.Format]
	if c.IsParse {
		s.send(description(q, out))
		return nil
	}
	if q.NeedsSerializable && s.isRepeatableRead(call) {
		return failure(CodeUnsafeIsolation, "unsafe under repeatable read")
	}
	if c.InID != q.In.ID() || c.OutID != out.ID() || q.Warning != "" {
		s.send(description(q, out))
	}
	if c.InID != q.In.ID() {
		return failure(CodeParameterMismatch, "the parameters have other types")
	}
	if err := s.sendRows(q, c, call, out); err != nil || s.closed {
		return err
	}
	switch {
	case q.Writes && s.status == message.Idle:
		s.commit(call.Note)
	case q.Writes:
		s.writes = append(s.writes, call.Note)
	}
	s.send(Complete(q.capabilities()))
	return nil
}

func (s *session) isRepeatableRead(call *Call) bool {
	if s.status == message.Idle {
		return call.State.Config["default_transaction_isolation"] == "RepeatableRead"
	}
	return strings.Contains(s.start, "repeatable read")
}

// sendRows decodes the arguments, calls q.Run, and sends the rows as the type out, unless
// out is nil. If Run returns both rows and an error, the rows are sent first.
func (s *session) sendRows(q *Query, c *Command, call *Call, out *gel.Descriptor) error {
	if q.In != nil {
		if err := gel.Unmarshal(c.Arguments, &call.Arguments, q.In); err != nil {
			return err
		}
	}
	if q.Run == nil {
		return nil
	}
	rows, failed := q.Run(call)
	if out == nil {
		return failed
	}
	for _, row := range rows {
		data, isBytes := row.([]byte)
		if !isBytes {
			var err error
			data, err = gel.Marshal(row, out)
			if err != nil {
				return err
			}
		}
		s.send(message.AppendData(nil, data))
	}
	return failed
}
