package wire

import (
	"fmt"
	"math"
	"math/bits"
)

// Limits has the fields of gel.Limits, which documents them. It is an alias of an
// unnamed struct, so a gel.Limits can be assigned to it with no conversion.
type Limits = struct {
	MaxDepth     int
	MaxMessage   int
	MaxExpansion int
}

const (
	defaultDepth     = 256
	defaultMessage   = 1 << 30
	defaultExpansion = 256

	// deepest keeps recursion within a goroutine's stack, whatever is asked for.
	deepest   = 1 << 16
	allowance = 16 << 20
)

func orDefault(limit, fallback int) int {
	if limit <= 0 {
		return fallback
	}
	return limit
}

// MaxDepth returns the MaxDepth in force. Only containers count as levels.
func MaxDepth(l Limits) int { return min(orDefault(l.MaxDepth, defaultDepth), deepest) }

// MaxMessage returns the MaxMessage in force.
func MaxMessage(l Limits) int { return orDefault(l.MaxMessage, defaultMessage) }

// TooDeep returns the error for nesting past MaxDepth.
func TooDeep() error {
	return exceeded("MaxDepth", "nested too deeply, or a value holds itself")
}

// TooLong returns the error for a message of size bytes, past MaxMessage.
func TooLong(size uint64) error {
	return exceeded("MaxMessage", fmt.Sprintf("a message of %d bytes is too long", size))
}

func exceeded(field, what string) error {
	return &classed{ErrLimit, fmt.Errorf("%s; to allow more, raise Limits.%s", what, field)}
}

// OverFixedLimit formats an error for a limit that no field of [Limits] raises.
func OverFixedLimit(format string, args ...any) error {
	return &classed{ErrLimit, fmt.Errorf(format, args...)}
}

// A Budget counts what decoding may still allocate under MaxExpansion.
type Budget struct {
	ratio uint64 // the MaxExpansion in force
	input uint64 // bytes
	spent uint64
	left  uint64 // what the three above leave, kept so that Spend is quick
}

// NewBudget returns the budget for an input of size bytes.
func NewBudget(l Limits, size int) Budget {
	b := Budget{ratio: uint64(orDefault(l.MaxExpansion, defaultExpansion))}
	b.Grant(size)
	return b
}

// SetLimits puts all the input so far under other limits. What is spent stays spent.
func (b *Budget) SetLimits(l Limits) {
	b.ratio = uint64(orDefault(l.MaxExpansion, defaultExpansion))
	b.Grant(0)
}

// Grant adds the share of size more bytes of input.
func (b *Budget) Grant(size int) {
	b.input += uint64(size)
	high, share := bits.Mul64(b.input, b.ratio)
	total, carry := bits.Add64(share, allowance, 0)
	if high|carry != 0 {
		total = math.MaxUint64
	}
	b.left = total - min(b.spent, total)
}

// Spend takes count times size bytes, before they are allocated.
func (b *Budget) Spend(count int, size uintptr) error {
	high, low := bits.Mul64(uint64(count), uint64(size))
	if high != 0 || low > min(b.left, math.MaxInt) {
		return ErrExpansion
	}
	b.left -= low
	b.spent += low
	return nil
}

// After returns the length at which a buffer that now has start bytes exhausts b.
func (b *Budget) After(start int) int { return start + int(min(b.left, uint64(math.MaxInt/2-start/2))) }

// ErrExpansion is the error for a budget that has run out.
var ErrExpansion = exceeded("MaxExpansion", "the input stands for far more memory than it takes")
