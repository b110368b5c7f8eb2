package typedesc

import (
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// Parse returns the root of the descriptor in data, and keeps no part of data.
// Its errors are for [wire.Finish].
func Parse(data []byte, protocol1 bool, maxDepth int) (*Type, error) {
	root, err := parse(data, protocol1, maxDepth)
	if err == nil {
		return root, nil
	}
	if _, otherErr := parse(data, !protocol1, maxDepth); otherErr != nil {
		return nil, err
	}
	if protocol1 {
		return nil, wire.Hint(err, "the descriptor fits protocol 2 and later, so leave out Protocol1()")
	}
	return nil, wire.Hint(err, "the descriptor fits protocol 1, so pass Protocol1()")
}

type parser struct {
	wire.Reader // over the current block, and without lengths all that follows

	protocol1 bool
	blocks    []*Type
	byID      map[uuid.UUID]*Type // in protocol 1, for annotations
}

func parse(data []byte, protocol1 bool, maxDepth int) (*Type, error) {
	if len(data) == 0 {
		return &Type{}, nil
	}
	p := parser{protocol1: protocol1, byID: map[uuid.UUID]*Type{}}
	// A set has tag 0, but cannot come first. So a zero is the start of a length.
	lengths := !protocol1 && data[0] == 0
	var encoded []byte
	for all := (wire.Reader{Rest: data}); len(all.Rest) > 0; {
		block := all.Rest
		if lengths {
			if block = all.Bytes(); all.Err != nil {
				return nil, all.Err
			}
		}
		p.Rest = block
		if p.block(lengths); p.Err != nil {
			return nil, p.Err
		}
		if n := len(p.blocks); n > 0 && p.blocks[n-1].Depth > maxDepth {
			return nil, wire.At(wire.TooDeep(), block)
		}
		if !lengths {
			block, all.Rest = block[:len(block)-len(p.Rest)], p.Rest
		}
		encoded = wire.AppendBytes(encoded, block)
	}
	if len(p.blocks) == 0 {
		return nil, wire.At(wire.Malformed("the descriptor has no block that is a type"), data)
	}
	root := p.blocks[len(p.blocks)-1]
	if !protocol1 {
		root.encoded = encoded
	}
	return root, nil
}

// block reads one block. Only one with a length can be skipped unread.
func (p *parser) block(skippable bool) {
	start := p.Rest
	tag := p.Uint8()
	switch kind := kindOf(tag, p.protocol1); {
	case p.Err != nil:
	case kind != None:
		if t := p.typeBlock(kind, tag); p.Err == nil {
			p.blocks = append(p.blocks, t.Seal())
		}
	case tag == tagAnnotation && !p.protocol1:
		t := p.index()
		t.Annotations = append(t.Annotations, Annotation{p.Text(), p.Text()})
	case tag >= tagFirstIgnorable && p.protocol1:
		if t, name := p.byID[uuid.UUID(p.Fixed(16))], p.Text(); t != nil && tag == tagLegacyName {
			t.Name = name
		}
	case tag < tagFirstIgnorable || !skippable:
		p.failAt(start, wire.Malformed("unknown descriptor tag %d", tag))
	}
}

func (p *parser) failAt(at []byte, err error) {
	p.Rest = at
	p.Fail(err)
}

func (p *parser) typeBlock(kind Kind, tag uint8) *Type {
	t, l := &Type{Kind: kind, ID: uuid.UUID(p.Fixed(16))}, layoutOf(kind, p.protocol1)
	if p.protocol1 {
		p.byID[t.ID] = t
		if known := baseByID[t.ID]; kind == Scalar && known != Unknown {
			t.Name, t.SchemaDefined = known.String(), true
		}
		if kind == Scalar && tag != tagLegacyFundamental {
			t.Ancestors = []*Type{p.index()}
		}
	}
	if l.named {
		t.Name, t.SchemaDefined = p.Text(), p.Bool()
	}
	if l.ancestors {
		t.Ancestors = list(p, 2, p.index)
	}
	if l.object {
		t.Object = p.indexUnless(p.Bool())
	}
	if l.elem {
		t.Elem = p.index()
	}
	if l.dimensions {
		t.Dimensions = list(p, 4, func() int32 { return int32(p.Uint32()) })
	}
	if l.members {
		t.Members = list(p, 4, p.Text)
	}
	if l.components {
		t.Operation, t.Components = p.oneOf("type operation", Union, Intersection), list(p, 2, p.index)
	}
	if l.fields {
		t.Fields = list(p, 2, func() Field { return p.field(l, t.Object == nil) })
		for i := 0; !l.fieldNames && i < len(t.Fields); i++ {
			t.Fields[i].Name = strconv.Itoa(i)
		}
	}
	return t
}

func (p *parser) field(l layout, free bool) Field {
	f := Field{Cardinality: l.implied}
	if l.fieldFlags {
		f.Flags, f.Cardinality = p.Uint32(), p.oneOf("cardinality", NoResult, AtMostOne, One, Many, AtLeastOne)
	}
	if l.fieldNames {
		f.Name = p.Text()
	}
	if f.Type = p.index(); l.object {
		f.Source = p.indexUnless(free)
	}
	return f
}

// list reads a count and that many items, of at least size bytes each.
func list[T any](p *parser, size int, item func() T) []T {
	n := p.Count(uint64(p.Uint16()), size)
	items := slices.Grow([]T(nil), n)
	for ; n > 0 && p.Err == nil; n-- {
		items = append(items, item())
	}
	return items
}

func (p *parser) oneOf(what string, valid ...uint8) uint8 {
	at := p.Rest
	b := p.Uint8()
	if !slices.Contains(valid, b) {
		p.failAt(at, wire.Malformed("unknown %s %#02x", what, b))
	}
	return b
}

// index reads a reference to an earlier block. It never returns nil.
func (p *parser) index() *Type {
	at := p.Rest
	i := int(p.Uint16())
	if i >= len(p.blocks) {
		p.failAt(at, wire.Malformed("descriptor index %d does not point to one of the %d earlier blocks", i, len(p.blocks)))
		return &Type{}
	}
	return p.blocks[i]
}

// indexUnless reads an index that means nothing in a free shape.
func (p *parser) indexUnless(free bool) *Type {
	if free {
		p.Uint16()
		return nil
	}
	return p.index()
}
