package tdx

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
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
	t, p, err := bind.Target(v, nil)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	o := resolveOptions(opts)
	data = bind.FootprintOf(t).Detach(data, p)
	s := bind.NewState(o.Limits, data)
	defer s.Release()
	in := newInput(o)
	in.Rest = data
	err = readSet(s, in, t, p)
	return wire.Finish[Error](err, data)
}

// readSet fills the t at p from the set that is all of in.
func readSet(s *bind.State, in *input, t reflect.Type, p mem.Ptr) error {
	pre, err := in.readPreface()
	if err != nil {
		return err
	}
	after := in.enter(pre.size)
	if in.Err != nil {
		return in.Err
	}
	count := int(pre.count) // An int holds it, since the bytes are there.
	if err := readDocuments(s, in, count, t, p); err != nil {
		return err
	}
	if err := in.leave(after, "the set"); err != nil {
		return err
	}
	return in.Close()
}

var (
	documentList = bind.ListOf(reflect.TypeFor[[]Document]())
	anyList      = bind.ListOf(reflect.TypeFor[[]any]())
)

// readDocuments fills the t at p from all count documents of a set.
func readDocuments(s *bind.State, in *input, count int, t reflect.Type, p mem.Ptr) error {
	filler, err := bind.NewFiller(untypedPeeler, t, func(inner reflect.Type) (decodeFunc, error) {
		list := bind.ListOf(inner)
		switch {
		case inner == setType:
			return wholeSetDecoder(count), nil
		case gotype.IsAny(inner):
			return bind.Box(inner, anyList.Type, documentListDecoder(anyList, count)), nil
		case list != nil:
			return documentListDecoder(list, count), nil
		}
		return nil, errUnsuited
	})
	if errors.Is(err, errUnsuited) {
		return readSingleDocument(s, in, count, t, p)
	}
	if err != nil {
		return err
	}
	return filler.Decode(s, in, p)
}

// wholeSetDecoder returns the decoder that fills a Set.
func wholeSetDecoder(count int) decodeFunc {
	decodeDocuments := documentListDecoder(documentList, count)
	return func(s *bind.State, in *input, p mem.Ptr) error {
		set := mem.As[Set](p)
		*set = Set{Schemas: cloneSchemas(in.group.schemas)}
		return decodeDocuments(s, in, mem.To(&set.Documents))
	}
}

// documentListDecoder returns the decoder that fills a list with count documents.
func documentListDecoder(list *bind.List, count int) decodeFunc {
	return func(s *bind.State, in *input, p mem.Ptr) error {
		plan, err := documentDecodePlanFor(list.Elem)
		if err != nil {
			return wire.InElements(err)
		}
		first, err := list.Make(s, p, count)
		if err != nil {
			return err
		}
		for i := range count {
			if err := plan.readDocument(s, in, list.At(first, i)); err != nil {
				return wire.InIndex(err, i)
			}
		}
		return nil
	}
}

// readSingleDocument is readDocuments for a t that holds one document.
func readSingleDocument(s *bind.State, in *input, count int, t reflect.Type, p mem.Ptr) error {
	plan, err := documentDecodePlanFor(t)
	if err != nil {
		return err
	}
	if count != 1 {
		err := wire.MismatchError("the set has %d documents, and %s holds one; use a slice", count, fields.TypeName(t))
		return wire.WithTypes(err, "", t)
	}
	return plan.readDocument(s, in, p)
}
