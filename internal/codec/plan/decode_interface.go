package plan

import (
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// defaultType returns the Go type that an any receives for w.
func (c *compiler) defaultType(w *typedesc.Type) reflect.Type {
	if t := c.HookType(w); t != nil {
		return t
	}
	switch w.Kind {
	case typedesc.Scalar, typedesc.Enum:
		return scalar.Of(w.Base).GoType
	case typedesc.Array, typedesc.Set, typedesc.Tuple:
		return anySliceType
	case typedesc.Multirange:
		return reflect.SliceOf(c.defaultRangeType(w.Elem))
	case typedesc.Range:
		return c.defaultRangeType(w.Elem)
	}
	return reflect.TypeFor[map[string]any]()
}

// rangeTypes has an instance of Range for each bound that the server has, since generic
// types cannot be made at run time.
var rangeTypes = []reflect.Type{
	reflect.TypeFor[scalars.Range[int32]](),
	reflect.TypeFor[scalars.Range[int64]](),
	reflect.TypeFor[scalars.Range[float32]](),
	reflect.TypeFor[scalars.Range[float64]](),
	reflect.TypeFor[scalars.Range[*apd.Decimal]](),
	reflect.TypeFor[scalars.Range[time.Time]](),
	reflect.TypeFor[scalars.Range[scalars.LocalDateTime]](),
	reflect.TypeFor[scalars.Range[scalars.LocalDate]](),
}

// defaultRangeType returns the Go type that an any receives for a range of bound.
func (c *compiler) defaultRangeType(bound *typedesc.Type) reflect.Type {
	for _, t := range rangeTypes {
		if bound.Kind == typedesc.Scalar && t.Field(0).Type == c.defaultType(bound) {
			return t
		}
	}
	return reflect.TypeFor[scalars.Range[any]]()
}

// decodeInterface plans an interface type. A pointer that it already holds is filled,
// and anything else is replaced.
func (c *compiler) decodeInterface(pair pairing) (decodeFunc, error) {
	replace, err := c.decodeNewValue(pair)
	if err != nil || pair.inNewList {
		return replace, err
	}
	config := c.Config // The function below runs later, perhaps in several goroutines, so it makes a new compiler.
	return bind.FillHeld(pair.goType, config.IsResult, replace, func(t reflect.Type) (decodeFunc, error) {
		dp, err := newCompiler(config).planDecoding(pair.withGoType(t))
		if err != nil {
			return nil, err
		}
		return dp.Decode, nil
	}), nil
}

// decodeNewValue returns a decoder that stores a new value in an interface. The value has
// the type from defaultType or, for an object, the type that WithVariant gave for it.
func (c *compiler) decodeNewValue(pair pairing) (decode decodeFunc, err error) {
	t := c.defaultType(pair.wire)
	takesDefault := gotype.IsAny(pair.goType) && t.Kind() != reflect.Interface
	if takesDefault {
		decode, err = c.decodeBoxed(pair, t)
	}
	switch {
	case err != nil:
		return nil, err
	case pair.wire.Kind == typedesc.Shape:
		return c.decodeVariants(pair, decode)
	case !takesDefault:
		return nil, errUnsuited
	case c.Layout2019 && t == reflect.TypeFor[scalars.Duration]():
		return c.decodeDuration2019(pair, decode)
	}
	return decode, nil
}

// decodeBoxed plans reading a t into the interface type of pair.
func (c *compiler) decodeBoxed(pair pairing, t reflect.Type) (decodeFunc, error) {
	dp, err := c.planDecoding(pair.withGoType(t))
	if err != nil {
		return nil, err
	}
	return bind.Box(pair.goType, t, dp.Decode), nil
}

// decodeDuration2019 returns the decoder of a duration into an any, in the layout of 2019.
// A duration could then have days or months. Such a value becomes a RelativeDuration, since
// a Duration cannot hold it, and any other goes to asDuration.
func (c *compiler) decodeDuration2019(pair pairing, asDuration decodeFunc) (decodeFunc, error) {
	asRelative, err := c.decodeBoxed(pair, reflect.TypeFor[scalars.RelativeDuration]())
	if err != nil {
		return nil, err
	}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		hasDaysOrMonths := len(data) == 16 && be.Uint64(data[8:]) != 0
		if hasDaysOrMonths {
			return asRelative(s, data, p)
		}
		return asDuration(s, data, p)
	}, nil
}

// typeNameElement is the implicit element that names an object's type.
const typeNameElement = "__tname__"

// A variantDecoder chooses a Go type for each object by the name of its type.
type variantDecoder struct {
	layout    frame.Layout
	count     int // of the shape's elements
	nameIndex int // of typeNameElement among them
	byName    map[string]decodeFunc
	otherwise decodeFunc // for a name that no variant has; nil if that is an error
}

// decodeVariants returns the decoder of a shape into an interface, which picks a variant by
// the object's type name. An object with no variant is decoded by otherwise, or is an error
// if otherwise is nil.
func (c *compiler) decodeVariants(pair pairing, otherwise decodeFunc) (decodeFunc, error) {
	w := pair.wire
	nameIndex := slices.Index(w.Keys(), typeNameElement)
	if nameIndex < 0 && otherwise != nil {
		return otherwise, nil
	}
	byName, err := c.decodeEachVariant(pair)
	interfaceName := fields.TypeName(pair.goType)
	switch {
	case err != nil:
		return nil, err
	case len(byName) == 0 && otherwise != nil:
		return otherwise, nil
	case len(byName) == 0:
		return nil, wire.MismatchError("cannot store %s in the interface %s; pass WithVariant for each type of object",
			w.Brief(), interfaceName)
	case nameIndex < 0:
		return nil, wire.MismatchError("the shape has no %s to choose a type for %s by; ask the server for type names",
			typeNameElement, interfaceName)
	}
	v := &variantDecoder{layout: c.layout, count: len(w.Fields), nameIndex: nameIndex, byName: byName, otherwise: otherwise}
	return v.decode, nil
}

// decodeEachVariant plans the variants of pair's interface, and returns them by name.
func (c *compiler) decodeEachVariant(pair pairing) (map[string]decodeFunc, error) {
	byName := map[string]decodeFunc{}
	for _, v := range c.Variants {
		if v.Interface != pair.goType {
			continue
		}
		if v.Type.Kind() == reflect.Interface || !v.Type.Implements(v.Interface) {
			return nil, wire.MismatchError("WithVariant for %s: %s is not a concrete type that implements %s; a pointer to it may be",
				v.Name, fields.TypeName(v.Type), fields.TypeName(v.Interface))
		}
		asVariant := pair
		asVariant.variant = v.Name
		decode, err := c.decodeBoxed(asVariant, v.Type)
		if err != nil {
			return nil, err
		}
		byName[v.Name] = decode
	}
	return byName, nil
}

func (v *variantDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	name, err := v.layout.ElementAt(data, v.count, v.nameIndex)
	if err != nil {
		return err
	}
	if decode, ok := v.byName[string(name)]; ok {
		return decode(s, data, p)
	}
	if v.otherwise != nil {
		return v.otherwise(s, data, p)
	}
	names := slices.Sorted(maps.Keys(v.byName))
	return wire.MismatchError("no type is given for an object of type %s; pass WithVariant for it, as for %s",
		wire.Excerpt(name), wire.Choices(names))
}
