package numeric

import "github.com/gel/gel/internal/wire"

// A Number is a decimal or a bigint whose bytes have been checked. It refers to those bytes and does not copy them.
// Its magnitude is its groups, read as an integer in base 10000, times 10^exponent.
type Number struct {
	groups   []byte // none for zero; neither the first nor the last is zero
	exponent int    // a multiple of groupDigits
	scale    int
	sign     uint16 // never signMinus for zero
}

// Parse checks data and points n at it.
func (n *Number) Parse(data []byte) error {
	if len(data) < headerSize {
		return wire.CutShort(headerSize, len(data))
	}
	h := readHeader(data)
	size := headerSize + groupSize*h.count
	isSpecial := h.sign == signNaN || h.sign == signPlusInf || h.sign == signMinusInf
	switch {
	case len(data) != size:
		return wire.MalformedError("a number of %d digit groups takes %d bytes, not %d", h.count, size, len(data))
	case h.scale > maxScale:
		return wire.MalformedError("a number's scale is at most %d, not %d", maxScale, h.scale)
	case !isFinite(h.sign) && (!isSpecial || h.count > 0):
		return wire.MalformedError("a number of %d digit groups cannot have the sign %#04x", h.count, h.sign)
	}
	groups := data[headerSize:]
	for rest := groups; len(rest) >= groupSize; rest = rest[groupSize:] {
		if firstGroup(rest) >= groupBase {
			return wire.At(wire.MalformedError("a digit group is at most 9999, not %d", firstGroup(rest)), rest)
		}
	}

	exponent := groupDigits * (h.weight + 1 - h.count)
	for len(groups) >= groupSize && lastGroup(groups) == 0 {
		groups = groups[:len(groups)-groupSize]
		exponent += groupDigits
	}
	for len(groups) >= groupSize && firstGroup(groups) == 0 {
		groups = groups[groupSize:]
	}
	n.groups = groups
	n.exponent = exponent
	n.scale = h.scale
	n.sign = h.sign
	if len(groups) == 0 {
		n.exponent = 0
		if n.sign == signMinus {
			n.sign = signPlus
		}
		return nil
	}

	// The last group may reach past the scale, but only with zeros.
	padding := -exponent - h.scale
	if padding >= groupDigits || padding > 0 && lastGroup(groups)%uint16(powersOfTen[padding]) != 0 {
		return wire.MalformedError("a number has digits beyond its scale of %d", h.scale)
	}
	return nil
}

// ParseInteger is Parse for a bigint, which is finite and has no scale.
func (n *Number) ParseInteger(data []byte) error {
	if err := n.Parse(data); err != nil {
		return err
	}
	if !n.Finite() {
		return wire.RangeError("%s is not an integer", n.String())
	}
	if n.scale != 0 {
		return wire.MalformedError("a bigint has a scale of 0, not %d", n.scale)
	}
	return nil
}

// Finite reports whether n is neither NaN nor an infinity.
func (n *Number) Finite() bool { return isFinite(n.sign) }

// Negative reports whether n is below zero.
func (n *Number) Negative() bool { return n.sign == signMinus || n.sign == signMinusInf }

// IsInteger reports whether n is finite and has no fraction.
func (n *Number) IsInteger() bool { return n.Finite() && n.exponent >= 0 }

// Digits returns about how many digits n has when written out. No conversion of n gives a result of more bytes than
// that. Ten bytes of input can stand for over 100,000 digits, so callers charge the count against their limit on
// memory.
func (n *Number) Digits() int { return max(0, digitCount(n.groups)+n.exponent) + n.scale }

// LeastDigits returns a lower bound on [Number.Digits], from the header and the first group alone. It does not check
// data, and returns 0 if there is no header.
func LeastDigits(data []byte) int {
	if len(data) < headerSize {
		return 0
	}
	h := readHeader(data)
	digits := min(h.scale, maxScale)
	if len(data) >= headerSize+groupSize && firstGroup(data[headerSize:]) != 0 {
		digits += groupDigits * max(0, h.weight)
	}
	return digits
}
