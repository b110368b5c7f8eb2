package gel

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A rowReader decodes rows for one call of a Decoder.
type rowReader struct {
	stream *Decoder
	call   options      // those of the Decoder, and then those of the call
	goType reflect.Type // of one row; the caller sets it

	plan    *plan.Decoder
	planFor *Descriptor // the descriptor that plan was compiled for; nil before the first row
}

func (d *Decoder) newRowReader(opts []Option) rowReader {
	r := rowReader{stream: d, call: d.options}
	r.call.apply(opts)
	return r
}

// each calls visit for each row until that returns false or an error, and leaves
// the reply read to its end.
func (r *rowReader) each(visit func(row []byte) (more bool, err error)) error {
	for {
		row, err := r.stream.nextRow(&r.call)
		if isEndOfReply(err) {
			return r.checkType()
		}
		if err != nil {
			return err
		}
		more, err := visit(row)
		if err != nil || !more {
			if r.stream.reply.open { // The body of a loop over Rows may have read to the end itself.
				_ = r.stream.discardReply(&r.call) // If this error is final, the next call returns it.
			}
			return err
		}
	}
}

// decode decodes row into the value of r.goType at p.
func (r *rowReader) decode(row []byte, p mem.Ptr) error {
	if err := r.updatePlan(); err != nil {
		return err
	}
	if err := r.plan.Decode(&r.stream.state, row, p); err != nil {
		return rowError(err, row, r.stream.reply.rows)
	}
	return nil
}

// rowError finishes an error from decoding row, whose number in its reply counts from 1.
func rowError(err error, row []byte, number int) error {
	hint := fmt.Sprintf("in row %d of the reply", number)
	return finish(wire.WithHint(err, hint), row)
}

// checkType returns the mismatch that decoding a row would find, if this call has
// decoded none. So a wrong Go type is an error even while a query's result is empty.
func (r *rowReader) checkType() error {
	if r.planFor != nil || r.rowDescriptor().Kind() == KindNone {
		return nil
	}
	return r.updatePlan()
}

// rowDescriptor returns the reply's own descriptor, or else that of the options, or nil.
func (r *rowReader) rowDescriptor() *Descriptor {
	return cmp.Or(r.stream.reply.out, r.call.descriptor)
}

// updatePlan makes r.plan the plan for the current rowDescriptor.
func (r *rowReader) updatePlan() error {
	d := r.rowDescriptor()
	if d == nil {
		return finish(wire.MismatchError("the reply has rows but no description; pass the query's output descriptor"), nil)
	}
	if d == r.planFor {
		return nil
	}
	decoder, err := d.decoder(r.goType, r.call.settings)
	if err != nil {
		return finish(err, nil)
	}
	r.plan = decoder
	r.planFor = d
	return nil
}
