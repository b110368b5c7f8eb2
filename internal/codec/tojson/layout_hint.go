package tojson

import (
	"errors"
	"sync"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A LayoutHint finds out whether bytes that failed would fit the other layout. It tries
// them by printing JSON, since that checks every byte but calls no hook and fills no
// target. A nil LayoutHint has nothing to add.
type LayoutHint struct {
	is2019         bool
	current, other func() (*Plan, error) // compiled at the first failure
}

// NewLayoutHint returns nil for a scalar, which has no framing to differ.
func NewLayoutHint(t *typedesc.Type, config Config) *LayoutHint {
	if t.Depth == 0 {
		return nil
	}
	otherConfig := config
	otherConfig.Layout2019 = !config.Layout2019
	return &LayoutHint{
		is2019:  config.Layout2019,
		current: sync.OnceValues(func() (*Plan, error) { return New(t, config) }),
		other:   sync.OnceValues(func() (*Plan, error) { return New(t, otherConfig) }),
	}
}

// AddTo returns err, the error from reading data. If data is valid in the other layout and
// not in the current one, it adds advice to pass or leave out Layout2019.
func (h *LayoutHint) AddTo(err error, data []byte) error {
	switch {
	case h == nil || errors.Is(err, wire.ErrLimit) || !fits(h.other, data) || fits(h.current, data):
		return err
	case h.is2019:
		return wire.WithHint(err, "the bytes fit today's layout, so leave out Layout2019()")
	}
	return wire.WithHint(err, "the bytes fit the layout of 2019, so pass Layout2019()")
}

// fits reports whether the plan from compile prints data without an error.
func fits(compile func() (*Plan, error), data []byte) bool {
	plan, err := compile()
	if err != nil {
		return false
	}
	_, err = plan.append(nil, data)
	return err == nil
}
