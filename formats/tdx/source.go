package tdx

import (
	"cmp"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A source is the plan that writes one Go type. Those of its parts are looked up
// as they are needed, which lets a type be recursive.
type source struct {
	*bind.Wrapper
	kind   *kind // nil where each value has its own: in an interface or a Value
	chosen *kind // by a tag, for the parts that are left to decide

	scalar  bind.Encode
	list    *bind.List
	record  *record
	members []member // of the record
}

// A member is a struct field that is a property.
type member struct {
	*fields.Field
	get    func(mem.Ptr) mem.Ptr // from the struct plus bind.Offset
	chosen *kind
	id     int // or anyID
}

// anyID stands for the id of a constraint whose tag gives none.
const anyID = -1

var sources cache.ByType[*cache.List[*kind, *source]]

// sourceFor returns the plan for t. Chosen, if not nil, is the wire type that a tag
// gives to t or its elements.
func sourceFor(t reflect.Type, chosen *kind) (*source, error) {
	byKind, _ := sources.Get(t, cache.NewList[*kind, *source])
	return byKind.Get(chosen, func() (*source, error) { return newSource(t, chosen) })
}

func newSource(t reflect.Type, chosen *kind) (*source, error) {
	w, err := siteOf(chosen, chosen != nil && chosen.convert != nil, true).Peel(t)
	if err != nil {
		return nil, err
	}
	src := &source{Wrapper: w, chosen: chosen}
	t = w.Inner
	if t == valueType || t.Kind() == reflect.Interface {
		return src, nil
	}
	if src.kind = cmp.Or(chosen, defaultKind(t)); src.kind == nil {
		return nil, wire.WithTypes(wire.MismatchError("%s has no TDX type", fields.TypeName(t)), "", t)
	}
	suits := false
	switch k := src.kind; {
	case k.convert != nil:
		if sc := k.scalar(); !sc.IsElementwise(t) {
			src.scalar = sc.Convert(t).Encode
		}
		suits = src.scalar != nil
	case k.code == TypeLinkRef:
		suits = gotype.Is[Link](t)
	case k.code == TypeDocument && t != memberType && t.Kind() != reflect.Map:
		if src.record, err = recordOf(t); src.record != nil {
			src.members, err = membersOf(src.record)
		}
		suits = src.record != nil
	case k.code == TypeDocument:
		suits = t == memberType || isFreeMap(t) || bind.MapOf(t) != nil
	}
	if list := bind.ListOf(t); !suits && list != nil {
		if src.kind.code == TypeArray {
			src.chosen = nil
		}
		src.kind, src.list = kindOf(TypeArray), list
	} else if !suits && err == nil {
		err = bind.WrongSource(t, src.kind.name, src.kind.advice)
	}
	return src, err
}

// asDocument returns the plan for a value of src that must be a document. A struct
// that only has the fields of one of this package's scalars is then a record.
func (src *source) asDocument() (*source, error) {
	if src.record != nil || src.Inner.Kind() != reflect.Struct || src.kind.code == TypeUTF8 {
		return src, nil
	}
	if rec, _ := recordOf(src.Inner); rec == nil {
		return src, nil
	}
	return sourceFor(src.Inner, kindOf(TypeDocument))
}

func membersOf(rec *record) ([]member, error) {
	if len(rec.Fields) > 0 {
		if err := rec.Describable(); err != nil {
			return nil, err
		}
	}
	var members []member
	for _, f := range rec.Fields {
		m := member{Field: f, get: bind.GetField(f), id: anyID}
		var err error
		if name, ok := f.Option(tagType); ok {
			m.chosen, err = kindNamed(name)
		}
		if text, ok := f.Option(tagID); ok {
			id, parseErr := strconv.ParseUint(text, 10, 16)
			if m.id = int(id); parseErr != nil {
				err = wire.MismatchError("id=%s is not a number from 0 to 65535", text)
			}
		}
		if err != nil {
			return nil, wire.InField(err, f.Name)
		}
		members = append(members, m)
	}
	return members, nil
}

// resolve returns the value inside the wrappers, interfaces and Values at p, with
// its plan and wire type. For a null the address is nil, and the type is TypeNull
// if nothing tells a better one.
func (src *source) resolve(p mem.Ptr, depth int) (_ *source, _ mem.Ptr, code Type, err error) {
	for ; depth >= 0; depth-- {
		if !p.IsNil() {
			p = src.Get(p)
		}
		chosen, v := src.chosen, reflect.Value{}
		switch {
		case src.kind != nil:
			if !p.IsNil() && src.nilIsNull() && p.Load().IsNil() {
				p = mem.Ptr{}
			}
			if kindOf(code) != src.kind {
				code = src.kind.code
			}
			return src, p, code, nil
		case p.IsNil():
		case src.Inner == valueType:
			value := mem.As[Value](p)
			if code, v = value.Type, reflect.ValueOf(value.Data); code != 0 {
				if chosen = kindOf(code); chosen == nil {
					return nil, p, 0, wire.MismatchError("unknown type code %s", code)
				}
			}
		default:
			v = p.Value(src.Inner).Elem()
		}
		if !v.IsValid() {
			if code == 0 && chosen != nil {
				code = chosen.code
			}
			return src, mem.Ptr{}, cmp.Or(code, TypeNull), nil
		}
		if src, err = sourceFor(v.Type(), chosen); err != nil {
			return nil, p, 0, err
		}
		if p = bind.AddressOf(v); code != 0 && src.kind != nil && src.kind != kindOf(code) {
			return nil, p, 0, bind.WrongSource(v.Type(), code.String(), kindOf(code).advice)
		}
	}
	return nil, p, 0, wire.TooDeep()
}

// nilIsNull holds for a map, and for JSON text, of which nil is none.
func (src *source) nilIsNull() bool {
	return src.Inner.Kind() == reflect.Map || src.kind.code == TypeJSON && bind.IsBytes(src.Inner)
}
