package bind

import (
	"bytes"
	"database/sql"
	"reflect"
	"slices"
	"time"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Wrapper is the pointers and optionals, if any, around a value. It comes from
// [Peeler.Peel], and serves only that Peeler's direction.
type Wrapper struct {
	Outer, Inner reflect.Type

	layers    []*optional // the pointers and optionals between Outer and Inner, outermost first
	whole     *optional   // describes Inner if it is an optional that is not peeled; see Peeler.convertsWhole
	outermost *optional   // describes Outer, or is nil if Outer is neither a pointer nor an optional
}

// Wraps reports whether Outer is a pointer or an optional.
func (w *Wrapper) Wraps() bool { return w.outermost != nil }

// IsOptional reports whether Outer can show absence both when read and when written.
// A wire type that is derived from such a Go type is optional.
func (w *Wrapper) IsOptional() bool { return w.Wraps() && !w.outermost.isOneWay }

// CheckAbsence returns an error if Outer cannot tell an absent value from a present
// one, as a plain int cannot. Strict calls it for each optional element.
func (w *Wrapper) CheckAbsence() error {
	kind := w.Outer.Kind()
	// A slice counts, since a present one is never decoded as nil.
	isNilable := kind == reflect.Map || kind == reflect.Interface || kind == reflect.Slice
	info := gotype.Of(w.Outer)
	hasOwnText := info.Accessor != nil && info.Opaque // as mo.Option, whose text can be null
	if w.Wraps() || isNilable || hasOwnText || info.MayLackReceiver() {
		return nil
	}
	name := fields.TypeName(w.Outer)
	return wire.MismatchError("the value may be absent, which %s cannot show; use *%s or sql.Null[%s]", name, name, name)
}

// checkFillable returns an error if an optional has no way to take a value.
// [Into] must not be used unless it returns nil.
func (w *Wrapper) checkFillable() error {
	for _, o := range w.layers {
		if o.cannotFill != nil {
			return o.cannotFill
		}
	}
	return nil
}

// Flag returns the layout of Outer if it is a struct like sql.Null that holds
// Inner directly, and otherwise nil.
func (w *Wrapper) Flag() *gotype.Flag {
	if len(w.layers) != 1 || w.whole != nil {
		return nil
	}
	return w.layers[0].flag
}

// IsPointer reports whether Outer is a pointer to Inner, and nothing else can make the
// value absent.
func (w *Wrapper) IsPointer() bool {
	return len(w.layers) == 1 && w.whole == nil && w.layers[0].isPointer
}

// Into turns a decoder of w.Inner into a decoder of w.Outer. It allocates a value for a nil
// pointer, and decodes into the existing value of a pointer that is not nil.
func Into[In any](w *Wrapper, decode Decode[In]) Decode[In] {
	if flag := w.Flag(); flag != nil {
		return intoFlagged(flag, decode)
	}
	for _, o := range slices.Backward(w.layers) {
		if o.isPointer {
			decode = intoPointer(o.elem, decode)
		} else {
			decode = intoOptional(o, decode)
		}
	}
	return decode
}

func intoPointer[In any](elem reflect.Type, decode Decode[In]) Decode[In] {
	alloc := allocatorOf(elem)
	decodeThrough := func(s *State, in In, p mem.Ptr) error {
		if target := p.Load(); !target.IsNil() {
			return decode(s, in, target)
		}
		target, err := alloc.allocate(s)
		if err != nil {
			return err
		}
		err = decode(s, in, target)
		p.Store(alloc.finalAddress(target))
		return err
	}
	if gotype.IsByteArray(elem) {
		return sparingInput(elem.Size(), decodeThrough)
	}
	return decodeThrough
}

func intoOptional[In any](o *optional, decode Decode[In]) Decode[In] {
	return func(s *State, in In, p mem.Ptr) error {
		value, err := o.open(s, p)
		if err != nil {
			return err
		}
		if err := decode(s, in, value); err != nil {
			return err
		}
		if o.commit == nil {
			return nil
		}
		return o.commit(s, p, value)
	}
}

// intoFlagged is intoOptional for a struct like sql.Null. For speed, it does without
// the calls of open and commit.
func intoFlagged[In any](flag *gotype.Flag, decode Decode[In]) Decode[In] {
	return func(s *State, in In, p mem.Ptr) error {
		err := decode(s, in, p.Add(flag.Value))
		*mem.As[bool](p.Add(flag.Valid)) = err == nil
		return err
	}
}

// Get returns the w.Inner in the w.Outer at p, or nil if it is absent.
func (w *Wrapper) Get(p mem.Ptr) mem.Ptr {
	for _, o := range w.layers {
		p = o.get(p)
		if p.IsNil() {
			return p
		}
	}
	if w.whole != nil && w.whole.get(p).IsNil() {
		return mem.Ptr{}
	}
	return p
}

// From turns an encoder of w.Inner into one of w.Outer.
func (w *Wrapper) From(encode Encode) Encode {
	if !w.Wraps() {
		return encode
	}
	return unlessNil(w.Get, encode)
}

// unlessNil returns an encoder that calls get and encodes the value at the resulting
// address. If that address is nil, it reports the value as absent.
func unlessNil(get func(mem.Ptr) mem.Ptr, encode Encode) Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		value := get(p)
		if value.IsNil() {
			return dst, ErrAbsent
		}
		return encode(dst, value, depth)
	}
}

// NilAbsent makes the encoder of a slice or map report nil as absent.
func NilAbsent(encode Encode) Encode {
	return unlessNil(func(p mem.Ptr) mem.Ptr {
		if p.Load().IsNil() { // The first word of a slice, and of a map, is a pointer.
			return mem.Ptr{}
		}
		return p
	}, encode)
}

// Clear returns a function that makes a w.Outer absent.
func (w *Wrapper) Clear() func(mem.Ptr) {
	setZero := zeroer(w.Outer)
	if !w.Wraps() || w.outermost.unset == nil {
		return setZero
	}
	return func(p mem.Ptr) {
		setZero(p)
		w.outermost.unset(p)
	}
}

// zeroer returns a function that zeroes a t, without reflection for the common kinds.
func zeroer(t reflect.Type) func(mem.Ptr) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Map:
		return zeroAs[mem.Ptr]
	case reflect.Slice:
		return zeroAs[mem.Slice]
	case reflect.String:
		return zeroAs[string]
	}
	value, ok := flaggedValue(t)
	switch {
	case ok && value.Kind() == reflect.String:
		return zeroAs[sql.Null[string]]
	case ok && gotype.Is[time.Time](value):
		return zeroAs[sql.Null[time.Time]]
	}
	size := int(t.Size())
	return func(p mem.Ptr) { zero(t, size, p) }
}

// flaggedValue returns T if t has the layout of a sql.Null[T], whatever its fields are called.
func flaggedValue(t reflect.Type) (value reflect.Type, ok bool) {
	if t.Kind() != reflect.Struct || t.NumField() != 2 || t.Field(1).Type.Kind() != reflect.Bool {
		return nil, false
	}
	return t.Field(0).Type, true
}

func zeroAs[T any](p mem.Ptr) { *mem.As[T](p) = *new(T) }

var zeroBytes [1024]byte

// zero sets the value of type t at p to zero; size must be the size of t. Most targets are
// zero already, and checking for that is quicker than a write through reflection.
func zero(t reflect.Type, size int, p mem.Ptr) {
	if size > len(zeroBytes) || !bytes.Equal(mem.Array[byte](p, size), zeroBytes[:size]) {
		p.Value(t).SetZero()
	}
}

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
	if err := w.checkFillable(); err != nil {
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
	f.Decode = intoField(field, f.Decode)
	f.Clear = clearField(field, f.Clear)
	return f
}
