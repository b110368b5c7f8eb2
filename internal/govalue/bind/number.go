package bind

import (
	"math"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/govalue/mem"
)

// An Int is an integer type of any width.
type Int struct {
	Size   uintptr
	Signed bool
	Min    int64
	Max    uint64
}

// IntOf returns nil unless t is an integer type.
func IntOf(t reflect.Type) *Int {
	switch kind := t.Kind(); {
	case reflect.Int <= kind && kind <= reflect.Int64:
		return &Int{Size: t.Size(), Signed: true, Min: -1 << (t.Bits() - 1), Max: 1<<(t.Bits()-1) - 1}
	case reflect.Uint <= kind && kind <= reflect.Uintptr:
		return &Int{Size: t.Size(), Max: math.MaxUint64 >> (64 - t.Bits())}
	}
	return nil
}

// Store stores v at p, if it fits.
func (n *Int) Store(p mem.Ptr, v int64) bool {
	if v < n.Min || v > 0 && uint64(v) > n.Max {
		return false
	}
	n.put(p, uint64(v))
	return true
}

// StoreUint stores v at p, if it fits.
func (n *Int) StoreUint(p mem.Ptr, v uint64) bool {
	if v > n.Max {
		return false
	}
	n.put(p, v)
	return true
}

func (n *Int) put(p mem.Ptr, bits uint64) {
	switch n.Size {
	case 8:
		*mem.As[uint64](p) = bits
	case 4:
		*mem.As[uint32](p) = uint32(bits)
	case 2:
		*mem.As[uint16](p) = uint16(bits)
	default:
		*mem.As[uint8](p) = uint8(bits)
	}
}

// Load returns the integer at p, and whether an int64 holds it.
func (n *Int) Load(p mem.Ptr) (int64, bool) {
	v := n.get(p)
	return v, n.Signed || v >= 0
}

// LoadUint returns the integer at p, and whether a uint64 holds it.
func (n *Int) LoadUint(p mem.Ptr) (uint64, bool) {
	v := n.get(p)
	return uint64(v), !n.Signed || v >= 0
}

// Format returns the integer at p in decimal.
func (n *Int) Format(p mem.Ptr) string {
	if n.Signed {
		return strconv.FormatInt(n.get(p), 10)
	}
	return strconv.FormatUint(uint64(n.get(p)), 10)
}

// get returns the integer extended to 64 bits.
func (n *Int) get(p mem.Ptr) int64 {
	var v int64
	switch n.Size {
	case 8:
		return *mem.As[int64](p)
	case 4:
		v = int64(*mem.As[int32](p))
	case 2:
		v = int64(*mem.As[int16](p))
	default:
		v = int64(*mem.As[int8](p))
	}
	if !n.Signed {
		v &= int64(n.Max)
	}
	return v
}

// A Float is a floating-point type of either width.
type Float struct{ Size uintptr }

// FloatOf returns nil unless t is a floating-point type.
func FloatOf(t reflect.Type) *Float {
	if t.Kind() != reflect.Float32 && t.Kind() != reflect.Float64 {
		return nil
	}
	return &Float{t.Size()}
}

// Store stores v at p, rounded to the nearest, unless it overflows.
func (f *Float) Store(p mem.Ptr, v float64) (ok bool) {
	if f.Size == 8 {
		*mem.As[float64](p) = v
		return true
	}
	narrow, ok := Narrow(v)
	if ok {
		*mem.As[float32](p) = narrow
	}
	return ok
}

// Load returns the number at p.
func (f *Float) Load(p mem.Ptr) float64 {
	if f.Size == 8 {
		return *mem.As[float64](p)
	}
	return float64(*mem.As[float32](p))
}

// Narrow rounds v to the nearest float32, and reports whether that did not overflow.
func Narrow(v float64) (float32, bool) {
	// The greatest float32 is 2^128 - 2^104. From halfway between it and 2^128, a
	// number rounds up.
	const roundsToInfinity = 0x1p128 - 0x1p103
	if math.Abs(v) >= roundsToInfinity && !math.IsInf(v, 0) {
		return 0, false
	}
	return float32(v), true
}
