package plan

import (
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/wire"
)

// A recordDecoder reads the elements of a record to offsets from one address: that of a
// struct, or of the first element of a list.
type recordDecoder struct {
	wire   *typedesc.Type
	layout frame.Layout
	slots  []decodeSlot
}

// A decodeSlot says where one element goes.
type decodeSlot struct {
	offset uintptr
	plan   *decodePlan // nil if the element is skipped
	oids   *oidCheck
	texts  *textPlans // nil unless the reserved word chooses the plan

	// The remaining fields let decode and decodeFixed handle common values without calling
	// the plan. They are all zero if the element's reserved word must be inspected, and in
	// the layout of 2019, which has no reserved words.
	hasShortcuts bool
	takesAbsent  bool // the element has a field, which is not required
	op           scalar.Op
	hasFlag      bool    // the value is in a struct like sql.Null
	width        uint32  // of the value, if op is one for decodeFixed; otherwise 0
	valueOffset  uintptr // where op writes
	flagOffset   uintptr // where Valid is, if hasFlag
}

// newRecordDecoder returns a decoder that skips every element.
func (c *compiler) newRecordDecoder(w *typedesc.Type) *recordDecoder {
	skip := []decodeSlot{{op: scalar.OpSkip, hasShortcuts: !c.Layout2019}}
	return &recordDecoder{wire: w, layout: c.layout, slots: slices.Repeat(skip, len(w.Fields))}
}

// setShortcuts fills in the fields that the fast paths use. The slot gets the plan's op
// only if the value is stored directly or in a struct like sql.Null.
func (slot *decodeSlot) setShortcuts() {
	dp := slot.plan
	slot.hasShortcuts = true
	slot.takesAbsent = !slot.plan.isRequired
	flag := dp.Wrapper.Flag()
	if dp.op == scalar.OpNone || dp.Wrapper.Wraps() && flag == nil {
		return
	}
	slot.op = dp.op
	slot.width = uint32(scalar.Of(dp.wire.Base).Width)
	slot.valueOffset = slot.offset
	if flag != nil {
		slot.hasFlag = true
		slot.valueOffset += flag.Value
		slot.flagOffset = slot.offset + flag.Valid
	}
}

// markPresent sets the flag, if any, of a value that an op has written.
func (slot *decodeSlot) markPresent(p mem.Ptr) {
	if slot.hasFlag {
		*boolAt(p, slot.flagOffset) = true
	}
}

// prefixSize covers an element's reserved word and its length, in today's layout.
const prefixSize = 8

// decode reads a record into the Go value at p. It is the library's hottest loop, and every
// benchmark of reading depends on it. For each element it tries the slot's shortcuts, and
// falls back to decodeElement for anything that they do not handle.
func (r *recordDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	slots := r.slots
	if len(data) < frame.LengthSize || be.Uint32(data) != uint32(len(slots)) {
		return frame.CountError(data, len(slots))
	}
	data = data[frame.LengthSize:]
	for i := 0; i < len(slots); i++ {
		if slots[i].width != 0 {
			i, data = decodeFixed(slots, i, data, p)
			if i == len(slots) {
				break
			}
		}
		if len(data) < prefixSize { // The data is cut short, or has the layout of 2019.
			return r.decodeFrom(s, i, data, p)
		}
		slot := &slots[i]
		size, body := be.Uint32(data[4:]), data[prefixSize:]
		if slot.hasShortcuts && uint64(size) <= uint64(len(body)) {
			value := body[:size]
			done := true
			switch slot.op {
			case scalar.OpString, scalar.OpEnum:
				done = s.Text(mem.As[string](p.Add(slot.valueOffset)), value)
			case scalar.OpNone:
				if err := slot.plan.Decode(s, value, p.Add(slot.offset)); err != nil {
					return wire.InField(slot.plan.locate(err, value), r.wire.Fields[i].Key())
				}
			case scalar.OpDecimal:
				done = numeric.ReadSmall(mem.As[apd.Decimal](p.Add(slot.valueOffset)), value)
			default: // Apart from OpSkip, these are ops of decodeFixed, which leaves only invalid values.
				done = slot.op == scalar.OpSkip
			}
			if done {
				slot.markPresent(p)
				data = body[size:]
				continue
			}
		} else if size == frame.AbsentLength && slot.takesAbsent {
			slot.plan.Clear(p.Add(slot.offset))
			data = body
			continue
		}
		rest, err := r.decodeElement(s, slot, data, p)
		if err != nil {
			return wire.InField(err, r.wire.Fields[i].Key())
		}
		data = rest
	}
	return frame.CheckEnd(data)
}

// decodeFixed carries out the ops for values of a fixed width, from slot i on. It returns
// the first slot that has no such op, or whose element is absent or not valid, and the
// bytes from that element on.
//
// It is separate from decode for speed: it makes no calls, so its variables can stay in
// registers. BenchmarkUnmarshal would show the loss.
func decodeFixed(slots []decodeSlot, i int, data []byte, p mem.Ptr) (next int, rest []byte) {
	for ; i < len(slots); i++ {
		slot := &slots[i]
		width := slot.width
		if width == 0 || len(data) < prefixSize+int(width) || be.Uint32(data[4:]) != width {
			break
		}
		value, to := data[prefixSize:], p.Add(slot.valueOffset)
		switch slot.op {
		case scalar.OpUUID:
			*mem.As[[16]byte](to) = [16]byte(value)
		case scalar.Op64:
			*mem.As[uint64](to) = be.Uint64(value)
		case scalar.Op32:
			*mem.As[uint32](to) = be.Uint32(value)
		case scalar.Op32In64:
			*mem.As[int64](to) = int64(int32(be.Uint32(value)))
		case scalar.OpBool:
			if value[0] > 1 {
				return i, data
			}
			*mem.As[bool](to) = value[0] == 1
		case scalar.OpDateTime:
			micros := int64(be.Uint64(value))
			if !clock.InRange(micros) {
				return i, data
			}
			*mem.As[time.Time](to) = time.Unix(clock.UnixParts(micros)).UTC()
		}
		slot.markPresent(p)
		data = value[width:]
	}
	return i, data
}

// decodeFrom reads the rest of a record, from element first on, without shortcuts.
func (r *recordDecoder) decodeFrom(s *bind.State, first int, data []byte, p mem.Ptr) (err error) {
	for i := first; i < len(r.slots); i++ {
		data, err = r.decodeElement(s, &r.slots[i], data, p)
		if err != nil {
			return wire.InField(err, r.wire.Fields[i].Key())
		}
	}
	return frame.CheckEnd(data)
}

// decodeElement reads the element at the start of data without shortcuts, and returns the
// bytes after it. It handles every case, including absence and malformed bytes.
func (r *recordDecoder) decodeElement(s *bind.State, slot *decodeSlot, data []byte, p mem.Ptr) (rest []byte, err error) {
	value, rest, err := frame.Cut(data, r.layout.Reserved)
	dp := slot.plan
	switch {
	case dp == nil:
		return rest, err
	case err != nil:
		return nil, dp.withTypes(err)
	case value == nil && slot.plan.isRequired:
		return nil, dp.locate(bind.ErrFieldRequired, data)
	case slot.texts != nil:
		dp = slot.texts.planFor(be.Uint32(data))
	}
	if slot.oids != nil {
		dp, err = slot.oids.planFor(be.Uint32(data), dp)
		if err != nil {
			return nil, wire.At(err, data)
		}
	}
	return rest, dp.fill(s, value, p.Add(slot.offset))
}

// decodeSparse reads an input shape, which lists only some of its elements. It calls
// onListed, if not nil, after filling each of those, and makes the others absent.
func (r *recordDecoder) decodeSparse(s *bind.State, data []byte, p mem.Ptr, onListed func(i int) error) error {
	// An input shape of four bytes can omit any number of elements, and clearing each takes
	// time, so charge the budget for all of them.
	if err := s.Spend(len(r.slots), 1); err != nil {
		return err
	}
	isListed := make([]bool, len(r.slots))
	err := frame.Walker{Layout: r.layout}.Walk(r.wire, data, func(e frame.Element) error {
		slot := &r.slots[e.Index]
		if slot.plan == nil || e.Value == nil && slot.plan.isRequired { // The loop below reports the second.
			return nil
		}
		isListed[e.Index] = true
		if err := slot.plan.fill(s, e.Value, p.Add(slot.offset)); err != nil || onListed == nil {
			return err
		}
		return onListed(e.Index)
	})
	for i, slot := range r.slots {
		switch {
		case slot.plan == nil || isListed[i]:
		case slot.plan.isRequired && err == nil:
			err = wire.InField(slot.plan.locate(bind.ErrFieldRequired, data), r.wire.Fields[i].Key())
		default:
			slot.plan.Clear(p.Add(slot.offset))
		}
	}
	return err
}
