package client

import (
	"bytes"
	"container/list"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/message"
)

// A statement is the server's description of a query. Goroutines share it through the
// cache, so it is immutable, except for lastRows and warned.
type statement struct {
	Description
	inID, outID uuid.UUID

	parameters          int    // the number of parameters
	positional          bool   // its parameters are numbered
	needsSerializable   bool   // the server would refuse it under repeatable read
	changesSchema       bool   // it is DDL
	changesMoreThanData bool   // it is DDL, or changes the configuration
	warnings            []byte // the server's warnings about it, in JSON
	description         []byte // the body of the server's Description message

	lastRows atomic.Int64 // the number of rows that the query last gave, as a hint for sizing slices
	warned   sync.Map     // the warnings that have been logged; see isFirstWarning
}

func newStatement(d *message.CommandDescription, body []byte, limits gel.Limits) (*statement, error) {
	in, err := gel.ParseDescriptor(d.In.Data, gel.WithLimits(limits))
	if err != nil {
		return nil, err
	}
	out, err := gel.ParseDescriptor(d.Out.Data, gel.WithLimits(limits))
	if err != nil {
		return nil, err
	}
	writes := d.Capabilities != 0
	return &statement{
		Description:         Description{In: in, Out: out, Cardinality: gel.Cardinality(d.Cardinality), Writes: writes},
		inID:                d.In.ID,
		outID:               d.Out.ID,
		parameters:          len(in.Fields()),
		positional:          len(in.Fields()) > 0 && bridge.WireType(in).IsPositional(),
		needsSerializable:   writes && d.Annotation("unsafe_isolation_dangers") != nil,
		changesSchema:       d.Capabilities&message.ChangesSchema != 0,
		changesMoreThanData: d.Capabilities&^message.ChangesData != 0,
		warnings:            slices.Clone(d.Annotation("warnings")),
		description:         slices.Clone(body),
	}, nil
}

// A statementKey holds everything that a query's types depend on, other than the schema.
type statementKey struct {
	message.Query
	scope string // see session.State.Scope
}

// The bounds of a statementCache.
const (
	maxStatements     = 1000
	maxStatementBytes = 8 << 20 // of texts and descriptions
)

// A statementCache is a least-recently-used cache of statements. It is safe for concurrent
// use. The protocol has no prepared statements that belong to a connection, so one cache
// serves the whole pool.
type statementCache struct {
	mu      sync.Mutex
	entries map[statementKey]*list.Element
	byUse   list.List // of cacheEntry, the latest first
	bytes   int
}

type cacheEntry struct {
	key       statementKey
	statement *statement
}

// size returns the bytes that e counts for against maxStatementBytes.
func (e cacheEntry) size() int {
	return len(e.key.Text) + len(e.key.scope) + len(e.statement.description) + len(e.statement.warnings)
}

func newStatementCache() *statementCache {
	return &statementCache{entries: map[statementKey]*list.Element{}}
}

// get returns the statement for key and marks it as just used. It returns nil if there is
// none.
func (c *statementCache) get(key statementKey) *statement {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.entries[key]
	if element == nil {
		return nil
	}
	c.byUse.MoveToFront(element)
	return element.Value.(cacheEntry).statement
}

// put stores s under key, and evicts the least recently used statements until the cache is
// within its bounds. A statement that alone exceeds them is not stored.
//
// It returns the statement to use. That is the one already stored if it has the same
// description, since that one remembers which warnings have been logged.
func (c *statementCache) put(key statementKey, s *statement) *statement {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.entries[key]; element != nil {
		if old := element.Value.(cacheEntry).statement; bytes.Equal(old.description, s.description) {
			s = old
		}
		c.remove(element)
	}
	entry := cacheEntry{key, s}
	if entry.size() > maxStatementBytes {
		return s
	}
	c.entries[key] = c.byUse.PushFront(entry)
	c.bytes += entry.size()
	for len(c.entries) > maxStatements || c.bytes > maxStatementBytes {
		c.remove(c.byUse.Back())
	}
	return s
}

func (c *statementCache) forget(key statementKey) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(c.entries[key])
}

func (c *statementCache) forgetAll() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.entries)
	c.byUse.Init()
	c.bytes = 0
}

// remove deletes an entry, or does nothing if element is nil. The caller must hold c.mu.
func (c *statementCache) remove(element *list.Element) {
	if element == nil {
		return
	}
	entry := c.byUse.Remove(element).(cacheEntry)
	delete(c.entries, entry.key)
	c.bytes -= entry.size()
}
