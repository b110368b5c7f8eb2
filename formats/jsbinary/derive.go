package jsbinary

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

var tagSyntax = fields.Syntax{Keys: []string{"jsbinary"}, Borrowed: "json", Options: []string{"type="}, Name: fields.LowerCamelCase}

// SchemaOf returns the schema that a T has when a call is given none. Print it
// for the Node side.
//
// A struct is an object of its fields in order, optional where the Go type can
// show absence. A signed integer is an int and an unsigned one a uint. The tag
// option type=NAME picks another basic type, as in `jsbinary:"meta,type=json"`.
// A type that says too little, such as any, a map or a recursive type, is an error.
func SchemaOf[T any]() (*Schema, error) {
	s, err := derive(reflect.TypeFor[T]())
	return s, wire.Finish[Error](err, nil)
}

var derived cache.ByType[*Schema]

func derive(t reflect.Type) (*Schema, error) {
	return derived.Get(t, func(t reflect.Type) (*Schema, error) {
		f, err := describe(t, nil, nil)
		if err != nil {
			return nil, err
		}
		return &Schema{root: f.node}, nil
	})
}

func tooVague(t reflect.Type, why string) error {
	return wire.WithTypes(wire.MismatchError("%s %s, so it gives no schema; pass one, or tag the field type=json", fields.TypeName(t), why), "", t)
}

// describe returns a field with no name. Chosen, if not nil, is the type that a
// tag gives to t or its elements, and outer has the types that t is inside.
func describe(t reflect.Type, chosen *basic, outer []reflect.Type) (f field, err error) {
	site := bind.Peeler{Syntax: &tagSyntax, Writing: true, Stored: true}
	if chosen != nil {
		site = basicNode(chosen).site(false, true)
		site.Stored = chosen == stringType // A stored form is a string already, and keeps its layout.
	}
	w, err := site.Peel(t)
	if err != nil {
		return f, err
	}
	t = w.Inner
	f.optional = w.IsOptional() || t.Kind() == reflect.Map || t.Kind() == reflect.Interface
	switch b := cmp.Or(chosen, defaultBasic(t)); {
	case b != nil && b.suits(t):
		f.node = basicNode(b)
	case slices.Contains(outer, t):
		err = tooVague(t, "is recursive")
	case bind.ListOf(t) != nil:
		elem, err := describe(t.Elem(), chosen, append(outer, t))
		if err != nil {
			return f, wire.InElements(err)
		}
		f.node = arrayNode(elem.node)
	case chosen != nil:
		err = bind.WrongSource(t, chosen.name, chosen.advice)
	case t.Kind() == reflect.Struct:
		f.node, err = describeStruct(t, append(outer, t))
	default:
		err = tooVague(t, "says too little")
	}
	if err != nil {
		return f, err
	}
	f.stored = site.Stored
	return f, nil
}

func (b *basic) suits(t reflect.Type) bool {
	sc := b.scalar()
	return t.Kind() == reflect.Interface || !sc.IsElementwise(t) && !sc.Convert(t).IsEmpty()
}

func describeStruct(t reflect.Type, outer []reflect.Type) (*node, error) {
	st, err := tagSyntax.Of(t)
	if err == nil {
		err = st.Describable()
	}
	if err != nil {
		return nil, err
	}
	var all []field
	for _, sf := range st.Fields {
		f, err := describeField(sf, outer)
		if err != nil {
			return nil, wire.InField(err, sf.Name)
		}
		all = append(all, f)
	}
	return objectNode(all), nil
}

func describeField(sf *fields.Field, outer []reflect.Type) (f field, err error) {
	var chosen *basic
	if name, ok := sf.Option("type"); ok {
		if chosen, err = basicNamed(name); err != nil {
			return f, wire.MismatchError("%w", err)
		}
	}
	if strings.HasSuffix(sf.Name, "?") {
		return f, wire.MismatchError("a name cannot end in ?; for an optional field, use a pointer or omitzero")
	}
	f, err = describe(sf.Type, chosen, outer)
	f.name, f.optional = sf.Name, f.optional || bind.MayBeAbsent(sf)
	return f, err
}

// defaultBasic returns the basic type that t stands for, or nil.
func defaultBasic(t reflect.Type) *basic {
	switch n := bind.IntOf(t); {
	case n != nil && n.Signed:
		return intType
	case n != nil:
		return uintType
	case t == rawMessageType:
		return jsonType
	case gotype.Is[time.Time](t):
		return dateType
	case gotype.Is[OID](t):
		return oidType
	case gotype.Is[Regex](t):
		return regexType
	case bind.IsBytes(t) || bind.IsByteArray(t):
		return bufferType
	case t.Kind() == reflect.String || t.Kind() == reflect.Struct && tagSyntax.IsText(t):
		return stringType
	case t.Kind() == reflect.Bool:
		return booleanType
	case bind.FloatOf(t) != nil:
		return floatType
	}
	return nil
}
