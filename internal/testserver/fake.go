package testserver

import (
	"regexp"
	"slices"
	"sync"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
)

// A Fake is a server whose queries are Go functions. It follows the protocol's rules for
// type ids, errors, transactions and savepoints. It stores no data, except for a note of
// each writing query that was committed; see [Fake.Committed].
type Fake struct {
	*Listener
	options FakeOptions

	mu        sync.Mutex
	queries   map[string]*Query
	stateType *gel.Descriptor
	noBackend bool
	intercept func(Event) Action
	committed []string
	commands  []*Command
	syncs     int
}

// FakeOptions say how a [Fake] treats its clients.
type FakeOptions struct {
	Protocol  uint16 // the major version; 0 means 3
	Password  string // if set, clients log in by SCRAM
	SecretKey string // if set, clients must send it
	PoolSize  string // if set, it is sent as suggested_pool_concurrency

	OtherQueries *Query // if set, it answers each text that is not defined
}

// A Query defines how a [Fake] answers one query text; see [Fake.Define].
type Query struct {
	In, Out           *gel.Descriptor // nil for none
	Writes            bool
	ChangesSchema     bool // it is DDL; Writes must be set too
	NeedsSerializable bool
	Warning           string // sent with the description, which then comes on every run
	// Run returns the rows, which are marshalled as Out unless they are []byte. An
	// error must be a *gel.ServerError. With a nil Run there are no rows.
	Run func(*Call) ([]any, error)
}

func (q *Query) capabilities() message.Capabilities {
	switch {
	case q.ChangesSchema:
		return message.ChangesSchema
	case q.Writes:
		return message.ChangesData
	}
	return 0
}

// A Call is one run of a [Query].
type Call struct {
	Arguments map[string]any
	State     State
	Gone      <-chan struct{} // closed when the client hangs up
	Note      string          // what [Fake.Committed] lists for a write: its text, unless Run changes that
}

// A State is the session state that came with a message.
type State struct {
	Module  string
	Aliases [][2]string
	Config  map[string]any
	Globals map[string]any
}

// An Event is a message that a [Fake] has received, or is about to send.
type Event struct {
	Conn       *Conn
	FromClient bool
	Message    []byte
	Text       string // of the query that it carries or answers
}

// An Action is what to do at an [Event]. The zero Action goes on as usual.
type Action struct {
	Fail   uint32 // answer a client's message with an error of this code
	Send   []byte // write these bytes first
	HangUp bool   // then close the connection, instead of handling or sending the message
}

// DefaultStateType returns the type of a new Fake's state.
func DefaultStateType() *gel.Descriptor {
	return StateType("viewer: optional str, currency: optional str", true)
}

// Probe is the statement that a client runs when any will do. Every Fake has it.
const Probe = "select 1"

// NewFake starts a server that lasts as long as the test.
func NewFake(t testing.TB, options FakeOptions) *Fake {
	t.Helper()
	if options.Protocol == 0 {
		options.Protocol = 3
	}
	f := &Fake{options: options, queries: map[string]*Query{Probe: {}}, stateType: DefaultStateType()}
	f.Listener = Listen(t, f.serve)
	return f
}

// Define adds or replaces a query, as a migration would.
func (f *Fake) Define(text string, q Query) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.queries[text] = &q
}

// SetStateType changes the globals or settings, as a migration would.
func (f *Fake) SetStateType(d *gel.Descriptor) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stateType = d
}

// SetBackendDown stops or starts the server's PostgreSQL. While that is down, the server
// takes logins, pings and Parse messages, and runs nothing.
func (f *Fake) SetBackendDown(down bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.noBackend = down
}

// Intercept makes the server call decide for each message that it handles or sends from
// now on, and carry out the Action. Calls are made under f's lock, so decide must not call
// f's methods that take it, such as Define.
func (f *Fake) Intercept(decide func(Event) Action) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.intercept = decide
}

// Committed returns the [Call.Note] of each write that has been committed.
func (f *Fake) Committed() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.committed)
}

// Traffic returns the Parse and Execute messages, and the number of round trips,
// since it was last called.
func (f *Fake) Traffic() (commands []*Command, roundTrips int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	commands, roundTrips = f.commands, f.syncs
	f.commands, f.syncs = nil, 0
	return commands, roundTrips
}

// locked runs change under the lock.
func (f *Fake) locked(change func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
}

// StateType returns a type for the session state. The globals are in the notation of
// [testkit.Type], such as "viewer: optional str", and are put in the module named default.
// If modern is true, the type has the transaction settings that came with Gel 6.
func StateType(globals string, modern bool) *gel.Descriptor {
	config := "query_execution_timeout: optional duration, session_idle_transaction_timeout: optional duration, " +
		"apply_access_policies: optional bool"
	if modern {
		config += ", default_transaction_isolation: optional enum<Serializable, RepeatableRead>" +
			", default_transaction_access_mode: optional enum<ReadOnly, ReadWrite>" +
			", default_transaction_deferrable: optional enum<Deferrable, NotDeferrable>"
	}
	globals = bareName.ReplaceAllString(globals, "${1}default::$2: ")
	return testkit.Type("input{module: optional str, aliases: optional array<tuple<str, str>>, " +
		"config: optional input{" + config + "}, globals: optional input{" + globals + "}}")
}

// bareName matches the name of a global that has no module, with the separator before it.
var bareName = regexp.MustCompile(`(^|, )(\w+): `)
