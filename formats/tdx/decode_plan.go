package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A decodeFunc fills a Go value from the value that comes next.
type decodeFunc = bind.Decode[*input]

// A decodePlan reads one wire type into one Go type. The types in an array or a
// document are known only as they come, so their plans are looked up then.
type decodePlan struct {
	bind.Filler[*input]
	code          Type
	goType        reflect.Type // inside any pointers and optionals
	strictNullErr error        // why Strict refuses a null here, if it does
	isRequired    bool         // the field's tag refuses a null

	// For a scalar, [structDecodePlan.readInOrder] cuts out the bytes itself, and calls
	// store in place of Decode. Store is nil where that cannot be done.
	store storeFunc
	size  int // as in typeInfo
}

// A decodeKey is what a decodePlan depends on beside its Go type.
type decodeKey struct {
	code   Type
	tagged bool // the field's tag chooses a scalar
}

var decodePlans cache.ByType[*cache.List[decodeKey, *decodePlan]]

// decodePlanFor returns the plan that reads the known type code into a t. Tagged says
// that the field's tag chooses a scalar.
func decodePlanFor(code Type, t reflect.Type, tagged bool) (*decodePlan, error) {
	byKey, _ := decodePlans.Get(t, cache.NewList[decodeKey, *decodePlan]) // NewList cannot fail.
	key := decodeKey{code: code, tagged: tagged}
	return byKey.Get(key, func() (*decodePlan, error) { return compileDecodePlan(code, t, tagged) })
}

func compileDecodePlan(code Type, t reflect.Type, tagged bool) (*decodePlan, error) {
	info := code.info()
	var store storeFunc
	filler, err := bind.NewFiller(readPeeler(info, tagged), t, func(inner reflect.Type) (decodeFunc, error) {
		if !info.isScalar() || inner == valueType || inner.Kind() == reflect.Interface {
			return compileValue(code, inner, tagged)
		}
		store = info.binding(originOf(tagged)).Convert(inner).Decode
		if store == nil {
			return nil, info.wrongTarget(inner)
		}
		return scalarDecoder(info.size, store), nil
	})
	if err != nil {
		return nil, err
	}
	plan := newDecodePlan(code, filler)
	if store != nil {
		plan.store = bind.Into(filler.Wrapper, store)
		plan.size = info.size
	}
	return plan, nil
}

// newDecodePlan adds to filler what a null needs.
func newDecodePlan(code Type, filler bind.Filler[*input]) *decodePlan {
	plan := &decodePlan{Filler: filler, code: code, goType: filler.Wrapper.Inner}
	if filler.Wrapper.Outer == valueType { // A Value keeps the wire type of a null.
		plan.Clear = func(p mem.Ptr) { *mem.As[Value](p) = Value{Type: code} }
	} else {
		plan.strictNullErr = filler.Wrapper.CheckAbsence()
	}
	return plan
}

// wrongTarget returns the error for a Go type that this wire type cannot be read into.
func (info *typeInfo) wrongTarget(t reflect.Type) error {
	return bind.WrongTarget(info.name, t, info.advice)
}

// inField adapts the plan for the type of f to that field.
func (plan *decodePlan) inField(f *fields.Field) *decodePlan {
	adapted := *plan
	adapted.isRequired = f.Required
	if f.MayBeAbsent() {
		adapted.Filler = plan.InField(f)
		adapted.strictNullErr = nil // Such a field can show a null whatever its type.
		adapted.store = nil         // It would not follow an embedded pointer.
	}
	return &adapted
}

// read fills the Go value at p from the next value or, if null is set, makes it absent.
func (plan *decodePlan) read(s *bind.State, in *input, null bool, p mem.Ptr) error {
	start := in.Rest
	var err error
	switch {
	case in.Err != nil:
		err = in.Err
	case !null:
		err = plan.Decode(s, in, p)
	case plan.isRequired:
		err = bind.ErrFieldRequired
	case in.strict && plan.strictNullErr != nil:
		err = plan.strictNullErr
	default:
		plan.Clear(p)
	}
	if err != nil {
		return plan.withTypes(wire.At(err, start))
	}
	return nil
}

// withTypes notes that err arose where the plan's two types met.
func (plan *decodePlan) withTypes(err error) error {
	return wire.WithTypes(err, plan.code.String(), plan.goType)
}

// readAs looks up a plan and reads with it, for a value whose wire type has just been
// read. If that read failed, it returns the failure.
func readAs(s *bind.State, in *input, code Type, null bool, t reflect.Type, p mem.Ptr) error {
	if in.Err != nil {
		return in.Err
	}
	plan, err := decodePlanFor(code, t, false)
	if err != nil {
		return wire.At(err, in.Rest)
	}
	return plan.read(s, in, null, p)
}
