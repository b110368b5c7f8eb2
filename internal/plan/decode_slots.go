package plan

import (
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/frame"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/scalar"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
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

	// The rest lets the loop do without the plan for the usual values. It is zero
	// if every element needs the check in oids.
	op          scalar.Op
	hasFlag     bool          // the value is in a struct like sql.Null
	valueOffset uintptr       // where op writes
	flagOffset  uintptr       // where Valid is, if hasFlag
	decode      decodeFunc    // the plan's, for OpNone
	clear       func(mem.Ptr) // the plan's
}

// newRecordDecoder returns a decoder that skips every element.
func (c *compiler) newRecordDecoder(w *typedesc.Type) *recordDecoder {
	skip := []decodeSlot{{op: scalar.OpSkip}}
	return &recordDecoder{wire: w, layout: c.layout, slots: slices.Repeat(skip, len(w.Fields))}
}

// setShortcuts lets the loop do what it can of the slot's plan.
func (slot *decodeSlot) setShortcuts() {
	dp := slot.plan
	slot.clear = dp.Clear
	slot.valueOffset = slot.offset
	flag := dp.Wrapper.Flag()
	switch {
	case dp.op != scalar.OpNone && flag != nil:
		slot.op = dp.op
		slot.hasFlag = true
		slot.valueOffset += flag.Value
		slot.flagOffset = slot.offset + flag.Valid
	case dp.op != scalar.OpNone && !dp.Wrapper.Wraps():
		slot.op = dp.op
	default:
		slot.decode = dp.Decode
	}
}

// decode is the hot loop of the library, which every benchmark of reading shows. It
// carries out the ops itself, and has few live variables, so that few registers spill
// around a call. Whatever it does not finish goes to decodeElement.
func (r *recordDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	if len(data) < frame.LengthSize || be.Uint32(data) != uint32(len(r.slots)) {
		return frame.CountError(data, len(r.slots))
	}
	next := frame.LengthSize // where the next element starts
	for i := range r.slots {
		slot := &r.slots[i]
		start := next + r.layout.Reserved + frame.LengthSize // where its value starts
		if start <= len(data) {
			size := be.Uint32(data[start-frame.LengthSize : start])
			if uint64(size) <= uint64(len(data)-start) {
				value := data[start : start+int(size)]
				to := p.Add(slot.valueOffset)
				done := false
				switch slot.op {
				case scalar.OpNone:
					if slot.decode != nil {
						if err := slot.decode(s, value, to); err != nil {
							return wire.InField(slot.plan.locate(err, value), r.wire.Fields[i].Key())
						}
						done = true
					}
				case scalar.OpString, scalar.OpEnum:
					done = s.Text(mem.As[string](to), value)
				case scalar.OpUUID:
					done = storeUUID(to, value)
				case scalar.Op64:
					done = store64(to, value)
				case scalar.Op32:
					done = store32(to, value)
				case scalar.Op32In64:
					done = store32In64(to, value)
				case scalar.OpBool:
					done = storeBool(to, value)
				case scalar.OpDateTime:
					done = len(value) == 8 && clock.InRange(int64(be.Uint64(value)))
					if done {
						*mem.As[time.Time](to) = clock.Time(int64(be.Uint64(value)))
					}
				case scalar.OpLocalDate:
					done = mem.As[scalars.LocalDate](to).UnmarshalBinary(value) == nil
				case scalar.OpDecimal:
					done = numeric.ReadSmall(mem.As[apd.Decimal](to), value)
				case scalar.OpSkip:
					done = true
				}
				if done {
					if slot.hasFlag {
						*mem.As[bool](p.Add(slot.flagOffset)) = true
					}
					next = start + int(size)
					continue
				}
			} else if size == frame.AbsentLength && slot.clear != nil {
				slot.clear(p.Add(slot.offset))
				next = start
				continue
			}
		}
		rest, err := r.decodeElement(s, slot, data[next:], p)
		if err != nil {
			return wire.InField(err, r.wire.Fields[i].Key())
		}
		next = len(data) - len(rest)
	}
	return frame.CheckEnd(data[next:])
}

// Each function below carries out one op, and reports false for a value that is not
// valid. They are small enough to be inlined.

func storeUUID(to mem.Ptr, value []byte) bool {
	if len(value) != 16 {
		return false
	}
	*mem.As[[16]byte](to) = [16]byte(value)
	return true
}

func store64(to mem.Ptr, value []byte) bool {
	if len(value) != 8 {
		return false
	}
	*mem.As[uint64](to) = be.Uint64(value)
	return true
}

func store32(to mem.Ptr, value []byte) bool {
	if len(value) != 4 {
		return false
	}
	*mem.As[uint32](to) = be.Uint32(value)
	return true
}

func store32In64(to mem.Ptr, value []byte) bool {
	if len(value) != 4 {
		return false
	}
	*mem.As[int64](to) = int64(int32(be.Uint32(value)))
	return true
}

func storeBool(to mem.Ptr, value []byte) bool {
	if len(value) != 1 || value[0] > 1 {
		return false
	}
	*mem.As[bool](to) = value[0] == 1
	return true
}

// decodeElement reads the element at the start of data, whatever it is.
func (r *recordDecoder) decodeElement(s *bind.State, slot *decodeSlot, data []byte, p mem.Ptr) (rest []byte, err error) {
	value, rest, err := frame.Cut(data, r.layout.Reserved)
	dp := slot.plan
	switch {
	case dp == nil:
		return rest, err
	case err != nil:
		return nil, dp.withTypes(err)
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
	// Four bytes can leave out any number of elements, which each take time.
	if err := s.Spend(len(r.slots), 1); err != nil {
		return err
	}
	isListed := make([]bool, len(r.slots))
	err := frame.Walker{Layout: r.layout}.Walk(r.wire, data, func(e frame.Element) error {
		slot := &r.slots[e.Index]
		if slot.plan == nil {
			return nil
		}
		isListed[e.Index] = true
		if err := slot.plan.fill(s, e.Value, p.Add(slot.offset)); err != nil || onListed == nil {
			return err
		}
		return onListed(e.Index)
	})
	for i, slot := range r.slots {
		if slot.plan != nil && !isListed[i] {
			slot.plan.Clear(p.Add(slot.offset))
		}
	}
	return err
}
