package typedesc

import (
	"strings"

	"github.com/gel/gel/internal/wire"
)

const (
	// repeatLimit is the length of text past which String stops repeating blocks that it
	// has printed already. Blocks are shared, so the text could grow exponentially.
	repeatLimit = 16 << 10
	briefLimit  = 120 // the length at which Brief cuts the text
	ellipsis    = "…"
)

// String returns t in a notation close to EdgeQL's.
func (t *Type) String() string {
	p := printer{seen: map[*Type]bool{}}
	p.print(t)
	return p.String()
}

// Brief is String cut to a length that suits an error message.
func (t *Type) Brief() string {
	p := printer{brief: true}
	p.print(t)
	if p.Len() > briefLimit {
		return strings.ToValidUTF8(p.String()[:briefLimit], "") + ellipsis
	}
	return p.String()
}

type printer struct {
	strings.Builder
	brief bool           // stop soon after briefLimit
	seen  map[*Type]bool // the blocks already printed, unless brief
}

var keywords = [...]string{
	None: "nothing", Scalar: "scalar", Enum: "enum", Array: "array", Set: "set", Tuple: "tuple", NamedTuple: "tuple",
	Shape: "object", InputShape: "input", SQLRecord: "record", Range: "range", Multirange: "multirange",
	Object: "object", Compound: "object",
}

// pastBriefLimit reports whether p is printing for Brief, and has all the text it needs.
func (p *printer) pastBriefLimit() bool { return p.brief && p.Len() > briefLimit }

// name writes a name from the descriptor, made safe to print. For Brief it first cuts a
// huge name, to a length that still passes briefLimit.
func (p *printer) name(name string) {
	if p.brief {
		name = name[:min(len(name), 2*briefLimit)]
	}
	p.WriteString(wire.Printable(name))
}

// print writes t. For String, once the text is longer than repeatLimit, a block that has
// been written before is replaced by an ellipsis, unless it is a scalar with a short name.
func (p *printer) print(t *Type) {
	if p.pastBriefLimit() {
		return
	}
	if !p.brief {
		isShort := t.Kind == Scalar && len(t.Name) <= briefLimit
		if p.seen[t] && p.Len() > repeatLimit && !isShort {
			p.WriteString(ellipsis)
			return
		}
		p.seen[t] = true
	}
	switch {
	case t.Elem != nil:
		p.WriteString(keywords[t.Kind] + "<")
		p.print(t.Elem)
		p.WriteByte('>')
	case t.Kind == Tuple || t.Kind == NamedTuple:
		p.list("tuple<", ", ", ">", len(t.Fields), func(i int) { p.field(t, &t.Fields[i]) })
	case t.IsRecord():
		if t.Object != nil && (t.Object.Kind == Object || t.Object.Kind == Compound) {
			p.print(t.Object)
		} else {
			p.WriteString(keywords[t.Kind])
		}
		p.list("{", ", ", "}", len(t.Fields), func(i int) { p.field(t, &t.Fields[i]) })
	case t.Kind == Compound:
		operator := map[uint8]string{Union: " | ", Intersection: " & "}[t.Operation]
		p.list("(", operator, ")", len(t.Components), func(i int) { p.print(t.Components[i]) })
	case t.Name != "":
		p.name(t.Name)
	case t.Kind == Enum:
		p.list("enum<", ", ", ">", len(t.Members), func(i int) { p.name(t.Members[i]) })
	case t.Base != Unknown:
		p.WriteString(t.Base.String())
	case t.Kind == Scalar:
		p.WriteString("scalar " + t.ID.String())
	default:
		p.WriteString(keywords[t.Kind])
	}
}

// list prints n items with a separator between them, inside two brackets.
func (p *printer) list(left, between, right string, n int, item func(int)) {
	p.WriteString(left)
	for i := 0; i < n && !p.pastBriefLimit(); i++ {
		if i > 0 {
			p.WriteString(between)
		}
		item(i)
	}
	p.WriteString(right)
}

func (p *printer) field(t *Type, f *Field) {
	if t.Kind != Tuple {
		if f.Flags&LinkProperty != 0 {
			p.WriteByte('@')
		}
		p.name(f.Name)
		p.WriteString(": ")
	}
	if t.Kind == Shape && f.IsOptional() {
		p.WriteString("optional ")
	}
	p.print(f.Type)
}
