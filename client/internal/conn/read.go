package conn

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"strconv"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// next returns the next message that is part of a reply. It handles and skips the messages
// that a server may send at any time: logs, state descriptions and parameters. The body is
// valid until the next call.
func (c *Conn) next(ctx context.Context, maxSize int) (kind byte, body []byte, err error) {
	for {
		kind, body, err = c.reader.Next(maxSize)
		if err != nil {
			return 0, nil, c.readError(wire.FinishRead[gel.Error](err))
		}
		switch kind {
		case message.Log:
			err = c.log(ctx, body)
		case message.StateDescription:
			err = c.setStateType(body)
		case message.Parameter:
			err = c.setParameter(body)
		default:
			return kind, body, nil
		}
		if err != nil {
			return 0, nil, err
		}
	}
}

// readError turns an error from reading a message into the error for the caller.
func (c *Conn) readError(err error) error {
	var framing *gel.Error
	switch {
	case c.Err() != nil: // The read failed because we closed the socket.
		return c.Err()
	case errors.As(err, &framing):
		return badMessage(err)
	case isTLSAlert(err):
		return fault.New(fault.ClientConnectionFailed, "TLS failed: %w", err)
	}
	return connectionLost(err)
}

// connectionLost wraps the error of a failed read or write. The result never matches
// io.EOF, which a caller could take for a clean end.
func connectionLost(err error) error {
	if fault.IsAny(err, io.EOF, io.ErrUnexpectedEOF) {
		err = io.ErrUnexpectedEOF
	}
	return fault.New(fault.ClientConnectionClosed, "the connection was lost: %w", err)
}

func badMessage(err error) error {
	return fault.New(fault.BinaryProtocol, "cannot read a message from the server: %w", err)
}

// malformed turns an error from parsing body into a protocol error with an offset in the
// stream. The body must be that of the last message that was read.
func (c *Conn) malformed(err error, body []byte) error {
	return badMessage(wire.FinishAt[gel.Error](err, body, c.reader.BodyOffset(body)))
}

func unexpectedMessage(kind byte) error {
	return fault.New(fault.UnexpectedMessage, "the server sent a message of type %+q that is out of place", kind)
}

// ready handles the Ready message that ends a reply. It records the state of the
// transaction, and lets the reader give up its buffer, so body is invalid afterwards.
func (c *Conn) ready(body []byte) error {
	status, err := message.ParseReady(body)
	if err != nil {
		return c.malformed(err, body)
	}
	if status != message.Idle && status != message.InTx && status != message.TxFailed {
		return fault.New(fault.BinaryProtocol, "the server reports the unknown transaction state %+q", byte(status))
	}
	c.status = status
	c.lastHeard = time.Now()
	c.reader.Idle()
	return nil
}

func (c *Conn) log(ctx context.Context, body []byte) error {
	const info, warning = 40, 80 // the server's severities
	entry, err := message.ParseLog(body)
	if err != nil {
		return c.malformed(err, body)
	}
	level := slog.LevelDebug
	switch {
	case entry.Severity >= warning:
		level = slog.LevelWarn
	case entry.Severity >= info:
		level = slog.LevelInfo
	}
	c.logger.Log(ctx, level, "gel: "+entry.Text)
	return nil
}

func (c *Conn) setStateType(body []byte) error {
	described, err := message.ParseStateDescription(body)
	if err != nil {
		return c.malformed(err, body)
	}
	descriptor, err := gel.ParseDescriptor(described.Data)
	if err != nil {
		return badMessage(err)
	}
	c.stateType = StateType{ID: described.ID, Descriptor: descriptor}
	return nil
}

// setParameter handles a Parameter message. It keeps the suggested pool size and the idle
// timeout, and ignores other parameters. Both are only advice, so a value that cannot be
// read is ignored too.
func (c *Conn) setParameter(body []byte) error {
	name, value, err := message.ParseParameter(body)
	if err != nil {
		return c.malformed(err, body)
	}
	switch string(name) {
	case "suggested_pool_concurrency":
		if n, err := strconv.Atoi(string(value)); err == nil {
			c.poolSize = max(n, 0)
		}
	case "system_config":
		if timeout, err := idleTimeoutIn(value); err == nil {
			c.idleTimeout = max(timeout, 0)
		}
	}
	return nil
}

// idleTimeoutIn returns session_idle_timeout from the value of the parameter
// system_config.
func idleTimeoutIn(systemConfig []byte) (time.Duration, error) {
	typeBytes, object, err := message.ParseSystemConfig(systemConfig)
	if err != nil {
		return 0, err
	}
	descriptor, err := gel.ParseDescriptor(typeBytes)
	if err != nil {
		return 0, err
	}
	var config struct{ SessionIdleTimeout time.Duration }
	err = gel.Unmarshal(object, &config, descriptor)
	return config.SessionIdleTimeout, err
}
