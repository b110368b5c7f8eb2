package tdx

import (
	"bytes"
	"cmp"
	"math"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// Marshal returns v as a set. That may be a [Set], a struct or a map with string
// keys, or a slice of those or of pointers to them, where nil is a null document.
//
// Schemas and constraints count from 1 in the order of the fields, a parent before
// its children, and pass over the ids that tags give. Documents with the same
// constraints share a schema. An integer is the narrowest of its sign that holds
// its type, a big.Int is an int128, and a nil slice is an empty array. Every other
// Go type is the first wire type that would give it to an any.
func Marshal(v any, opts ...Option) ([]byte, error) {
	w := setWriter{writer: writer{depth: wire.MaxDepth(resolve(opts).limits)}, builders: map[*source]*schemaBuilder{}, ids: map[string]int{}}
	data, err := w.set(v)
	return data, wire.Finish[Error](err, nil)
}

// A setWriter writes the documents first, since they decide the schemas.
type setWriter struct {
	writer
	schemas  []Schema
	builders map[*source]*schemaBuilder // those that suit every document of their Go type
	ids      map[string]int             // of the schemas, by their bytes
}

func (w *setWriter) set(v any) ([]byte, error) {
	src, _ := sourceFor(reflect.TypeFor[any](), nil)
	if set, ok := v.(Set); ok {
		v = &set
	}
	var count int
	var err error
	if set, ok := v.(*Set); ok && set != nil {
		count, err = len(set.Documents), w.wholeDocuments(set)
	} else {
		count, err = w.documents(src, mem.To(&v))
	}
	if err == nil && uint64(count) > math.MaxUint32 {
		err = wire.RangeError("a set cannot have %d documents", count)
	}
	if err != nil {
		return nil, err
	}
	preface, err := appendGroup(le.AppendUint32([]byte{markSet}, uint32(count)), w.schemas)
	if err != nil {
		return nil, err
	}
	return append(le.AppendUint64(preface, uint64(len(w.buf))), w.buf...), nil
}

func (w *setWriter) wholeDocuments(set *Set) error {
	g, err := newGroup(set.Schemas, wire.MismatchError)
	if w.schemas = set.Schemas; err != nil {
		return err
	}
	src, _ := sourceFor(memberType, nil)
	for i, d := range set.Documents {
		switch w.schema = g.byID[d.Schema]; {
		case d.Null && (d.Header != nil || len(d.Properties) > 0 || len(d.Links) > 0):
			err = wire.MismatchError("a null document cannot have a header, properties or links")
		case d.Null:
			err = w.null(d.Padding)
		case w.schema == nil:
			err = wire.MismatchError("the set has no schema %d", d.Schema)
		default:
			err = w.document(d.Header, d.Links, func(countAt int) (uint16, error) {
				return d.Schema, w.properties(countAt, src, mem.To(&Member{true, d.Properties}), nil)
			})
		}
		if err != nil {
			return wire.InIndex(err, i)
		}
	}
	return nil
}

// documents writes a list of documents, or just one, and returns how many.
func (w *setWriter) documents(src *source, p mem.Ptr) (int, error) {
	src, p, _, err := src.resolve(p, w.depth)
	switch {
	case err != nil:
		return 0, err
	case p.IsNil():
		return 0, bind.ErrRequired
	case src.list == nil:
		return 1, w.keyedDocument(src, p)
	}
	elem, err := sourceFor(src.list.Elem, nil)
	if err == nil && elem.kind != nil {
		err = w.checkDocument(elem) // A mismatch must not wait for the day when there are documents.
	}
	if err != nil {
		return 0, wire.InElements(err)
	}
	first, n := src.list.Items(p)
	for i := range n {
		switch doc, p, _, err := elem.resolve(src.list.At(first, i), w.depth); {
		case err != nil:
			return 0, wire.InIndex(err, i)
		case p.IsNil():
			_ = w.null(0) // It cannot fail.
		default:
			if err := w.keyedDocument(doc, p); err != nil {
				return 0, wire.InIndex(err, i)
			}
		}
	}
	return n, nil
}

// checkDocument returns an error unless the values of src can be documents.
func (w *setWriter) checkDocument(src *source) error {
	src, err := src.asDocument()
	if err != nil {
		return err
	}
	_, err = w.builderFor(src)
	return err
}

func (w *setWriter) builderFor(src *source) (d *schemaBuilder, err error) {
	if src.record == nil && bind.MapOf(src.Inner) == nil || src.Inner == documentType || src.Inner == setType {
		return nil, bind.WrongSource(src.Inner, "a document", "a struct or a map with string keys, or put it in a *tdx.Set")
	}
	if d = w.builders[src]; d == nil || d.grew {
		d, err = newSchemaBuilder(src)
		w.builders[src] = d
	}
	return d, err
}

func (w *setWriter) keyedDocument(src *source, p mem.Ptr) (err error) {
	if src, err = src.asDocument(); err != nil {
		return err
	}
	if w.builder, err = w.builderFor(src); err != nil {
		return err
	}
	for _, n := range w.builder.nodes {
		n.nulls = nil // Those of earlier documents belong to a finished schema.
	}
	var header []byte
	var links []Link
	if rec := src.record; rec != nil {
		if value := partOf(rec.header, p); !value.IsNil() {
			if header = bind.LoadBytes(rec.header.Type)(value); rec.header.Type.Kind() == reflect.String && len(header) == 0 {
				header = nil
			}
		}
		if value := partOf(rec.links, p); !value.IsNil() {
			links = *mem.As[[]Link](value)
		}
	}
	return w.document(header, links, func(countAt int) (uint16, error) {
		if err := w.properties(countAt, src, p, &w.builder.root); err != nil {
			return 0, err
		}
		return w.schemaID()
	})
}

// partOf returns the value of a field that may be nil, or nil.
func partOf(f *fields.Field, p mem.Ptr) mem.Ptr {
	if f == nil {
		return mem.Ptr{}
	}
	return bind.GetField(f)(p.Add(bind.Offset(f)))
}

// schemaID adds the schema that was built to the set's schemas, unless one like it is there.
func (w *setWriter) schemaID() (uint16, error) {
	d := w.builder
	if d.written != 0 && !d.grew {
		return uint16(d.written), nil
	}
	constraints, err := d.constraints()
	if err != nil {
		return 0, err
	}
	key, err := appendGroup(nil, []Schema{{Constraints: constraints}})
	if d.written = w.ids[string(key)]; d.written == 0 {
		d.written = len(w.schemas) + 1 // Too many are refused when they are written.
		w.ids[string(key)], w.schemas = d.written, append(w.schemas, Schema{uint16(d.written), constraints})
	}
	return uint16(d.written), err
}

func (w *setWriter) null(padding uint32) error {
	if uint64(padding) >= math.MaxInt {
		return wire.RangeError("a padding of %d bytes is too much for this machine", padding)
	}
	w.buf = le.AppendUint32(append(w.buf, markDocument, 1), padding)
	w.buf = append(append(w.buf, bytes.Repeat([]byte{markEnd}, int(padding)+1)...), markLast)
	return nil
}

// document writes one that is not null. Its properties come from body, which
// returns the id of their schema.
func (w *setWriter) document(header []byte, links []Link, body func(countAt int) (uint16, error)) (err error) {
	if w.buf = wire.AppendBool(append(w.buf, markDocument, 0), header == nil); header != nil {
		if w.buf, err = appendCount16(w.buf, len(header), "bytes in a header"); err != nil {
			return err
		}
		w.buf = append(w.buf, header...)
	}
	at := len(w.buf)
	w.buf = append(w.buf, 0, 0, 0, 0) // the schema and the count
	err = w.measured(nil, func() error {
		id, err := body(at + 2)
		if err == nil {
			le.PutUint16(w.buf[at:], id)
		}
		return err
	})
	count, countErr := appendCount16(nil, len(links), "links in a document")
	if err = cmp.Or(err, countErr); err != nil {
		return err
	}
	err = w.measured(count, func() error {
		for i := range links {
			if err := w.link(&links[i]); err != nil {
				return wire.InField(wire.InIndex(err, i), "(links)")
			}
		}
		return nil
	})
	w.buf = append(w.buf, markLast)
	return err
}
