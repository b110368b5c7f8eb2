package plan

import (
	"encoding/binary"
	"errors"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A recordWriter writes the elements of a tuple, shape or record from offsets
// from one address.
type recordWriter struct {
	wire    *typedesc.Type
	sources []source
	layout  layout
}

// A source is where one element comes from.
type source struct {
	op          op
	mayBeAbsent bool
	offset      uintptr
	writer      *writer
}

// isRequired reports whether the descriptor promises a value for f.
func isRequired(f *typedesc.Field) bool {
	return !f.IsImplicit() && (f.Cardinality == typedesc.One || f.Cardinality == typedesc.AtLeastOne)
}

// mayBeAbsent reports whether f can be written as absent. The server refuses that
// in a tuple and in arguments, but itself sends it in any other shape.
func (at site) mayBeAbsent(f *typedesc.Field) bool {
	switch at.wire.Kind {
	case typedesc.Tuple, typedesc.NamedTuple:
		return at.sql
	case typedesc.Shape:
		return !isRequired(f) || !at.root || at.wire.Object != nil
	}
	return true
}

// newRecordWriter asks find to plan each element, and to say where in the Go value it is.
func (c *compiler) newRecordWriter(at site, find func(i int) (w *writer, offset uintptr, err error)) (bind.Encode, error) {
	r := &recordWriter{wire: at.wire, sources: make([]source, len(at.wire.Fields)), layout: c.layout}
	for i := range r.sources {
		element := &at.wire.Fields[i]
		w, offset, err := find(i)
		if err != nil {
			return nil, wire.InField(err, element.Key())
		}
		mayBeAbsent := at.mayBeAbsent(element) || c.Derived && w.goType != nil && isAbsentUnannounced(w.goType)
		r.sources[i] = source{op: w.op, mayBeAbsent: mayBeAbsent, offset: offset, writer: w}
		if c.Layout2019 { // The ops write today's layout.
			r.sources[i].op = opNone
		}
	}
	if at.wire.Kind == typedesc.InputShape {
		return r.encodeSparse, nil
	}
	return r.encode, nil
}

// encodeUnmatched writes an element that has no field.
func (at site) encodeUnmatched(f *typedesc.Field) bind.Encode {
	if at.variant != "" && f.Key() == typeNameElement {
		return func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) { return append(dst, at.variant...), nil }
	}
	return func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) { return dst, bind.ErrAbsent }
}

// encodeRecord returns nil for a Go type that cannot stand for a record.
func (c *compiler) encodeRecord(at site) (bind.Encode, error) {
	if m := bind.MapOf(at.goType); m != nil && at.wire.Kind != typedesc.Tuple {
		return c.encodeMap(at, m)
	}
	if list := bind.ListOf(at.goType); list != nil && isPositional(at.wire) {
		return c.encodeTupleList(at, list)
	}
	if at.goType.Kind() == reflect.Struct {
		return c.encodeStruct(at)
	}
	return nil, nil
}

func (c *compiler) encodeStruct(at site) (bind.Encode, error) {
	m, err := c.match(at)
	if m.View == nil || err != nil {
		return nil, err
	}
	if err := at.checkComplete(m); err != nil {
		return nil, err
	}
	return c.newRecordWriter(at, func(i int) (*writer, uintptr, error) {
		f := m.Fields[i]
		if f == nil {
			element := &at.wire.Fields[i]
			return &writer{site: at.child(element.Type, nil), encode: at.encodeUnmatched(element)}, 0, nil
		}
		w, err := c.writer(c.elementSite(at, i, f.Type, f))
		if err == nil && bind.MayBeAbsent(f) {
			w = &writer{site: w.site, encode: bind.FromField(f, w.encode)}
		}
		return w, bind.Offset(f), err
	})
}

// checkComplete catches a misspelt name. Each element needs a field, but for a
// sparse object, where each field needs an element.
func (at site) checkComplete(m fields.Match) error {
	if at.wire.Kind == typedesc.InputShape {
		return m.CheckAllUsed()
	}
	return at.checkAllMatched(m)
}

func (c *compiler) encodeMap(at site, m *bind.Map) (bind.Encode, error) {
	keys, err := mapKeys(at.wire)
	if err != nil {
		return nil, err
	}
	encode, err := c.newRecordWriter(at, func(i int) (*writer, uintptr, error) {
		entry := &writer{site: c.elementSite(at, i, m.Elem, nil)}
		w, err := c.writer(entry.site)
		if err == nil {
			entry.encode = w.encode
			if at.wire.Kind == typedesc.InputShape {
				entry.encode = reportNilEntry(w.encode)
			}
		}
		optional := !isRequired(&at.wire.Fields[i]) || at.wire.Kind == typedesc.InputShape
		entry.encode, err = m.FromEntry(keys[i], optional, entry.encode, err)
		return entry, 0, err
	})
	return m.FromEntries(keys, encode), err
}

// errNilEntry is how a map's entry tells encodeSparse that its key is there and holds
// nil. A key that is not there is [bind.ErrAbsent].
var errNilEntry = errors.New("the map entry is nil")

// reportNilEntry makes the encoder of a map's values report absence as errNilEntry.
func reportNilEntry(encode bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if bind.IsAbsent(err) {
			return dst, errNilEntry
		}
		return out, err
	}
}

func (c *compiler) encodeTupleList(at site, list *bind.List) (bind.Encode, error) {
	want := len(at.wire.Fields)
	if at.goType.Kind() == reflect.Array && at.goType.Len() != want {
		return nil, nil
	}
	encode, err := c.newRecordWriter(at, func(i int) (*writer, uintptr, error) {
		w, err := c.writer(c.elementSite(at, i, list.Elem, nil))
		return w, uintptr(i) * list.Stride, err
	})
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		first, n := list.Items(p)
		if n != want {
			return nil, wire.MismatchError("cannot send %s for %s", wire.Plural(n, "value"), wire.Plural(want, "element"))
		}
		return encode(dst, first, depth)
	}, err
}

func (r *recordWriter) encode(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
	dst = append32(dst, uint32(len(r.sources)))
	for i := range r.sources {
		src := &r.sources[i]
		from := p.Add(src.offset)
		// The reserved word and the length make one 64-bit number.
		switch src.op {
		case opString:
			if text := *mem.As[string](from); isPlainASCII(mem.Bytes(text)) {
				dst = append(append64(dst, uint64(len(text))), text...)
				continue
			}
		case opUUID:
			id := mem.As[[16]byte](from)
			dst = append64(append64(append64(dst, 16), be64(id[:8])), be64(id[8:]))
			continue
		case op8:
			dst = append64(append64(dst, 8), *mem.As[uint64](from))
			continue
		case op4:
			dst = append32(append64(dst, 4), *mem.As[uint32](from))
			continue
		}
		if dst, err = src.writer.appendFramed(r.layout.appendReserved(dst), from, depth, src.mayBeAbsent); err != nil {
			return nil, wire.InField(err, r.wire.Fields[i].Key())
		}
	}
	return dst, nil
}

// encodeSparse writes an input shape, whose elements come with their indexes. An
// absent one is left out, so that the server uses its default. A map's nil entry is
// listed with no value, which is the empty set.
func (r *recordWriter) encodeSparse(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
	dst, first := open(dst)
	count := uint32(0)
	for i, src := range r.sources {
		listed, start := open(append32(dst, uint32(i)))
		out, err := src.writer.encode(listed, p.Add(src.offset), depth)
		switch {
		case err == nil:
			seal(out, start)
			dst = out
		case bind.IsAbsent(err):
			dst = listed[:len(dst)] // If the buffer has just grown, keep the new one.
			continue
		case errors.Is(err, errNilEntry):
			dst = listed
		default:
			return nil, wire.InField(src.writer.fail(err), r.wire.Fields[i].Key())
		}
		count++
	}
	binary.BigEndian.PutUint32(dst[first-4:], count)
	return dst, nil
}
