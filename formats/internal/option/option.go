// Package option implements the options that TDX and js-binary have in common.
//
// Each format declares an Option interface of its own, so that the compiler refuses the
// other's options, and implements it with a type defined from [Setter].
package option

import "github.com/gel/gel/internal/wire"

// Settings are what the common options of one call add up to.
type Settings struct {
	Strict bool
	Limits wire.Limits
}

// A Setter is one option. It takes the Settings by value, which keeps them off the heap.
type Setter func(Settings) Settings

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
