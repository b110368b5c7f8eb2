package frame

import (
	"errors"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/wire"
)

// LongValue is the size in bytes above which callers run [Layout.CheckExpansion] first. A
// few bytes of a decimal can stand for thousands of digits, and the budget of a long value
// is so large that expanding numbers until it ran out would take a long time.
const LongValue = 64 << 10

// CheckExpansion returns [wire.ErrExpansion] if the decimals and bigints in data alone
// stand for more digits than the budget allows. It expands none of them, and leaves
// malformed bytes for the caller to find.
func (l Layout) CheckExpansion(t *typedesc.Type, data []byte, budget wire.Budget) error {
	walker := Walker{Layout: l, SQL: true}
	if err := chargeDigits(walker, t, data, &budget); err != nil {
		return wire.ErrExpansion
	}
	return nil
}

// chargeDigits spends a byte of the budget for each digit of the numbers in data. It fails
// only if the budget runs out, and ignores malformed bytes.
func chargeDigits(walker Walker, t *typedesc.Type, data []byte, budget *wire.Budget) error {
	if !t.HasNumeric || len(data) == 0 {
		return nil
	}
	if t.Kind == typedesc.Scalar {
		return budget.Spend(numeric.LeastDigits(data), 1)
	}
	err := walker.Walk(t, data, func(e Element) error { return chargeDigits(walker, e.Type, e.Value, budget) })
	if errors.Is(err, wire.ErrExpansion) {
		return wire.ErrExpansion
	}
	return nil
}
