package gel

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/wire"
)

// Unmarshal fills what v points to from data, which is exactly one value without
// the length before it.
//
// Given a descriptor, fields match by name, in any order. An element with no
// field is skipped and a field with no element is left alone, unless [Strict] is
// given. With no descriptor, that of [DescriptorOf] is used and fields match by
// position; a wrong count, width or PostgreSQL type id is still an error.
//
// An absent value never leaves an old one behind. A slice keeps its capacity and
// none of its contents, a map is replaced, and a pointer that is already set is
// written through. So is one inside an interface, unless decoding itself gives
// interfaces that type, as it does *big.Int. Nothing decoded points into data. Strings of up to 256 bytes
// share blocks of 1 KiB, so keeping one can keep that much alive.
//
// After an error, what v points to may be partly filled.
func Unmarshal(data []byte, v any, opts ...Option) error {
	var o options
	o.apply(opts)
	t, p, err := bind.Target(v)
	if err != nil {
		return finish(err, nil)
	}
	t, p = bind.Held(t, p, o.hooks.isResult)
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

func (d *Descriptor) decoder(t reflect.Type, s settings) (*plan.Decoder, error) {
	return d.decoders.Get(s.keyFor(t), func() (*plan.Decoder, error) { return plan.NewDecoder(d.block(), t, s.config(d)) })
}

// decodeOne runs a plan on a value that has a budget to itself.
func decodeOne(decoder *plan.Decoder, limits Limits, data []byte, p mem.Ptr) error {
	s := bind.NewState(limits, len(data))
	err := decoder.Decode(s, data, p)
	s.Release()
	if err != nil {
		return finish(err, data)
	}
	return nil
}

// AppendJSON appends the JSON that the server would give for data, which is one
// value of type d. It makes no Go values on the way. The result is valid JSON on
// one line; on failure it is dst at its first length.
//
// Implicit elements are left out, but for the id of a shape that has nothing
// else. A link property's key starts with @. Bytes, and scalars that are not
// known, are base64. Hooks play no part.
func AppendJSON(dst, data []byte, d *Descriptor, opts ...Option) ([]byte, error) {
	if d == nil {
		return dst, finish(wire.MismatchError("AppendJSON needs a descriptor, and this one is nil"), nil)
	}
	var o options
	o.apply(opts)
	s := o.settings
	printer, err := d.printers.Get(s, func() (*plan.JSON, error) { return plan.NewJSON(d.block(), s.config(d)) })
	if err == nil {
		dst, err = printer.Append(dst, data)
	}
	return dst, finish(err, data)
}
