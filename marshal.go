package gel

import (
	"math"
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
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
// A query's arguments have further rules. They apply if the descriptor is a server's and
// is a shape of no object type, as that of arguments is. They never apply to one from
// [DescriptorOf], even after it is saved and parsed again.
// Marshal then also refuses these, with [ErrRange]:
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
// An input shape, such as a session's globals, sends only the elements that are set.
// There an absent field or a missing key is left out, and a key that holds nil is sent
// as the empty set.
//
// With no descriptor, that of [DescriptorOf] is used. A [Raw], and each element of
// a []any, takes its own type.
//
// Any error is an [*Error].
func Marshal(v any, opts ...Option) ([]byte, error) {
	return bind.Marshal(func(dst []byte) ([]byte, error) { return Append(dst, v, opts...) })
}

// Append appends to dst what [Marshal] would return. After an error it returns dst at
// its original length, though its spare capacity may have been written. If dst has room
// and v is a pointer, most types need no allocation.
func Append(dst []byte, v any, opts ...Option) ([]byte, error) {
	if d, ok := soleDescriptor(opts); ok && v != nil {
		t := reflect.TypeOf(v)
		encode, err := d.plainEncoders.Get(mem.Word(t), func() (bind.Unboxed, error) { return d.encoder(t, settings{}) })
		if err == nil {
			return appendOne(encode, Limits{}, dst, v, d.wireType())
		}
	}
	var o options
	o.apply(opts)
	if d, ok := rawDescriptor(v); ok && !o.hasDescriptor() {
		o.descriptor = d
		o.flags |= flagRaw
	}
	return o.appendValue(dst, v)
}

// appendValue is Append once its options are settled.
func (o *options) appendValue(dst []byte, v any) ([]byte, error) {
	if v == nil {
		if o.descriptor.wireType().Kind == typedesc.None {
			return dst, o.descriptorErr // A query with no parameters takes no bytes.
		}
		v = typedNil(o.descriptor)
	}
	t := reflect.TypeOf(v)
	encode, w, err := o.encoder(t)
	if err != nil {
		return dst, appendError(err, w, t)
	}
	return appendOne(encode, o.limits(), dst, v, w)
}

// appendOne runs a plan that writes v as a w, which may be nil.
func appendOne(encode bind.Unboxed, limits Limits, dst []byte, v any, w *typedesc.Type) ([]byte, error) {
	out, err := encode(dst, v, wire.MaxDepth(limits))
	if err != nil || len(out)-len(dst) > maxValueSize {
		return dst, appendError(err, w, reflect.TypeOf(v))
	}
	return out, nil
}

// maxValueSize is the largest length that the format can put before a value.
const maxValueSize = math.MaxInt32

// appendError finishes the error from writing a t as a w, which may be nil. A nil err
// stands for a value that was written but is larger than maxValueSize.
func appendError(err error, w *typedesc.Type, t reflect.Type) error {
	if err == nil {
		err = wire.RangeError("a value cannot take more than 2 GiB")
	}
	var wireName string
	if w != nil {
		wireName = w.Brief()
	}
	err = wire.WithTypes(bind.Required(err), wireName, t)
	return finish(err, nil)
}

// typedNil returns what to encode in place of an untyped nil, which no plan can take. For
// a shape it is an empty map, so that an error names the element that is required. For
// any other type it is an absent value.
func typedNil(d *Descriptor) any {
	switch d.Kind() {
	case KindShape, KindInputShape:
		return map[string]any(nil)
	default:
		return (*any)(nil)
	}
}

// argumentPlans has the plans for a []any that is given no descriptor. The type of each
// element depends on its value, so there is no Descriptor to hold them.
var argumentPlans cache.List[planKey, bind.Unboxed]

// encoder returns the plan that writes a t, compiling it on first use, and the type that
// the plan writes. That type is nil for one of the argumentPlans.
func (o *options) encoder(t reflect.Type) (bind.Unboxed, *typedesc.Type, error) {
	key := o.keyFor(t)
	if !o.hasDescriptor() && plan.IsArguments(t) {
		encode, err := argumentPlans.Get(key, func() (bind.Unboxed, error) {
			return plan.NewArgumentsEncoder(t, key.config(nil), key.deriveType)
		})
		return encode, nil, err
	}
	d, err := o.descriptorFor(t)
	if err != nil {
		return nil, nil, err
	}
	encode, err := d.encoder(t, o.settings)
	return encode, d.wireType(), err
}

// encoder returns the plan that writes a t as a value of type d, compiling it on first use.
func (d *Descriptor) encoder(t reflect.Type, s settings) (bind.Unboxed, error) {
	return d.encoders.Get(s.keyFor(t), func() (bind.Unboxed, error) {
		return plan.NewUnboxedEncoder(d.wireType(), t, s.config(d))
	})
}
