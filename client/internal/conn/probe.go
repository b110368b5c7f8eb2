package conn

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// This file has the uses of a statement that does nothing. The exported ones need a
// connection that is outside a transaction.

var doNothing = message.Query{Text: "select 1", Language: message.EdgeQL, Format: message.NoOutput}

// Probe checks that the server can run a statement, for which it needs its PostgreSQL
// backend.
func (c *Conn) Probe(ctx context.Context) error {
	c.queueProbe()
	_, err := c.Send(ctx, wire.MaxMessage(c.limits))
	return err
}

func (c *Conn) queueProbe() {
	c.QueueExecute(&message.Command{Query: doNothing}, uuid.Nil, uuid.Nil, nil, nil)
}

// diagnose returns an internal error of the server's, marked as an outage if it is one. It
// takes another request to tell: a server whose backend has just died hangs up after its reply,
// and one whose PostgreSQL is stopping or starting fails every statement.
func (c *Conn) diagnose(ctx context.Context, internal error) error {
	if c.status == message.Idle { // A failed transaction takes only a ping.
		c.queueProbe()
	}
	_, err := c.roundTrip(ctx, wire.MaxMessage(c.limits))
	switch {
	case errors.Is(err, fault.ClientConnectionClosed):
		return fmt.Errorf("%w; %w", internal, connectionLost(io.EOF))
	case fault.IsAny(err, fault.InternalServer, fault.BackendUnavailable):
		return fmt.Errorf("%w; %w", internal, fault.New(fault.ClientConnectionFailedTemporarily, "the server can run no statement"))
	}
	return internal
}

// QueueRefresh makes sure that the server checks the state of the next step against the
// type that the schema has now. If need be it queues a step of its own, which [Progress]
// does not count.
//
// The server holds a connection to the state type that it had, until a statement that
// carries a state id succeeds outside a transaction. Until then it accepts the old id after
// a migration, and reads the old bytes of a global as a value of its new type.
func (c *Conn) QueueRefresh() {
	if !c.followsSchema {
		c.queueEmptyState()
	}
}

// UpdateStateType brings [Conn.StateType] up to date with the schema, in one round trip.
func (c *Conn) UpdateStateType(ctx context.Context) error {
	c.QueueRefresh()
	c.queueEmptyState()
	_, err := c.Send(ctx, wire.MaxMessage(c.limits))
	if errors.Is(err, fault.StateMismatch) { // The new type came before this error.
		return nil
	}
	return err
}

// emptyState is a state with no elements, which is a value of any state type.
var emptyState = []byte{0, 0, 0, 0}

// queueEmptyState queues a hidden step that does nothing but carry the state type's id.
func (c *Conn) queueEmptyState() {
	command := message.Command{Query: doNothing, StateID: c.stateType.ID, State: emptyState}
	c.QueueExecute(&command, uuid.Nil, uuid.Nil, nil, nil)
	c.steps[len(c.steps)-1].hidden = true
}
