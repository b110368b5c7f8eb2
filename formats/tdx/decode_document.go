package tdx

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/mem"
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
	w, err := peelTarget(t, kindOf(TypeDocument), false)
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
		read = fillHeld(TypeDocument, w.Inner, false, bind.Box(w.Inner, inner, read))
	}
	dr := &documentReader{whole: t == documentType}
	dr.target = target{code: TypeDocument, goType: w.Inner, decode: bind.Into(w, read)}
	dr.planNull(w)
	return dr, nil
}

// readDocument fills the Go value at p from the next document.
func (dr *documentReader) readDocument(s *bind.State, in *input, p mem.Ptr) error {
	f := &in.document
	in.frame(f)
	after := in.Reader

	var err error
	if f.null && dr.whole {
		*mem.As[Document](p) = Document{Null: true, Padding: f.padding}
	} else {
		in.Reader = f.body
		err = dr.read(s, in, f.null, p)
		in.Reader = after
	}
	// A broken frame outranks a mismatch, after which a Decoder would read on.
	if after.Err != nil && !errors.Is(err, ErrMalformed) {
		return after.Err
	}
	return err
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
	if t == valueType {
		return &destination{properties: readMemberValue}, nil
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

// readMemberValue is the body that fills a Value.
func readMemberValue(s *bind.State, in *input, n int, bound bool, scope *constraint, p mem.Ptr) error {
	var m Member
	err := readMember(s, in, n, bound, scope, mem.To(&m))
	*mem.As[Value](p) = Value{Type: TypeDocument, Data: m}
	return err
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

// read reads the body of the document in hand, which is not null.
func (d *destination) read(s *bind.State, in *input, p mem.Ptr) error {
	f := &in.document
	if f.earlyErr != nil {
		return f.earlyErr
	}
	if err := d.storeHeader(s, f, p); err != nil {
		return err
	}
	in.schema = in.group.byID[f.schemaID]
	if in.schema == nil {
		return wire.At(wire.MalformedError("the set has no schema %d", f.schemaID), f.schemaAt)
	}
	in.scope = &in.schema.root
	if d.schemaID != nil {
		d.schemaID(p, f.schemaID)
	}

	in.Reader = f.properties
	if err := in.properties(s, f.propertyCount, true, d.properties, p); err != nil {
		return err
	}
	if err := in.usedUp("a document"); err != nil {
		return err
	}

	in.Reader = f.links
	links, err := readLinks(s, in, f.linkCount)
	if err != nil || d.links == nil {
		return err
	}
	return d.links(s, links, p)
}

func (d *destination) storeHeader(s *bind.State, f *frame, p mem.Ptr) error {
	switch {
	case d.header == nil:
		return nil
	case !f.hasHeader:
		d.noHeader(p)
		return nil
	}
	return d.header(s, f.header, p)
}

var linkList = bind.ListOf(reflect.TypeFor[[]Link]())

// readLinks reads count links, which must be all that in has.
func readLinks(s *bind.State, in *input, count uint16) ([]Link, error) {
	const leastLink = 17
	n := in.Count(uint64(count), leastLink)
	if n == 0 {
		return nil, in.usedUp("the links")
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
	return links, in.usedUp("the links")
}
