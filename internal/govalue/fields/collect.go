package fields

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A view is a rule for embedded scalars, such as the time.Time in struct{ time.Time }. Each
// one is either listed as a single field or flattened, which means replaced by its fields.
// See [Struct].
type view uint8

const (
	usualView     view = iota // a single field only where isEmbeddedScalar finds that necessary
	flattenedView             // always flattened
	wholeView                 // every embedded scalar struct is a single field
)

// A collector lists the fields of one view of a struct.
type collector struct {
	syntax *Syntax
	view   view
	root   *gotype.Type // the struct whose fields are listed
	fields []*Field
}

// A position is where an embedded struct lies within the root.
type position struct {
	hops   []Hop          // as in Field
	offset uintptr        // as in Field
	path   string         // empty, or Go names that each end in a dot
	outer  []reflect.Type // the structs that embed it

	isRequired bool // a field on the way is tagged required, which holds for all inside it
}

// newView lists the fields of t under the rule v, leaving out those that are hidden by
// another field of the same name.
func (s *Syntax) newView(t reflect.Type, v view) (*Struct, error) {
	c := collector{syntax: s, view: v, root: gotype.Of(t)}
	if err := c.addStruct(t, position{}); err != nil {
		return nil, err
	}
	st := &Struct{Type: t, syntax: s}
	st.flattened = st
	visible, err := st.withoutShadowed(c.fields)
	if err != nil {
		return nil, err
	}
	// The flattened view keeps outranked fields, since an element can still find one
	// by another spelling, such as its Go name.
	if v != flattenedView {
		visible = withoutOutranked(visible)
	}
	st.Fields = visible
	return st, nil
}

// addStruct adds the fields of t, which is the root or a struct that is flattened into it.
func (c *collector) addStruct(t reflect.Type, at position) error {
	if slices.Contains(at.outer, t) {
		return nil // The struct embeds itself, and its fields are already listed at a shallower depth.
	}
	for i := range t.NumField() {
		if err := c.addField(t, t.Field(i), at); err != nil {
			return err
		}
	}
	return nil
}

// addField adds sf, a field of owner. Depending on its type and tag, the field is listed,
// skipped, or replaced by the fields of its struct.
func (c *collector) addField(owner reflect.Type, sf reflect.StructField, at position) error {
	tag, err := c.syntax.parseTag(sf.Tag)
	if err != nil {
		return badField(owner, sf, err.Error())
	}
	at.isRequired = at.isRequired || tag.has(optionRequired)
	isStruct := gotype.Indirect(sf.Type).Kind() == reflect.Struct
	isScalar := sf.Anonymous && c.isEmbeddedScalar(gotype.Indirect(sf.Type))
	isEmbeddedStruct := sf.Anonymous && isStruct
	switch {
	case tag.skip:
		return nil
	case !sf.IsExported() && !isScalar && !isEmbeddedStruct:
		if tag.isNative {
			return badField(owner, sf, "it has a tag but is not exported")
		}
		return nil
	case tag.has(optionInline) && (!isStruct || tag.named):
		return badField(owner, sf, "only a struct, or a pointer to one, with no name in its tag can be inlined")
	case tag.has(optionInline), isEmbeddedStruct && !isScalar && !tag.named:
		return c.addStruct(gotype.Indirect(sf.Type), at.inside(owner, sf))
	}
	c.fields = append(c.fields, c.newField(sf, tag, at))
	return nil
}

// isEmbeddedScalar reports whether an embedded field of type t is listed as a single field,
// named after its type, instead of being flattened or ignored.
func (c *collector) isEmbeddedScalar(t reflect.Type) bool {
	info := gotype.Of(t)
	if c.view == flattenedView || info.Category != gotype.Scalar {
		return false
	}
	// Stored records hold the flattened fields of an embedded scalar, and that layout
	// must not change. So the scalar is a field of its own in only two cases: where
	// flattening loses data, and where the root has text methods, since the first
	// release stored such a struct as text and never as a record.
	promotesText := info.HasText() && c.root.HasText()
	if t.Kind() != reflect.Struct {
		return promotesText
	}
	convertsItself := info.HasText() || len(info.Hooks) > 0
	losesData := info.Opaque || info.IsURL() || convertsItself && info.HasUnexportedData()
	return c.view == wholeView || promotesText || losesData
}

// inside returns the position of the struct in the field sf of owner.
func (at position) inside(owner reflect.Type, sf reflect.StructField) position {
	at.offset += sf.Offset
	at.path += sf.Name + "."
	at.outer = append(slices.Clip(at.outer), owner)
	if sf.Type.Kind() == reflect.Pointer {
		at.hops = append(slices.Clip(at.hops), Hop{Offset: at.offset, Elem: sf.Type.Elem()})
		at.offset = 0
	}
	return at
}

func (c *collector) newField(sf reflect.StructField, tag tag, at position) *Field {
	f := &Field{
		Name:     tag.name,
		GoName:   sf.Name,
		Path:     at.path + sf.Name,
		Tagged:   tag.named,
		OmitZero: tag.has(optionOmitZero),
		Required: at.isRequired,
		Type:     sf.Type,
		Hops:     at.hops,
		Offset:   at.offset + sf.Offset,
		depth:    len(at.outer),
		options:  tag.options,
	}
	if !f.Tagged {
		f.Name = c.syntax.Name(sf.Name)
		f.fallbacks = c.syntax.fallbackNames(sf.Tag)
	}
	return f
}

func badField(owner reflect.Type, sf reflect.StructField, why string) error {
	return wire.MismatchError("field %s of %s: %s", sf.Name, TypeName(owner), why)
}

// rank orders fields as encoding/json does: the shallowest first, and of those
// the tagged one. The lower rank wins.
func (f *Field) rank() int {
	if f.Tagged {
		return 2 * f.depth
	}
	return 2*f.depth + 1
}

// withoutShadowed drops each field that shares its declared name with a field of better
// rank. It returns an error if two fields tie for a name.
func (s *Struct) withoutShadowed(all []*Field) ([]*Field, error) {
	rivals := map[string][]*Field{}
	for _, f := range all {
		rivals[f.declaredName()] = append(rivals[f.declaredName()], f)
	}
	var visible []*Field
	for _, f := range all {
		winner, err := s.dominant(rivals[f.declaredName()], f.declaredName())
		if err != nil {
			return nil, err
		}
		if winner == f {
			visible = append(visible, f)
		}
	}
	return visible, nil
}

// withoutOutranked drops each promoted field whose wire name belongs to a field of better
// rank, where only one of the two is tagged. For example, a promoted field Name with the
// wire name "name" loses to an outer field that is tagged "name".
func withoutOutranked(all []*Field) []*Field {
	return slices.DeleteFunc(slices.Clone(all), func(f *Field) bool {
		outranks := func(other *Field) bool {
			return other.Name == f.Name && other.Tagged != f.Tagged && other.rank() < f.rank()
		}
		return f.depth > 0 && slices.ContainsFunc(all, outranks)
	})
}

// dominant returns the one of rivals with the best rank, or an error for a tie.
func (s *Struct) dominant(rivals []*Field, name string) (*Field, error) {
	best := slices.MinFunc(rivals, func(a, b *Field) int { return a.rank() - b.rank() })
	for _, f := range rivals {
		if f != best && f.rank() == best.rank() {
			return nil, s.tie(best, f, name)
		}
	}
	return best, nil
}

// tie returns the error for two fields that have an equal claim to name.
func (s *Struct) tie(a, b *Field, name string) error {
	return wire.MismatchError("fields %s and %s of %s both stand for %q; rename one with a tag, or tag it \"-\"",
		a.Path, b.Path, TypeName(s.Type), name)
}
