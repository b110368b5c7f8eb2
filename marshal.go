package gel

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// Marshal returns the bytes of v, without a length before them. Given a query's
// input descriptor, they are the arguments that an Execute message carries.
//
// Named arguments come from a struct or a map, positional ones also from a
// []any, and none from nil. Every element needs a struct field, and spare fields
// are ignored. A map may leave out an optional element, and a spare key is an
// error. A nil slice is an empty array, or absent where the element is optional.
//
// Marshal refuses what the server would: an absent required argument or element
// of an array or tuple, a str that is not UTF-8 or holds a NUL, JSON that does
// not parse, a name outside an enum, a year outside 1 to 9999, a bigint with a
// fraction, and a vector with a number that is not finite.
//
// Given a parsed descriptor whose root is a free shape, as that of arguments is,
// it also refuses these with [ErrRange]:
//
//   - a vector with no numbers, or more than 16,000;
//   - a sparse vector with more than 16,000 entries once its zeros are dropped, or
//     a dimension outside 1 to 1,000,000,000;
//   - json with \u0000, half a surrogate pair, or a number that no decimal holds;
//   - a range whose lower bound is above its upper, or one of integers that would
//     need a bound past the largest;
//   - a decimal that is NaN or infinite, unless the parameters are SQL's, which are
//     numbered from 1.
//
// In an input shape, such as a session's globals, an absent field or a missing key
// is left out. A key that holds nil is sent as the empty set.
//
// With no descriptor, that of [DescriptorOf] is used. A [Raw], and each element of
// a []any, takes its own type.
func Marshal(v any, opts ...Option) ([]byte, error) {
	return bind.Marshal(func(dst []byte) ([]byte, error) { return Append(dst, v, opts...) })
}

// Append is [Marshal] into the end of dst. On failure it returns dst at its first
// length. Where dst has room and v is a pointer, most types need no allocation.
func Append(dst []byte, v any, opts ...Option) ([]byte, error) {
	var o options
	o.apply(opts)
	if own, ok := ownDescriptor(v); ok && !o.hasDescriptor() {
		o.descriptor = own
		o.flags |= flagNotArguments
	}
	return o.append(dst, v)
}

func (o *options) append(dst []byte, v any) ([]byte, error) {
	if v == nil {
		if o.descriptor.block().Kind == typedesc.None {
			return dst, o.err
		}
		v = noArguments(o.descriptor)
	}
	t := reflect.TypeOf(v)
	encode, w, err := o.encoder(t)
	out := dst
	if err == nil {
		out, err = encode(dst, v, wire.MaxDepth(o.limits()))
	}
	out, err = plan.Conclude(dst, out, err, w, t)
	if err != nil {
		return dst, finish(err, nil)
	}
	return out, nil
}

// noArguments stands in for nil: an empty map, which names what is missing, or
// else an absent value.
func noArguments(d *Descriptor) any {
	if kind := d.Kind(); kind == KindShape || kind == KindInputShape {
		return map[string]any(nil)
	}
	return (*any)(nil)
}

// argumentPlans has the plans for a []any that has no descriptor to carry them.
var argumentPlans cache.List[planKey, bind.Unboxed]

// encoder returns the plan for a t, and its wire type if it has just one.
func (o *options) encoder(t reflect.Type) (bind.Unboxed, *typedesc.Type, error) {
	key := o.keyFor(t)
	if !o.hasDescriptor() && plan.IsArguments(t) {
		encode, err := argumentPlans.Get(key, func() (bind.Unboxed, error) { return plan.NewArgumentsEncoder(t, key.config(nil)) })
		return encode, nil, err
	}
	d, err := o.descriptorFor(t)
	if err != nil {
		return nil, nil, err
	}
	encode, err := d.encoders.Get(key, func() (bind.Unboxed, error) { return plan.NewUnboxedEncoder(d.block(), t, key.config(d)) })
	return encode, d.block(), err
}
