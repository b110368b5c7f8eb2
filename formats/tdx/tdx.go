// Package tdx reads and writes TDX, a format for sets of typed documents that
// carry their own schemas.
//
// A set is a list of schemas and then a list of documents. A document is a list of
// properties, each a value under a numeric id. A schema is a list of constraints,
// each of which gives one id a key, which is its name, and a wire type. A document
// inside another is bound if the same schema gives its ids keys, and otherwise free.
//
// [Marshal] and [Unmarshal] move structs and maps, which match by key, so a set
// still reads after a struct gains, loses or reorders fields. A [Set] holds a set
// with nothing lost, and a [Decoder] reads one document at a time.
//
// Fields follow the rules of package gel. The tag is tdx, and an untagged field
// is named in snake case. There are four more options:
//
//	Code  string `tdx:",type=utf16"` // the wire type, of the field or its elements
//	Name  string `tdx:",id=7"`       // the constraint id
//	Extra []byte `tdx:",header"`     // the document's header
//	Links []Link `tdx:",links"`      // the document's links
//
// An any receives the first Go type of each row:
//
//	utf8, utf16, utf32     string, []byte, url.URL, a text (un)marshaler
//	bool                   bool
//	int16 to uint64        that type, any other integer type, big.Int
//	int128, uint128        *big.Int, any integer type
//	uint64_id              uint64, any integer type, big.Int
//	float32, float64       that type, the other
//	float128               Binary128, big.Float, float64, float32
//	decimal                *apd.Decimal, string, a text (un)marshaler
//	datetime               time.Time, with its offset from UTC
//	timespan               time.Duration
//	blob                   []byte, [N]byte, string
//	blob_ref               BlobRef
//	json                   json.RawMessage, []byte, string, or through encoding/json
//	guid                   uuid.UUID, [16]byte, string
//	link_ref               Link
//	array                  []any, a slice, an array
//	bound document         map[string]any, a struct, map[string]T
//	free document          map[uint16]any, map[uint16]T
//
// A json.Number serves for any number. A [Value] takes any of these, together with
// its wire type.
package tdx

import (
	"errors"
	"reflect"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/internal/option"
	"github.com/gel/gel/internal/govalue/fields"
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

// Limits are the Limits of package gel. MaxMessage bounds what a [Decoder] holds
// at once: the schemas, or one document.
type Limits = gel.Limits

// An Option changes one call.
type Option interface{ option() }

type commonOption option.Setter

func (commonOption) option() {}

// Strict makes reading refuse a constraint with no field, a field with no
// constraint, and a null that the Go type cannot show.
func Strict() Option { return commonOption(option.Strict()) }

// WithLimits replaces the default limits.
func WithLimits(l Limits) Option { return commonOption(option.WithLimits(l)) }

func resolveOptions(opts []Option) (s option.Settings) {
	for _, opt := range opts {
		if set, ok := opt.(commonOption); ok {
			s = set(s)
		}
	}
	return s
}

// The tag options that are this format's own.
const (
	tagType   = "type"
	tagID     = "id"
	tagHeader = "header"
	tagLinks  = "links"
)

var tagSyntax = fields.Syntax{
	Keys:     []string{"tdx"},
	Fallback: []string{"json", "db"},
	Options:  []string{tagType + "=", tagID + "=", tagHeader, tagLinks},
	Name:     fields.SnakeCase,
}

var (
	valueType    = reflect.TypeFor[Value]()
	memberType   = reflect.TypeFor[Member]()
	documentType = reflect.TypeFor[Document]()
	setType      = reflect.TypeFor[Set]()
)

// errUnsuited says that a Go type does not suit a wire type. It never leaves the
// package: the caller tries another way, or returns a mismatch that names both types.
var errUnsuited = errors.New("the Go type does not suit the wire type")
