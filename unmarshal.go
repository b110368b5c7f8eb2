package gel

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
)

// Unmarshal fills what v points to from data, which is exactly one value without
// the length before it.
//
// Given a descriptor, fields match by name, in any order. An element with no
// field is skipped and a field with no element is left alone, unless [Strict] is
// given. With no descriptor, that of [DescriptorOf] is used and fields match by
// position; a wrong count, width or PostgreSQL type id is still an error.
//
// What v points to may be used again, and keeps nothing of an earlier value:
//
//   - An absent value clears its target.
//   - A slice keeps its capacity and none of its contents, and a map is replaced.
//   - A pointer that is already set is written through. So is a pointer inside an
//     interface, unless it is of a type that decoding itself stores in interfaces,
//     such as *big.Int.
//
// Data may be memory that v owns, such as one of its fields.
//
// Nothing decoded points into data. Strings of up to 256 bytes share blocks of 1 KiB,
// so keeping one can keep that much alive. Numbers, times and such strings that are
// behind a new pointer, or in an any, share blocks of up to 16 values in the same way.
// Such a pointer must not be given to [runtime.SetFinalizer].
//
// Any error is an [*Error]. After one, what v points to may be partly filled.
func Unmarshal(data []byte, v any, opts ...Option) error {
	p := mem.Word(v)
	if d, ok := soleDescriptor(opts); ok && !p.IsNil() {
		t := reflect.TypeOf(v)
		plain, err := d.plainDecoders.Get(mem.Word(t), func() (plainDecoder, error) { return d.newPlainDecoder(t) })
		if err == nil && plain.canFill(p) {
			if err := plain.Decode(data, p); err != nil {
				return finish(err, data)
			}
			return nil
		}
	}
	return unmarshal(data, v, opts)
}

// A plainDecoder is the plan for one type of target, in calls whose only option is the
// descriptor. Such calls skip [unmarshal] for speed; BenchmarkUnmarshal would show the loss.
type plainDecoder struct {
	*plan.Decoder
	intoInterface bool
}

// errNotPointer never reaches the user: [unmarshal] says what is wrong with the target.
var errNotPointer = errors.New("the target is not a pointer")

// newPlainDecoder returns the plainDecoder for a v of type t.
func (d *Descriptor) newPlainDecoder(t reflect.Type) (plainDecoder, error) {
	if t.Kind() != reflect.Pointer {
		return plainDecoder{}, errNotPointer
	}
	decoder, err := d.decoder(t.Elem(), settings{})
	return plainDecoder{Decoder: decoder, intoInterface: t.Elem().Kind() == reflect.Interface}, err
}

// canFill reports whether the plan applies to the target at p. It may not if that is an
// interface other than nil, which may hold the real target.
func (d plainDecoder) canFill(p mem.Ptr) bool {
	return !d.intoInterface || p.Load().IsNil() // The first word of an interface is nil if the interface is.
}

// unmarshal is Unmarshal for any target and options.
func unmarshal(data []byte, v any, opts []Option) error {
	var o options
	o.apply(opts)
	t, p, err := bind.Target(v, o.hooks.isResult)
	if err != nil {
		return finish(err, nil)
	}
	d, err := o.descriptorFor(t)
	if err != nil {
		return finish(err, nil)
	}
	decoder, err := d.decoder(t, o.settings)
	if err != nil {
		return finish(err, nil)
	}
	return finish(decoder.Decode(data, p), data)
}

// decoder returns the plan that reads a value of type d into a t, compiling it on first use.
func (d *Descriptor) decoder(t reflect.Type, s settings) (*plan.Decoder, error) {
	return d.decoders.Get(s.keyFor(t), func() (*plan.Decoder, error) {
		return plan.NewDecoder(d.wireType(), t, s.config(d))
	})
}
