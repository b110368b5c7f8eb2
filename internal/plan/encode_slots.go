package plan

import (
	"errors"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/frame"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/scalar"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A recordEncoder writes the elements of a record from offsets from one address.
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
	op          scalar.Op
}

// setShortcuts lets the loop do what it can of the slot's plan.
func (slot *encodeSlot) setShortcuts() { slot.op = slot.plan.op }

// appendPrefix appends an element's reserved word, which is 0, and its length. The two
// make one 64-bit number.
func appendPrefix(dst []byte, length int) []byte { return be.AppendUint64(dst, uint64(length)) }

func (r *recordEncoder) encode(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
	dst = be.AppendUint32(dst, uint32(len(r.slots)))
	for i := range r.slots {
		slot := &r.slots[i]
		from := p.Add(slot.offset)
		switch slot.op {
		case scalar.OpString:
			text := *mem.As[string](from)
			if scalar.IsPlainASCII(mem.Bytes(text)) {
				dst = append(appendPrefix(dst, len(text)), text...)
				continue
			}
		case scalar.OpUUID:
			dst = append(appendPrefix(dst, 16), mem.As[[16]byte](from)[:]...)
			continue
		case scalar.Op64:
			dst = be.AppendUint64(appendPrefix(dst, 8), *mem.As[uint64](from))
			continue
		case scalar.Op32:
			dst = be.AppendUint32(appendPrefix(dst, 4), *mem.As[uint32](from))
			continue
		}
		dst, err = slot.plan.appendElement(r.layout.AppendReserved(dst), from, depth, slot.mayBeAbsent)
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
			return nil, wire.InField(slot.plan.explain(err), r.wire.Fields[i].Key())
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
