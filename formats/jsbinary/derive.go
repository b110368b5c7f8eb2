package jsbinary

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

var tagSyntax = fields.Syntax{
	Keys:     []string{"jsbinary"},
	Borrowed: "json",
	Options:  []string{"type="},
	Name:     fields.LowerCamelCase,
}

// SchemaOf returns the schema that a T has when a call is given none. Print it
// for the Node side.
//
// A struct is an object of its fields in order, optional where the Go type can
// show absence. A signed integer is an int and an unsigned one a uint. The tag
// option type=NAME picks another scalar type, as in `jsbinary:"meta,type=json"`.
// A type that says too little, such as any, a map or a recursive type, is an error.
func SchemaOf[T any]() (*Schema, error) {
	s, err := derivedSchema(reflect.TypeFor[T]())
	return s, wire.Finish[Error](err, nil)
}

var derivedSchemas cache.ByType[*Schema]

// derivedSchema returns the schema of t. It is the same one each time, so that the
// plans in it are kept.
func derivedSchema(t reflect.Type) (*Schema, error) {
	return derivedSchemas.Get(t, func(t reflect.Type) (*Schema, error) {
		root, _, err := deriveType(t, nil, nil)
		if err != nil {
			return nil, err
		}
		return &Schema{root: root}, nil
	})
}

// deriveType returns the wire type of t, and whether t can show absence. Tagged, if
// not nil, is the scalar that a tag gives to t or to its elements. Enclosing has the
// types that t is inside.
func deriveType(t reflect.Type, tagged *scalarType, enclosing []reflect.Type) (wt *wireType, optional bool, err error) {
	peeler := bind.Peeler{Syntax: &tagSyntax, Writing: true}
	if tagged != nil {
		peeler = newScalar(tagged).writePeeler(false)
	}
	peeler.Origin = originOf(tagged)
	w, err := peeler.Peel(t)
	if err != nil {
		return nil, false, err
	}
	wt, err = derivePeeled(w.Inner, tagged, enclosing)
	if err != nil {
		return nil, false, err
	}
	wt.origin = peeler.Origin
	kind := w.Inner.Kind()
	optional = w.IsOptional() || kind == reflect.Map || kind == reflect.Interface
	return wt, optional, nil
}

// originOf returns the origin of a derived wire type. Tagged is as for deriveType.
func originOf(tagged *scalarType) bind.Origin {
	if tagged == nil || tagged == stringScalar { // A stored form is a string already, and keeps its layout.
		return bind.FromGoType
	}
	return bind.FromTag
}

// derivePeeled is deriveType for a t that is neither a pointer nor an optional.
func derivePeeled(t reflect.Type, tagged *scalarType, enclosing []reflect.Type) (*wireType, error) {
	sc, ok := tagged, true
	if tagged == nil {
		sc, ok = defaultScalar(t)
	}
	switch {
	case ok && sc.suits(t):
		return newScalar(sc), nil
	case slices.Contains(enclosing, t):
		return nil, noSchemaError(t, "is recursive")
	case bind.ListOf(t) != nil:
		elem, _, err := deriveType(t.Elem(), tagged, append(enclosing, t))
		if err != nil {
			return nil, wire.InElements(err)
		}
		return newArray(elem), nil
	case tagged != nil:
		return nil, bind.WrongSource(t, tagged.name, tagged.advice)
	case t.Kind() == reflect.Struct:
		return deriveObject(t, append(enclosing, t))
	}
	return nil, noSchemaError(t, "says too little")
}

// noSchemaError returns the error for a Go type from which no schema follows.
func noSchemaError(t reflect.Type, why string) error {
	err := wire.MismatchError("%s %s, so it gives no schema; pass one, or tag the field type=json", fields.TypeName(t), why)
	return wire.WithTypes(err, "", t)
}

// suits reports whether a t can be one sc, as opposed to a list of them or neither.
// An interface can, since its values are checked as they come.
func (sc *scalarType) suits(t reflect.Type) bool {
	if t.Kind() == reflect.Interface {
		return true
	}
	binding := sc.binding(originOf(sc))
	return !binding.IsElementwise(t) && !binding.Convert(t).IsEmpty()
}

func deriveObject(t reflect.Type, enclosing []reflect.Type) (*wireType, error) {
	st, err := tagSyntax.Of(t)
	if err != nil {
		return nil, err
	}
	if err := st.Describable(); err != nil {
		return nil, err
	}
	var all []objectField
	for _, goField := range st.Fields {
		f, err := deriveField(goField, enclosing)
		if err != nil {
			return nil, wire.InField(err, goField.Name)
		}
		all = append(all, f)
	}
	return newObject(all), nil
}

func deriveField(goField *fields.Field, enclosing []reflect.Type) (objectField, error) {
	var tagged *scalarType
	if name, ok := goField.Option("type"); ok {
		sc, err := scalarNamed(name)
		if err != nil {
			return objectField{}, wire.MismatchError("%w", err)
		}
		tagged = sc
	}
	if strings.HasSuffix(goField.Name, "?") {
		return objectField{}, wire.MismatchError("a name cannot end in ?; for an optional field, use a pointer or omitzero")
	}
	wt, optional, err := deriveType(goField.Type, tagged, enclosing)
	if err != nil {
		return objectField{}, err
	}
	return objectField{name: goField.Name, optional: optional || goField.MayBeAbsent(), typ: wt}, nil
}

// defaultScalar returns the scalar that t stands for where no tag chooses one.
func defaultScalar(t reflect.Type) (sc *scalarType, ok bool) {
	goInt := bind.IntOf(t)
	switch {
	case goInt != nil && goInt.Signed:
		return intScalar, true
	case goInt != nil:
		return uintScalar, true
	case t == rawMessageType:
		return jsonScalar, true
	case gotype.Is[time.Time](t):
		return dateScalar, true
	case gotype.Is[OID](t):
		return oidScalar, true
	case gotype.Is[Regex](t):
		return regexScalar, true
	case gotype.IsBytes(t), gotype.IsByteArray(t):
		return bufferScalar, true
	case t.Kind() == reflect.String, t.Kind() == reflect.Struct && tagSyntax.IsText(t):
		return stringScalar, true
	case t.Kind() == reflect.Bool:
		return booleanScalar, true
	case bind.FloatOf(t) != nil:
		return floatScalar, true
	}
	return nil, false
}
