package plan

import (
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// typeNameElement is the implicit element that names an object's type.
const typeNameElement = "__tname__"

// naturalRanges has an instance of Range for each bound that the server has.
// Generic types cannot be made at run time.
var naturalRanges = []reflect.Type{
	reflect.TypeFor[scalars.Range[int32]](), reflect.TypeFor[scalars.Range[int64]](),
	reflect.TypeFor[scalars.Range[float32]](), reflect.TypeFor[scalars.Range[float64]](),
	reflect.TypeFor[scalars.Range[*apd.Decimal]](), reflect.TypeFor[scalars.Range[time.Time]](),
	reflect.TypeFor[scalars.Range[scalars.LocalDateTime]](), reflect.TypeFor[scalars.Range[scalars.LocalDate]](),
}

// natural returns the Go type that an any receives for w.
func (c *compiler) natural(w *typedesc.Type) reflect.Type {
	if t := c.Natural(w); t != nil {
		return t
	}
	switch w.Kind {
	case typedesc.Scalar, typedesc.Enum:
		return scalarTable[w.Base].natural
	case typedesc.Array, typedesc.Set, typedesc.Tuple:
		return anySliceType
	case typedesc.Multirange:
		return reflect.SliceOf(c.naturalRange(w))
	case typedesc.Range:
		return c.naturalRange(w)
	}
	return reflect.TypeFor[map[string]any]()
}

func (c *compiler) naturalRange(w *typedesc.Type) reflect.Type {
	for _, t := range naturalRanges {
		if w.Elem.Kind == typedesc.Scalar && t.Field(0).Type == c.natural(w.Elem) {
			return t
		}
	}
	return reflect.TypeFor[scalars.Range[any]]()
}

// boxed plans reading a t into the interface type of at.
func (c *compiler) boxed(at site, t reflect.Type) (decode, error) {
	r, err := c.reader(at.as(t))
	if err != nil {
		return nil, err
	}
	return bind.Box(at.goType, t, r.decode), nil
}

// fillHeld makes the decoder of an interface fill a pointer that it already holds.
func (c *compiler) fillHeld(at site, replace decode) decode {
	config := c.Config
	return bind.FillHeld(at.goType, config.IsResult, replace, func(t reflect.Type) (decode, error) {
		r, err := newCompiler(config).reader(at.as(t))
		if err != nil {
			return nil, err
		}
		return r.decode, nil
	})
}

// decodeInterface returns nil for an interface that nothing is known to fill.
func (c *compiler) decodeInterface(at site) (natural decode, err error) {
	t := c.natural(at.wire)
	if bind.IsAny(at.goType) && t.Kind() != reflect.Interface {
		natural, err = c.boxed(at, t)
	}
	switch {
	case err != nil:
		return nil, err
	case at.wire.Kind == typedesc.Shape:
		return c.decodeVariants(at, natural)
	case natural != nil && c.Layout2019 && t == durationType:
		return c.decodeOldDuration(at, natural)
	}
	return natural, nil
}

// decodeOldDuration gives an any the one type that holds 2019's days and months,
// where a duration has them.
func (c *compiler) decodeOldDuration(at site, exact decode) (decode, error) {
	relative, err := c.boxed(at, reflect.TypeFor[scalars.RelativeDuration]())
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		if len(data) == 16 && be64(data[8:]) != 0 {
			return relative(s, data, p)
		}
		return exact(s, data, p)
	}, err
}

// decodeVariants chooses a Go type by each object's type name. An object that no
// variant names goes to otherwise, if that is not nil.
func (c *compiler) decodeVariants(at site, otherwise decode) (decode, error) {
	index := slices.IndexFunc(at.wire.Fields, func(f typedesc.Field) bool { return f.Key() == typeNameElement })
	if index < 0 && otherwise != nil {
		return otherwise, nil
	}
	byName, err := c.variantDecoders(at)
	switch iface := fields.TypeName(at.goType); {
	case err != nil:
		return nil, err
	case len(byName) == 0 && otherwise != nil:
		return otherwise, nil
	case len(byName) == 0:
		return nil, wire.MismatchError("cannot store %s in the interface %s; pass WithVariant for each type of object", at.wire.Brief(), iface)
	case index < 0:
		return nil, wire.MismatchError("the shape has no %s to choose a type for %s by; ask the server for type names", typeNameElement, iface)
	}
	n, reserved := len(at.wire.Fields), c.layout.reserved
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		var name []byte
		rest, err := openRecord(data, n)
		for i := 0; i <= index && err == nil; i++ {
			name, rest, err = cut(rest, reserved)
		}
		switch chosen := byName[string(name)]; {
		case err != nil:
			return err
		case chosen != nil:
			return chosen(s, data, p)
		case otherwise != nil:
			return otherwise(s, data, p)
		}
		return wire.MismatchError("no type is given for an object of type %s; pass WithVariant for it, as for %s",
			wire.Excerpt(name), wire.Choices(slices.Sorted(maps.Keys(byName))))
	}, nil
}

func (c *compiler) variantDecoders(at site) (byName map[string]decode, err error) {
	byName = map[string]decode{}
	for _, v := range c.Variants {
		if v.Interface != at.goType {
			continue
		}
		if v.Type.Kind() == reflect.Interface || !v.Type.Implements(v.Interface) {
			return nil, wire.MismatchError("WithVariant for %s: %s is not a concrete type that implements %s; a pointer to it may be",
				v.Name, fields.TypeName(v.Type), fields.TypeName(v.Interface))
		}
		at.variant = v.Name
		if byName[v.Name], err = c.boxed(at, v.Type); err != nil {
			return nil, err
		}
	}
	return byName, nil
}
