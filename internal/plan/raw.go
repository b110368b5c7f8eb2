package plan

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A RawAccess is how plans reach gel.Raw, which this package cannot import.
type RawAccess struct {
	Type reflect.Type
	// Decoder returns a function that stores a value of type w in a Raw.
	Decoder func(w *typedesc.Type) bind.Decode[[]byte]
	// Load returns the parts of the Raw at p. Its type is nil if it has no descriptor.
	Load func(p mem.Ptr) (data []byte, w *typedesc.Type)
}

// isRaw reports whether t is gel.Raw, or a type defined from it.
func (c *Config) isRaw(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.ConvertibleTo(c.Raw.Type)
}

var errRawUntyped = wire.MismatchError("the Raw has data but no descriptor")

// loadRaw returns the parts of the Raw at p, or [bind.ErrAbsent] for a zero one.
func (c *Config) loadRaw(p mem.Ptr) (data []byte, w *typedesc.Type, err error) {
	data, w = c.Raw.Load(p)
	switch {
	case w == nil && len(data) == 0:
		return nil, nil, bind.ErrAbsent
	case w == nil:
		return nil, nil, errRawUntyped
	case data == nil:
		data = []byte{} // To a visitor, nil is absent.
	}
	return data, w, nil
}

// encodeRaw plans writing a Raw whose own type has the layout of the site's.
func (c *compiler) encodeRaw(at site) bind.Encode {
	config := c.Config
	var compared cache.List[*typedesc.Type, bool]
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		data, own, err := config.loadRaw(p)
		if err != nil {
			return dst, err
		}
		same, _ := compared.Get(own, func() (bool, error) { return layoutPairs{}.same(own, at.wire), nil })
		if !same {
			return dst, wire.MismatchError("cannot send a Raw of %s as %s; unmarshal it, and send the result",
				own.Brief(), at.wire.Brief())
		}
		return config.appendRaw(dst, at, data)
	}
}

// encodeRawAsItself plans writing a Raw where there is no descriptor but its own.
func (c *Config) encodeRawAsItself() bind.Encode {
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		data, own, err := c.loadRaw(p)
		if err == nil {
			err = checkDepth(own, c.Limits)
		}
		if err != nil {
			return dst, err
		}
		return c.appendRaw(dst, site{wire: own}, data)
	}
}

// appendRaw appends data if it is framed as a value of the site's type. That stops
// bytes that were cut, or read under the other layout, from spoiling a stream.
func (c *Config) appendRaw(dst []byte, at site, data []byte) ([]byte, error) {
	if err := c.checkRaw(at, data); err != nil {
		return dst, wire.WithoutOffset(err) // Writing has no input for an offset to point into.
	}
	return append(dst, data...), nil
}

// fixedWidths has the size of each scalar that has just one.
var fixedWidths = [typedesc.BaseCount]int{
	typedesc.Bool: 1, typedesc.UUID: 16, typedesc.Memory: 8,
	typedesc.Int16: 2, typedesc.Int32: 4, typedesc.Int64: 8, typedesc.Float32: 4, typedesc.Float64: 8,
	typedesc.LocalDate: 4, typedesc.PGDate: 4, typedesc.LocalTime: 8,
	typedesc.DateTime: 8, typedesc.LocalDateTime: 8, typedesc.PGTimestamp: 8, typedesc.PGTimestampTZ: 8,
	typedesc.Duration: 16, typedesc.RelativeDuration: 16, typedesc.DateDuration: 16, typedesc.PGInterval: 16,
}

func (c *Config) checkRaw(at site, data []byte) error {
	w := at.wire
	if width := fixedWidths[w.Base]; width != 0 && len(data) != width {
		return wire.WidthError(width, data)
	}
	if c.Rules != NotArguments {
		if err := c.Rules.checkRaw(w, data); err != nil {
			return err
		}
	}
	next := 0 // the index of the element, in a record that is not sparse
	return layoutOf(c.Layout2019).eachElement(w, data, at.sql, func(elem *typedesc.Type, value []byte) error {
		index := next
		next++
		switch {
		case value != nil:
			return c.checkRaw(at.child(elem, nil), value)
		case c.Rules != NotArguments && at.needsElement(index):
			return bind.ErrRequired
		}
		return nil
	})
}

// needsElement reports whether the server refuses an argument whose element i is absent.
func (at site) needsElement(i int) bool {
	switch w := at.wire; {
	case w.Kind == typedesc.Array || w.Kind == typedesc.Set:
		return true
	case w.IsRecord():
		return !at.mayBeAbsent(&w.Fields[i])
	}
	return false
}

// layoutPairs holds the pairs of types that have been compared, so that a shared
// block is visited once. One difference ends the whole comparison.
type layoutPairs map[[2]*typedesc.Type]bool

// same reports whether the bytes of a value of type a mean the same as type b.
// Names count only where both types have them.
func (seen layoutPairs) same(a, b *typedesc.Type) bool {
	pair := [2]*typedesc.Type{a, b}
	if a == b || seen[pair] {
		return true
	}
	seen[pair] = true
	switch {
	case framingOf(a) != framingOf(b):
		return false
	case framingOf(a) == typedesc.Scalar:
		return a.Base == b.Base && (a.Base != typedesc.Unknown || oldestAncestor(a).ID == oldestAncestor(b).ID)
	case a.Elem != nil:
		return isEnveloped(a) == isEnveloped(b) && seen.same(a.Elem, b.Elem)
	}
	byPosition := isPositional(a) || isPositional(b)
	return slices.EqualFunc(a.Fields, b.Fields, func(x, y typedesc.Field) bool {
		return (byPosition || x.Key() == y.Key()) && seen.same(x.Type, y.Type)
	})
}

// framingOf returns one kind for all those whose values are framed alike.
func framingOf(w *typedesc.Type) typedesc.Kind {
	switch w.Kind {
	case typedesc.Enum:
		return typedesc.Scalar
	case typedesc.Set:
		return typedesc.Array
	case typedesc.NamedTuple, typedesc.Shape, typedesc.SQLRecord:
		return typedesc.Tuple
	}
	return w.Kind
}

// oldestAncestor returns the scalar whose bytes w has.
func oldestAncestor(w *typedesc.Type) *typedesc.Type {
	if len(w.Ancestors) == 0 {
		return w
	}
	return w.Ancestors[len(w.Ancestors)-1]
}
