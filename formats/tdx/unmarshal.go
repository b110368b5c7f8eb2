package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// Unmarshal fills what v points to from data, which is exactly one set.
//
// That may be a [Set], or a slice of structs, of pointers to them or of maps,
// where a null document is a nil element. A single struct or map takes a set of
// one document, and an any receives a []any. A property that is null or left out
// is absent. A [Value] receives a document as a bound [Member].
// Otherwise the target is treated as by Unmarshal in package gel.
func Unmarshal(data []byte, v any, opts ...Option) error {
	t, p, err := bind.Target(v)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	t, p = bind.Held(t, p, nil)
	o := resolve(opts)
	s := bind.NewState(o.limits, len(data))
	defer s.Release()
	in := o.newInput()
	in.Rest = data
	return wire.Finish[Error](readSet(s, in, t, p), data)
}

func (o options) newInput() *input { return &input{strict: o.strict, depth: wire.MaxDepth(o.limits)} }

func readSet(s *bind.State, in *input, t reflect.Type, p mem.Ptr) error {
	pre, err := in.readPreface()
	if err != nil {
		return err
	}
	after := in.enter(pre.size)
	if in.Err != nil {
		return in.Err
	}
	w, err := peelTarget(t, nil, false)
	if err != nil {
		return err
	}
	n := int(pre.count) // It fits, since the bytes are there.
	var read decode
	switch list := bind.ListOf(w.Inner); {
	case w.Inner == setType:
		read = bind.Into(w, bind.DecodeAs(func(s *bind.State, in *input, set *Set) error {
			*set = Set{Schemas: cloneSchemas(in.group.schemas)}
			return readDocuments(bind.ListOf(reflect.TypeFor[[]Document]()), n)(s, in, mem.To(&set.Documents))
		}))
	case bind.IsAny(w.Inner):
		list = bind.ListOf(reflect.TypeFor[[]any]())
		read = bind.Into(w, bind.Box(w.Inner, list.Type, readDocuments(list, n)))
	case list != nil:
		read = bind.Into(w, readDocuments(list, n))
	default:
		dr, err := documentReaderFor(t)
		if err != nil {
			return err
		}
		if read = dr.readDocument; n != 1 {
			return wire.WithTypes(wire.MismatchError("the set has %d documents, and %s holds one; use a slice", n, fields.TypeName(t)), "", t)
		}
	}
	if err := read(s, in, p); err != nil {
		return err
	}
	if err := in.leave(after, "the set"); err != nil {
		return err
	}
	return in.Close()
}

func readDocuments(list *bind.List, n int) decode {
	return func(s *bind.State, in *input, p mem.Ptr) error {
		dr, err := documentReaderFor(list.Elem)
		if err != nil {
			return wire.InElements(err)
		}
		first, err := list.Make(s, p, n)
		if err != nil {
			return err
		}
		for i := range n {
			if err := dr.readDocument(s, in, list.At(first, i)); err != nil {
				return wire.InIndex(err, i)
			}
		}
		return nil
	}
}
