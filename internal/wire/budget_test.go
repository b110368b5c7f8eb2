package wire_test

import (
	"errors"
	"math"
	"testing"

	"github.com/gel/gel/internal/wire"
)

// allowance is what gel.Limits promises to any input.
const allowance = 16 << 20

func TestBudgetAllowsExactlyItsShare(t *testing.T) {
	tests := []struct {
		name     string
		limits   wire.Limits
		size     int
		spend    int
		then     func(*wire.Budget) // may be nil
		wantLeft int
	}{
		{name: "no input", wantLeft: allowance},
		{name: "the default ratio", size: 10, wantLeft: allowance + 2560},
		{name: "a negative ratio is the default", limits: wire.Limits{MaxExpansion: -1}, size: 10, wantLeft: allowance + 2560},
		{name: "a chosen ratio", limits: wire.Limits{MaxExpansion: 3}, size: 10, wantLeft: allowance + 30},
		{name: "after spending", spend: 100, wantLeft: allowance - 100},
		{
			name:     "more input adds its share, but no second allowance",
			size:     1,
			spend:    allowance,
			then:     func(b *wire.Budget) { b.Grant(2) },
			wantLeft: 3 * 256,
		},
		{
			name:     "new limits cover the earlier input",
			size:     10,
			spend:    allowance,
			then:     func(b *wire.Budget) { b.SetLimits(wire.Limits{MaxExpansion: 1000}) },
			wantLeft: 10_000,
		},
		{
			name:     "new limits that are already overspent",
			size:     10,
			spend:    allowance + 2000,
			then:     func(b *wire.Budget) { b.SetLimits(wire.Limits{MaxExpansion: 1}) },
			wantLeft: 0,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			budget := wire.NewBudget(test.limits, test.size)
			if err := budget.Spend(test.spend, 1); err != nil {
				t.Fatalf("Spend(%d): %v", test.spend, err)
			}
			if test.then != nil {
				test.then(&budget)
			}
			if budget.MaxLength(5) != 5+test.wantLeft {
				t.Errorf("MaxLength(5) = %d, want %d", budget.MaxLength(5), 5+test.wantLeft)
			}
			if err := budget.Spend(test.wantLeft+1, 1); !errors.Is(err, wire.ErrLimit) {
				t.Errorf("Spend(%d) = %v, want ErrLimit", test.wantLeft+1, err)
			}
			if err := budget.Spend(test.wantLeft, 1); err != nil {
				t.Errorf("Spend(%d) = %v, want nil", test.wantLeft, err)
			}
		})
	}
}

func TestLargestBudgetDoesNotOverflow(t *testing.T) {
	tests := []struct {
		name  string
		count int
		size  uintptr
		want  error
	}{
		{name: "the most that an int counts", count: math.MaxInt, size: 1, want: nil},
		{name: "more than an int counts", count: math.MaxInt, size: 2, want: wire.ErrExpansion},
		{name: "a product that wraps to zero", count: math.MaxInt/2 + 1, size: 4, want: wire.ErrExpansion},
		{name: "a negative count", count: -1, size: 1, want: wire.ErrExpansion},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			budget := wire.NewBudget(wire.Limits{MaxExpansion: math.MaxInt}, math.MaxInt)
			if budget.MaxLength(math.MaxInt-1) < math.MaxInt-1 {
				t.Error("MaxLength overflowed")
			}
			if err := budget.Spend(test.count, test.size); !errors.Is(err, test.want) {
				t.Errorf("Spend(%d, %d) = %v, want %v", test.count, test.size, err, test.want)
			}
		})
	}
}

func TestLimitsInForce(t *testing.T) {
	tests := []struct {
		name        string
		limits      wire.Limits
		wantDepth   int
		wantMessage int
	}{
		{name: "zero", wantDepth: 256, wantMessage: 1 << 30},
		{name: "negative", limits: wire.Limits{MaxDepth: -1, MaxMessage: -1}, wantDepth: 256, wantMessage: 1 << 30},
		{name: "chosen", limits: wire.Limits{MaxDepth: 3, MaxMessage: 4}, wantDepth: 3, wantMessage: 4},
		{name: "too deep for a stack", limits: wire.Limits{MaxDepth: math.MaxInt}, wantDepth: 65_536, wantMessage: 1 << 30},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			depth := wire.MaxDepth(test.limits)
			message := wire.MaxMessage(test.limits)
			if depth != test.wantDepth || message != test.wantMessage {
				t.Errorf("%+v gives depth %d and message %d, want %d and %d", test.limits, depth, message, test.wantDepth, test.wantMessage)
			}
		})
	}
}
