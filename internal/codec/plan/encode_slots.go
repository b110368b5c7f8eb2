package plan

import (
	"errors"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A recordEncoder writes the elements of a record. It finds each Go value at an offset from
// one address, such as that of a struct.
type recordEncoder struct {
	wire   *typedesc.Type
	layout frame.Layout
	slots  []encodeSlot
}

// An encodeSlot says where one element comes from.
type encodeSlot struct {
	plan        *encodePlan
	offset      uintptr
	mayBeAbsent bool

	// The remaining fields let encode write common values without calling the plan.
	op          scalar.Op
	holder      holder
	valueOffset uintptr // where op reads, or where the pointer is
	flagOffset  uintptr // where Valid is, if the holder is inFlagged
}

// A holder is the way in which a Go value holds what an op reads.
type holder uint8

const (
	inPlace   holder = iota
	inFlagged        // in a struct like sql.Null
	behindPointer
)

// setShortcuts fills in the fields that the fast path uses. The slot gets the plan's op
// only if the value is stored directly, in a struct like sql.Null, or behind one pointer.
func (slot *encodeSlot) setShortcuts() {
	ep := slot.plan
	if ep.op == scalar.OpNone {
		return
	}
	slot.valueOffset = slot.offset
	flag := ep.wrapper.Flag()
	switch {
	case flag != nil:
		slot.holder = inFlagged
		slot.valueOffset += flag.Value
		slot.flagOffset = slot.offset + flag.Valid
	case ep.wrapper.IsPointer():
		slot.holder = behindPointer
	case ep.wrapper.Wraps():
		return
	}
	slot.op = ep.op
}

// heldValue returns the address of the slot's value inside its pointer or sql.Null, or nil
// if the value is absent. The record's Go value is at p. It must not be called if
// slot.holder is inPlace.
func (slot *encodeSlot) heldValue(p mem.Ptr) mem.Ptr {
	switch {
	case slot.holder == behindPointer:
		return p.Add(slot.valueOffset).Load()
	case *boolAt(p, slot.flagOffset):
		return p.Add(slot.valueOffset)
	}
	return mem.Ptr{}
}

// appendPrefix appends an element's reserved word, which is 0, and its length. The two
// make one 64-bit number.
func appendPrefix(dst []byte, length uint32) []byte { return be.AppendUint64(dst, uint64(length)) }

// encode appends the Go value at p as a record. It is the hottest loop of writing, as
// BenchmarkAppend shows. It carries out ops inline, and falls back to the slot's plan for
// anything else, including every error.
func (r *recordEncoder) encode(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
	slots := r.slots
	dst = be.AppendUint32(dst, uint32(len(slots)))
	for i := range slots {
		slot := &slots[i]
		from := p.Add(slot.valueOffset)
		op := slot.op
		if slot.holder != inPlace {
			from = slot.heldValue(p)
			if from.IsNil() && slot.mayBeAbsent {
				dst = appendPrefix(dst, frame.AbsentLength)
				continue
			}
			if from.IsNil() {
				op = scalar.OpNone // A required value is absent. Let the plan report it.
			}
		}
		switch op {
		case scalar.OpString:
			const shortText = 32
			text := mem.Bytes(*mem.As[string](from))
			if len(text) <= shortText && scalar.IsPlainASCII(text) || scalar.IsValidStr(text) {
				dst = append(appendPrefix(dst, uint32(len(text))), text...)
				continue
			}
		case scalar.OpUUID:
			id := mem.As[[16]byte](from)
			dst = be.AppendUint64(appendPrefix(dst, 16), be.Uint64(id[:8])) // Two words need no call to copy.
			dst = be.AppendUint64(dst, be.Uint64(id[8:]))
			continue
		case scalar.Op64:
			dst = be.AppendUint64(appendPrefix(dst, 8), *mem.As[uint64](from))
			continue
		case scalar.Op32:
			dst = be.AppendUint32(appendPrefix(dst, 4), *mem.As[uint32](from))
			continue
		case scalar.Op32In64:
			if n := *mem.As[int64](from); n == int64(int32(n)) {
				dst = be.AppendUint32(appendPrefix(dst, 4), uint32(n))
				continue
			}
		case scalar.OpBool:
			dst = wire.AppendBool(appendPrefix(dst, 1), *mem.As[bool](from))
			continue
		case scalar.OpDateTime:
			if micros, err := clock.Micros(*mem.As[time.Time](from)); err == nil {
				dst = be.AppendUint64(appendPrefix(dst, 8), uint64(micros))
				continue
			}
		}
		dst, err = slot.plan.appendElement(r.layout.AppendReserved(dst), p.Add(slot.offset), depth, slot.mayBeAbsent)
		if err != nil {
			return nil, wire.InField(err, r.wire.Fields[i].Key())
		}
	}
	return dst, nil
}

// encodeSparse writes an input shape, whose elements come with their indexes. An
// absent one is left out, so that the server uses its default. A map's nil entry is
// listed with no value, which is the empty set.
func (r *recordEncoder) encodeSparse(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
	countAt := len(dst)
	dst = be.AppendUint32(dst, 0)
	var count uint32
	for i, slot := range r.slots {
		asAbsent, start := frame.BeginElement(be.AppendUint32(dst, uint32(i)))
		out, err := slot.plan.encode(asAbsent, p.Add(slot.offset), depth)
		switch {
		case err == nil:
			frame.EndElement(out, start)
			dst = out
		case bind.IsAbsent(err):
			dst = asAbsent[:len(dst)] // If the buffer has just grown, keep the new one.
			continue
		case errors.Is(err, errNilEntry):
			dst = asAbsent
		default:
			return nil, wire.InField(slot.plan.requiredWithTypes(err), r.wire.Fields[i].Key())
		}
		count++
	}
	be.PutUint32(dst[countAt:], count)
	return dst, nil
}

// errNilEntry is how a map's entry tells encodeSparse that its key is there and holds
// nil. A key that is not there is [bind.ErrAbsent].
var errNilEntry = errors.New("the map entry is nil")

// reportingNilEntry makes the encoder of a map's values report absence as errNilEntry.
func reportingNilEntry(encode bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if bind.IsAbsent(err) {
			return dst, errNilEntry
		}
		return out, err
	}
}
