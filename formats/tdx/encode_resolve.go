package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A resolvedValue is a Go value whose pointers, optionals, interfaces and Values have
// all been looked through, so that its wire type is known.
type resolvedValue struct {
	plan *encodePlan
	p    mem.Ptr // the address of a plan.Inner, or nil for a null
	code Type    // for a null, TypeNull if nothing tells a better type
}

func (v resolvedValue) isNull() bool { return v.p.IsNil() }

// resolveAs resolves the t at p. Tagged is as for encodePlanFor.
func resolveAs(t reflect.Type, tagged *typeInfo, p mem.Ptr, depth int) (resolvedValue, error) {
	plan, err := encodePlanFor(t, tagged)
	if err != nil {
		return resolvedValue{}, err
	}
	return plan.resolve(p, depth)
}

// resolve finds what to write for the Go value at p, which may be nil for a null. An
// interface can lead back to itself, so it looks inside at most depth of them.
func (plan *encodePlan) resolve(p mem.Ptr, depth int) (resolvedValue, error) {
	var stated Type // by the innermost Value so far, or 0
	for ; depth >= 0; depth-- {
		if !p.IsNil() {
			p = plan.Get(p)
		}
		if plan.info != nil {
			return plan.resolveStatic(p, stated), nil
		}

		// The plan is that of a Value or an interface.
		var held reflect.Value
		switch {
		case p.IsNil():
		case plan.Inner == valueType:
			value := mem.As[Value](p)
			stated = value.Type
			held = reflect.ValueOf(value.Data)
		default:
			held = p.Value(plan.Inner).Elem()
		}
		if stated != 0 && !stated.isKnown() {
			return resolvedValue{}, wire.MismatchError("unknown type code %s", stated)
		}
		if !held.IsValid() {
			return resolvedValue{plan: plan, code: plan.nullType(stated)}, nil
		}

		next, err := plan.heldPlan(held.Type(), stated)
		if err != nil {
			return resolvedValue{}, err
		}
		plan = next
		p = mem.Copy(held)
	}
	return resolvedValue{}, wire.TooDeep()
}

// resolveStatic ends resolve, at a plan that has a wire type of its own.
func (plan *encodePlan) resolveStatic(p mem.Ptr, stated Type) resolvedValue {
	v := resolvedValue{plan: plan, p: p, code: plan.info.code}
	if stated.info() == plan.info {
		v.code = stated // It may be the other code for blob_ref, which a Value keeps.
	}
	if !p.IsNil() && plan.nilIsNull() && p.Load().IsNil() {
		v.p = mem.Ptr{}
	}
	return v
}

// nilIsNull reports whether a nil plan.Inner is written as a null. That holds for a map,
// and for bytes that hold JSON text. Any other nil slice is written as an empty one.
func (plan *encodePlan) nilIsNull() bool {
	return plan.Inner.Kind() == reflect.Map || plan.info.code == TypeJSON && gotype.IsBytes(plan.Inner)
}

// nullType returns the wire type of a Value or an interface that holds nothing.
func (plan *encodePlan) nullType(stated Type) Type {
	switch {
	case stated != 0:
		return stated
	case plan.tagged != nil:
		return plan.tagged.code
	}
	return TypeNull
}

// heldPlan returns the plan for the t that a Value or an interface holds.
func (plan *encodePlan) heldPlan(t reflect.Type, stated Type) (*encodePlan, error) {
	if stated == 0 {
		return encodePlanFor(t, plan.tagged)
	}
	info := stated.info()
	held, err := encodePlanFor(t, info)
	if err != nil {
		return nil, err
	}
	// A tag's type may be that of a list's elements, but a Value's must be its own.
	if held.info != nil && held.info != info {
		return nil, bind.WrongSource(t, info.name, info.advice)
	}
	return held, nil
}
