package plan

import (
	"errors"
	"sync"

	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A layoutCheck finds out whether bytes that failed would fit the other layout.
// It tries them with a JSON plan, which calls no hooks and fills no target.
type layoutCheck struct {
	is2019     bool
	own, other func() (*JSON, error)
}

// newLayoutCheck returns nil for a type that the layouts do not differ on.
func newLayoutCheck(w *typedesc.Type, config *Config) *layoutCheck {
	if w.Depth == 0 {
		return nil
	}
	plan := func(is2019 bool) func() (*JSON, error) {
		return sync.OnceValues(func() (*JSON, error) {
			return NewJSON(w, &Config{Limits: config.Limits, InSQL: config.InSQL, Layout2019: is2019})
		})
	}
	return &layoutCheck{config.Layout2019, plan(config.Layout2019), plan(!config.Layout2019)}
}

// explain adds the option to use to err, if that would mend it.
func (c *layoutCheck) explain(err error, data []byte) error {
	fits := func(plan func() (*JSON, error)) bool {
		j, err := plan()
		if err == nil {
			_, err = j.print(nil, data)
		}
		return err == nil
	}
	switch {
	case c == nil || errors.Is(err, wire.ErrLimit) || !fits(c.other) || fits(c.own):
		return err
	case c.is2019:
		return wire.WithHint(err, "the bytes fit today's layout, so leave out Layout2019()")
	}
	return wire.WithHint(err, "the bytes fit the layout of 2019, so pass Layout2019()")
}
