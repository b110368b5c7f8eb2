package gel

import "unique"

// An Option changes one call. A [*Descriptor] is one. Where two conflict, the later
// wins, and one that does not concern a call is ignored. Options are immutable, so
// one can be kept and shared between goroutines.
type Option interface{ option() }

// These four types are all the options that there are; see [options.apply].
func (flags) option()        {}
func (limitsOption) option() {}
func (*hook) option()        {}
func (*Descriptor) option()  {}

// Strict makes reading refuse, with [ErrMismatch], what it would otherwise allow:
//
//   - an element that has no field, unless the server added it unasked;
//   - a field that has no element;
//   - an optional element whose Go type cannot show absence.
func Strict() Option { return flagStrict }

// Layout2019 selects the layout that servers used until September 2019: one
// reserved word in an array, none in a tuple, and days and months in a duration.
func Layout2019() Option { return flagLayout2019 }

// Protocol1 selects the form that descriptors had in EdgeDB 2 and 3.
func Protocol1() Option { return flagProtocol1 }

// Limits bound the work that one input can cause. Past one, the error is [ErrLimit]
// and names the field to raise. A field that is zero or negative takes its default.
type Limits struct {
	// MaxDepth bounds how many containers may nest in a descriptor, a schema or a
	// value. The default is 256, and the most is 65,536.
	MaxDepth int

	// MaxMessage bounds the bytes in one message of a stream. The default is 1 GiB.
	MaxMessage int

	// MaxExpansion bounds what decoding one value or one whole reply may allocate:
	// 16 MiB plus this many times the size of its input. The default is 256.
	MaxExpansion int
}

// WithLimits replaces the default limits.
func WithLimits(l Limits) Option { return limitsOption(unique.Make(l)) }
