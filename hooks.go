package gel

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
)

// A Marshaler writes itself.
//
// AppendGel appends a value of type d to dst, without its length, and returns the
// result. What it writes is not checked. If it fails, the call returns an [*Error]
// that has the value's path and wraps its error.
type Marshaler interface {
	AppendGel(dst []byte, d *Descriptor) ([]byte, error)
}

// An Unmarshaler reads itself.
//
// UnmarshalGel is given one value of type d, without its length, and must copy what
// it keeps of data. It is not called for an absent value. If it fails, the call
// returns an [*Error] that has the value's path and wraps its error. An *Error that
// it returns, as from its own call of [Unmarshal], continues that path.
type Unmarshaler interface {
	UnmarshalGel(data []byte, d *Descriptor) error
}

// WithScalar converts between T and the named scalar or enum with two functions. It is
// for a T that you cannot give the methods of [Marshaler] and [Unmarshaler].
//
// The functions apply to that scalar and to those that extend it, wherever the Go type
// is T, or a pointer or optional wrapper around T. An any receives a T. Without a
// descriptor, a T stands for that scalar.
//
// Decode must copy what it keeps of its input, and encode appends to its first
// argument. Either may be nil, which leaves that direction as it was. Their errors
// are returned as those of the two methods are. Calls that share the option may run
// the functions concurrently.
//
// Plans are cached for each option, so make it once and not for each call.
func WithScalar[T any](gelName string, decode func([]byte) (T, error), encode func([]byte, T) ([]byte, error)) Option {
	h := &hook{gelName: gelName, goType: reflect.TypeFor[T]()}
	if decode != nil {
		h.read = func(data []byte, target any) error {
			v, err := decode(data)
			if err != nil {
				return err
			}
			*target.(*T) = v
			return nil
		}
	}
	if encode != nil {
		h.write = func(dst []byte, source any) ([]byte, error) {
			return encode(dst, *source.(*T))
		}
	}
	return h
}

// WithVariant makes an object whose __tname__ is gelName fill the interface I
// with a T, which must implement it. The query must be sent with the flag that
// asks for type names.
//
// An object of a type that has no variant is an error, unless I is any: then it
// is a map, as usual.
func WithVariant[I, T any](gelName string) Option {
	pair := reflect.TypeFor[func(I, T)]() // one type that stands for both, as a cache key
	byName, _ := variantHooks.Get(pair, cache.NewList[string, *hook])
	h, _ := byName.Get(gelName, func() (*hook, error) {
		return &hook{gelName: gelName, goType: reflect.TypeFor[T](), iface: reflect.TypeFor[I]()}, nil
	})
	return h
}

// variantHooks keeps one hook for each variant, so that equal options share plans.
var variantHooks cache.ByType[*cache.List[string, *hook]]

// A hook is the option from WithScalar or WithVariant.
type hook struct {
	gelName string
	goType  reflect.Type // T

	// From WithScalar. Target and source are a *T, and either function may be nil.
	read  func(data []byte, target any) error
	write func(dst []byte, source any) ([]byte, error)

	// From WithVariant.
	iface reflect.Type // I

	// The chains that end with this hook, by the chain that comes before it.
	chains cache.List[*hookChain, *hookChain]
}

func (h *hook) isScalar() bool  { return h.iface == nil }
func (h *hook) isVariant() bool { return h.iface != nil }
