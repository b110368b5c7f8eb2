package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/wire"
)

// messageNames has the protocol's name for each type of message that a server sends.
var messageNames = map[byte]string{
	message.Description:      "CommandDataDescription",
	message.Data:             "Data",
	message.Complete:         "CommandComplete",
	message.Error:            "ErrorResponse",
	message.Ready:            "ReadyForCommand",
	message.Log:              "LogMessage",
	message.StateDescription: "StateDataDescription",
	message.Parameter:        "ParameterStatus",
	message.Version:          "ServerHandshake",
	message.Authentication:   "Authentication",
	message.KeyData:          "ServerKeyData",
}

var maxMessage = wire.MaxMessage(wire.Limits{})

func newMessageReader(r io.Reader) *message.Reader {
	return &message.Reader{Stream: wire.Stream{Source: r}}
}

// A rawMessage is one message as it stands in the input.
type rawMessage struct {
	data   []byte // with the header; valid until the next message is read
	offset int    // in the input
	// readErr is set if the message is cut short or has a bad length. Data is then what
	// has arrived of it.
	readErr error
}

func (m rawMessage) kind() byte   { return m.data[0] }
func (m rawMessage) body() []byte { return m.data[message.HeaderSize:] }

// locate gives an error from parsing the body its offset in the input.
func (m rawMessage) locate(err error) error { return wire.FinishAt[gel.Error](err, m.data, m.offset) }

// serverError returns the error in an ErrorResponse, or why that cannot be parsed.
func (m rawMessage) serverError() error {
	failure, err := message.ParseError(m.body())
	if err != nil {
		return m.locate(err)
	}
	return (*gel.ServerError)(failure)
}

// eachMessage calls visit with each message, up to and including one with a readErr. If
// the input ends between two messages of a reply, the last has a readErr and no data.
func eachMessage(r io.Reader, visit func(rawMessage) error) error {
	messages := newMessageReader(r)
	var data []byte
	replyEnded := false
	for !replyEnded || !messages.Ended() {
		offset := messages.Offset()
		kind, body, err := messages.Next(maxMessage)
		if err != nil {
			partial := rawMessage{data: messages.Buffered(), offset: offset, readErr: wire.FinishRead[gel.Error](err)}
			visitErr := visit(partial)
			return cmp.Or(visitErr, partial.readErr)
		}
		data = message.Append(data[:0], kind, body)
		if err := visit(rawMessage{data: data, offset: offset}); err != nil {
			return err
		}
		replyEnded = kind == message.Ready
	}
	return nil
}

// eachDescription calls visit with the types of each query that the input
// describes, and reports the server's errors. With --descriptor, in is nil.
func (inv *invocation) eachDescription(visit func(in, out *gel.Descriptor)) error {
	if inv.descriptor != "" {
		d, err := inv.readDescriptor()
		if err == nil {
			visit(nil, d)
		}
		return err
	}
	found := false
	visitMessage := func(m rawMessage) error {
		switch {
		case m.readErr != nil: // eachMessage returns it.
		case m.kind() == message.Error:
			inv.report(m.serverError())
		case m.kind() == message.Description:
			in, out, err := inv.parseDescription(m)
			if err != nil {
				return err
			}
			found = true
			visit(in, out)
		}
		return nil
	}
	err := inv.withStream(func(r io.Reader) error { return eachMessage(r, visitMessage) })
	if err == nil && !found && !inv.failed {
		return errors.New("the input has no description; for a bare descriptor, use --descriptor FILE")
	}
	return err
}

func (inv *invocation) parseDescription(m rawMessage) (in, out *gel.Descriptor, err error) {
	description, err := message.ParseDescription(m.body())
	if err != nil {
		return nil, nil, m.locate(err)
	}
	parse := func(data []byte) (*gel.Descriptor, error) {
		d, err := gel.ParseDescriptor(data, inv.options()...)
		if err != nil {
			return nil, m.locate(wire.At(err, data))
		}
		return d, nil
	}
	in, err = parse(description.In.Data)
	if err != nil {
		return nil, nil, err
	}
	out, err = parse(description.Out.Data)
	return in, out, err
}

// addToOffset takes an error about the part of the input that begins at start, and makes
// its offset count from the beginning of the input.
func addToOffset(err error, start int) error {
	var located *gel.Error
	if errors.As(err, &located) && located.Offset >= 0 {
		located.Offset += start
	}
	return err
}
