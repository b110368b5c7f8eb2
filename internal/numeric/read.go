// Package numeric reads and writes the layout of std::decimal and std::bigint,
// which is PostgreSQL's numeric: a header, then groups of four decimal digits.
package numeric

import (
	"encoding/binary"
	"math/big"
	"math/bits"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/wire"
)

const (
	headerSize = 8
	groupBase  = 10000
	maxScale   = 16383
	maxWhole   = 131072 // digits before the point

	signPlus     = 0x0000
	signMinus    = 0x4000
	signNaN      = 0xC000
	signPlusInf  = 0xD000
	signMinusInf = 0xF000
)

var powersOfTen = [...]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// A Number is a checked view of one value's bytes. It stands for the integer
// that its groups spell, times 10^exponent.
type Number struct {
	groups   []byte // none for zero; neither the first nor the last is zero
	exponent int
	scale    int
	sign     uint16
}

// Parse checks data and points n at it.
func (n *Number) Parse(data []byte) error {
	if len(data) < headerSize {
		return wire.Short(headerSize, len(data))
	}
	header := binary.BigEndian.Uint64(data)
	count, weight := int(header>>48), int(int16(header>>32))
	n.sign, n.scale = uint16(header>>16), int(uint16(header))
	groups := data[headerSize:]
	switch {
	case len(groups) != 2*count:
		return wire.Malformed("a number of %d digit groups takes %d bytes, not %d", count, headerSize+2*count, len(data))
	case n.scale > maxScale:
		return wire.Malformed("a number's scale is at most %d, not %d", maxScale, n.scale)
	case !n.Finite() && (count > 0 || n.sign != signNaN && n.sign != signPlusInf && n.sign != signMinusInf):
		return wire.Malformed("a number of %d digit groups cannot have the sign %#04x", count, n.sign)
	}
	for rest := groups; len(rest) >= 2; rest = rest[2:] {
		if g := binary.BigEndian.Uint16(rest); g >= groupBase {
			return wire.At(wire.Malformed("a digit group is at most 9999, not %d", g), rest)
		}
	}
	n.exponent = 4 * (weight + 1 - count)
	for len(groups) >= 2 && lastGroup(groups) == 0 {
		groups, n.exponent = groups[:len(groups)-2], n.exponent+4
	}
	for len(groups) >= 2 && binary.BigEndian.Uint16(groups) == 0 {
		groups = groups[2:]
	}
	if n.groups = groups; len(groups) == 0 {
		if n.exponent = 0; n.sign == signMinus {
			n.sign = signPlus
		}
		return nil
	}
	if hidden := -n.exponent - n.scale; hidden > 3 || hidden > 0 && lastGroup(groups)%uint32(powersOfTen[hidden]) != 0 {
		return wire.Malformed("a number has digits beyond its scale of %d", n.scale)
	}
	return nil
}

// ParseInteger is Parse for a bigint, which is finite and has no scale.
func (n *Number) ParseInteger(data []byte) error {
	switch err := n.Parse(data); {
	case err != nil:
		return err
	case !n.Finite():
		return wire.Range("%s is not an integer", n.String())
	case n.scale != 0:
		return wire.Malformed("a bigint has a scale of 0, not %d", n.scale)
	}
	return nil
}

func lastGroup(groups []byte) uint32 { return uint32(binary.BigEndian.Uint16(groups[len(groups)-2:])) }

// Finite reports whether n is neither NaN nor an infinity.
func (n *Number) Finite() bool { return n.sign&^signMinus == 0 }

// Negative reports whether n is below zero.
func (n *Number) Negative() bool { return n.sign == signMinus || n.sign == signMinusInf }

// IsInteger reports whether n is finite and has no fraction.
func (n *Number) IsInteger() bool { return n.Finite() && n.exponent >= 0 }

// Digits returns about how many digits n has when written out. That bounds the
// bytes that any of its conversions keeps.
func (n *Number) Digits() int { return max(0, 2*len(n.groups)+n.exponent) + n.scale }

// LeastDigits is a quick lower bound on [Number.Digits], or 0 for bad data.
func LeastDigits(data []byte) int {
	if len(data) < headerSize {
		return 0
	}
	digits := min(int(binary.BigEndian.Uint16(data[6:])), maxScale)
	if len(data) >= headerSize+2 && binary.BigEndian.Uint16(data[headerSize:]) != 0 {
		digits += 4 * max(0, int(int16(binary.BigEndian.Uint16(data[2:]))))
	}
	return digits
}

// Magnitude returns the absolute value of an integer, if a uint64 holds it.
func (n *Number) Magnitude() (uint64, bool) { return n.small(n.exponent) }

// small returns the groups times 10^shift, if a uint64 holds that. A negative
// shift may only drop zeros from the last group.
func (n *Number) small(shift int) (value uint64, ok bool) {
	var overflow uint64
	for rest := n.groups; len(rest) >= 2; rest = rest[2:] {
		group, base := uint32(binary.BigEndian.Uint16(rest)), uint64(groupBase)
		if len(rest) == 2 && shift < 0 {
			group, base, shift = group/uint32(powersOfTen[-shift]), powersOfTen[4+shift], 0
		}
		high, low := bits.Mul64(value, base)
		sum, carry := bits.Add64(low, uint64(group), 0)
		value, overflow = sum, overflow|high|carry
	}
	if len(n.groups) == 0 {
		return 0, true
	}
	if shift >= len(powersOfTen) {
		return 0, false
	}
	high, low := bits.Mul64(value, powersOfTen[shift])
	return low, overflow|high == 0
}

// large is small for any size.
func (n *Number) large(shift int) *big.Int {
	value := fromGroups(n.groups)
	if shift < 0 {
		return value.Quo(value, new(big.Int).SetUint64(powersOfTen[-shift]))
	}
	return timesPowerOfTen(value, shift)
}

// Decimal sets d to n, with its scale. It shares nothing with d's old value.
func (n *Number) Decimal(d *apd.Decimal) {
	*d = apd.Decimal{Negative: n.Negative()}
	switch {
	case n.sign == signNaN:
		d.Form = apd.NaN
	case !n.Finite():
		d.Form = apd.Infinite
	default:
		d.Exponent = int32(-n.scale)
		if coefficient, ok := n.small(n.exponent + n.scale); ok {
			d.Coeff.SetUint64(coefficient)
		} else {
			d.Coeff.SetMathBigInt(n.large(n.exponent + n.scale))
		}
	}
}

// ReadSmall is Parse and Decimal in one pass, for the common case: a finite number
// that is not zero, in at most four groups that reach its last decimal place. For
// anything else, flaws included, it returns false.
func ReadSmall(d *apd.Decimal, data []byte) bool {
	if len(data) <= headerSize || len(data) > headerSize+8 {
		return false
	}
	header := binary.BigEndian.Uint64(data)
	count, weight, scale := int(header>>48), int(int16(header>>32)), int(uint16(header))
	var value, flaws uint64
	for i := headerSize; i+2 <= len(data); i += 2 {
		group := uint64(binary.BigEndian.Uint16(data[i:]))
		value, flaws = value*groupBase+group, flaws|(groupBase-1-group)>>63
	}
	switch hidden := 4*(count-1-weight) - scale; hidden { // Constants divide without dividing.
	case 0:
	case 1:
		value, flaws = value/10, flaws|value%10
	case 2:
		value, flaws = value/100, flaws|value%100
	case 3:
		value, flaws = value/1000, flaws|value%1000
	default:
		return false
	}
	sign := uint16(header >> 16)
	if flaws != 0 || value == 0 || len(data) != headerSize+2*count || sign&^signMinus != 0 || scale > maxScale {
		return false
	}
	d.Form, d.Negative, d.Exponent = apd.Finite, sign != 0, int32(-scale)
	d.Coeff.SetUint64(value)
	return true
}

// Int returns n, for which IsInteger must hold.
func (n *Number) Int() *big.Int { return n.signed(n.large(n.exponent)) }

// Rat returns n, which must be finite.
func (n *Number) Rat() *big.Rat {
	if n.exponent >= 0 {
		return new(big.Rat).SetInt(n.Int())
	}
	return new(big.Rat).SetFrac(n.signed(n.large(0)), timesPowerOfTen(big.NewInt(1), -n.exponent))
}

func (n *Number) signed(value *big.Int) *big.Int {
	if n.Negative() {
		value.Neg(value)
	}
	return value
}
