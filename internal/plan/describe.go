package plan

import (
	"math/big"
	"reflect"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A Choice is what a user has said of the Gel type for a Go type.
type Choice struct {
	Scalar     string // the scalar for the type, or for its elements or bounds
	Custom     bool   // a hook serves Scalar, so it need not be known
	Set        bool
	Multirange bool
}

// Describe returns the wire type that stands for t when there is no descriptor.
// Its errors are for [wire.Finish].
func Describe(t reflect.Type, config *Config) (*typedesc.Type, error) {
	d := describer{compiler: newCompiler(config), types: memo[subject, described]{}, open: map[reflect.Type]bool{}, scalars: map[string]*typedesc.Type{}}
	root, err := d.describe(subject{t: t})
	if err != nil {
		return nil, err
	}
	if root.isOptionalText {
		// A bare std::str would pass for a server's, whose text is literal. A scalar
		// that extends it has an id of its own.
		str := root.wire
		root.wire = (&typedesc.Type{Kind: typedesc.Scalar, Name: str.Name, Ancestors: []*typedesc.Type{str}}).Identify()
	}
	return root.wire, checkDepth(root.wire, config.Limits)
}

type describer struct {
	*compiler
	types   memo[subject, described]
	open    map[reflect.Type]bool // the types that the current one is inside
	scalars map[string]*typedesc.Type
}

// A subject is a Go type and the choice that reaches it from a tag.
type subject struct {
	t reflect.Type
	Choice
}

type described struct {
	wire     *typedesc.Type
	optional bool
	// isOptionalText marks a str that holds the own text of a type such as mo.Option.
	isOptionalText bool
}

func (d *describer) describe(s subject) (described, error) {
	if d.open[s.t] {
		return described{}, tooVague(s.t, "is recursive")
	}
	d.open[s.t] = true
	defer delete(d.open, s.t)
	return d.types.get(s, d.describeWrapped)
}

func tooVague(t reflect.Type, why string) error {
	return wire.WithTypes(wire.MismatchError("%s %s, so it gives no Gel type; pass a descriptor", fields.TypeName(t), why), "", t)
}

func (d *describer) describeWrapped(s subject) (described, error) {
	w, err := d.peel(s)
	if err != nil {
		return described{}, err
	}
	s.t = w.Inner
	if s.Scalar == "" {
		own := d.Choose(nil, s.t)
		s.Scalar, s.Custom = own.Scalar, own.Custom
	}
	t, err := d.describeValue(s)
	if err != nil {
		return described{}, err
	}
	// Nil is no JSON text, and no value at all for a map or an interface.
	kind := s.t.Kind()
	nilIsAbsent := kind == reflect.Map || kind == reflect.Interface || bind.IsBytes(s.t) && t.Base == typedesc.JSON
	return described{
		wire:           t,
		optional:       w.IsOptional() || nilIsAbsent || d.isRaw(s.t),
		isOptionalText: t.Base == typedesc.Str && !s.Custom && gotype.Of(s.t).Accessor != nil,
	}, nil
}

// peel looks through the pointers and optionals of a subject.
func (d *describer) peel(s subject) (*bind.Wrapper, error) {
	place := bind.Peeler{Syntax: d.Syntax, Writing: true, Stored: true}
	switch base := typedesc.BaseNamed(s.Scalar); {
	case s.Set || s.Multirange:
		place.Wire = bind.WireList
	case base != typedesc.Unknown:
		place = d.bindSite(site{wire: base.Type()}, true)
	case s.Scalar != "":
		place.Wire = bind.WireScalar
	}
	place.Hooked = func(t reflect.Type) bool { return d.Choose(nil, t).Custom }
	return place.Peel(s.t)
}

func (d *describer) describeValue(s subject) (*typedesc.Type, error) {
	list := bind.ListOf(s.t)
	if (s.Set || s.Multirange) && list == nil {
		return nil, wire.MismatchError("a set or a multirange needs a slice or an array, not %s", fields.TypeName(s.t))
	}
	if !s.Set && !s.Multirange {
		if scalar, err := d.scalarFor(s); scalar != nil || err != nil {
			return scalar, err
		}
	}
	switch bound := d.boundOf(s.t); {
	case list != nil:
		return d.describeList(s, list.Elem)
	case bound != nil:
		elem, err := d.describe(subject{bound, s.Choice})
		if err != nil {
			return nil, err
		}
		return (&typedesc.Type{Kind: typedesc.Range, Elem: elem.wire}).Identify(), nil
	case s.Scalar != "":
		return nil, wire.WithTypes(wire.MismatchError("%s cannot stand for %s; use %s",
			fields.TypeName(s.t), s.Scalar, scalarTable[typedesc.BaseNamed(s.Scalar)].advice), s.Scalar, s.t)
	case s.t.Kind() == reflect.Struct && !d.isRaw(s.t):
		return d.describeStruct(s.t)
	}
	return nil, tooVague(s.t, "says too little")
}

// boundOf returns the type of the bounds of a range type, or nil.
func (d *describer) boundOf(t reflect.Type) reflect.Type {
	if rt := rangeOf(t); rt != nil {
		return rt.elem
	}
	if !d.Syntax.Covers(gotype.Of(t).MarshalJSON) {
		return nil
	}
	return driverBound(t)
}

// scalarFor returns nil if the Go type, as a whole, is not a scalar.
func (d *describer) scalarFor(s subject) (*typedesc.Type, error) {
	if s.Scalar == "" {
		s.Scalar = d.defaultBase(s.t).String()
		if s.Scalar == "" {
			return nil, nil
		}
	}
	w := d.scalars[s.Scalar]
	switch base := typedesc.BaseNamed(s.Scalar); {
	case w != nil:
	case base != typedesc.Unknown:
		if w = d.scalars[base.String()]; w == nil {
			w = base.Type()
		}
	case s.Custom:
		w = (&typedesc.Type{Kind: typedesc.Scalar, Name: s.Scalar, SchemaDefined: true}).Identify()
	default:
		return nil, wire.MismatchError("type=%s names no scalar that is built in or given by WithScalar", s.Scalar)
	}
	d.scalars[w.Name] = w
	sc := d.scalar(site{wire: w})
	converts := !sc.IsElementwise(s.t) && !sc.Convert(s.t).IsEmpty()
	hooked := d.Reader(w, s.t) != nil || d.Writer(w, s.t) != nil || d.isRaw(s.t)
	isRange := d.boundOf(s.t) != nil && w.Base != typedesc.JSON
	if hooked || s.t.Kind() == reflect.Interface || !isRange && converts {
		return w, nil
	}
	return nil, nil
}

func (d *describer) describeList(s subject, elemType reflect.Type) (*typedesc.Type, error) {
	elem, err := d.describe(subject{elemType, Choice{Scalar: s.Scalar, Custom: s.Custom}})
	if err != nil {
		return nil, wire.InElements(err)
	}
	t := &typedesc.Type{Kind: typedesc.Array, Elem: elem.wire, Dimensions: []int32{-1}}
	switch {
	case s.Set:
		t = &typedesc.Type{Kind: typedesc.Set, Elem: elem.wire}
	case s.Multirange && elem.wire.Kind != typedesc.Range:
		return nil, wire.MismatchError("a multirange needs a []scalars.Range[T], not %s", fields.TypeName(s.t))
	case s.Multirange:
		t = &typedesc.Type{Kind: typedesc.Multirange, Elem: elem.wire.Elem}
	}
	return t.Identify(), nil
}

func (d *describer) describeStruct(t reflect.Type) (*typedesc.Type, error) {
	st, err := d.Syntax.Of(t)
	switch {
	case err != nil:
		return nil, err
	case st.Opaque():
		return nil, tooVague(t, "has no exported fields")
	}
	if info := gotype.Of(t); d.Syntax.Covers(info.Hook(writeHookName)) || d.Syntax.Covers(info.Hook(readHookName)) {
		st = st.Flattened() // The hook moves the value, so an embedded scalar needs no Gel type.
	} else if err := d.checkEmbeddedHooked(st); err != nil {
		return nil, err
	}
	if err := st.Describable(); err != nil {
		return nil, err
	}
	shape := &typedesc.Type{Kind: typedesc.Shape}
	for _, f := range st.Fields {
		choice := d.Choose(f, f.Type)
		elem, err := d.describe(subject{f.Type, choice})
		if err != nil {
			return nil, wire.InField(err, f.Name)
		}
		element := typedesc.Field{Name: f.Name, Type: elem.wire, Cardinality: typedesc.One}
		if name, ok := strings.CutPrefix(f.Name, "@"); ok {
			element.Name, element.Flags = name, typedesc.LinkProperty
		}
		if choice.Set {
			element.Cardinality = typedesc.Many
		} else if elem.optional || bind.MayBeAbsent(f) {
			element.Cardinality = typedesc.AtMostOne
		}
		shape.Fields = append(shape.Fields, element)
	}
	return shape.Identify(), nil
}

// checkEmbeddedHooked refuses an embedded struct that only WithScalar makes a scalar.
// The rules for fields know of no options, and would pass over it as over a mutex.
func (d *describer) checkEmbeddedHooked(st *fields.Struct) error {
	for _, sf := range reflect.VisibleFields(st.Type) {
		t := gotype.Indirect(sf.Type)
		isPassedOver := sf.Anonymous && sf.Tag == "" && gotype.Of(t).Opaque && gotype.Of(t).Shape == gotype.Record
		if isPassedOver && d.Choose(nil, t).Custom {
			return wire.MismatchError("%s embeds the scalar %s, which would be left out; give the field a name",
				fields.TypeName(st.Type), fields.TypeName(t))
		}
	}
	return nil
}

// defaultBase returns the scalar that t stands for, or Unknown.
func (d *describer) defaultBase(t reflect.Type) typedesc.Base {
	hasText := d.Syntax.IsText(t)
	for base := typedesc.UUID; base < typedesc.BaseCount; base++ {
		natural := scalarTable[base].natural
		defined := t == natural && t.PkgPath() != "" || t.Kind() == reflect.Struct && natural.Kind() == reflect.Struct && t.ConvertibleTo(natural)
		// The official driver names its dates and durations as we do.
		namesake := hasText && t.Kind() == natural.Kind() && t.Name() == natural.Name() && natural.PkgPath() == durationType.PkgPath()
		if defined || namesake || d.isDriverScalar(base, t) {
			return base
		}
	}
	switch n := bind.IntOf(t); {
	case gotype.Is[apd.Decimal](t) || gotype.Is[scalars.Decimal](t) || gotype.Is[big.Rat](t):
		return typedesc.Decimal
	case gotype.Is[big.Int](t) || gotype.Is[apd.BigInt](t):
		return typedesc.BigInt
	case gotype.Of(t).DurationUnit != 0:
		return typedesc.Duration
	case n != nil:
		return narrowestBase(t, n)
	case bind.IsByteArray(t) && t.Len() == 16:
		return typedesc.UUID
	case bind.IsBytes(t) || bind.IsByteArray(t):
		return typedesc.Bytes
	case hasText && (t.Kind() == reflect.Struct || t.Kind() == reflect.Map):
		return typedesc.Str
	}
	return baseOfKind[t.Kind()]
}

var baseOfKind = map[reflect.Kind]typedesc.Base{
	reflect.Bool: typedesc.Bool, reflect.String: typedesc.Str, reflect.Float32: typedesc.Float32, reflect.Float64: typedesc.Float64,
}

// narrowestBase gives int and uint the same type on every machine.
func narrowestBase(t reflect.Type, n *bind.Int) typedesc.Base {
	switch {
	case t.Kind() == reflect.Int || n.Max >= 1<<31:
		return typedesc.Int64
	case n.Max >= 1<<15:
		return typedesc.Int32
	}
	return typedesc.Int16
}
