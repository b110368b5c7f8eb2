package typedesc

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// Marshal returns a descriptor whose root is t, in protocol 1's form if protocol1 is set
// and otherwise in protocol 3's. If t is a root that was parsed from protocol 2 or later,
// protocol 3's form has the very blocks that were parsed.
func (t *Type) Marshal(protocol1 bool) ([]byte, error) {
	switch {
	case t.Kind == None:
		return []byte{}, nil
	case t.encoded != nil && !protocol1:
		return slices.Clone(t.encoded), nil
	}
	w := writer{protocol1: protocol1, indexes: map[*Type]int{}}
	w.add(t)
	return append(w.blocks, w.annotations...), w.err
}

// A writer lays out a type's blocks, children first.
type writer struct {
	protocol1   bool
	indexes     map[*Type]int // of the blocks written so far
	blocks      []byte
	annotations []byte // These go after all the blocks.
	err         error
}

// add writes the blocks that t refers to and then t's block, and returns t's index. A type
// that has been written already is not written again.
func (w *writer) add(t *Type) int {
	if i, ok := w.indexes[t]; ok {
		return i
	}
	block := w.block(t) // This adds the children, so it comes before t takes an index.
	index := len(w.indexes)
	w.indexes[t] = index
	if w.protocol1 {
		w.blocks = append(w.blocks, block...)
		w.addLegacyName(t)
	} else {
		w.blocks = wire.AppendBytes(w.blocks, block)
		w.addAnnotations(t)
	}
	return index
}

// addLegacyName names an enum or a user's scalar in protocol 1, whose blocks have no names.
func (w *writer) addLegacyName(t *Type) {
	isUserDefined := t.Kind == Enum || t.Kind == Scalar && baseByID[t.ID] == Unknown
	if t.Name == "" || !isUserDefined {
		return
	}
	w.annotations = append(w.annotations, tagLegacyName)
	w.annotations = append(w.annotations, t.ID[:]...)
	w.annotations = wire.AppendBytes(w.annotations, t.Name)
}

func (w *writer) addAnnotations(t *Type) {
	for _, a := range t.Annotations {
		block := w.appendTypeRef([]byte{tagAnnotation}, t)
		block = wire.AppendBytes(block, a.Key)
		block = wire.AppendBytes(block, a.Value)
		w.annotations = wire.AppendBytes(w.annotations, block)
	}
}

// block returns the bytes of t's block, without a length. It adds the types that t refers
// to as it meets them.
func (w *writer) block(t *Type) []byte {
	l := layoutOf(t.Kind, w.protocol1)
	if w.protocol1 && !l.inProtocol1 {
		w.err = wire.MismatchError("protocol 1 cannot describe %s", t.Brief())
	}
	b := append([]byte{l.tag}, t.ID[:]...)
	if w.protocol1 && t.Kind == Scalar {
		if len(t.Ancestors) == 0 {
			b[0] = tagLegacyFundamental
		} else {
			b = w.appendTypeRef(b, t.Ancestors[len(t.Ancestors)-1])
		}
	}
	if l.named {
		b = wire.AppendBytes(b, t.Name)
		b = wire.AppendBool(b, t.SchemaDefined)
	}
	if l.ancestors {
		b = appendList(w, b, t.Ancestors, w.appendTypeRef)
	}
	if l.object {
		b = wire.AppendBool(b, t.Object == nil)
		b = w.appendTypeRef(b, t.Object)
	}
	if l.elem {
		b = w.appendTypeRef(b, t.Elem)
	}
	if l.dimensions {
		b = appendList(w, b, t.Dimensions, func(b []byte, n int32) []byte { return binary.BigEndian.AppendUint32(b, uint32(n)) })
	}
	if l.members {
		b = appendList(w, b, t.Members, wire.AppendBytes)
	}
	if l.components {
		b = append(b, t.Operation)
		b = appendList(w, b, t.Components, w.appendTypeRef)
	}
	if l.fields {
		b = appendList(w, b, t.Fields, func(b []byte, f Field) []byte { return w.field(b, l, f) })
	}
	return b
}

func (w *writer) field(b []byte, l layout, f Field) []byte {
	if l.fieldFlags {
		b = binary.BigEndian.AppendUint32(b, f.Flags)
		b = append(b, f.Cardinality)
	}
	if l.fieldNames {
		b = wire.AppendBytes(b, f.Name)
	}
	b = w.appendTypeRef(b, f.Type)
	if l.object {
		b = w.appendTypeRef(b, f.Source)
	}
	return b
}

// appendTypeRef appends the index of t's block, which it adds first if need be. For a nil
// t it appends 0.
func (w *writer) appendTypeRef(b []byte, t *Type) []byte {
	if t == nil {
		return w.uint16(b, 0)
	}
	return w.uint16(b, w.add(t))
}

func (w *writer) uint16(b []byte, n int) []byte {
	if n > math.MaxUint16 {
		w.err = wire.RangeError("a descriptor cannot count past %d blocks or elements", math.MaxUint16)
	}
	return binary.BigEndian.AppendUint16(b, uint16(n))
}

// appendList appends a count, and then each item.
func appendList[T any](w *writer, b []byte, items []T, item func([]byte, T) []byte) []byte {
	b = w.uint16(b, len(items))
	for _, it := range items {
		b = item(b, it)
	}
	return b
}

// Identify completes a type that was built in Go and not parsed. It sets the id to a hash
// of t's content, calls [Type.Seal], and returns t.
func (t *Type) Identify() *Type {
	t.ID = t.contentID()
	return t.Seal()
}

// IsIdentified reports whether t has the id that [Type.Identify] would give it. A type
// that was derived from a Go type has that id, even after being stored and parsed again. A
// type from a server does not.
func (t *Type) IsIdentified() bool { return t.Object == nil && t.ID == t.contentID() }

func (t *Type) contentID() uuid.UUID {
	content := wire.AppendBytes([]byte{byte(t.Kind)}, t.Name)
	if t.Elem != nil {
		content = append(content, t.Elem.ID[:]...)
	}
	for _, f := range t.Fields {
		content = wire.AppendBytes(content, f.Key())
		content = append(content, f.Cardinality)
		content = append(content, f.Type.ID[:]...)
	}
	return uuid.NewSHA1(uuid.Nil, content)
}
