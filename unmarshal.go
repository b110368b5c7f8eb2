package gel

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/plan"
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
// Nothing decoded points into data. Strings of up to 256 bytes share blocks of 1 KiB,
// so keeping one can keep that much alive.
//
// Any error is an [*Error]. After one, what v points to may be partly filled.
func Unmarshal(data []byte, v any, opts ...Option) error {
	var o options
	o.apply(opts)
	t, p, err := bind.Target(v)
	if err != nil {
		return finish(err, nil)
	}
	t, p = bind.Held(t, p, o.hooks.isResult) // If *v is an interface that holds a pointer, fill that.
	d, err := o.descriptorFor(t)
	if err != nil {
		return finish(err, nil)
	}
	decoder, err := d.decoder(t, o.settings)
	if err != nil {
		return finish(err, nil)
	}
	return decodeOne(decoder, o.limits(), data, p)
}

// decoder returns the plan that reads a value of type d into a t, compiling it on first use.
func (d *Descriptor) decoder(t reflect.Type, s settings) (*plan.Decoder, error) {
	return d.decoders.Get(s.keyFor(t), func() (*plan.Decoder, error) {
		return plan.NewDecoder(d.wireType(), t, s.config(d))
	})
}

// decodeOne decodes data into p. Unlike a row of a reply, the value has the whole of
// Limits.MaxExpansion to itself.
func decodeOne(decoder *plan.Decoder, limits Limits, data []byte, p mem.Ptr) error {
	state := bind.NewState(limits, len(data))
	err := decoder.Decode(state, data, p)
	state.Release()
	if err != nil {
		return finish(err, data)
	}
	return nil
}
