// Package gotype classifies Go types, once, for all three formats. It says
// whether a type is a scalar, a list or a record, whether it is an optional, and
// which methods it has and through which embedded fields.
//
// It states facts about a type alone. What they mean for a given wire type is
// decided by packages fields and bind.
package gotype

import (
	"math/big"
	"net/url"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/scalars"
)

// A Category says what a type's values are made of.
type Category uint8

// The categories.
const (
	Other  Category = iota // a pointer, interface, channel, function or complex number
	Scalar                 // one value: a basic type, bytes, or a struct that converts as a whole
	List                   // a slice or an array
	Record                 // a plain struct or a map
)

// A Type is all that the formats know of a Go type.
type Type struct {
	Methods
	Go       reflect.Type
	Category Category

	// Known marks a type that the formats convert themselves, such as time.Time.
	// Its text and SQL methods are not used to convert it to other scalars.
	Known bool
	// Opaque marks a struct that holds data but exports none of it, at any depth
	// of embedding.
	Opaque bool
	// Embedded is the embedded field that holds all of a struct's data, as in
	// struct{ time.Time }, or nil.
	Embedded *reflect.StructField

	// Accessor and Flag are two ways in which the type may be an optional. Each is nil
	// if it does not apply. The methods Missing and SetMissing are a third way.
	Accessor *Accessor
	Flag     *Flag

	// DurationUnit is the length of time that 1 stands for in an integer type, such as
	// a nanosecond for time.Duration. It is 0 for a type that is not a duration.
	DurationUnit time.Duration

	byName    cache.List[string, *Method] // the cache of methodNamed
	scansNull func() bool                 // the cache of ScansNull
}

var types cache.ByType[*Type]

// Of returns the classification of t.
func Of(t reflect.Type) *Type {
	info, _ := types.Get(t, classify) // It cannot fail.
	return info
}

// classify builds the Type for t. It must not call Of, which would never return for a
// recursive type.
func classify(t reflect.Type) (*Type, error) {
	info := &Type{
		Methods:      methodsOf(t),
		Go:           t,
		Known:        slices.Contains(knownTypes, t),
		Flag:         flagOf(t),
		Accessor:     accessorOf(t),
		DurationUnit: durationUnit(t),
	}
	if t.Kind() == reflect.Struct {
		info.Opaque = t.Size() > 0 && !exportsField(t)
		info.Embedded = soleEmbedded(t)
	}
	info.Category = categoryOf(info)
	info.scansNull = sync.OnceValue(info.tryScanningNull)
	return info, nil
}

// knownTypes lists the types for which [Type.Known] is set. A struct that [Is] one of them
// is a scalar, and not a record.
var knownTypes = []reflect.Type{
	reflect.TypeFor[time.Time](), reflect.TypeFor[url.URL](), reflect.TypeFor[uuid.UUID](),
	reflect.TypeFor[big.Int](), reflect.TypeFor[big.Rat](), reflect.TypeFor[big.Float](),
	reflect.TypeFor[apd.Decimal](), reflect.TypeFor[apd.BigInt](),
	reflect.TypeFor[scalars.LocalDate](), reflect.TypeFor[scalars.LocalTime](), reflect.TypeFor[scalars.LocalDateTime](),
	reflect.TypeFor[scalars.RelativeDuration](), reflect.TypeFor[scalars.DateDuration](),
	reflect.TypeFor[scalars.SparseVector](),
}

// Is reports whether t has the same underlying type as T, which must be a struct or
// an array. That holds for T and for types defined from it. If T exports all its
// fields, it also holds for an unrelated struct with the same fields.
func Is[T any](t reflect.Type) bool { return sameDefinition(t, reflect.TypeFor[T]()) }

// IsAny reports whether t is an interface type with no methods.
func IsAny(t reflect.Type) bool { return t.Kind() == reflect.Interface && t.NumMethod() == 0 }

// IsBytes reports whether t is a slice of bytes.
func IsBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

// IsByteArray reports whether t is an array of bytes.
func IsByteArray(t reflect.Type) bool {
	return t.Kind() == reflect.Array && t.Elem().Kind() == reflect.Uint8
}

// IsPlainString reports whether t is a string type with no text methods.
func IsPlainString(t reflect.Type) bool { return t.Kind() == reflect.String && !Of(t).HasText() }

// sameDefinition is [Is] for a model that is known only at run time.
func sameDefinition(t, model reflect.Type) bool {
	return t.Kind() == model.Kind() && t.ConvertibleTo(model)
}

// isLikeKnown reports whether t is a known type, or has the underlying type of one.
func isLikeKnown(t reflect.Type) bool {
	return slices.ContainsFunc(knownTypes, func(known reflect.Type) bool { return sameDefinition(t, known) })
}

func categoryOf(info *Type) Category {
	switch t := info.Go; t.Kind() {
	case reflect.Struct:
		if isLikeKnown(t) || info.Flag != nil || slices.ContainsFunc(info.converters(), (*Method).coversAll) {
			return Scalar
		}
		return Record
	case reflect.Map:
		return Record
	case reflect.Slice, reflect.Array:
		if t.Elem().Kind() == reflect.Uint8 {
			return Scalar
		}
		return List
	case reflect.Pointer, reflect.UnsafePointer, reflect.Interface, reflect.Chan, reflect.Func,
		reflect.Complex64, reflect.Complex128:
		return Other
	}
	return Scalar
}

// IsPlainValue reports whether the type's underlying type is a value in itself: a basic type,
// a list, a map, or a struct that the formats know, such as time.Time.
func (info *Type) IsPlainValue() bool {
	if info.Go.Kind() == reflect.Struct {
		return isLikeKnown(info.Go)
	}
	return info.Category != Other
}

// HasUnexportedData reports whether a struct, or one that it embeds, has data in
// an unexported field.
func (info *Type) HasUnexportedData() bool {
	return anyField(info.Go, nil, func(f reflect.StructField) bool { return !f.IsExported() && f.Type.Size() > 0 })
}

// IsURL reports whether the type is url.URL or is defined from it. A URL needs a special
// case because it is stored as text but has no MarshalText or UnmarshalText.
func (info *Type) IsURL() bool { return Is[url.URL](info.Go) }

// IsByte reports whether the type is a plain byte, so that a slice of it can hold
// text. A uint8 with methods that convert it, such as an enum, is not.
func (info *Type) IsByte() bool {
	return info.Go.Kind() == reflect.Uint8 && len(info.converters()) == 0
}

// durationUnit returns the value for [Type.DurationUnit]. For an int64 type with an
// AsNanoseconds method, such as the official driver's Duration, it finds the unit by
// calling the method on the value 1.
func durationUnit(t reflect.Type) time.Duration {
	type converter interface{ AsNanoseconds() (time.Duration, error) }
	if t == reflect.TypeFor[time.Duration]() {
		return time.Nanosecond
	}
	if t.Kind() != reflect.Int64 {
		return 0
	}
	one := reflect.New(t)
	one.Elem().SetInt(1)
	c, ok := reflect.TypeAssert[converter](one)
	if !ok {
		return 0
	}
	unit, _ := c.AsNanoseconds() // A failure gives 0.
	return unit
}
