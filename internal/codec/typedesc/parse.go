package typedesc

import (
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// Parse returns the root of the descriptor in data, and keeps no reference to data. The
// caller must pass an error through [wire.Finish] before a user sees it.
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

// A parser reads blocks in order. As with any wire.Reader, the first failure is kept in
// Err, so that a run of reads needs only one check at the end.
type parser struct {
	wire.Reader // the current block or, if blocks have no lengths, all the remaining input

	protocol1 bool
	blocks    []*Type
	byID      map[uuid.UUID]*Type // in protocol 1, for annotations
}

func parse(data []byte, protocol1 bool, maxDepth int) (*Type, error) {
	if len(data) == 0 {
		return &Type{}, nil
	}
	p := parser{protocol1: protocol1, byID: map[uuid.UUID]*Type{}}
	// Some servers put a length before each block, and the first byte tells which form this
	// is. A length starts with a zero. The only block with tag 0 is a set, which cannot
	// come first, since it refers to an earlier block.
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
	if !hasLength { // The only way to find the block's end is to parse it.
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

// block reads one block, and adds it to p.blocks if it is a type. Skippable says that the
// block came with a length, so that it can be passed over if its tag is ignorable.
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
		t := p.typeRef()
		t.Annotations = append(t.Annotations, Annotation{Key: p.Text(), Value: p.Text()})
	case tag >= tagFirstIgnorable && p.protocol1: // Every annotation of protocol 1 is an id and a text.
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
			t.Ancestors = []*Type{p.typeRef()}
		}
	}
	if l.named {
		t.Name = p.Text()
		t.SchemaDefined = p.Bool()
	}
	if l.ancestors {
		t.Ancestors = readList(p, 2, p.typeRef)
	}
	if l.object {
		isFree := p.Bool()
		t.Object = p.objectRef(isFree)
	}
	if l.elem {
		t.Elem = p.typeRef()
	}
	if l.dimensions {
		t.Dimensions = readList(p, 4, func() int32 { return int32(p.Uint32()) })
	}
	if l.members {
		t.Members = readList(p, 4, p.Text)
	}
	if l.components {
		t.Operation = p.oneOf("type operation", Union, Intersection)
		t.Components = readList(p, 2, p.typeRef)
	}
	if l.fields {
		t.Fields = readList(p, 2, func() Field { return p.field(l, t.Object == nil) })
	}
	if l.fields && !l.fieldNames {
		for i := range t.Fields {
			t.Fields[i].Name = strconv.Itoa(i)
		}
	}
	return t
}

// field reads one element of a record. Free says that the record has no object type.
func (p *parser) field(l layout, free bool) Field {
	f := Field{Cardinality: l.defaultCardinality}
	if l.fieldFlags {
		f.Flags = p.Uint32()
		f.Cardinality = p.oneOf("cardinality", NoResult, AtMostOne, One, Many, AtLeastOne)
	}
	if l.fieldNames {
		f.Name = p.Text()
	}
	f.Type = p.typeRef()
	if l.object {
		f.Source = p.objectRef(free)
	}
	return f
}

// readList reads a 16-bit count, and then calls item that many times. Each item takes at
// least minSize bytes, so a count that the input cannot hold fails before any allocation.
func readList[T any](p *parser, minSize int, item func() T) []T {
	n := p.Count(uint64(p.Uint16()), minSize)
	items := slices.Grow([]T(nil), n)
	for ; n > 0 && p.Err == nil; n-- {
		items = append(items, item())
	}
	return items
}

// oneOf reads a byte that must be among valid. The error calls the byte by the name what.
func (p *parser) oneOf(what string, valid ...uint8) uint8 {
	at := p.Rest
	b := p.Uint8()
	if !slices.Contains(valid, b) {
		p.failAt(at, wire.MalformedError("unknown %s %#02x", what, b))
	}
	return b
}

// typeRef reads the index of an earlier block, and returns that block. On a failure it
// returns an empty Type and not nil, so that the caller needs no check.
func (p *parser) typeRef() *Type {
	at := p.Rest
	i := int(p.Uint16())
	if i >= len(p.blocks) {
		p.failAt(at, wire.MalformedError("descriptor index %d does not point to one of the %d earlier blocks", i, len(p.blocks)))
		return &Type{}
	}
	return p.blocks[i]
}

// objectRef reads a reference to an object type. A free shape has no object type, so if
// free is set, objectRef skips the index and returns nil.
func (p *parser) objectRef(free bool) *Type {
	if free {
		p.Uint16()
		return nil
	}
	return p.typeRef()
}
