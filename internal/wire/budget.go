package wire

import (
	"math"
	"math/bits"
)

// baseAllowance is what any input may allocate, however small it is.
const baseAllowance = 16 << 20

// ErrExpansion is the error for a budget that has run out.
var ErrExpansion = limitError("MaxExpansion", "the input stands for far more memory than it takes")

// A Budget counts the bytes that decoding may still allocate. In all, that is 16 MiB
// plus MaxExpansion times the size of the input so far. The zero Budget allows nothing.
type Budget struct {
	ratio uint64 // the MaxExpansion in force
	input uint64 // bytes of input so far
	spent uint64 // bytes allocated so far
	left  uint64 // follows from the three above; it is kept so that Spend is quick
}

// NewBudget returns the budget for an input of size bytes.
func NewBudget(l Limits, size int) Budget {
	var b Budget
	b.Reset(l, size)
	return b
}

// Reset is [NewBudget] in place, which saves every call of Unmarshal a copy.
func (b *Budget) Reset(l Limits, size int) {
	b.ratio = uint64(orDefault(l.MaxExpansion, defaultExpansion))
	b.input = 0
	b.spent = 0
	b.Grant(size)
}

// SetLimits puts all the input so far under other limits. What is spent stays spent.
func (b *Budget) SetLimits(l Limits) {
	b.ratio = uint64(orDefault(l.MaxExpansion, defaultExpansion))
	b.Grant(0)
}

// Grant raises the budget for size more bytes of input.
func (b *Budget) Grant(size int) {
	b.input += uint64(size)
	high, share := bits.Mul64(b.input, b.ratio)
	total, carry := bits.Add64(share, baseAllowance, 0)
	if high|carry != 0 { // The total overflows.
		total = math.MaxUint64
	}
	b.left = total - min(b.spent, total)
}

// Spend takes count times size bytes from the budget. Call it before allocating them.
// If they are more than is left, or than an int can count, it takes nothing and
// returns [ErrExpansion].
func (b *Budget) Spend(count int, size uintptr) error {
	high, cost := bits.Mul64(uint64(count), uint64(size))
	if high != 0 || cost > min(b.left, math.MaxInt) {
		return ErrExpansion
	}
	b.left -= cost
	b.spent += cost
	return nil
}

// MaxLength returns the greatest length that the budget allows for a buffer that now has
// start bytes. It is for output that grows by append, and is checked now and then.
func (b *Budget) MaxLength(start int) int {
	room := uint64(math.MaxInt/2 - start/2) // keeps the sum within an int
	return start + int(min(b.left, room))
}
