package tdx

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A documentDecodePlan reads the documents of a set into one Go type. Unlike a document
// inside another, these have a frame, with a schema id, a header and links.
type documentDecodePlan struct {
	decodePlan
	keepsNull bool // the Go type is Document, which holds a null and its padding
}

var documentDecodePlans cache.ByType[*documentDecodePlan]

func documentDecodePlanFor(t reflect.Type) (*documentDecodePlan, error) {
	return documentDecodePlans.Get(t, compileDocumentDecodePlan)
}

func compileDocumentDecodePlan(t reflect.Type) (*documentDecodePlan, error) {
	filler, err := bind.NewFiller(readPeeler(TypeDocument.info(), false), t, compileDocument)
	if err != nil {
		return nil, err
	}
	plan := newDecodePlan(TypeDocument, filler)
	return &documentDecodePlan{decodePlan: *plan, keepsNull: t == documentType}, nil
}

// compileDocument returns the decoder of in.document into t, which has been peeled.
func compileDocument(t reflect.Type) (decodeFunc, error) {
	if gotype.IsAny(t) {
		mapType := TypeDocument.info().anyType
		decodeMap, err := compileDocument(mapType)
		if err != nil {
			return nil, err
		}
		return fillHeld(TypeDocument, t, false, bind.Box(t, mapType, decodeMap)), nil
	}
	setters, err := documentSettersFor(t)
	if err != nil {
		return nil, err
	}
	return setters.decode, nil
}

// readDocument fills the Go value at p from the next document, and leaves in after that
// document even if it does not suit. It first finds the document's parts, and then goes
// back to decode them.
func (plan *documentDecodePlan) readDocument(s *bind.State, in *input, p mem.Ptr) error {
	f := &in.document
	in.readFrame(f)
	afterDocument := in.Reader

	var err error
	if f.null && plan.keepsNull {
		*mem.As[Document](p) = Document{Null: true, Padding: f.padding}
	} else {
		in.Reader = f.body
		err = plan.read(s, in, f.null, p)
		in.Reader = afterDocument
	}
	// Malformed bytes in the body come first. Otherwise report a broken frame, even over a
	// mismatch: a Decoder reads on after a mismatch, and must not do so here.
	if afterDocument.Err != nil && !errors.Is(err, ErrMalformed) {
		return afterDocument.Err
	}
	return err
}

// documentSetters put the parts of a document in one Go type. Each takes the address of
// the whole Go value. All but properties are nil where the type has no place for the part.
type documentSetters struct {
	properties  propertiesFunc
	schemaID    func(p mem.Ptr, id uint16)
	header      storeFunc
	clearHeader func(mem.Ptr) // for a document that has none
	links       bind.Decode[[]Link]
}

func documentSettersFor(t reflect.Type) (*documentSetters, error) {
	switch t {
	case documentType:
		return settersOfDocument(), nil
	case valueType:
		return &documentSetters{properties: readPropertiesIntoValue}, nil
	}
	properties, err := propertiesFuncFor(t)
	if errors.Is(err, errUnsuited) || isFreeMap(t) {
		return nil, bind.WrongTarget("a document", t, "a struct, a map[string]T or a tdx.Document")
	}
	if err != nil {
		return nil, err
	}
	setters := &documentSetters{properties: properties}
	ds, err := documentStructOf(t)
	if errors.Is(err, errUnsuited) {
		return setters, nil // A map has only properties.
	}
	if err != nil {
		return nil, err
	}
	if ds.header != nil {
		setters.useHeaderField(ds.header)
	}
	if ds.links != nil {
		setters.useLinksField(ds.links)
	}
	return setters, nil
}

func (setters *documentSetters) useHeaderField(f *fields.Field) {
	filler := bind.Filler[[]byte]{
		Decode: bind.ConvertBytes(f.Type).Decode,
		Clear:  func(p mem.Ptr) { p.Value(f.Type).SetZero() },
	}.InField(f)
	offset := bind.Offset(f)
	setters.header = func(s *bind.State, data []byte, p mem.Ptr) error {
		return filler.Decode(s, data, p.Add(offset))
	}
	setters.clearHeader = func(p mem.Ptr) { filler.Clear(p.Add(offset)) }
}

func (setters *documentSetters) useLinksField(f *fields.Field) {
	filler := bind.Filler[[]Link]{Decode: bind.DecodeAs(assign[[]Link])}.InField(f)
	offset := bind.Offset(f)
	setters.links = func(s *bind.State, links []Link, p mem.Ptr) error {
		return filler.Decode(s, links, p.Add(offset))
	}
}

// settersOfDocument returns the setters of the type [Document].
func settersOfDocument() *documentSetters {
	return &documentSetters{
		properties: readPropertiesIntoDocument,
		schemaID: func(p mem.Ptr, id uint16) {
			d := mem.As[Document](p)
			d.Schema = id
			d.Null = false // Only a document that is not null has a schema.
			d.Padding = 0
		},
		header: func(_ *bind.State, data []byte, p mem.Ptr) error {
			mem.As[Document](p).Header = append([]byte{}, data...) // An empty header is not nil.
			return nil
		},
		clearHeader: func(p mem.Ptr) { mem.As[Document](p).Header = nil },
		links: func(_ *bind.State, links []Link, p mem.Ptr) error {
			mem.As[Document](p).Links = links
			return nil
		},
	}
}

func readPropertiesIntoDocument(s *bind.State, in *input, props properties, p mem.Ptr) error {
	var m Member
	err := readPropertiesIntoMember(s, in, props, mem.To(&m))
	mem.As[Document](p).Properties = m.Properties
	return err
}

func readPropertiesIntoValue(s *bind.State, in *input, props properties, p mem.Ptr) error {
	var m Member
	err := readPropertiesIntoMember(s, in, props, mem.To(&m))
	*mem.As[Value](p) = Value{Type: TypeDocument, Data: m}
	return err
}

// decode fills the Go value at p from in.document, which is not null. It takes the parts
// in their order on the wire, so the error that it returns is that of the first fault.
func (setters *documentSetters) decode(s *bind.State, in *input, p mem.Ptr) error {
	f := &in.document
	if f.earlyErr != nil {
		return f.earlyErr
	}
	if err := setters.storeHeader(s, f, p); err != nil {
		return err
	}
	in.schema = in.group.byID[f.schemaID]
	if in.schema == nil {
		return wire.At(wire.MalformedError("the set has no schema %d", f.schemaID), f.schemaAt)
	}
	in.scope = &in.schema.root
	if setters.schemaID != nil {
		setters.schemaID(p, f.schemaID)
	}

	in.Reader = f.properties
	if err := in.readProperties(s, f.propertyCount, true, setters.properties, p); err != nil {
		return err
	}
	if err := in.checkUsedUp("a document"); err != nil {
		return err
	}

	in.Reader = f.links
	links, err := readLinks(s, in, f.linkCount)
	if err != nil {
		return err
	}
	if setters.links == nil {
		return nil
	}
	return setters.links(s, links, p)
}

func (setters *documentSetters) storeHeader(s *bind.State, f *frame, p mem.Ptr) error {
	switch {
	case setters.header == nil:
		return nil
	case !f.hasHeader:
		setters.clearHeader(p)
		return nil
	}
	return setters.header(s, f.header, p)
}

var linkList = bind.ListOf(reflect.TypeFor[[]Link]())

// readLinks reads the links of a document, which must be all that in has.
func readLinks(s *bind.State, in *input, claimed uint16) ([]Link, error) {
	const minLinkSize = 8 + 2 + typeCodeSize + 1 + 4 // a table, a constraint, a null, a flag and an id
	count := in.Count(uint64(claimed), minLinkSize)
	if count == 0 {
		return nil, in.checkUsedUp("the links")
	}
	var links []Link
	if _, err := linkList.Make(s, mem.To(&links), count); err != nil {
		return nil, err
	}
	for i := range links {
		if err := readLink(s, in, &links[i]); err != nil {
			return nil, inLink(err, i)
		}
	}
	return links, in.checkUsedUp("the links")
}

// inLink notes that err arose in link i of a document.
func inLink(err error, i int) error { return wire.InField(wire.InIndex(err, i), "(links)") }
