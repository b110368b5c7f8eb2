package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// An input is where decoding has got to.
type input struct {
	reader
	strict   bool
	depth    int // how many more levels may be entered
	group    *group
	document frame       // the document in hand
	schema   *schema     // of the document in hand
	scope    *constraint // of the value in hand; nil where ids have no path
}

// descend runs read one level down.
func (in *input) descend(read func() error) error {
	if in.depth == 0 {
		return wire.TooDeep()
	}
	in.depth--
	err := read()
	in.depth++
	return err
}

// A decode fills a Go value from the value that comes next.
type decode = bind.Decode[*input]

// A target is the plan that reads one wire type into one Go type. The types in an
// array or a document are known only as they come, so their plans are made then.
type target struct {
	code   Type
	goType reflect.Type
	decode decode // nil for TypeNull
	store  store  // for a scalar, a shorter way to the same
	size   int    // of a scalar
	absent func(mem.Ptr)
	noNull error // why Strict refuses a null here
}

// A targetKey is what shapes a target beside its Go type.
type targetKey struct {
	code   Type
	tagged bool // the field's tag chooses a scalar
}

var targets cache.ByType[*cache.List[targetKey, *target]]

// targetFor returns the plan for a known code.
func targetFor(code Type, t reflect.Type, tagged bool) (*target, error) {
	byKey, _ := targets.Get(t, cache.NewList[targetKey, *target])
	return byKey.Get(targetKey{code, tagged}, func() (*target, error) { return newTarget(code, t, tagged) })
}

func newTarget(code Type, t reflect.Type, tagged bool) (*target, error) {
	k := kindOf(code)
	w, err := peelTarget(t, k, tagged)
	if err != nil {
		return nil, err
	}
	tg := &target{code: code, goType: w.Inner, size: k.size}
	tg.planNull(w)
	var inner decode
	switch t := w.Inner; {
	case code == TypeNull:
		return tg, nil
	case t == valueType:
		inner = decodeValue(code)
	case bind.IsAny(t):
		inner = fillHeld(code, t, tagged, decodeAny(k))
	case k.convert != nil && t.Kind() != reflect.Interface:
		if read := k.scalar().Convert(t).Decode; read != nil {
			tg.store = bind.Into(w, read)
			tg.decode = tg.decodeScalar
			return tg, nil
		}
	case code == TypeArray:
		inner = decodeArray(bind.ListOf(t), tagged)
	case code == TypeLinkRef && gotype.Is[Link](t):
		inner = bind.DecodeAs(readLink)
	case code == TypeDocument:
		inner, err = decodeMember(t)
	}
	if inner == nil && err == nil {
		err = bind.WrongTarget(k.name, w.Inner, k.advice)
	}
	tg.decode = bind.Into(w, inner)
	return tg, err
}

// planNull says what a null does to the Go type w. A Value keeps the null's wire type.
func (tg *target) planNull(w *bind.Wrapper) {
	if w.Outer == valueType {
		tg.absent = func(p mem.Ptr) { *mem.As[Value](p) = Value{Type: tg.code} }
		return
	}
	tg.absent = w.Clear()
	tg.noNull = w.CheckAbsence()
}

func (tg *target) decodeScalar(s *bind.State, in *input, p mem.Ptr) error {
	size := uint64(tg.size)
	if size == 0 {
		size = uint64(in.uint32())
	}
	data := in.Take(size)
	if in.Err != nil {
		return in.Err
	}
	return tg.store(s, data, p)
}

// read fills the Go value at p from the next value, or from a null.
func (tg *target) read(s *bind.State, in *input, null bool, p mem.Ptr) (err error) {
	start := in.Rest
	switch {
	case in.Err != nil:
		err = in.Err
	case !null:
		err = tg.decode(s, in, p)
	case in.strict && tg.noNull != nil:
		err = tg.noNull
	default:
		tg.absent(p)
	}
	if err != nil {
		return wire.WithTypes(wire.At(err, start), tg.code.String(), tg.goType)
	}
	return nil
}

// readAs plans and reads in one step, where the wire type has just been read.
func readAs(s *bind.State, in *input, code Type, null bool, t reflect.Type, p mem.Ptr) error {
	if in.Err != nil {
		return in.Err
	}
	tg, err := targetFor(code, t, false)
	if err != nil {
		return wire.At(err, in.Rest)
	}
	return tg.read(s, in, null, p)
}

// boxed reads a t into an any. The plan is looked up late, since that of a []any
// refers to itself.
func boxed(code Type, t reflect.Type) decode {
	return bind.Box(reflect.TypeFor[any](), t, func(s *bind.State, in *input, p mem.Ptr) error { return readAs(s, in, code, false, t, p) })
}

// fillHeld makes the decoder of an interface fill a pointer that it already holds.
func fillHeld(code Type, iface reflect.Type, tagged bool, replace decode) decode {
	return bind.FillHeld(iface, nil, replace, func(t reflect.Type) (decode, error) {
		tg, err := targetFor(code, t, tagged)
		if err != nil {
			return nil, err
		}
		return tg.decode, nil
	})
}

func decodeAny(k *kind) decode {
	if k.code != TypeDocument {
		return boxed(k.code, k.natural)
	}
	bound, free := boxed(k.code, k.natural), boxed(k.code, reflect.TypeFor[map[uint16]any]())
	return func(s *bind.State, in *input, p mem.Ptr) error {
		if len(in.Rest) > 0 && in.Rest[0] == 0 {
			return free(s, in, p)
		}
		return bound(s, in, p)
	}
}

// decodeValue reads into a Value, which loses nothing.
func decodeValue(code Type) decode {
	k := kindOf(code)
	data, rawDecimal := boxed(code, k.natural), boxed(code, rawDecimalType)
	switch code {
	case TypeArray:
		data = boxed(code, reflect.TypeFor[[]Value]())
	case TypeDocument:
		data = boxed(code, memberType)
	}
	return bind.DecodeAs(func(s *bind.State, in *input, v *Value) error {
		if v.Type = code; code == TypeDecimal && len(in.Rest) >= k.size && !isCanonicalDecimal(in.Rest[:k.size]) {
			return rawDecimal(s, in, mem.To(&v.Data))
		}
		return data(s, in, mem.To(&v.Data))
	})
}

// decodeArray returns nil for nil.
func decodeArray(list *bind.List, tagged bool) decode {
	if list == nil {
		return nil
	}
	return func(s *bind.State, in *input, p mem.Ptr) error {
		return in.descend(func() error {
			n := in.Count(uint64(in.uint32()), 2)
			if in.Err != nil {
				return in.Err
			}
			first, err := list.Make(s, p, n)
			var tg *target
			for i := 0; i < n && err == nil; i++ {
				if tg, err = in.nextTarget(tg, list.Elem, tagged); err == nil {
					err = tg.read(s, in, tg.code == TypeNull, list.At(first, i))
				}
				if err != nil {
					err = wire.InIndex(err, i)
				}
			}
			return err
		})
	}
}

// nextTarget reads a type code, and returns last again if it is the same.
func (in *input) nextTarget(last *target, t reflect.Type, tagged bool) (*target, error) {
	at := in.Rest
	if last != nil && len(at) >= 2 && Type(at[0])<<8|Type(at[1]) == last.code {
		in.Rest = at[2:]
		return last, nil
	}
	code := in.code()
	if in.Err != nil {
		return nil, in.Err
	}
	tg, err := targetFor(code, t, tagged)
	if err != nil {
		return nil, wire.At(err, at)
	}
	return tg, nil
}

func readLink(s *bind.State, in *input, link *Link) error {
	return in.descend(func() error {
		*link = Link{Table: in.uint64(), Constraint: in.uint16()}
		code := in.code()
		if err := readAs(s, in, code, code == TypeNull, valueType, mem.To(&link.Value)); err != nil {
			return err
		}
		if link.Declared = in.Bool(); link.Declared {
			link.ID = in.uint32()
		} else {
			link.Name = string(in.text(uint64(in.uint32())))
		}
		return in.Err
	})
}

// decodeMember returns nil for a Go type that cannot hold a document.
func decodeMember(t reflect.Type) (decode, error) {
	body, err := bodyFor(t)
	if body == nil {
		return nil, err
	}
	return func(s *bind.State, in *input, p mem.Ptr) error {
		bound := in.Bool()
		if in.Err == nil && t != memberType && bound == isFreeMap(t) {
			return wire.MismatchError("%s does not suit this document: a free one needs a map[uint16]T, and a bound one a struct or a map[string]T", fields.TypeName(t))
		}
		after := in.enter(uint64(in.uint32()))
		if err := in.properties(s, in.uint16(), bound, body, p); err != nil {
			return err
		}
		return in.leave(after, "a member document")
	}, nil
}
