package gel

import (
	"cmp"
	"errors"
	"reflect"

	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Codec reads and writes a T with plans that are already compiled, so its calls
// look nothing up. Make one with [Compile]. It is safe for concurrent use.
type Codec[T any] struct {
	wireType *typedesc.Type
	maxDepth int // the MaxDepth in force

	// Each direction has a plan, or else the reason why it has none.
	decoder   *plan.Decoder
	decodeErr error
	encode    bind.Encode
	encodeErr error
}

// errNotCompiled is the error of a zero Codec.
var errNotCompiled = wire.MismatchError("a Codec must come from Compile")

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
	c := &Codec[T]{wireType: d.wireType(), maxDepth: wire.MaxDepth(o.limits())}
	c.decoder, c.decodeErr = d.decoder(t, o.settings)
	c.encode, c.encodeErr = plan.NewEncoder(d.wireType(), t, o.config(d))
	isWriteOnly := c.encodeErr == nil && errors.Is(c.decodeErr, plan.ErrWriteOnly)
	if c.decodeErr != nil && !isWriteOnly {
		return nil, finish(c.decodeErr, nil)
	}
	return c, nil
}

// Unmarshal is [Unmarshal] with the codec's options. After an error, *v may be
// partly filled.
func (c *Codec[T]) Unmarshal(data []byte, v *T) error {
	if v == nil || c.decoder == nil {
		_, _, targetErr := bind.Target(v, nil)
		return finish(cmp.Or(targetErr, c.decodeErr, errNotCompiled), nil)
	}
	if err := c.decoder.Decode(data, mem.To(v)); err != nil {
		return finish(err, data)
	}
	return nil
}

// Append is [Append] with the codec's options. After an error it returns dst at its
// original length.
func (c *Codec[T]) Append(dst []byte, v *T) ([]byte, error) {
	var out []byte
	var err error
	switch {
	case c.encode == nil:
		err = cmp.Or(c.encodeErr, errNotCompiled)
	case v == nil:
		err = bind.ErrAbsent
	default:
		out, err = c.encode(dst, mem.To(v), c.maxDepth)
	}
	if err != nil || len(out)-len(dst) > maxValueSize {
		return dst, appendError(err, c.wireType, reflect.TypeFor[T]())
	}
	return out, nil
}
