package jsbinary

import (
	"math"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A decodeFunc fills a Go value from the value that comes next.
type decodeFunc = bind.Decode[*wire.Reader]

// A decodePlan reads one wire type into one Go type.
type decodePlan struct {
	bind.Filler[*wire.Reader]

	// The types that an error names.
	wireType *wireType
	goType   reflect.Type // inside any pointers and optionals; nil for a skipped value
}

// A rootDecodePlan reads a whole value.
type rootDecodePlan struct {
	*decodePlan
	footprint bind.Footprint
}

// annotate adds the plan's types, and the start of the value, to an error from Decode.
func (plan *decodePlan) annotate(err error, start []byte) error {
	return plan.wireType.withTypes(wire.At(err, start), plan.goType)
}

// A decodeCompiler makes decodePlans. It is passed by value, so a change to it holds
// only for the types inside the one that is being compiled.
type decodeCompiler struct {
	strict bool
	// inNewValue says that the target is inside a list or a map that decoding has just
	// made, where no interface can already hold a pointer to fill.
	inNewValue bool
}

// compile plans reading wt into a t. Optional says that the value may be absent.
func (c decodeCompiler) compile(wt *wireType, t reflect.Type, optional bool) (*decodePlan, error) {
	if wt.leavesPointerToJSON(t, optional) {
		decode, err := c.compileValue(wt, t)
		if err != nil {
			return nil, err
		}
		return &decodePlan{Filler: bind.Filler[*wire.Reader]{Decode: decode}, wireType: wt, goType: t}, nil
	}
	filler, err := bind.NewFiller(wt.readPeeler(optional), t, func(inner reflect.Type) (decodeFunc, error) {
		decode, err := c.compileValue(wt, inner)
		if err != nil {
			return nil, wt.withTypes(err, inner)
		}
		if inner.Kind() == reflect.Interface && !c.inNewValue {
			decode = c.fillHeld(wt, inner, decode)
		}
		return decode, nil
	})
	if err != nil {
		return nil, wt.withTypes(err, t)
	}
	return &decodePlan{Filler: filler, wireType: wt, goType: filler.Wrapper.Inner}, nil
}

// fillHeld returns the decoder of an interface type. It fills a pointer that the
// interface already holds, and otherwise calls replace.
func (c decodeCompiler) fillHeld(wt *wireType, iface reflect.Type, replace decodeFunc) decodeFunc {
	return bind.FillHeld(iface, nil, replace, func(held reflect.Type) (decodeFunc, error) {
		plan, err := c.compile(wt, held, false)
		if err != nil {
			return nil, err
		}
		return plan.Decode, nil
	})
}

// compileValue returns the decoder of wt into t, which has been peeled.
func (c decodeCompiler) compileValue(wt *wireType, t reflect.Type) (decodeFunc, error) {
	switch {
	case gotype.IsAny(t) && wt.scalar != jsonScalar: // encoding/json fills an any itself.
		return c.compileAny(wt, t)
	case wt.isScalar():
		conv := wt.scalar.binding(wt.origin).Convert(t)
		if conv.Decode == nil {
			return nil, wt.wrongTarget(t)
		}
		return conv.Decode, nil
	case wt.isArray():
		return c.compileArray(wt, t)
	}
	return c.compileObject(wt, t)
}

// wrongTarget returns the error for a Go type that wt cannot be read into.
func (wt *wireType) wrongTarget(t reflect.Type) error {
	return bind.WrongTarget(wt.name(), t, wt.advice())
}

func (c decodeCompiler) compileAny(wt *wireType, iface reflect.Type) (decodeFunc, error) {
	decode, err := c.compileValue(wt, wt.anyType())
	if err != nil {
		return nil, err
	}
	return bind.Box(iface, wt.anyType(), decode), nil
}

func (c decodeCompiler) compileArray(wt *wireType, t reflect.Type) (decodeFunc, error) {
	list := bind.ListOf(t)
	if list == nil {
		return nil, wt.wrongTarget(t)
	}
	c.inNewValue = true
	elem, err := c.compile(wt.elem, list.Elem, false)
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		count, err := readCount(s, r, wt.elem)
		if err != nil {
			return err
		}
		first, err := list.Make(s, p, count)
		if err != nil {
			return err
		}
		return elem.decodeElements(s, r, first, list.Stride, count)
	}, nil
}

// readCount reads how many elements an array has, and checks that the input is long
// enough for them. Elements that take no bytes, such as those of [{}], cannot be
// checked in that way, so they are charged to the budget.
func readCount(s *bind.State, r *wire.Reader, elem *wireType) (int, error) {
	claimed := readInteger(r, unsigned)
	if r.Err != nil {
		return 0, r.Err
	}
	if elem.minSize > 0 {
		count := r.Count(claimed, elem.minSize)
		return count, r.Err
	}
	count := int(min(claimed, math.MaxInt))
	return count, s.Spend(count, uintptr(elem.valueCount))
}

// decodeElements reads count values into addresses that are stride bytes apart.
func (plan *decodePlan) decodeElements(s *bind.State, r *wire.Reader, first mem.Ptr, stride uintptr, count int) error {
	for i := range count {
		start := r.Rest
		p := first.Add(uintptr(i) * stride)
		if err := plan.Decode(s, r, p); err != nil {
			return wire.InIndex(plan.annotate(err, start), i)
		}
	}
	return nil
}
