package tdx

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// This file writes the outer layout of a set, which frame.go parses.

// countSize is the size of the number of properties or links in a document.
const countSize = 2

// appendPreface appends what precedes count documents that take size bytes in all.
func appendPreface(dst []byte, schemas []Schema, count, size int) ([]byte, error) {
	if uint64(count) > math.MaxUint32 {
		return nil, wire.RangeError("a set cannot have %d documents", count)
	}
	dst = append(dst, markSet)
	dst = le.AppendUint32(dst, uint32(count))
	dst, err := appendGroup(dst, schemas)
	if err != nil {
		return nil, err
	}
	return le.AppendUint64(dst, uint64(size)), nil
}

func appendGroup(dst []byte, schemas []Schema) ([]byte, error) {
	if err := checkCount16(len(schemas), "schemas in a set"); err != nil {
		return nil, err
	}
	dst = append(dst, markGroup)
	dst = le.AppendUint16(dst, uint16(len(schemas)))
	for _, sc := range schemas {
		out, err := appendSchema(dst, sc)
		if err != nil {
			return nil, err
		}
		dst = out
	}
	return append(dst, markEnd), nil
}

func appendSchema(dst []byte, sc Schema) ([]byte, error) {
	if err := checkCount16(len(sc.Constraints), "constraints in a schema"); err != nil {
		return nil, err
	}
	dst = append(dst, markSchema)
	dst = le.AppendUint16(dst, sc.ID)
	dst = le.AppendUint16(dst, uint16(len(sc.Constraints)))
	for _, c := range sc.Constraints {
		if err := checkCount16(len(c.Key), "bytes in a key"); err != nil {
			return nil, wire.InField(err, c.Key)
		}
		if !utf8.ValidString(c.Key) {
			return nil, wire.InField(bind.ErrNotUTF8, c.Key)
		}
		dst = append(dst, markConstraint)
		dst = appendIDAndType(dst, c.ID, c.Type)
		dst = le.AppendUint16(dst, uint16(len(c.Key)))
		dst = append(dst, c.Key...)
		dst = append(dst, markEnd)
	}
	return dst, nil
}

// checkCount16 returns an error unless a uint16 can count n of what.
func checkCount16(n int, what string) error {
	if n > math.MaxUint16 {
		return wire.RangeError("there can be at most %d %s, not %d", math.MaxUint16, what, n)
	}
	return nil
}

// writeNullDocument writes a null document that is filled with 1+padding bytes.
func (w *writer) writeNullDocument(padding uint32) error {
	if uint64(padding) >= math.MaxInt {
		return wire.RangeError("a padding of %d bytes is too much for this machine", padding)
	}
	filling := bytes.Repeat([]byte{markEnd}, int(padding)+1)
	w.buf = append(w.buf, markDocument)
	w.buf = wire.AppendBool(w.buf, true) // It is null.
	w.buf = le.AppendUint32(w.buf, padding)
	w.buf = append(w.buf, filling...)
	w.buf = append(w.buf, markDocumentEnd)
	return nil
}

// startDocument writes a document that is not null, up to the end of its properties,
// which are those of the value at p. A nil header is none. The id of the schema may
// depend on the properties, so it returns the offset of that field for endDocument.
func (w *writer) startDocument(header []byte, plan *encodePlan, p mem.Ptr, scope *builtConstraint) (schemaAt int, err error) {
	if err := checkCount16(len(header), "bytes in a header"); err != nil {
		return 0, err
	}
	w.buf = append(w.buf, markDocument)
	w.buf = wire.AppendBool(w.buf, false) // It is not null.
	w.buf = wire.AppendBool(w.buf, header == nil)
	if header != nil {
		w.buf = le.AppendUint16(w.buf, uint16(len(header)))
		w.buf = append(w.buf, header...)
	}
	schemaAt = w.reserve(idSize)
	countAt := w.reserve(countSize)
	lengthAt := w.reserve(lengthSize)
	start := len(w.buf)
	if err := w.writeProperties(plan, p, scope, countAt); err != nil {
		return 0, err
	}
	return schemaAt, w.setLength(lengthAt, start)
}

// endDocument finishes what startDocument began, with the id of its schema and its links.
func (w *writer) endDocument(schemaAt int, schemaID uint16, links []Link) error {
	le.PutUint16(w.buf[schemaAt:], schemaID)
	if err := checkCount16(len(links), "links in a document"); err != nil {
		return err
	}
	lengthAt := w.reserve(lengthSize)
	w.buf = le.AppendUint16(w.buf, uint16(len(links)))
	start := len(w.buf) // The length leaves out the count.
	for i := range links {
		if err := w.writeLink(&links[i]); err != nil {
			return inLink(err, i)
		}
	}
	if err := w.setLength(lengthAt, start); err != nil {
		return err
	}
	w.buf = append(w.buf, markDocumentEnd)
	return nil
}
