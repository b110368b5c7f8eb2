package gel

import (
	"cmp"
	"errors"
	"math"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Codec reads and writes a T with plans that are already compiled, so its calls
// look nothing up. Make one with [Compile]. It is safe for concurrent use.
type Codec[T any] struct {
	wire   *typedesc.Type
	limits Limits
	depth  int

	decoder   *plan.Decoder
	decodeErr error
	encode    bind.Encode
	encodeErr error
}

// Compile returns the codec for T under these options, or the mismatch that
// [Unmarshal] would find. Pass [Strict] to find more.
//
// Some types serve one direction only: a struct that lacks a field for some
// element cannot be written, and a type that is only a [Marshaler] cannot be
// read. These compile, and the other direction returns the error when called.
func Compile[T any](opts ...Option) (*Codec[T], error) {
	var o options
	o.apply(opts)
	t := reflect.TypeFor[T]()
	d, err := o.descriptorFor(t)
	if err != nil {
		return nil, finish(err, nil)
	}
	c := &Codec[T]{wire: d.block(), limits: o.limits(), depth: wire.MaxDepth(o.limits())}
	c.decoder, c.decodeErr = d.decoder(t, o.settings)
	c.encode, c.encodeErr = plan.NewEncoder(d.block(), t, o.config(d))
	if c.decodeErr != nil && (c.encodeErr != nil || !errors.Is(c.decodeErr, plan.ErrWriteOnly)) {
		return nil, finish(c.decodeErr, nil)
	}
	return c, nil
}

// Unmarshal is [Unmarshal] with the codec's options.
func (c *Codec[T]) Unmarshal(data []byte, v *T) error {
	if v == nil || c.decoder == nil {
		_, _, err := bind.Target(v)
		return finish(cmp.Or(err, c.decodeErr, errNotCompiled), nil)
	}
	return decodeOne(c.decoder, c.limits, data, mem.To(v))
}

// Append is [Append] with the codec's options.
func (c *Codec[T]) Append(dst []byte, v *T) ([]byte, error) {
	var out []byte
	var err error
	switch {
	case c.encode == nil:
		err = cmp.Or(c.encodeErr, errNotCompiled)
	case v == nil:
		err = bind.ErrAbsent
	default:
		if out, err = c.encode(dst, mem.To(v), c.depth); err == nil && len(out) <= math.MaxInt32 {
			return out, nil
		}
	}
	out, err = plan.Conclude(dst, out, err, c.wire, reflect.TypeFor[T]())
	if err != nil {
		return dst, finish(err, nil)
	}
	return out, nil
}

var errNotCompiled = wire.MismatchError("a Codec must come from Compile")
