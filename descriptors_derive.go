package gel

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/derive"
	"github.com/gel/gel/internal/codec/typedesc"
)

// DescriptorOf returns the descriptor that a T has when a call is given none.
//
// A struct is a free shape, which is an object of no particular type. It has the
// struct's fields in order, named in snake case, and optional where the Go type can
// show absence. An integer is the narrowest Gel integer that holds its type, with
// int64 for int, uint and uint64. A []byte is bytes, and another slice is an array.
// Any other Go type has the Gel type that decodes to it in an any; see the table in
// the package's documentation. The tag options set and type=NAME choose otherwise.
//
// A type that does not settle on one Gel type, such as any, a map or a recursive
// type, is an error.
func DescriptorOf[T any](opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.deriveDescriptor(reflect.TypeFor[T]())
	return d, finish(err, nil)
}

// derivedDescriptors has the descriptors of each Go type, by the settings that gave them.
var derivedDescriptors cache.ByType[*cache.List[settings, *Descriptor]]

func (s settings) deriveDescriptor(t reflect.Type) (*Descriptor, error) {
	s.flags = 0 // No flag changes the result, so calls that differ only in flags share it.
	bySettings, _ := derivedDescriptors.Get(t, cache.NewList[settings, *Descriptor])
	return bySettings.Get(s, func() (*Descriptor, error) {
		root, err := s.deriveType(t)
		if err != nil {
			return nil, err
		}
		tree := &descriptorTree{derived: true}
		return tree.descriptor(root), nil
	})
}

// deriveType returns the wire type that stands for t, and caches nothing.
func (s settings) deriveType(t reflect.Type) (*typedesc.Type, error) {
	config := s.config(nil)
	return derive.Type(t, &derive.Config{
		Options: config.Options,
		Limits:  config.Limits,
		Choose:  s.hooks.choose,
		IsRaw:   config.Raw.Is,
		HasHook: func(w *typedesc.Type, t reflect.Type) bool {
			return config.ReadHook(w, t) != nil || config.WriteHook(w, t) != nil
		},
	})
}
