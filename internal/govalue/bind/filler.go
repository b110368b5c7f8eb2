package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
)

// A Filler reads a wire value, which may be absent, into one Go type.
type Filler[In any] struct {
	Decode  Decode[In]    // for a value that is present
	Clear   func(mem.Ptr) // for one that is absent
	Wrapper *Wrapper
}

// NewFiller plans reading into a t. It looks through the pointers and optionals of t,
// and asks compile for the decoder of the type inside.
func NewFiller[In any](p Peeler, t reflect.Type, compile func(inner reflect.Type) (Decode[In], error)) (Filler[In], error) {
	w, err := p.Peel(t)
	if err != nil {
		return Filler[In]{}, err
	}
	if err := w.CheckFillable(); err != nil {
		return Filler[In]{}, err
	}
	decode, err := compile(w.Inner)
	if err != nil {
		return Filler[In]{}, err
	}
	return Filler[In]{Decode: Into(w, decode), Clear: w.Clear(), Wrapper: w}, nil
}

// InField adapts the Filler of a field's type to that field. Its functions then take
// the struct's address plus the field's [Offset].
func (f Filler[In]) InField(field *fields.Field) Filler[In] {
	f.Decode = IntoField(field, f.Decode)
	f.Clear = ClearField(field, f.Clear)
	return f
}
