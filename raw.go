package gel

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/typedesc"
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

// ownDescriptor returns the descriptor of a Raw, or of a pointer to one. For a Raw
// that has none it is the empty descriptor, whose plan says what is missing.
func ownDescriptor(v any) (d *Descriptor, ok bool) {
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

// rawAccess lets plans fill a Raw with descriptors that belong to f.
func (f *family) rawAccess() plan.RawAccess {
	return plan.RawAccess{Type: reflect.TypeFor[Raw](), Decoder: f.rawDecoder, Load: loadRaw}
}

func (f *family) rawDecoder(w *typedesc.Type) bind.Decode[[]byte] {
	d := f.view(w)
	return bind.DecodeAs(func(_ *bind.State, data []byte, raw *Raw) error {
		*raw = Raw{Data: append([]byte{}, data...), Descriptor: d}
		return nil
	})
}

func loadRaw(p mem.Ptr) ([]byte, *typedesc.Type) {
	raw := mem.As[Raw](p)
	if raw.Descriptor == nil {
		return raw.Data, nil
	}
	return raw.Data, raw.Descriptor.block()
}
