package gel

import (
	"reflect"

	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
)

// A Raw is a value that is not decoded, as a [encoding/json.RawMessage] is for
// JSON. It can be a row, a field or an element of any type, and be decoded later:
//
//	err := gel.Unmarshal(raw.Data, &v, raw.Descriptor)
//
// Reading copies the bytes into a new Data, and does not check them. The zero Raw
// is an absent value.
//
// Writing copies Data as it is. It is [ErrMismatch] if Descriptor does not have the
// layout of the target: the same scalars, nested alike, and the same names where
// both have names. It is [ErrMalformed] if Data is not framed as that type is.
// [Marshal] and an [Encoder] that are given no descriptor use that of a Raw.
//
// A Raw does not record [Layout2019]. Pass that to each call that is given one.
type Raw struct {
	Data       []byte // one value, without its length
	Descriptor *Descriptor
}

// MarshalJSON returns what [AppendJSON] gives for the value, or null for a zero Raw.
func (r Raw) MarshalJSON() ([]byte, error) {
	if r.Descriptor == nil && len(r.Data) == 0 {
		return []byte("null"), nil
	}
	return AppendJSON(nil, r.Data, r.Descriptor)
}

// rawDescriptor returns the descriptor in v, if v is a Raw or a pointer to one. For a Raw
// that has none it returns the empty descriptor, whose plan reports what is missing.
func rawDescriptor(v any) (d *Descriptor, ok bool) {
	switch raw := v.(type) {
	case Raw:
		d = raw.Descriptor
	case *Raw:
		if raw != nil {
			d = raw.Descriptor
		}
	default:
		return nil, false
	}
	if d == nil {
		return new(Descriptor), true
	}
	return d, true
}

// rawAccess lets plans fill a Raw with descriptors that belong to the tree.
func (tree *descriptorTree) rawAccess() plan.RawAccess {
	return plan.RawAccess{Type: reflect.TypeFor[Raw](), Decoder: tree.rawDecoder, Load: loadRaw}
}

// rawDecoder returns the function that stores a value of type w in a Raw.
func (tree *descriptorTree) rawDecoder(w *typedesc.Type) bind.Decode[[]byte] {
	d := tree.descriptor(w)
	return bind.DecodeAs(func(_ *bind.State, data []byte, raw *Raw) error {
		*raw = Raw{Data: append([]byte{}, data...), Descriptor: d}
		return nil
	})
}

// loadRaw returns the bytes and the type of the Raw at p. The type is nil if it has none.
func loadRaw(p mem.Ptr) ([]byte, *typedesc.Type) {
	raw := mem.As[Raw](p)
	if raw.Descriptor == nil {
		return raw.Data, nil
	}
	return raw.Data, raw.Descriptor.wireType()
}
