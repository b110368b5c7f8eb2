package jsbinary

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// compileEncoder plans writing a t as wt. Optional says that the value may be absent.
// A nil slice or map is then absent, unless a pointer or an optional around it is
// there to say so.
func compileEncoder(wt *wireType, t reflect.Type, optional bool) (bind.Encode, error) {
	if wt.leavesPointerToJSON(t, optional) {
		return compileValueEncoder(wt, t, optional)
	}
	w, err := wt.writePeeler(optional).Peel(t)
	if err != nil {
		return nil, err
	}
	nilIsAbsent := optional && !w.Wraps()
	encode, err := compileValueEncoder(wt, w.Inner, nilIsAbsent)
	if err != nil {
		return nil, wt.withTypes(err, w.Inner)
	}
	kind := w.Inner.Kind()
	if nilIsAbsent && (kind == reflect.Slice || kind == reflect.Map) {
		encode = bind.NilAbsent(encode)
	}
	return w.From(encode), nil
}

// compileUnboxed is compileEncoder for a t that arrives in an interface.
func compileUnboxed(wt *wireType, t reflect.Type, optional bool) (bind.Unboxed, error) {
	keepsPointer := func(reflect.Type) bool { return wt.isRequiredJSON(optional) }
	return bind.Unbox(t, keepsPointer, func(inner reflect.Type) (bind.Encode, error) {
		// Where Unbox has followed a pointer, that pointer is what shows absence.
		followed := inner != t
		return compileEncoder(wt, inner, optional && !followed)
	})
}

// compileValueEncoder returns the encoder of t, which has been peeled, as wt.
func compileValueEncoder(wt *wireType, t reflect.Type, optional bool) (bind.Encode, error) {
	switch {
	case t.Kind() == reflect.Interface:
		return interfaceEncoder(wt, t, optional), nil
	case wt.isScalar():
		conv := wt.scalar.binding(wt.origin).Convert(t)
		if conv.Encode == nil {
			return nil, wt.wrongSource(t)
		}
		return conv.Encode, nil
	case wt.isArray():
		return compileArrayEncoder(wt, t)
	}
	return compileObjectEncoder(wt, t)
}

// wrongSource returns the error for a Go type that cannot be written as wt.
func (wt *wireType) wrongSource(t reflect.Type) error {
	return bind.WrongSource(t, wt.name(), wt.advice())
}

// interfaceEncoder returns an encoder that compiles a plan for each type that it
// meets in the interface. Nil is absent, or null where json is required.
func interfaceEncoder(wt *wireType, iface reflect.Type, optional bool) bind.Encode {
	encode := bind.Dynamic(iface, func(t reflect.Type) (bind.Unboxed, error) {
		return compileUnboxed(wt, t, optional)
	})
	if !wt.isRequiredJSON(optional) {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if bind.IsAbsent(err) {
			dst = appendCount(dst, len(jsonNull))
			return append(dst, jsonNull...), nil
		}
		return out, err
	}
}

func compileArrayEncoder(wt *wireType, t reflect.Type) (bind.Encode, error) {
	list := bind.ListOf(t)
	if list == nil {
		return nil, wt.wrongSource(t)
	}
	encodeElem, err := compileEncoder(wt.elem, list.Elem, false)
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		first, count := list.Items(p)
		dst = appendCount(dst, count)
		for i := range count {
			out, err := encodeElem(dst, list.At(first, i), depth)
			if err != nil {
				err = wt.elem.withTypes(bind.Required(err), list.Elem)
				return nil, wire.InIndex(err, i)
			}
			dst = out
		}
		return dst, nil
	}, nil
}

// A fieldEncodePlan writes one field of an object.
type fieldEncodePlan struct {
	objectField
	encode bind.Encode
	offset uintptr      // from the struct; 0 for a map
	goType reflect.Type // for errors
}

// encodeFields returns the encoder of an object that has these fields.
//
// It must not be inlined, for the reason that decodeFields gives. BenchmarkJSBinary would
// show the loss.
//
//go:noinline
func encodeFields(plans []fieldEncodePlan) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		for i := range plans {
			field := &plans[i]
			start := len(dst)
			if field.optional {
				dst = wire.AppendBool(dst, true) // The value is present, unless encode finds otherwise.
			}
			out, err := field.encode(dst, p.Add(field.offset), depth)
			switch {
			case err == nil:
				dst = out
			case field.optional && bind.IsAbsent(err):
				dst = wire.AppendBool(dst[:start], false)
			default:
				err = field.typ.withTypes(bind.Required(err), field.goType)
				return nil, wire.InField(err, field.name)
			}
		}
		return dst, nil
	}
}

func compileObjectEncoder(wt *wireType, t reflect.Type) (bind.Encode, error) {
	if m := bind.MapOf(t); m != nil {
		return compileMapEncoder(wt, m)
	}
	st, ok, err := structFields(t)
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, wt.wrongSource(t)
	}
	return compileStructEncoder(wt, st)
}

// compileStructEncoder needs a field of st for every field of wt, and ignores the
// other fields of st.
func compileStructEncoder(wt *wireType, st *fields.Struct) (bind.Encode, error) {
	match, err := st.Match(wt.fieldNames(), nil, nil)
	if err != nil {
		return nil, err
	}
	unmatched := slices.Index(match.Fields, nil)
	if unmatched >= 0 {
		return nil, st.NoField(wt.fields[unmatched].name)
	}
	plans := make([]fieldEncodePlan, len(wt.fields))
	for i, f := range wt.fields {
		goField := match.Fields[i]
		encode, err := compileEncoder(f.typ, goField.Type, f.optional)
		if err != nil {
			return nil, wire.InField(err, f.name)
		}
		plans[i] = fieldEncodePlan{
			objectField: f,
			encode:      bind.FromField(goField, encode),
			offset:      bind.Offset(goField),
			goType:      goField.Type,
		}
	}
	return encodeFields(plans), nil
}

// compileMapEncoder plans looking up each field of wt in a map, which may have no
// other keys.
func compileMapEncoder(wt *wireType, m *bind.Map) (bind.Encode, error) {
	plans := make([]fieldEncodePlan, len(wt.fields))
	for i, f := range wt.fields {
		// FromEntry decides whether elemErr matters now, or only once the key is present.
		encodeElem, elemErr := compileEncoder(f.typ, m.Elem, f.optional)
		encode, err := m.FromEntry(f.name, f.optional, encodeElem, elemErr)
		if err != nil {
			return nil, wire.InField(err, f.name)
		}
		plans[i] = fieldEncodePlan{objectField: f, encode: encode, goType: m.Elem}
	}
	return m.FromEntries(wt.fieldNames(), encodeFields(plans)), nil
}
