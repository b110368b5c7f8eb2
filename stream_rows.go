package gel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/wire"
)

// A rowReader is one call of a Decoder: its options, and its plan for the rows.
type rowReader struct {
	*Decoder
	call    options
	goType  reflect.Type
	planned *Descriptor
	plan    *plan.Decoder
}

func (d *Decoder) newRowReader(t reflect.Type, opts []Option) rowReader {
	r := rowReader{Decoder: d, call: d.options, goType: t}
	r.call.apply(opts)
	return r
}

// each calls visit for each row until that returns false or an error, and leaves
// the reply read to its end.
func (r *rowReader) each(visit func(row []byte) (more bool, err error)) error {
	for {
		row, err := r.next()
		if isEnd(err) {
			return r.checkType()
		}
		more := false
		if err == nil {
			more, err = visit(row)
		}
		if err != nil || !more {
			if r.inReply {
				_ = r.discard() // What matters of a second error is kept in broken.
			}
			return err
		}
	}
}

// discard reads to the end of the reply, and returns the first error on the way.
func (r *rowReader) discard() (first error) {
	for {
		_, err := r.next()
		if first == nil && !isEnd(err) {
			first = err
		}
		if !r.inReply || r.broken != nil {
			return first
		}
	}
}

// checkType returns the mismatch that a row would meet, if this call has read none.
// A mismatch must not wait for the day when there are rows.
func (r *rowReader) checkType() error {
	if r.planned != nil || cmp.Or(r.out, r.call.descriptor).Kind() == KindNone {
		return nil
	}
	return r.prepare()
}

// prepare has the plan follow the descriptor that is in force.
func (r *rowReader) prepare() (err error) {
	d := cmp.Or(r.out, r.call.descriptor)
	if d == nil {
		return finish(wire.MismatchError("the reply has rows but no description; pass the query's output descriptor"), nil)
	}
	if d != r.planned {
		if r.plan, err = d.decoder(r.goType, r.call.settings); err != nil {
			return finish(err, nil)
		}
		r.planned = d
	}
	return nil
}

func (r *rowReader) decode(row []byte, p mem.Ptr) error {
	if err := r.prepare(); err != nil {
		return err
	}
	if err := r.plan.Decode(&r.state, row, p); err != nil {
		return finish(wire.WithHint(err, fmt.Sprintf("in row %d of the reply", r.rows)), row)
	}
	return nil
}

func isEnd(err error) bool { return err == io.EOF } //nolint:errorlint // Only next's own io.EOF ends a reply.

// next returns the next row, which is valid until the next call, or io.EOF.
func (r *rowReader) next() (row []byte, err error) {
	switch {
	case r.endOwed:
		r.inReply = false
		r.endOwed = false
		return nil, io.EOF
	case !r.inReply:
		r.inReply = true
		r.in, r.out = nil, nil
		r.rows = 0
		r.state.Budget = wire.NewBudget(r.call.limits(), 0)
	case r.bounds != r.call.bounds:
		r.state.SetLimits(r.call.limits())
	}
	r.bounds = r.call.bounds

	var failure error // ends the reply's rows; it is returned at the reply's end
	for r.broken == nil {
		kind, body, err := r.messages.Next(wire.MaxMessage(r.call.limits()))
		switch {
		case err != nil:
			r.broken = wire.FinishRead[Error](err)
		case kind == message.Ready:
			_, err := message.ParseReady(body)
			r.broken = r.messageError(err, body)
			if r.broken == nil {
				r.inReply = false
				r.messages.Idle()
				return nil, cmp.Or(failure, io.EOF)
			}
		case failure != nil:
		case kind == message.Data:
			if row, err = message.ParseData(body); err == nil {
				r.rows++
				r.state.Grant(len(body))
				return row, nil
			}
			failure = r.messageError(err, body)
		case kind == message.Description:
			failure = r.messageError(r.describe(body), body)
		case kind == message.Error:
			f, err := message.ParseError(body)
			failure = r.messageError(err, body)
			if err == nil {
				failure = (*ServerError)(f)
			}
		}
	}
	if failure != nil { // Such as a fatal error, after which the server hangs up.
		return nil, errors.Join(failure, r.broken)
	}
	return nil, r.broken
}

func (r *rowReader) describe(body []byte) error {
	described, err := message.ParseDescription(body)
	if err == nil {
		r.in, err = r.call.parse(described.In.Data)
	}
	if err == nil {
		r.out, err = r.call.parse(described.Out.Data)
	}
	if err == nil {
		r.last = r.out
	}
	return err
}

// messageError finishes an error from parsing body, the last message that was read.
func (r *rowReader) messageError(err error, body []byte) error {
	return wire.FinishAt[Error](err, body, r.messages.BodyOffset(body))
}
