package frame

import (
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// The flags in the first byte of a range.
const (
	RangeEmpty = 1 << iota
	RangeIncLower
	RangeIncUpper
	RangeNoLower
	RangeNoUpper

	allRangeFlags = 1<<iota - 1
)

// A Bound is one end of a range.
type Bound struct {
	Name               string // in paths and in JSON
	Inclusive, Missing byte   // the flags that mark this end as inclusive and as missing
}

// Bounds are the two ends, in the order of their bytes.
var Bounds = [2]Bound{
	{Name: "lower", Inclusive: RangeIncLower, Missing: RangeNoLower},
	{Name: "upper", Inclusive: RangeIncUpper, Missing: RangeNoUpper},
}

// isPresent reports whether a range with these flags has a value for b.
func (b Bound) isPresent(flags byte) bool { return flags&(RangeEmpty|b.Missing) == 0 }

// IsPastLastDay reports whether value, a bound of type t in a range with these flags, is
// the date 10000-01-01 as an exclusive upper bound or an inclusive lower one. The server
// normalizes a range of dates to the form [lower, upper) by adding a day to a bound where
// needed, so a bound of 9999-12-31 can come back as that date.
func (b Bound) IsPastLastDay(t *typedesc.Type, flags byte, value []byte) bool {
	if len(value) != 4 || be.Uint32(value) != clock.LastDay+1 {
		return false
	}
	const normalizedFlags = RangeIncLower
	isDate := t.Base == typedesc.LocalDate || t.Base == typedesc.PGDate
	return isDate && flags&b.Inclusive == normalizedFlags&b.Inclusive
}

// RangeOf returns the type of one range of a multirange.
func RangeOf(multirange *typedesc.Type) *typedesc.Type {
	t := &typedesc.Type{Kind: typedesc.Range, Elem: multirange.Elem}
	return t.Identify()
}

// A Range is the parts of a range's bytes.
type Range struct {
	Flags  byte      // never with a missing bound marked as inclusive
	Values [2][]byte // for each of [Bounds]; nil where it is missing
}

// Read fills r, which must be zero, from the bytes of a range.
func (r *Range) Read(data []byte) error {
	flags, rest, err := cutRangeFlags(data)
	if err != nil {
		return err
	}
	for i := range Bounds {
		b := &Bounds[i]
		if !b.isPresent(flags) {
			flags &^= b.Inclusive
			continue
		}
		value, ok := Peek(rest)
		if !ok {
			return wire.InField(badBoundError(rest), b.Name)
		}
		r.Values[i] = value
		rest = rest[LengthSize+len(value):]
	}
	r.Flags = flags
	return CheckEnd(rest)
}

func cutRangeFlags(data []byte) (flags byte, rest []byte, err error) {
	switch {
	case len(data) == 0:
		return 0, nil, wire.CutShort(1, 0)
	case data[0]&^allRangeFlags != 0:
		return 0, nil, wire.MalformedError("unknown range flags %#02x", data[0])
	}
	return data[0], data[1:], nil
}

// badBoundError says why [Peek] found no value at the start of data.
func badBoundError(data []byte) error {
	if _, _, err := Cut(data, 0); err != nil {
		return err
	}
	return errAbsent(data)
}
