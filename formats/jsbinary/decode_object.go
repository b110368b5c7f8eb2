package jsbinary

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A fieldDecodePlan reads one field of an object.
type fieldDecodePlan struct {
	decodePlan
	name     string
	optional bool    // in the schema
	required bool    // by the struct field's tag
	offset   uintptr // from the struct, or from the first of a map's values
}

// decodeFields returns the decoder of an object that has these fields.
//
// It must not be inlined: the compiler would copy the closure into the caller, and would
// inline none of the small calls in that copy. BenchmarkJSBinary would show the loss.
//
//go:noinline
func decodeFields(plans []fieldDecodePlan) decodeFunc {
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		for i := range plans {
			field := &plans[i]
			start := r.Rest
			isPresent := !field.optional || r.Bool()

			var err error
			switch {
			case isPresent:
				err = field.Decode(s, r, p.Add(field.offset))
			case r.Err != nil:
				err = r.Err
			case field.required:
				err = bind.ErrFieldRequired
			default:
				field.Clear(p.Add(field.offset))
			}
			if err != nil {
				return wire.InField(field.annotate(err, start), field.name)
			}
		}
		return nil
	}
}

func (c decodeCompiler) compileObject(wt *wireType, t reflect.Type) (decodeFunc, error) {
	if m := bind.MapOf(t); m != nil {
		return c.compileMap(wt, m)
	}
	st, ok, err := structFields(t)
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, wt.wrongTarget(t)
	}
	return c.compileStruct(wt, st)
}

// compileField plans reading f into a t, at offset 0. Under Strict, t must be able to
// show that an optional f is absent, unless placeHandlesAbsence says that the place
// where t lies deals with that, as an embedded pointer or a field with omitzero or
// required does.
func (c decodeCompiler) compileField(f objectField, t reflect.Type, placeHandlesAbsence bool) (fieldDecodePlan, error) {
	plan, err := c.compile(f.typ, t, f.optional)
	if err != nil {
		return fieldDecodePlan{}, err
	}
	if c.strict && f.optional && !placeHandlesAbsence {
		if err := plan.Wrapper.CheckAbsence(); err != nil {
			return fieldDecodePlan{}, f.typ.withTypes(err, t)
		}
	}
	return fieldDecodePlan{decodePlan: *plan, name: f.name, optional: f.optional}, nil
}

// compileStruct matches the fields of wt with those of st by name. One that has no
// match is skipped.
func (c decodeCompiler) compileStruct(wt *wireType, st *fields.Struct) (decodeFunc, error) {
	matched, err := st.MatchToRead(wt.fieldNames(), c.strict, nil)
	if err != nil {
		return nil, err
	}
	plans := make([]fieldDecodePlan, len(wt.fields))
	for i, f := range wt.fields {
		goField := matched[i]
		if goField == nil {
			plans[i] = skipField(f)
			continue
		}
		plan, err := c.compileField(f, goField.Type, goField.MayBeAbsent() || goField.Required)
		if err != nil {
			return nil, wire.InField(err, f.name)
		}
		plan.Filler = plan.InField(goField)
		plan.offset = bind.Offset(goField)
		plan.required = goField.Required
		plans[i] = plan
	}
	return decodeFields(plans), nil
}

// compileMap plans reading the fields of wt into a list of values, as if that were a
// struct, and then putting each value in the map.
func (c decodeCompiler) compileMap(wt *wireType, m *bind.Map) (decodeFunc, error) {
	c.inNewValue = true
	plans := make([]fieldDecodePlan, len(wt.fields))
	for i, f := range wt.fields {
		plan, err := c.compileField(f, m.Elem, false)
		if err != nil {
			return nil, wire.InField(err, f.name)
		}
		plan.offset = uintptr(i) * m.Values.Stride
		plans[i] = plan
	}
	decodeValues := decodeFields(plans)
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		first, err := m.Make(s, p, len(wt.fields))
		if err != nil {
			return err
		}
		if err := decodeValues(s, r, first); err != nil {
			return err
		}
		for i, f := range wt.fields {
			if err := m.Put(s, p, f.name, m.Values.At(first, i)); err != nil {
				return err
			}
		}
		return nil
	}, nil
}
