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
	// Bytes that fit the other protocol mean that the caller chose the wrong one.
	if _, otherErr := parse(data, !protocol1, maxDepth); otherErr != nil {
		return nil, err
	}
	if protocol1 {
		return nil, wire.WithHint(err, "the descriptor fits protocol 2 and later, so leave out Protocol1()")
	}
	return nil, wire.WithHint(err, "the descriptor fits protocol 1, so pass Protocol1()")
}

// A parser reads blocks in order. Its first failure sticks, as that of its Reader does.
type parser struct {
	wire.Reader // over the current block; if blocks have no lengths, over the rest too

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
	hasLengths := !protocol1 && data[0] == 0
	var encoded []byte // the blocks, each after its length
	input := wire.Reader{Rest: data}
	for len(input.Rest) > 0 {
		block, err := p.nextBlock(&input, hasLengths)
		if err != nil {
			return nil, err
		}
		if len(p.blocks) > 0 && p.blocks[len(p.blocks)-1].Depth > maxDepth {
			return nil, wire.At(wire.TooDeep(), block)
		}
		encoded = wire.AppendBytes(encoded, block)
	}
	if len(p.blocks) == 0 {
		return nil, wire.At(wire.MalformedError("the descriptor has no block that is a type"), data)
	}
	root := p.blocks[len(p.blocks)-1]
	if !protocol1 {
		root.encoded = encoded
	}
	return root, nil
}

// nextBlock parses the next block of input, and returns its bytes.
func (p *parser) nextBlock(input *wire.Reader, hasLength bool) ([]byte, error) {
	if !hasLength { // Only parsing it tells where it ends.
		p.Rest = input.Rest
		p.block(false)
		return input.Take(uint64(len(input.Rest) - len(p.Rest))), p.Err
	}
	block := input.Bytes()
	if input.Err != nil {
		return nil, input.Err
	}
	p.Rest = block
	p.block(true)
	return block, p.Err
}

// block reads one block. Only one with a length can be skipped unread.
func (p *parser) block(skippable bool) {
	start := p.Rest
	tag := p.Uint8()
	kind := kindOf(tag, p.protocol1)
	switch {
	case p.Err != nil:
	case kind != None:
		t := p.typeBlock(kind, tag)
		if p.Err == nil {
			p.blocks = append(p.blocks, t.Seal())
		}
	case tag == tagAnnotation && !p.protocol1:
		t := p.index()
		t.Annotations = append(t.Annotations, Annotation{Key: p.Text(), Value: p.Text()})
	case tag >= tagFirstIgnorable && p.protocol1: // Each of these is an id and a text.
		t := p.byID[uuid.UUID(p.Fixed(16))]
		text := p.Text()
		if t != nil && tag == tagLegacyName {
			t.Name = text
		}
	case tag < tagFirstIgnorable || !skippable:
		p.failAt(start, wire.MalformedError("unknown descriptor tag %d", tag))
	}
}

// failAt records err at an earlier position.
func (p *parser) failAt(at []byte, err error) {
	p.Rest = at
	p.Fail(err)
}

// typeBlock reads what follows the tag of a block that describes a type.
func (p *parser) typeBlock(kind Kind, tag uint8) *Type {
	t := &Type{Kind: kind, ID: uuid.UUID(p.Fixed(16))}
	l := layoutOf(kind, p.protocol1)
	if p.protocol1 {
		p.byID[t.ID] = t
		known := baseByID[t.ID]
		if kind == Scalar && known != Unknown { // Protocol 1 sends no name for it.
			t.Name = known.String()
			t.SchemaDefined = true
		}
		if kind == Scalar && tag != tagLegacyFundamental {
			t.Ancestors = []*Type{p.index()}
		}
	}
	if l.named {
		t.Name = p.Text()
		t.SchemaDefined = p.Bool()
	}
	if l.ancestors {
		t.Ancestors = list(p, 2, p.index)
	}
	if l.object {
		isFree := p.Bool()
		t.Object = p.indexUnless(isFree)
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
		t.Operation = p.oneOf("type operation", Union, Intersection)
		t.Components = list(p, 2, p.index)
	}
	if l.fields {
		t.Fields = list(p, 2, func() Field { return p.field(l, t.Object == nil) })
	}
	if l.fields && !l.fieldNames {
		for i := range t.Fields {
			t.Fields[i].Name = strconv.Itoa(i)
		}
	}
	return t
}

func (p *parser) field(l layout, free bool) Field {
	f := Field{Cardinality: l.implied}
	if l.fieldFlags {
		f.Flags = p.Uint32()
		f.Cardinality = p.oneOf("cardinality", NoResult, AtMostOne, One, Many, AtLeastOne)
	}
	if l.fieldNames {
		f.Name = p.Text()
	}
	f.Type = p.index()
	if l.object {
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

// oneOf reads a byte that must be among valid. What names it in an error.
func (p *parser) oneOf(what string, valid ...uint8) uint8 {
	at := p.Rest
	b := p.Uint8()
	if !slices.Contains(valid, b) {
		p.failAt(at, wire.MalformedError("unknown %s %#02x", what, b))
	}
	return b
}

// index reads a reference to an earlier block. It never returns nil.
func (p *parser) index() *Type {
	at := p.Rest
	i := int(p.Uint16())
	if i >= len(p.blocks) {
		p.failAt(at, wire.MalformedError("descriptor index %d does not point to one of the %d earlier blocks", i, len(p.blocks)))
		return &Type{}
	}
	return p.blocks[i]
}

// indexUnless is index, except in a free shape. There the index means nothing, and
// the result is nil.
func (p *parser) indexUnless(free bool) *Type {
	if free {
		p.Uint16()
		return nil
	}
	return p.index()
}
