package tdx

import (
	"slices"

	"github.com/gel/gel/internal/wire"
)

// This file parses the outer layout of a set: its preface, and the frame of each
// document. It serves bytes in memory and streams alike. On a stream the reader's
// bytes may move at any read, so nothing here looks at a slice that it took earlier.

// A preface is what precedes the documents of a set.
type preface struct {
	count uint32 // of the documents
	size  uint64 // of the documents

	// The input from where each of these fields starts.
	countAt, groupAt, sizeAt []byte
}

// preface checks the layout of a preface. The schemas are left to readPreface.
func (r *reader) preface() preface {
	var p preface
	r.mark(markSet, "the start of a set")
	p.countAt = r.Rest
	p.count = r.uint32()
	p.groupAt = r.Rest
	r.schemas(nil)
	p.sizeAt = r.Rest
	p.size = r.uint64()
	return p
}

// schemas checks the layout of a group, and appends its schemas to into, if not nil.
func (r *reader) schemas(into *[]Schema) {
	r.mark(markGroup, "the start of the schemas")
	for n := r.uint16(); n > 0 && r.Err == nil; n-- {
		r.mark(markSchema, "the start of a schema")
		sc := Schema{ID: r.uint16()}
		for n := r.uint16(); n > 0 && r.Err == nil; n-- {
			r.mark(markConstraint, "the start of a constraint")
			id := r.uint16()
			code := r.code()
			key := r.text(uint64(r.uint16()))
			if into != nil {
				sc.Constraints = append(sc.Constraints, Constraint{ID: id, Type: code, Key: string(key)})
			}
			r.mark(markEnd, "the end of a constraint")
		}
		if into != nil {
			*into = append(*into, sc)
		}
	}
	r.mark(markEnd, "the end of the schemas")
}

// A frame is a document cut into its parts, with its properties and links unread.
//
// Each reader in it holds the frame's error if that arose before the end of its
// part. Reading the parts in order therefore finds the first fault in the document.
type frame struct {
	null    bool
	padding uint32      // of a null document
	body    wire.Reader // the input after the two fields above

	hasHeader     bool
	header        []byte
	schemaAt      []byte // the input from the schema's id on
	schemaID      uint16
	earlyErr      error // the frame's error, if that arose before the end of schemaID
	propertyCount uint16
	properties    wire.Reader
	linkCount     uint16
	links         wire.Reader
}

// frame moves past the next document, and stores its parts in f. For a null
// document, the fields that follow f.body keep their old values.
func (r *reader) frame(f *frame) {
	r.mark(markDocument, "the start of a document")
	f.null = r.Bool()
	if f.null {
		f.padding = r.padding()
	}
	f.body = r.Reader
	if !f.null {
		r.frameBody(f)
	}
	r.mark(markLast, "the end of a document")
}

func (r *reader) frameBody(f *frame) {
	f.hasHeader = !r.Bool()
	if f.hasHeader {
		f.header = r.Take(uint64(r.uint16()))
	}

	f.schemaAt = r.Rest
	f.schemaID = r.uint16()
	f.earlyErr = r.Err

	f.propertyCount = r.uint16()
	f.properties = r.section(r.uint32())

	linksSize := r.uint32()
	f.linkCount = r.uint16()
	f.links = r.section(linksSize)
}

// section moves past size bytes, and returns a reader of them.
func (r *reader) section(size uint32) wire.Reader {
	data := r.Take(uint64(size))
	return wire.Reader{Rest: data, Err: r.Err}
}

// padding reads the filling of a null document, and returns the field that counts it.
func (r *reader) padding() uint32 {
	extra := r.uint32()
	filling := r.Take(uint64(extra) + 1)
	if i := slices.IndexFunc(filling, func(b byte) bool { return b != markEnd }); i >= 0 {
		r.failAt(filling[i:], wire.MalformedError("a null document is padded with the byte %d, not %d", markEnd, filling[i]))
	}
	return extra
}
