// Package jsbinary reads and writes the format of the npm package js-binary, so
// that Go and Node programs can exchange the same bytes.
//
// The bytes carry no types. Both sides share a [Schema]: paste Node's into
// [ParseSchema], or print Go's with [SchemaOf]. With none given, a call uses that
// of its Go type.
//
// Fields follow the rules of package gel. The tag is jsbinary, or else json, and
// an untagged field is named in lower camel case. An any receives the first Go
// type of each row:
//
//	uint      uint64, any integer type, json.Number
//	int       int64, any integer type, json.Number
//	float     float64, float32, json.Number
//	string    string, []byte, url.URL, a text (un)marshaler
//	Buffer    []byte, [N]byte, string
//	boolean   bool
//	json      what encoding/json gives, with json.Number; json.RawMessage is the text
//	oid       OID, any [12]byte, a string of hex
//	regex     Regex, a string such as /a+b/i
//	date      time.Time, in UTC, from 1970 on
//	[T]       []any, a slice, an array
//	{...}     map[string]any, a struct, map[string]T
//
// The format has integers up to 2^61, but Node is exact only up to 2^53.
package jsbinary

import (
	"reflect"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/internal/option"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// An Error is the Error of package gel: it says where and why.
type Error = gel.Error

// The classes of [Error]. They are those of package gel.
var (
	ErrMalformed = gel.ErrMalformed
	ErrMismatch  = gel.ErrMismatch
	ErrRange     = gel.ErrRange
	ErrLimit     = gel.ErrLimit
)

// Limits are the Limits of package gel. MaxMessage plays no part here.
type Limits = gel.Limits

// An Option changes one call. A [*Schema] is one.
type Option interface{ option() }

type commonOption option.Setter

func (commonOption) option() {}
func (*Schema) option()      {}

// Strict makes reading refuse a schema field with no struct field, a struct field
// that is not in the schema, and an optional one whose Go type cannot show absence.
func Strict() Option { return commonOption(option.Strict()) }

// WithLimits replaces the default limits.
func WithLimits(l Limits) Option { return commonOption(option.WithLimits(l)) }

type options struct {
	option.Settings
	schema *Schema
}

// resolveOptions applies opts, and takes the schema from t if they have none. It
// checks the depth of the schema here, once, so that the plans need not count levels.
func resolveOptions(opts []Option, t reflect.Type) (options, error) {
	var o options
	hasSchema := false
	for _, opt := range opts {
		switch opt := opt.(type) {
		case *Schema:
			o.schema = opt
			hasSchema = true
		case commonOption:
			o.Settings = opt(o.Settings)
		}
	}
	if !hasSchema {
		schema, err := derivedSchema(t)
		if err != nil {
			return options{}, err
		}
		o.schema = schema
	}
	if o.schema.isEmpty() {
		return options{}, errNoSchema
	}
	if o.schema.root.depth > wire.MaxDepth(o.Limits) {
		return options{}, wire.TooDeep()
	}
	return o, nil
}

// Marshal returns the bytes of v. Every field of the schema needs a struct field,
// and spare ones are ignored. A map may leave out an optional field, and a spare
// key is an error. A nil slice is an empty array, or absent where optional.
func Marshal(v any, opts ...Option) ([]byte, error) {
	return bind.Marshal(func(dst []byte) ([]byte, error) { return Append(dst, v, opts...) })
}

// Append is [Marshal] into the end of dst. On failure it returns dst at its
// original length.
func Append(dst []byte, v any, opts ...Option) ([]byte, error) {
	if v == nil {
		v = new(any) // Nil has no type to plan for, and a pointer to a nil any means the same.
	}
	t := reflect.TypeOf(v)
	o, err := resolveOptions(opts, t)
	if err != nil {
		return dst, wire.Finish[Error](err, nil)
	}
	root := o.schema.root
	encode, err := o.schema.encodePlans.Get(t, func() (bind.Unboxed, error) {
		return compileUnboxed(root, t, false)
	})
	if err != nil {
		return dst, wire.Finish[Error](err, nil)
	}
	out, err := encode(dst, v, wire.MaxDepth(o.Limits))
	if err != nil {
		err = root.withTypes(bind.Required(err), t)
		return dst, wire.Finish[Error](err, nil)
	}
	return out, nil
}

// Unmarshal fills what v points to from data, which is exactly one value. It
// treats the target as Unmarshal in package gel does.
func Unmarshal(data []byte, v any, opts ...Option) error {
	t, p, err := bind.Target(v, nil)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	o, err := resolveOptions(opts, t)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	key := decodeKey{goType: mem.Word(t), strict: o.Strict}
	plan, err := o.schema.decodePlans.Get(key, func() (*rootDecodePlan, error) {
		root, err := decodeCompiler{strict: o.Strict}.compile(o.schema.root, t, false)
		return &rootDecodePlan{decodePlan: root, footprint: bind.FootprintOf(t)}, err
	})
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	data = plan.footprint.Detach(data, p)
	s := bind.NewState(o.Limits, data)
	s.Input.Rest = data
	err = plan.Decode(s, &s.Input, p)
	if err == nil {
		err = s.Input.Close()
	}
	s.Release()
	if err != nil {
		return wire.Finish[Error](plan.annotate(err, data), data)
	}
	return nil
}
