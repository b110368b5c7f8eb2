// Package awkward is a stock of Go types that marshallers are apt to get wrong:
// embedded, behind pointers, and with methods on either receiver. Tests of several
// packages share it. Golden files were written from these types, so none may change.
package awkward

import (
	"database/sql"
	"database/sql/driver"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// Types that embed a scalar and nothing else.
type (
	// Epoch is a time with no methods.
	Epoch time.Time
	// Instant has the methods of its time.
	Instant struct{ time.Time }
	// Timeout has no text methods.
	Timeout struct{ time.Duration }
	// Stamp has its methods through a pointer.
	Stamp struct{ *time.Time }
	// DeepStamp has them through a struct and a pointer.
	DeepStamp struct{ Stamp }
	// DeeperStamp has them through two pointers.
	DeeperStamp struct{ *DeepStamp }
	// Texter has its methods through an interface.
	Texter struct{ TextValue }
)

// A TextValue has both text methods.
type TextValue interface {
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

// Types that embed a scalar beside another field.
type (
	// User has text methods that know nothing of its Name.
	User struct {
		uuid.UUID
		Name string
	}
	// Event likewise, from a struct with no exported fields.
	Event struct {
		time.Time
		Name string
	}
	// Note has no methods, and its Epoch no exported fields.
	Note struct {
		Epoch
		Text string
	}
	// Labelled embeds an optional.
	Labelled struct {
		Maybe[string]
		Label string
	}
	// Pin embeds a scalar that also has exported fields.
	Pin struct {
		Point
		Label string
	}
)

// A Caption has text methods of its own, which hide those of its time.
type Caption struct {
	*time.Time
	Text string
}

// MarshalText returns the Text.
func (c Caption) MarshalText() ([]byte, error) { return []byte(c.Text), nil }

// UnmarshalText sets the Text.
func (c *Caption) UnmarshalText(text []byte) error {
	c.Text = string(text)
	return nil
}

// A Point has exported fields, and text methods on its pointer.
type Point struct{ X, Y int32 }

// MarshalText returns "X,Y".
func (p *Point) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%d,%d", p.X, p.Y), nil }

// UnmarshalText reads "X,Y".
func (p *Point) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "%d,%d", &p.X, &p.Y)
	return err
}

// A Genre is an enum the size of a byte.
type Genre uint8

// The genres.
const (
	Drama Genre = iota
	Comedy
)

var genreNames = []string{"Drama", "Comedy"}

// MarshalText returns the name.
func (g Genre) MarshalText() ([]byte, error) { return []byte(genreNames[g]), nil }

// UnmarshalText takes a name in any case.
func (g *Genre) UnmarshalText(text []byte) error {
	i := slices.IndexFunc(genreNames, func(name string) bool { return strings.EqualFold(name, string(text)) })
	if i < 0 {
		return errors.New("no such genre")
	}
	*g = Genre(i)
	return nil
}

// A Maybe is an optional with the methods of the official driver's.
type Maybe[T any] struct {
	value T
	isSet bool
}

// Just returns a Maybe that is set.
func Just[T any](v T) Maybe[T] { return Maybe[T]{value: v, isSet: true} }

// Get returns the value, and whether it is set.
func (m Maybe[T]) Get() (T, bool) { return m.value, m.isSet }

// Set sets the value.
func (m *Maybe[T]) Set(v T) { *m = Just(v) }

// Unset removes it.
func (m *Maybe[T]) Unset() { *m = Maybe[T]{} }

// MarshalJSON returns the value's JSON, or null.
func (m Maybe[T]) MarshalJSON() ([]byte, error) {
	if !m.isSet {
		return []byte("null"), nil
	}
	return json.Marshal(m.value)
}

// UnmarshalJSON is the reverse of MarshalJSON.
func (m *Maybe[T]) UnmarshalJSON(text []byte) error {
	*m = Maybe[T]{isSet: string(text) != "null"}
	return json.Unmarshal(text, &m.value)
}

// A FarMaybe has the methods of a Maybe through a pointer.
type FarMaybe struct{ *Maybe[string] }

// An Option is an optional with Get and Scan but no Set, whose text is its JSON.
type Option[T any] struct{ maybe Maybe[T] }

// Some returns an Option that is set.
func Some[T any](v T) Option[T] { return Option[T]{maybe: Just(v)} }

// Get returns the value, and whether it is set.
func (o Option[T]) Get() (T, bool) { return o.maybe.Get() }

// Scan takes what [sql.Null] does.
func (o *Option[T]) Scan(src any) error {
	var null sql.Null[T]
	err := null.Scan(src)
	o.maybe = Maybe[T]{value: null.V, isSet: null.Valid}
	return err
}

// MarshalText returns the value's JSON, or null.
func (o Option[T]) MarshalText() ([]byte, error) { return o.maybe.MarshalJSON() }

// UnmarshalText is the reverse of MarshalText.
func (o *Option[T]) UnmarshalText(text []byte) error { return o.maybe.UnmarshalJSON(text) }

// MarshalJSON is MarshalText.
func (o Option[T]) MarshalJSON() ([]byte, error) { return o.maybe.MarshalJSON() }

// UnmarshalJSON is UnmarshalText.
func (o *Option[T]) UnmarshalJSON(text []byte) error { return o.maybe.UnmarshalJSON(text) }

// An Open is an optional whose fields are exported.
type Open[T any] struct {
	Value   T
	Present bool
}

// Get returns the fields.
func (o Open[T]) Get() (T, bool) { return o.Value, o.Present }

// Set sets the value.
func (o *Open[T]) Set(v T) { *o = Open[T]{Value: v, Present: true} }

// A Wiper is an optional record whose SetMissing also clears its value.
type Wiper struct {
	N       int64
	present bool
}

// NewWiper returns one that is present.
func NewWiper(n int64) Wiper { return Wiper{N: n, present: true} }

// Missing reports whether it is absent.
func (w *Wiper) Missing() bool { return !w.present }

// SetMissing marks it, and clears N either way.
func (w *Wiper) SetMissing(missing bool) { *w = Wiper{present: !missing} }

// A Score is missing if it is negative. It has no SetMissing.
type Score int64

// Missing reports whether it is negative.
func (s Score) Missing() bool { return s < 0 }

// A Rank is -1 if it is missing. It has no Missing.
type Rank int64

// SetMissing makes it -1, or else 0.
func (r *Rank) SetMissing(missing bool) {
	*r = 0
	if missing {
		*r = -1
	}
}

// A Column keeps what a SQL driver gives it, and gives that back.
type Column struct{ held driver.Value }

// ColumnOf returns a Column that holds v.
func ColumnOf(v driver.Value) Column { return Column{held: v} }

// Scan keeps src.
func (c *Column) Scan(src any) error {
	c.held = src
	return nil
}

// Value returns what it keeps.
func (c Column) Value() (driver.Value, error) { return c.held, nil }

// Tags is a list that SQL sees as one string.
type Tags []string

// Scan splits a string at its commas. Like many, it panics on any other type.
func (t *Tags) Scan(src any) error {
	*t = strings.Split(src.(string), ",")
	return nil
}

// Value joins the tags with commas.
func (t Tags) Value() (driver.Value, error) { return strings.Join(t, ","), nil }

// Structs that only have the fields of one of the library's scalars.
type (
	// Term is like scalars.DateDuration.
	Term struct{ Months, Days int32 }
	// Halves is like tdx.Binary128.
	Halves struct{ High, Low uint64 }
)
