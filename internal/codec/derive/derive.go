// Package derive makes the descriptor that stands for a Go type when a call is given
// none.
//
// Stored bytes depend on these descriptors, so the descriptor for a Go type must not change
// from one release to the next.
package derive

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A Config holds the settings that affect a descriptor, apart from the Go type.
type Config struct {
	scalar.Options
	Limits wire.Limits

	// Choose returns what the tag of f and the options say of the Gel type for t.
	// F is nil where t is not the type of a field.
	Choose func(f *fields.Field, t reflect.Type) Choice
	// HasHook reports whether a user's hook reads or writes a t as a w.
	HasHook func(w *typedesc.Type, t reflect.Type) bool
	// IsRaw reports whether t is gel.Raw.
	IsRaw func(t reflect.Type) bool
}

// A Choice is the Gel type that a user has asked for, by a struct tag or an option. The
// zero Choice asks for the default.
type Choice struct {
	Scalar     string // the scalar for the type, or for its elements or bounds
	Custom     bool   // a hook converts Scalar, so it need not be a built-in scalar
	Set        bool
	Multirange bool
}

// Type returns the wire type that stands for t. Its errors are for [wire.Finish].
func Type(t reflect.Type, config *Config) (*typedesc.Type, error) {
	d := deriver{
		Config:    config,
		results:   cache.Memo[request, result]{},
		enclosing: map[reflect.Type]bool{},
		scalars:   map[string]*typedesc.Type{},
	}
	root, err := d.derive(request{goType: t})
	if err != nil {
		return nil, err
	}
	w := root.wire
	if root.isOptionalText {
		// With a plain std::str, a reader would take the descriptor for a server's, and
		// read the text as the optional's value instead of as the output of its
		// MarshalText. A scalar that extends std::str has a different id, which tells the
		// two apart.
		extended := &typedesc.Type{Kind: typedesc.Scalar, Name: w.Name, Ancestors: []*typedesc.Type{w}}
		w = extended.Identify()
	}
	return w, frame.CheckDepth(w, config.Limits)
}

// A deriver makes one descriptor.
type deriver struct {
	*Config
	results   cache.Memo[request, result]
	enclosing map[reflect.Type]bool     // the types that the current one is inside
	scalars   map[string]*typedesc.Type // by name, so that each has one block
}

// A request is a Go type and the choice that reaches it from a tag.
type request struct {
	goType reflect.Type
	Choice
}

// A result is the wire type for a request, with the facts about it that the enclosing shape
// or the root needs.
type result struct {
	wire       *typedesc.Type
	isOptional bool
	// isOptionalText marks a str that holds the output of MarshalText for an optional such
	// as mo.Option.
	isOptionalText bool
}

// derive returns the wire type for req, working it out only once. It refuses a recursive
// type.
func (d *deriver) derive(req request) (result, error) {
	if d.enclosing[req.goType] {
		return result{}, noGelTypeError(req.goType, "is recursive")
	}
	d.enclosing[req.goType] = true
	defer delete(d.enclosing, req.goType)
	return d.results.Get(req, d.deriveWrapped)
}

func noGelTypeError(t reflect.Type, why string) error {
	err := wire.MismatchError("%s %s, so it gives no Gel type; pass a descriptor", fields.TypeName(t), why)
	return wire.WithTypes(err, "", t)
}

// deriveWrapped derives the wire type for a Go type that may be a pointer or an optional.
func (d *deriver) deriveWrapped(req request) (result, error) {
	wrapper, err := d.peeler(req.Choice).Peel(req.goType)
	if err != nil {
		return result{}, err
	}
	t := wrapper.Inner
	req.goType = t
	if req.Scalar == "" {
		byOption := d.Choose(nil, t)
		req.Scalar = byOption.Scalar
		req.Custom = byOption.Custom
	}
	w, err := d.deriveValue(req)
	if err != nil {
		return result{}, err
	}
	// A nil map or interface is absent. So is a nil byte slice for JSON, where empty text
	// would not be valid.
	holdsJSONText := gotype.IsBytes(t) && w.Base == typedesc.JSON
	isNilAbsent := t.Kind() == reflect.Map || t.Kind() == reflect.Interface || holdsJSONText
	return result{
		wire:           w,
		isOptional:     wrapper.IsOptional() || isNilAbsent || d.IsRaw(t),
		isOptionalText: w.Base == typedesc.Str && !req.Custom && gotype.Of(t).Accessor != nil,
	}, nil
}

// peeler returns the Peeler for a Go type for which the user has made this choice.
func (d *deriver) peeler(choice Choice) bind.Peeler {
	p := bind.Peeler{Syntax: d.Syntax, Origin: bind.FromGoType, Writing: true}
	base := typedesc.BaseNamed(choice.Scalar)
	switch {
	case choice.Set || choice.Multirange:
		p.Wire = bind.WireList
	case base != typedesc.Unknown:
		tagged := d.Options
		tagged.Origin = bind.FromTag
		p = tagged.ForBind(base.Type()).Peeler(true)
	case choice.Scalar != "":
		p.Wire = bind.WireScalar
	}
	p.Hooked = func(t reflect.Type) bool { return d.Choose(nil, t).Custom }
	return p
}

// deriveValue derives the wire type for a Go type that is neither a pointer nor an
// optional.
func (d *deriver) deriveValue(req request) (*typedesc.Type, error) {
	t := req.goType
	isList := t.Kind() == reflect.Slice || t.Kind() == reflect.Array
	if req.Set || req.Multirange {
		if !isList {
			return nil, wire.MismatchError("a set or a multirange needs a slice or an array, not %s", fields.TypeName(t))
		}
		return d.deriveList(req)
	}
	if w, ok, err := d.deriveScalar(req); ok || err != nil {
		return w, err
	}
	bound, isRange := d.rangeBound(t)
	switch {
	case isList:
		return d.deriveList(req)
	case isRange:
		return d.deriveRange(request{goType: bound, Choice: req.Choice})
	case req.Scalar != "":
		advice := scalar.Of(typedesc.BaseNamed(req.Scalar)).Advice
		err := wire.MismatchError("%s cannot stand for %s; use %s", fields.TypeName(t), req.Scalar, advice)
		return nil, wire.WithTypes(err, req.Scalar, t)
	case t.Kind() == reflect.Struct && !d.IsRaw(t):
		return d.deriveShape(t)
	}
	return nil, noGelTypeError(t, "says too little")
}

// rangeBound returns the type of the bounds of t, if t is a range.
func (d *deriver) rangeBound(t reflect.Type) (bound reflect.Type, ok bool) {
	if r, ok := gotype.RangeOf(t); ok {
		return r.Elem, true
	}
	// A struct that embeds the driver's range beside other fields is not a range.
	if !d.Syntax.Covers(gotype.Of(t).MarshalJSON) {
		return nil, false
	}
	return gotype.DriverRangeBound(t)
}

func (d *deriver) deriveRange(bound request) (*typedesc.Type, error) {
	elem, err := d.derive(bound)
	if err != nil {
		return nil, err
	}
	w := &typedesc.Type{Kind: typedesc.Range, Elem: elem.wire}
	return w.Identify(), nil
}

func (d *deriver) deriveList(req request) (*typedesc.Type, error) {
	elemChoice := Choice{Scalar: req.Scalar, Custom: req.Custom}
	elem, err := d.derive(request{goType: req.goType.Elem(), Choice: elemChoice})
	if err != nil {
		return nil, wire.InElements(err)
	}
	var w typedesc.Type
	switch {
	case req.Set:
		w = typedesc.Type{Kind: typedesc.Set, Elem: elem.wire}
	case req.Multirange && elem.wire.Kind != typedesc.Range:
		return nil, wire.MismatchError("a multirange needs a []scalars.Range[T], not %s", fields.TypeName(req.goType))
	case req.Multirange:
		w = typedesc.Type{Kind: typedesc.Multirange, Elem: elem.wire.Elem}
	default:
		const anyLength = -1
		w = typedesc.Type{Kind: typedesc.Array, Elem: elem.wire, Dimensions: []int32{anyLength}}
	}
	return w.Identify(), nil
}
