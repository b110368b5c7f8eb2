package typedesc

// A layout says which parts follow a block's tag and id, in this order. Parsing
// and writing both follow it. Protocol 1 leaves out what is marked.
type layout struct {
	tag        uint8
	named      bool // name and schema_defined; not in protocol 1
	ancestors  bool // not in protocol 1
	object     bool // the free flag and the object type, and each field's source; not in protocol 1
	elem       bool
	dimensions bool
	members    bool
	components bool
	fields     bool
	fieldFlags bool  // each field starts with flags and a cardinality
	fieldNames bool  // each field has a name
	implied    uint8 // the cardinality of a field that states none
	legacy     bool  // protocol 1 has this block
}

var layouts = [...]layout{
	Set:        {tag: 0, legacy: true, elem: true},
	Shape:      {tag: 1, legacy: true, object: true, fields: true, fieldFlags: true, fieldNames: true},
	Scalar:     {tag: 3, legacy: true, named: true, ancestors: true},
	Tuple:      {tag: 4, legacy: true, named: true, ancestors: true, fields: true, implied: One},
	NamedTuple: {tag: 5, legacy: true, named: true, ancestors: true, fields: true, fieldNames: true, implied: One},
	Array:      {tag: 6, legacy: true, named: true, ancestors: true, elem: true, dimensions: true},
	Enum:       {tag: 7, legacy: true, named: true, ancestors: true, members: true},
	InputShape: {tag: 8, legacy: true, fields: true, fieldFlags: true, fieldNames: true},
	Range:      {tag: 9, legacy: true, named: true, ancestors: true, elem: true},
	Object:     {tag: 10, named: true},
	Compound:   {tag: 11, named: true, components: true},
	Multirange: {tag: 12, legacy: true, named: true, ancestors: true, elem: true},
	SQLRecord:  {tag: 13, fields: true, fieldNames: true, implied: AtMostOne},
}

// The tags that have no entry in layouts.
const (
	tagLegacyFundamental = 2    // a scalar with no base
	tagAnnotation        = 127  // from protocol 2 on
	tagFirstIgnorable    = 0x80 // from here up, a reader may skip what it does not know
	tagLegacyName        = 0xff
)

// layoutOf returns the parts of a block of this kind in the given protocol.
func layoutOf(kind Kind, protocol1 bool) layout {
	l := layouts[kind]
	if protocol1 {
		l.named, l.ancestors, l.object = false, false, false
	}
	return l
}

// kindOf returns None for a tag that the protocol does not have.
func kindOf(tag uint8, protocol1 bool) Kind {
	if protocol1 && tag == tagLegacyFundamental {
		return Scalar
	}
	for kind := None + 1; int(kind) < len(layouts); kind++ {
		l := layouts[kind]
		if l.tag == tag && (l.legacy || !protocol1) {
			return kind
		}
	}
	return None
}
