package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// A documentReader is the plan that reads the documents of a set into one Go type.
type documentReader struct {
	target
	whole bool // the Go type is Document, which can itself be null
}

var documentReaders cache.ByType[*documentReader]

func documentReaderFor(t reflect.Type) (*documentReader, error) {
	return documentReaders.Get(t, newDocumentReader)
}

func newDocumentReader(t reflect.Type) (*documentReader, error) {
	w, err := bind.Peel(t, false, nil)
	if err != nil {
		return nil, err
	}
	inner := w.Inner
	if bind.IsAny(inner) {
		inner = kindOf(TypeDocument).natural
	}
	d, err := destinationFor(inner)
	if err != nil {
		return nil, err
	}
	read := decode(d.read)
	if inner != w.Inner {
		read = bind.Box(w.Inner, inner, read)
	}
	return &documentReader{target{code: TypeDocument, goType: w.Inner, decode: bind.Into(w, read), absent: w.Clear(), noNull: w.CheckAbsence()}, t == documentType}, nil
}

// readDocument fills the Go value at p from the next document.
func (dr *documentReader) readDocument(s *bind.State, in *input, p mem.Ptr) error {
	in.mark(markDocument, "the start of a document")
	null, padding := in.Bool(), uint32(0)
	if null {
		padding = in.padding()
	}
	if null && dr.whole {
		*mem.As[Document](p) = Document{Null: true, Padding: padding}
	} else if err := dr.read(s, in, null, p); err != nil {
		return err
	}
	in.mark(markLast, "the end of a document")
	return in.Err
}

// A destination says where the parts of a document go in a Go value.
type destination struct {
	properties body
	schemaID   func(p mem.Ptr, id uint16) // or nil
	header     store                      // or nil
	noHeader   func(mem.Ptr)
	links      bind.Decode[[]Link] // or nil
}

func destinationFor(t reflect.Type) (*destination, error) {
	if t == documentType {
		return &wholeDocument, nil
	}
	properties, err := bodyFor(t)
	if err != nil {
		return nil, err
	}
	if properties == nil || isFreeMap(t) {
		return nil, bind.WrongTarget("a document", t, "a struct, a map[string]T or a tdx.Document")
	}
	d := &destination{properties: properties}
	rec, _ := recordOf(t)
	if rec != nil && rec.header != nil {
		f, offset := rec.header, bind.Offset(rec.header)
		store, absent := bind.IntoField(f, bind.StoreBytes(f.Type)), bind.ClearField(f, func(p mem.Ptr) { p.Value(f.Type).SetZero() })
		d.header = func(s *bind.State, data []byte, p mem.Ptr) error { return store(s, data, p.Add(offset)) }
		d.noHeader = func(p mem.Ptr) { absent(p.Add(offset)) }
	}
	if rec != nil && rec.links != nil {
		store := bind.IntoField(rec.links, bind.DecodeAs(func(_ *bind.State, links []Link, v *[]Link) error { *v = links; return nil }))
		d.links = func(s *bind.State, links []Link, p mem.Ptr) error {
			return store(s, links, p.Add(bind.Offset(rec.links)))
		}
	}
	return d, nil
}

var wholeDocument destination

func init() { // It refers back to itself through the plans.
	wholeDocument = destination{
		schemaID: func(p mem.Ptr, id uint16) { d := mem.As[Document](p); d.Schema, d.Null, d.Padding = id, false, 0 },
		header:   bind.DecodeAs(func(_ *bind.State, data []byte, d *Document) error { d.Header = append([]byte{}, data...); return nil }),
		noHeader: func(p mem.Ptr) { mem.As[Document](p).Header = nil },
		links:    bind.DecodeAs(func(_ *bind.State, links []Link, d *Document) error { d.Links = links; return nil }),
		properties: func(s *bind.State, in *input, n int, bound bool, scope *constraint, p mem.Ptr) error {
			var m Member
			err := readMember(s, in, n, bound, scope, mem.To(&m))
			mem.As[Document](p).Properties = m.Properties
			return err
		},
	}
}

// read reads the body of a document that is not null.
func (d *destination) read(s *bind.State, in *input, p mem.Ptr) error {
	if err := d.readHeader(s, in, p); err != nil {
		return err
	}
	at := in.Rest
	id := in.uint16()
	if in.schema = in.group.byID[id]; in.schema == nil {
		in.failAt(at, wire.Malformed("the set has no schema %d", id))
		return in.Err
	}
	if in.scope = &in.schema.root; d.schemaID != nil {
		d.schemaID(p, id)
	}
	count := in.uint16()
	after := in.enter(uint64(in.uint32()))
	if err := in.properties(s, count, true, d.properties, p); err != nil {
		return err
	}
	if err := in.leave(after, "a document"); err != nil {
		return err
	}
	links, err := readLinks(s, in)
	if err != nil || d.links == nil {
		return err
	}
	return d.links(s, links, p)
}

func (d *destination) readHeader(s *bind.State, in *input, p mem.Ptr) error {
	if none := in.Bool(); none {
		if d.header != nil {
			d.noHeader(p)
		}
		return nil
	}
	header := in.Take(uint64(in.uint16()))
	if in.Err != nil || d.header == nil {
		return in.Err
	}
	return d.header(s, header, p)
}

var linkList = bind.ListOf(reflect.TypeFor[[]Link]())

func readLinks(s *bind.State, in *input) ([]Link, error) {
	const leastLink = 17
	size, count := in.uint32(), in.uint16()
	after := in.enter(uint64(size))
	n := in.Count(uint64(count), leastLink)
	if n == 0 {
		return nil, in.leave(after, "the links")
	}
	var links []Link
	if _, err := linkList.Make(s, mem.To(&links), n); err != nil {
		return nil, err
	}
	for i := range links {
		if err := readLink(s, in, &links[i]); err != nil {
			return nil, wire.InField(wire.InIndex(err, i), "(links)")
		}
	}
	return links, in.leave(after, "the links")
}
