// Package option implements the options that TDX and js-binary have in common.
//
// Each format declares an Option interface of its own, so that the compiler refuses the
// other's options, and implements it with a struct that embeds a [Setter].
package option

import "github.com/gel/gel/internal/wire"

// Settings are what the common options of one call add up to.
type Settings struct {
	Strict bool
	Limits wire.Limits
}

// A Setter is one option. It takes the Settings by value, which keeps them off the heap.
type Setter func(Settings) Settings

func (set Setter) apply(s Settings) Settings { return set(s) }

// Strict returns the option that sets [Settings.Strict].
func Strict() Setter {
	return func(s Settings) Settings {
		s.Strict = true
		return s
	}
}

// WithLimits returns the option that sets [Settings.Limits].
func WithLimits(l wire.Limits) Setter {
	return func(s Settings) Settings {
		s.Limits = l
		return s
	}
}

// Resolve applies, in order, those of a format's options that embed a [Setter]. It passes
// over the others, and over nil.
func Resolve[Option any](opts []Option) (s Settings) {
	for _, opt := range opts {
		if setter, ok := any(opt).(interface{ apply(Settings) Settings }); ok {
			s = setter.apply(s)
		}
	}
	return s
}
