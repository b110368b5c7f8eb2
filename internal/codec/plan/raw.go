package plan

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/argrules"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A RawAccess is how plans reach gel.Raw, which this package cannot import.
type RawAccess struct {
	Type reflect.Type
	// Decoder returns a function that stores a value of type w in a Raw.
	Decoder func(w *typedesc.Type) bind.Decode[[]byte]
	// Load returns the bytes and the wire type of the Raw at p. The wire type is nil if the
	// Raw has no descriptor.
	Load func(p mem.Ptr) (data []byte, w *typedesc.Type)
}

// Is reports whether t is gel.Raw, or a type defined from it.
func (r RawAccess) Is(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.ConvertibleTo(r.Type)
}

// loadPresent is Load with [bind.ErrAbsent] for a zero Raw.
func (r RawAccess) loadPresent(p mem.Ptr) (data []byte, w *typedesc.Type, err error) {
	data, w = r.Load(p)
	switch {
	case w == nil && len(data) == 0:
		return nil, nil, bind.ErrAbsent
	case w == nil:
		return nil, nil, wire.MismatchError("the Raw has data but no descriptor")
	case data == nil:
		data = []byte{} // To package frame, nil is absent.
	}
	return data, w, nil
}

// encodeRaw returns the encoder of a Raw. It copies the Raw's bytes, after checking that
// the type in the Raw's descriptor is interchangeable with the wire type.
func (c *compiler) encodeRaw(pair pairing) bind.Encode {
	config := c.Config
	var comparisons cache.List[*typedesc.Type, bool]
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		data, rawType, err := config.Raw.loadPresent(p)
		if err != nil {
			return dst, err
		}
		fits, _ := comparisons.Get(rawType, func() (bool, error) { return frame.Interchangeable(rawType, pair.wire), nil })
		if !fits {
			return dst, wire.MismatchError("cannot send a Raw of %s as %s; unmarshal it, and send the result",
				rawType.Brief(), pair.wire.Brief())
		}
		return config.appendRaw(dst, pair, data)
	}
}

// appendRawAsItself writes the Raw at p as the type in its descriptor. It is for a call
// that was given no descriptor to compare that with.
func (c *Config) appendRawAsItself(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
	data, rawType, err := c.Raw.loadPresent(p)
	if err != nil {
		return dst, err
	}
	if err := frame.CheckDepth(rawType, c.Limits); err != nil {
		return dst, err
	}
	return c.appendRaw(dst, pairing{wire: rawType}, data)
}

// appendRaw appends data after checking that it is framed as a value of the wire type. The
// check keeps bytes that are truncated, or in the other layout, from corrupting a stream.
func (c *Config) appendRaw(dst []byte, pair pairing, data []byte) ([]byte, error) {
	if err := c.checkRaw(pair, data); err != nil {
		return dst, wire.WithoutOffset(err) // Writing has no input for an offset to point into.
	}
	return append(dst, data...), nil
}

// checkRaw checks the framing of a value at every depth, the widths of its scalars, and
// the rules for arguments.
func (c *Config) checkRaw(pair pairing, data []byte) error {
	w := pair.wire
	if width := scalar.Of(w.Base).Width; width != 0 && len(data) != width {
		return wire.WidthError(width, data)
	}
	if err := c.Rules.CheckRaw(w, data); err != nil {
		return err
	}
	walker := frame.Walker{Layout: frame.LayoutOf(c.Layout2019), SQL: pair.inSQL}
	return walker.Walk(w, data, func(e frame.Element) error {
		if e.Value != nil {
			return c.checkRaw(pair.child(e.Type, nil), e.Value)
		}
		mayBeAbsent := w.IsRecord() && pair.allowsAbsent(&w.Fields[e.Index])
		if c.Rules != argrules.None && !mayBeAbsent {
			return bind.ErrRequired
		}
		return nil
	})
}
