package tdx

import (
	"encoding/binary"
	"errors"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// compileValue returns the decoder of code into t, which has been peeled. It serves
// all but a scalar that goes straight into a Go type of its own.
func compileValue(code Type, t reflect.Type, tagged bool) (decodeFunc, error) {
	list := bind.ListOf(t)
	switch {
	case code == TypeNull:
		return decodeNothing, nil
	case t == valueType:
		return valueDecoder(code), nil
	case gotype.IsAny(t):
		return fillHeld(code, t, tagged, anyDecoder(code.info())), nil
	case code == TypeArray && list != nil:
		return arrayDecoder(list, tagged), nil
	case code == TypeLinkRef && gotype.Is[Link](t):
		return bind.DecodeAs(readLink), nil
	case code == TypeDocument:
		return compileMember(t)
	}
	return nil, code.info().wrongTarget(t)
}

// decodeNothing is the Decode of a plan that only ever meets nulls.
func decodeNothing(*bind.State, *input, mem.Ptr) error { return nil }

// scalarDecoder gives store the bytes of a scalar: fixedSize of them or, if that is 0,
// as many as a length says.
func scalarDecoder(fixedSize int, store storeFunc) decodeFunc {
	return func(s *bind.State, in *input, p mem.Ptr) error {
		size := uint64(fixedSize)
		if size == 0 {
			size = uint64(in.uint32())
		}
		data := in.Take(size)
		if in.Err != nil {
			return in.Err
		}
		return store(s, data, p)
	}
}

// boxedDecoder reads a t and puts it in an any. The plan for t is looked up only when
// it is needed, since that of a []any refers to itself.
func boxedDecoder(code Type, t reflect.Type) decodeFunc {
	return bind.Box(reflect.TypeFor[any](), t, func(s *bind.State, in *input, p mem.Ptr) error {
		return readAs(s, in, code, false, t, p)
	})
}

// fillHeld returns the decoder of an interface type. It fills a pointer that the
// interface already holds, and otherwise calls replace.
func fillHeld(code Type, iface reflect.Type, tagged bool, replace decodeFunc) decodeFunc {
	return bind.FillHeld(iface, nil, replace, func(held reflect.Type) (decodeFunc, error) {
		plan, err := decodePlanFor(code, held, tagged)
		if err != nil {
			return nil, err
		}
		return plan.Decode, nil
	})
}

// anyDecoder returns the decoder that replaces what an any holds.
func anyDecoder(info *typeInfo) decodeFunc {
	decode := boxedDecoder(info.code, info.anyType)
	if info.code != TypeDocument {
		return decode
	}
	decodeFree := boxedDecoder(TypeDocument, reflect.TypeFor[map[uint16]any]())
	return func(s *bind.State, in *input, p mem.Ptr) error {
		isFree := len(in.Rest) > 0 && in.Rest[0] == 0 // The first byte says whether it is bound.
		if isFree {
			return decodeFree(s, in, p)
		}
		return decode(s, in, p)
	}
}

// valueDecoder returns the decoder that fills a [Value], and so keeps every byte.
func valueDecoder(code Type) decodeFunc {
	info := code.info()
	dataType := info.anyType
	switch code {
	case TypeArray:
		dataType = reflect.TypeFor[[]Value]()
	case TypeDocument:
		dataType = memberType
	}
	decodeData := boxedDecoder(code, dataType)
	decodeRawDecimal := boxedDecoder(code, rawDecimalType)
	return bind.DecodeAs(func(s *bind.State, in *input, v *Value) error {
		v.Type = code
		if code == TypeDecimal && len(in.Rest) >= info.size && !isCanonicalDecimal(in.Rest[:info.size]) {
			return decodeRawDecimal(s, in, mem.To(&v.Data))
		}
		return decodeData(s, in, mem.To(&v.Data))
	})
}

func arrayDecoder(list *bind.List, tagged bool) decodeFunc {
	return func(s *bind.State, in *input, p mem.Ptr) error {
		return descend(&in.depth, func() error { return readArray(s, in, list, tagged, p) })
	}
}

// readArray reads a count, and then that many elements, each after its own type.
func readArray(s *bind.State, in *input, list *bind.List, tagged bool, p mem.Ptr) error {
	claimed := in.uint32()
	count := in.Count(uint64(claimed), typeCodeSize) // A null is only its type.
	if in.Err != nil {
		return in.Err
	}
	first, err := list.Make(s, p, count)
	if err != nil {
		return err
	}
	var plan *decodePlan
	for i := range count {
		plan, err = in.nextElementPlan(plan, list.Elem, tagged)
		if err != nil {
			return wire.InIndex(err, i)
		}
		if err := plan.read(s, in, plan.code == TypeNull, list.At(first, i)); err != nil {
			return wire.InIndex(err, i)
		}
	}
	return nil
}

// nextElementPlan reads the type of an array's element, and returns the plan that reads
// it into a t. Previous is the plan of the element before, or nil.
func (in *input) nextElementPlan(previous *decodePlan, t reflect.Type, tagged bool) (*decodePlan, error) {
	// Most arrays have one type, so for speed the same type skips the look-up. BenchmarkTDX
	// would show the loss.
	at := in.Rest
	if previous != nil && len(at) >= typeCodeSize && Type(binary.BigEndian.Uint16(at)) == previous.code {
		in.Rest = at[typeCodeSize:]
		return previous, nil
	}
	code := in.typeCode()
	if in.Err != nil {
		return nil, in.Err
	}
	plan, err := decodePlanFor(code, t, tagged)
	if err != nil {
		return nil, wire.At(err, at)
	}
	return plan, nil
}

// readLink reads a link: one of a document's, or a value of type link_ref.
func readLink(s *bind.State, in *input, link *Link) error {
	return descend(&in.depth, func() error {
		*link = Link{}
		link.Table = in.uint64()
		link.Constraint = in.uint16()
		code := in.typeCode()
		if err := readAs(s, in, code, code == TypeNull, valueType, mem.To(&link.Value)); err != nil {
			return err
		}
		link.Declared = in.Bool()
		if link.Declared {
			link.ID = in.uint32()
		} else {
			size := in.uint32()
			link.Name = string(in.text(uint64(size)))
		}
		return in.Err
	})
}

// compileMember returns the decoder of a document that is inside another, into t.
func compileMember(t reflect.Type) (decodeFunc, error) {
	read, err := propertiesFuncFor(t)
	if errors.Is(err, errUnsuited) {
		return nil, TypeDocument.info().wrongTarget(t)
	}
	if err != nil {
		return nil, err
	}
	takesEither := t == memberType
	takesBound := !isFreeMap(t)
	return func(s *bind.State, in *input, p mem.Ptr) error {
		bound := in.Bool()
		if in.Err == nil && !takesEither && bound != takesBound {
			return wire.MismatchError("%s does not suit this document: "+
				"a free one needs a map[uint16]T, and a bound one a struct or a map[string]T", fields.TypeName(t))
		}
		size := in.uint32()
		after := in.enter(uint64(size))
		count := in.uint16()
		if err := in.readProperties(s, count, bound, read, p); err != nil {
			return err
		}
		return in.leave(after, "a member document")
	}, nil
}
