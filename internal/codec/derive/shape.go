package derive

import (
	"reflect"
	"strings"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// deriveShape returns the free shape for a struct.
func (d *deriver) deriveShape(t reflect.Type) (*typedesc.Type, error) {
	st, err := d.structOf(t)
	if err != nil {
		return nil, err
	}
	shape := &typedesc.Type{Kind: typedesc.Shape}
	for _, f := range st.Fields {
		element, err := d.deriveElement(f)
		if err != nil {
			return nil, wire.InField(err, f.Name)
		}
		shape.Fields = append(shape.Fields, element)
	}
	return shape.Identify(), nil
}

// structOf returns the fields of t that become elements, or an error if they would
// not hold all its data.
func (d *deriver) structOf(t reflect.Type) (*fields.Struct, error) {
	st, err := d.Syntax.Of(t)
	if err != nil {
		return nil, err
	}
	if st.Opaque() {
		return nil, noGelTypeError(t, "has no exported fields")
	}
	info := gotype.Of(t)
	if d.Syntax.Covers(info.Hook(gotype.WriteHookName)) || d.Syntax.Covers(info.Hook(gotype.ReadHookName)) {
		st = st.Flattened() // The hook moves the value, so an embedded scalar needs no Gel type.
	} else if err := d.checkEmbeddedHooked(st); err != nil {
		return nil, err
	}
	return st, st.Describable()
}

// checkEmbeddedHooked returns an error if st embeds a struct that has no exported fields
// and is a scalar only because of WithScalar. Package fields does not know about options,
// so it would skip that struct as it skips a sync.Mutex, and the data would be lost.
func (d *deriver) checkEmbeddedHooked(st *fields.Struct) error {
	for _, sf := range reflect.VisibleFields(st.Type) {
		t := gotype.Indirect(sf.Type)
		info := gotype.Of(t)
		isPassedOver := sf.Anonymous && sf.Tag == "" && info.Opaque && info.Category == gotype.Record
		if isPassedOver && d.Choose(nil, t).Custom {
			return wire.MismatchError("%s embeds the scalar %s, which would be left out; give the field a name",
				fields.TypeName(st.Type), fields.TypeName(t))
		}
	}
	return nil
}

func (d *deriver) deriveElement(f *fields.Field) (typedesc.Field, error) {
	choice := d.Choose(f, f.Type)
	value, err := d.derive(request{goType: f.Type, Choice: choice})
	if err != nil {
		return typedesc.Field{}, err
	}
	element := typedesc.Field{Name: f.Name, Type: value.wire, Cardinality: typedesc.One}
	if name, ok := strings.CutPrefix(f.Name, "@"); ok {
		element.Name = name
		element.Flags = typedesc.LinkProperty
	}
	switch {
	case choice.Set:
		element.Cardinality = typedesc.Many
	case value.isOptional || f.MayBeAbsent():
		element.Cardinality = typedesc.AtMostOne
	}
	return element, nil
}
