package tdx

import (
	"encoding/binary"
	"math"
	"unicode/utf8"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A writer appends values to a buffer.
//
// Many of its methods take a scope: the constraint under which the keys of a struct or
// a map in the value are added to builder. It is nil where there can be no new keys,
// which is in a Set, a free document or a link.
type writer struct {
	buf   []byte
	depth int // how many more levels may be entered

	// The ids of bound properties come from one of these.
	schema  *indexedSchema // the one that a Document names
	builder *schemaBuilder // for a struct or a map
}

// reserve appends room for a field whose value is known only later, and returns its offset.
func (w *writer) reserve(size int) int {
	at := len(w.buf)
	w.buf = append(w.buf, make([]byte, size)...)
	return at
}

// setLength fills the length that was reserved at the offset at, with the number of
// bytes that have been written from the offset start on.
func (w *writer) setLength(at, start int) error {
	size := len(w.buf) - start
	if uint64(size) > math.MaxUint32 {
		return wire.RangeError("a value cannot take %d bytes", size)
	}
	le.PutUint32(w.buf[at:], uint32(size))
	return nil
}

// writeValue writes v, which is not null. A scalar's own methods may yet find it absent.
// The error is then [bind.ErrAbsent], and the caller must drop what was written.
func (w *writer) writeValue(v resolvedValue, scope *builtConstraint) error {
	var err error
	switch {
	case v.plan.scalar != nil:
		err = w.writeScalar(v)
	case v.plan.list != nil:
		err = descend(&w.depth, func() error { return w.writeArray(v, scope) })
	case v.code == TypeLinkRef:
		err = w.writeLink(mem.As[Link](v.p))
	default:
		err = w.writeMember(v, scope)
	}
	if err != nil && !bind.IsAbsent(err) {
		return v.plan.withTypes(err)
	}
	return err
}

// withTypes notes that err arose where the plan's two types met.
func (plan *encodePlan) withTypes(err error) error {
	return wire.WithTypes(err, plan.info.name, plan.Inner)
}

// writeScalar writes v, after a length if its type has no fixed size.
func (w *writer) writeScalar(v resolvedValue) error {
	hasLength := v.plan.info.size == 0
	lengthAt := len(w.buf)
	if hasLength {
		w.reserve(lengthSize)
	}
	out, err := v.plan.scalar(w.buf, v.p, w.depth)
	if err != nil {
		return err
	}
	w.buf = out
	if hasLength {
		return w.setLength(lengthAt, lengthAt+lengthSize)
	}
	return nil
}

// writeWithType writes a type and then v, as an array or a link has it. A null is only
// the code of TypeNull.
func (w *writer) writeWithType(v resolvedValue, scope *builtConstraint) error {
	start := len(w.buf)
	if !v.isNull() {
		w.buf = appendType(w.buf, v.code)
		if err := w.writeValue(v, scope); !bind.IsAbsent(err) {
			return err
		}
	}
	w.buf = appendType(w.buf[:start], TypeNull)
	return nil
}

func (w *writer) writeArray(v resolvedValue, scope *builtConstraint) error {
	list := v.plan.list
	elemPlan, err := encodePlanFor(list.Elem, v.plan.tagged)
	if err != nil {
		return wire.InElements(err)
	}
	first, count := list.Items(v.p)
	if uint64(count) > math.MaxUint32 {
		return wire.RangeError("an array cannot have %d elements", count)
	}
	w.buf = le.AppendUint32(w.buf, uint32(count))
	for i := range count {
		elem, err := elemPlan.resolve(list.At(first, i), w.depth)
		if err != nil {
			return wire.InIndex(err, i)
		}
		if err := w.writeWithType(elem, scope); err != nil {
			return wire.InIndex(err, i)
		}
	}
	return nil
}

// writeLink writes a link: one of a document's, or a value of type link_ref.
func (w *writer) writeLink(link *Link) error {
	return descend(&w.depth, func() error {
		w.buf = le.AppendUint64(w.buf, link.Table)
		w.buf = le.AppendUint16(w.buf, link.Constraint)
		v, err := resolveAs(valueType, nil, mem.To(&link.Value), w.depth)
		if err != nil {
			return err
		}
		if err := w.writeWithType(v, nil); err != nil {
			return err
		}
		return w.writeLinkIdentity(link)
	})
}

// writeLinkIdentity writes whether a link is declared, and then its id or its name.
func (w *writer) writeLinkIdentity(link *Link) error {
	if link.Declared && link.Name != "" || !link.Declared && link.ID != 0 {
		return wire.MismatchError("a link has an ID if it is Declared, and otherwise a Name")
	}
	w.buf = wire.AppendBool(w.buf, link.Declared)
	if link.Declared {
		w.buf = le.AppendUint32(w.buf, link.ID)
		return nil
	}
	if !utf8.ValidString(link.Name) {
		return bind.ErrNotUTF8
	}
	w.buf = le.AppendUint32(w.buf, uint32(len(link.Name)))
	w.buf = append(w.buf, link.Name...)
	return nil
}

// writeMember writes a document that is inside another.
func (w *writer) writeMember(v resolvedValue, scope *builtConstraint) error {
	ds := v.plan.docStruct
	if ds != nil && (ds.header != nil || ds.links != nil) {
		return wire.MismatchError("only a document of the set itself has a header and links")
	}
	bound := !isFreeMap(v.plan.Inner)
	if v.plan.Inner == memberType {
		bound = mem.As[Member](v.p).Bound
	}
	w.buf = wire.AppendBool(w.buf, bound)
	lengthAt := w.reserve(lengthSize)
	countAt := w.reserve(countSize)
	if err := w.writeProperties(v.plan, v.p, scope, countAt); err != nil {
		return err
	}
	return w.setLength(lengthAt, countAt) // The length covers the count.
}

func appendType(dst []byte, code Type) []byte {
	return binary.BigEndian.AppendUint16(dst, uint16(code))
}
