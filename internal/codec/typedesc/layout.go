package typedesc

// A layout says which parts a kind of block has after its tag and id. The parts come in
// the order of the fields from named to fields. Both the parser and the writer follow it.
type layout struct {
	tag        uint8
	named      bool // name and schema_defined; not in protocol 1
	ancestors  bool // not in protocol 1
	object     bool // whether the shape is free, its object type, and each field's source; not in protocol 1
	elem       bool
	dimensions bool
	members    bool
	components bool
	fields     bool
	fieldFlags bool // each field starts with flags and a cardinality
	fieldNames bool // each field has a name

	defaultCardinality uint8 // of each field, if the block has no fieldFlags
	inProtocol1        bool  // protocol 1 has this kind of block
}

var layouts = [...]layout{
	Set:        {tag: 0, inProtocol1: true, elem: true},
	Shape:      {tag: 1, inProtocol1: true, object: true, fields: true, fieldFlags: true, fieldNames: true},
	Scalar:     {tag: 3, inProtocol1: true, named: true, ancestors: true},
	Tuple:      {tag: 4, inProtocol1: true, named: true, ancestors: true, fields: true, defaultCardinality: One},
	NamedTuple: {tag: 5, inProtocol1: true, named: true, ancestors: true, fields: true, fieldNames: true, defaultCardinality: One},
	Array:      {tag: 6, inProtocol1: true, named: true, ancestors: true, elem: true, dimensions: true},
	Enum:       {tag: 7, inProtocol1: true, named: true, ancestors: true, members: true},
	InputShape: {tag: 8, inProtocol1: true, fields: true, fieldFlags: true, fieldNames: true},
	Range:      {tag: 9, inProtocol1: true, named: true, ancestors: true, elem: true},
	Object:     {tag: 10, named: true},
	Compound:   {tag: 11, named: true, components: true},
	Multirange: {tag: 12, inProtocol1: true, named: true, ancestors: true, elem: true},
	SQLRecord:  {tag: 13, fields: true, fieldNames: true, defaultCardinality: AtMostOne},
}

// The tags that have no entry in layouts.
const (
	tagLegacyFundamental = 2    // in protocol 1, a scalar that extends no other
	tagAnnotation        = 127  // from protocol 2 on
	tagFirstIgnorable    = 0x80 // from here up, a reader may skip what it does not know
	tagLegacyName        = 0xff // in protocol 1, an annotation that gives a type its name
)

// layoutOf returns the parts of a block of this kind in the given protocol.
func layoutOf(kind Kind, protocol1 bool) layout {
	l := layouts[kind]
	if protocol1 {
		l.named, l.ancestors, l.object = false, false, false
	}
	return l
}

// kindOf returns the kind of block that has this tag, or None if the protocol has no type
// with that tag.
func kindOf(tag uint8, protocol1 bool) Kind {
	if protocol1 && tag == tagLegacyFundamental {
		return Scalar
	}
	for kind := None + 1; int(kind) < len(layouts); kind++ {
		l := layouts[kind]
		if l.tag == tag && (l.inProtocol1 || !protocol1) {
			return kind
		}
	}
	return None
}
