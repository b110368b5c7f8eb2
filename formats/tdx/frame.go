package tdx

import (
	"slices"

	"github.com/gel/gel/internal/wire"
)

// This file parses the outer layout of a set: its preface, and the frame of each
// document. It serves bytes in memory and streams alike. On a stream the cursor's
// bytes may move at any read, so nothing here looks at a slice that it took earlier.

// The bytes that mark where the parts of a set start and end.
const (
	markSet         = 0
	markGroup       = 1
	markSchema      = 0
	markConstraint  = 0
	markDocument    = 1
	markEnd         = 155 // of a constraint and of the group; also the padding of a null document
	markDocumentEnd = 254
)

// A preface is what precedes the documents of a set.
type preface struct {
	count uint32 // of the documents
	size  uint64 // of the documents

	// The input from where each of these fields starts.
	countAt, groupAt, sizeAt []byte
}

// preface checks the layout of a preface. The schemas are left to readPreface.
func (c *cursor) preface() preface {
	var p preface
	c.mark(markSet, "the start of a set")
	p.countAt = c.Rest
	p.count = c.uint32()
	p.groupAt = c.Rest
	c.schemas(nil)
	p.sizeAt = c.Rest
	p.size = c.uint64()
	return p
}

// schemas checks the layout of a group, and appends its schemas to into, if not nil.
func (c *cursor) schemas(into *[]Schema) {
	c.mark(markGroup, "the start of the schemas")
	for left := c.uint16(); left > 0 && c.Err == nil; left-- {
		c.mark(markSchema, "the start of a schema")
		sc := Schema{ID: c.uint16()}
		if into == nil {
			c.constraints(nil)
			continue
		}
		c.constraints(&sc.Constraints)
		*into = append(*into, sc)
	}
	c.mark(markEnd, "the end of the schemas")
}

// constraints checks the layout of one schema's constraints, and appends them to into,
// if not nil.
func (c *cursor) constraints(into *[]Constraint) {
	for left := c.uint16(); left > 0 && c.Err == nil; left-- {
		c.mark(markConstraint, "the start of a constraint")
		id := c.uint16()
		code := c.typeCode()
		keySize := c.uint16()
		key := c.text(uint64(keySize))
		if into != nil {
			*into = append(*into, Constraint{ID: id, Type: code, Key: string(key)})
		}
		c.mark(markEnd, "the end of a constraint")
	}
}

// A frame is a document cut into its parts, with its properties and links unread.
//
// Each Reader in it holds the frame's error if that arose before the end of its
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

// readFrame moves past the next document, and stores its parts in f. For a null
// document, the fields that follow f.body keep their old values.
func (c *cursor) readFrame(f *frame) {
	c.mark(markDocument, "the start of a document")
	f.null = c.Bool()
	if f.null {
		f.padding = c.padding()
	}
	f.body = c.Reader
	if !f.null {
		c.readFrameBody(f)
	}
	c.mark(markDocumentEnd, "the end of a document")
}

// readFrameBody moves past the parts that only a document that is not null has.
func (c *cursor) readFrameBody(f *frame) {
	f.hasHeader = !c.Bool() // The byte says whether the header is null.
	if f.hasHeader {
		size := c.uint16()
		f.header = c.Take(uint64(size))
	}

	f.schemaAt = c.Rest
	f.schemaID = c.uint16()
	f.earlyErr = c.Err

	f.propertyCount = c.uint16()
	f.properties = c.section(c.uint32())

	linksSize := c.uint32()
	f.linkCount = c.uint16()
	f.links = c.section(linksSize)
}

// section moves past size bytes, and returns a Reader of them.
func (c *cursor) section(size uint32) wire.Reader {
	data := c.Take(uint64(size))
	return wire.Reader{Rest: data, Err: c.Err}
}

// padding reads the filling of a null document, and returns the field that counts it,
// which holds one less than its length.
func (c *cursor) padding() uint32 {
	extra := c.uint32()
	filling := c.Take(uint64(extra) + 1)
	bad := slices.IndexFunc(filling, func(b byte) bool { return b != markEnd })
	if bad >= 0 {
		err := wire.MalformedError("a null document is padded with the byte %d, not %d", markEnd, filling[bad])
		c.failAt(filling[bad:], err)
	}
	return extra
}
