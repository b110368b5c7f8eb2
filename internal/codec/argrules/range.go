package argrules

import (
	"bytes"
	"cmp"
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/wire"
)

// checkRange refuses a range whose lower bound is above its upper one, or whose bounds
// would overflow when the server normalizes them.
func checkRange(base typedesc.Base, value []byte) error {
	var r frame.Range
	if r.Read(value) != nil {
		return nil //nolint:nilerr // The bytes come from a hook.
	}
	lower, upper := r.Values[0], r.Values[1]
	if lower != nil && upper != nil && isAbove(base, lower, upper) {
		return wire.RangeError("the lower bound of the range is above its upper bound")
	}
	// The server normalizes a range of integers to the form [lower, upper), by adding 1 to
	// an exclusive lower bound and to an inclusive upper one. It skips this for a range
	// that is empty because its bounds are equal and not both inclusive.
	incLower := r.Flags&frame.RangeIncLower != 0
	incUpper := r.Flags&frame.RangeIncUpper != 0
	isEmpty := bytes.Equal(lower, upper) && (!incLower || !incUpper)
	if !isEmpty && (!incLower && isLargestInteger(base, lower) || incUpper && isLargestInteger(base, upper)) {
		return wire.RangeError("the largest %s cannot be an inclusive upper bound or an exclusive lower one", base)
	}
	return nil
}

func isLargestInteger(base typedesc.Base, value []byte) bool {
	return base == typedesc.Int32 && len(value) == 4 && be.Uint32(value) == math.MaxInt32 ||
		base == typedesc.Int64 && len(value) == 8 && be.Uint64(value) == math.MaxInt64
}

// isAbove reports whether a comes after b in PostgreSQL's order, where NaN is above
// every number. It is false for a scalar that no range has.
func isAbove(base typedesc.Base, a, b []byte) bool {
	if width := scalar.Of(base).Width; width != 0 && (len(a) != width || len(b) != width) {
		return false
	}
	switch base {
	case typedesc.Int32, typedesc.LocalDate, typedesc.PGDate:
		return int32(be.Uint32(a)) > int32(be.Uint32(b))
	case typedesc.Int64, typedesc.DateTime, typedesc.LocalDateTime, typedesc.PGTimestamp, typedesc.PGTimestampTZ:
		return int64(be.Uint64(a)) > int64(be.Uint64(b))
	case typedesc.Float32:
		return isFloatAbove(math.Float32frombits(be.Uint32(a)), math.Float32frombits(be.Uint32(b)))
	case typedesc.Float64:
		return isFloatAbove(math.Float64frombits(be.Uint64(a)), math.Float64frombits(be.Uint64(b)))
	case typedesc.Decimal, typedesc.BigInt:
		return isDecimalAbove(a, b)
	}
	return false
}

// isFloatAbove reports whether a > b, with NaN above every number. It negates both and uses
// cmp.Less, which puts NaN below every number.
func isFloatAbove[F float32 | float64](a, b F) bool { return cmp.Less(-a, -b) }

func isDecimalAbove(a, b []byte) bool {
	var first, second numeric.Number
	if first.Parse(a) != nil || second.Parse(b) != nil {
		return false
	}
	var x, y apd.Decimal
	first.Decimal(&x)
	second.Decimal(&y)
	if x.Form == apd.NaN || y.Form == apd.NaN {
		return y.Form != apd.NaN
	}
	return x.Cmp(&y) > 0
}
