package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/session"
	"github.com/gel/gel/internal/bridge"
)

// An Option changes how queries run. It goes to [Connect], [DB.With], [DB.Tx] or
// [DB.Begin], or among the arguments of one call. Where two conflict, the later wins.
//
// A transaction or a batch has one state, one mode and one rule for repeats. So on a
// call inside one, [Globals], [Settings], [Module], [Aliases], [ReadOnly],
// [Deferrable], [Isolation] and [Retry] are errors.
type Option interface {
	apply(o *options, change *session.Change, where place) error
}

// A place says where an option was given. Some options are errors in some places.
type place uint8

const (
	onHandle place = iota // Connect, With, Tx or Begin
	onCall                // a call on a DB
	inGroup               // a call inside a transaction or a batch
)

// options is the result of applying a list of Options. It is immutable once built.
type options struct {
	state *session.State
	mode  session.Mode
	retry retryRule

	// preferRepeatableRead overrules the isolation in mode; see PreferRepeatableRead.
	preferRepeatableRead bool

	sql           bool
	tag           string
	implicitLimit uint64
	codec         bridge.Codec
	trace         func(ctx context.Context, query string) (context.Context, func(Outcome))
	recorder      *recorder
}

func defaultOptions() *options {
	return &options{state: new(session.State), retry: defaultRetry, codec: bridge.Default}
}

// with returns the options that result from applying opts on top of o. It does not change
// o.
func (o *options) with(opts []Option, where place) (*options, error) {
	if len(opts) == 0 {
		return o, nil
	}
	next := *o
	var change session.Change
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt.apply(&next, &change, where); err != nil {
			return nil, err
		}
	}
	next.state = o.state.With(&change)
	return &next, nil
}

// A queryOption is an Option that is allowed in every place, so it may differ between the
// queries of one transaction or batch.
type queryOption func(o *options, change *session.Change) error

func (set queryOption) apply(o *options, change *session.Change, _ place) error {
	return set(o, change)
}

// A groupOption is an Option that applies to a whole transaction or batch, so it is an
// error on a call inside one.
type groupOption struct {
	name string
	set  queryOption
}

func (g groupOption) apply(o *options, change *session.Change, where place) error {
	if where == inGroup {
		return fmt.Errorf("gel: %s cannot change inside a transaction or a batch; give it to With, Tx or Begin", g.name)
	}
	return g.set(o, change)
}

// Globals sets globals by name, over those already set. A nil value is the empty
// set. A bare name is in the module of [Module], and a qualified one may start with
// one of the [Aliases].
//
// Gel 7.1 fails on the empty set for an array or a tuple, so leave such a global out.
// A nil slice is sent as an empty array.
//
// The map is copied, but not what its values point to, which must not change.
func Globals(values map[string]any) Option {
	values = maps.Clone(values)
	return groupOption{"Globals", func(_ *options, change *session.Change) error {
		change.Globals = append(change.Globals, values)
		return nil
	}}
}

// Settings sets the session's configuration by name, such as
// query_execution_timeout, over what is already set. A nil value brings the server's
// default back. The map is copied as [Globals] copies it.
func Settings(values map[string]any) Option {
	values = maps.Clone(values)
	return groupOption{"Settings", func(_ *options, change *session.Change) error {
		change.Settings = append(change.Settings, values)
		return nil
	}}
}

// Module sets the module in which names that are not qualified are looked up. Without
// this option, that is the module named default.
func Module(name string) Option {
	return groupOption{"Module", func(_ *options, change *session.Change) error {
		if name == "" {
			return errors.New("gel: Module needs a name")
		}
		change.Module = name
		return nil
	}}
}

// Aliases gives modules other names, over those already given. Each key is an
// alias, and its value the module. The map is copied.
func Aliases(modules map[string]string) Option {
	modules = maps.Clone(modules)
	return groupOption{"Aliases", func(_ *options, change *session.Change) error {
		change.Aliases = append(change.Aliases, modules)
		return nil
	}}
}

// ReadOnly makes the server refuse writes, in transactions and in lone queries.
func ReadOnly() Option {
	return groupOption{"ReadOnly", func(o *options, _ *session.Change) error {
		o.mode.ReadOnly = true
		return nil
	}}
}

// Deferrable makes a serializable, [ReadOnly] transaction wait at its start until it
// can run with no risk of a conflict.
func Deferrable() Option {
	return groupOption{"Deferrable", func(o *options, _ *session.Change) error {
		o.mode.Deferrable = true
		return nil
	}}
}

// A Level is how far transactions are isolated from one another.
type Level int

// The levels of isolation.
const (
	// Serializable makes transactions act as if they ran one at a time. It is the
	// server's default.
	Serializable Level = iota + 1
	// RepeatableRead has fewer conflicts. The server refuses a write whose
	// constraints it could not uphold, with [ErrUnsafeIsolationLevel].
	RepeatableRead
	// PreferRepeatableRead is RepeatableRead where the server allows it, and
	// otherwise Serializable. With [DB.Begin], which cannot start over, and with a
	// server older than Gel 6, it is Serializable.
	PreferRepeatableRead
)

// Isolation sets the level for transactions and for lone queries.
func Isolation(level Level) Option {
	return groupOption{"Isolation", func(o *options, _ *session.Change) error {
		switch level {
		case Serializable, PreferRepeatableRead:
			o.mode.Isolation = session.Serializable
		case RepeatableRead:
			o.mode.Isolation = session.RepeatableRead
		default:
			return fmt.Errorf("gel: Isolation has no level %d", level)
		}
		o.preferRepeatableRead = level == PreferRepeatableRead
		return nil
	}}
}

// Retry sets how many attempts a query, a batch or [DB.Tx] may take in all, and how
// long to wait after each that fails, counted from 1. The default is 3 attempts. A
// nil wait keeps the default: 2^attempt × 100 ms, plus up to 100 ms at random.
func Retry(attempts int, wait func(attempt int) time.Duration) Option {
	if wait == nil {
		wait = defaultRetry.wait
	}
	return groupOption{"Retry", func(o *options, _ *session.Change) error {
		if attempts < 1 {
			return fmt.Errorf("gel: Retry needs at least 1 attempt, not %d", attempts)
		}
		o.retry = retryRule{attempts: attempts, wait: wait}
		return nil
	}}
}

type sqlOption struct{}

// SQL says that one call's query is SQL, with the parameters $1, $2 and so on. It
// needs Gel 6. On a handle or a transaction it is an error.
func SQL() Option { return sqlOption{} }

func (sqlOption) apply(o *options, _ *session.Change, where place) error {
	if where == onHandle {
		return errors.New("gel: SQL is for one call only; pass it among that call's arguments")
	}
	o.sql = true
	return nil
}

// Tag labels queries in the server's statistics, from Gel 6 on. It has at most 128
// characters, and may not start with gel/ or edgedb/. An empty tag is none.
func Tag(tag string) Option {
	const maxLength = 128
	return queryOption(func(o *options, _ *session.Change) error {
		switch {
		case !utf8.ValidString(tag) || utf8.RuneCountInString(tag) > maxLength:
			return fmt.Errorf("gel: a Tag is at most %d characters of UTF-8", maxLength)
		case strings.HasPrefix(tag, "gel/") || strings.HasPrefix(tag, "edgedb/"):
			return fmt.Errorf("gel: the Tag %q has a prefix that Gel's own tools reserve", tag)
		}
		o.tag = tag
		return nil
	})
}

// ImplicitLimit makes the server cut a result, and each set inside it, to n
// elements without an error. With 0 there is no limit.
func ImplicitLimit(n int) Option {
	return queryOption(func(o *options, _ *session.Change) error {
		if n < 0 {
			return fmt.Errorf("gel: ImplicitLimit cannot be negative, and is %d", n)
		}
		o.implicitLimit = uint64(n)
		return nil
	})
}

// Codec passes options to package gel, after those already passed. They apply to
// rows, arguments and the session's state. A [gel.WithVariant] among them also asks
// the server for each object's type name.
func Codec(opts ...gel.Option) Option {
	opts = slices.Clone(opts)
	return queryOption(func(o *options, change *session.Change) error {
		for _, opt := range opts {
			o.codec = o.codec.With(opt)
		}
		change.Codec = append(change.Codec, opts...)
		return nil
	})
}

// An Outcome is how a query ended, for [Trace].
type Outcome struct {
	Rows     int // how many the last attempt received
	Attempts int // as [Retry] counts them; inside [DB.Tx], the transaction's attempt
	Err      error
}

// Trace calls start before each query. If start returns a non-nil function, that function
// is called after the query's last attempt. The query runs under the context that start
// returns, except in a batch, whose queries share the context of [Batch.Run]. Arguments
// are never shown. Start may be called from several goroutines at once.
//
// The commit of a [Tx] is traced as the query "commit". A lone query or a batch commits by
// itself, and its outcome includes that.
func Trace(start func(ctx context.Context, query string) (context.Context, func(Outcome))) Option {
	return queryOption(func(o *options, _ *session.Change) error {
		o.trace = start
		return nil
	})
}

// startTrace calls the [Trace] option's function, if there is one. It returns the context
// to run the query under, and a function to call with the outcome, which may be nil.
func (o *options) startTrace(ctx context.Context, query string) (_ context.Context, end func(Outcome)) {
	if o.trace == nil {
		return ctx, nil
	}
	traced, end := o.trace(ctx, query)
	if traced == nil {
		return ctx, end
	}
	return traced, end
}

// Record writes the server's reply to each query to w, as a [gel.Decoder] and the
// gelwire command read it. A reply always has its description, and takes one Write,
// so it is held in memory until it ends. One Record option never calls Write from
// two goroutines at once. A failed Write is logged, and does not fail the query.
func Record(w io.Writer) Option {
	var r *recorder
	if w != nil {
		r = &recorder{w: w}
	}
	return queryOption(func(o *options, _ *session.Change) error {
		o.recorder = r
		return nil
	})
}
