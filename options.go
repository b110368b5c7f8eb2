package gel

import (
	"unique"

	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/wire"
)

// An Option changes one call. A [*Descriptor] is one. Where two conflict, the
// later wins, and one that does not concern a call is ignored.
type Option interface{ option() }

type flags uint8

const (
	flagStrict flags = 1 << iota
	flagLayout2019
	flagProtocol1
	flagStream       // the value is a row that an Encoder writes
	flagNotArguments // the value is no query's arguments, whatever its descriptor
)

// A limitsOption is equal to another that has the same limits, and takes one word.
type limitsOption unique.Handle[Limits]

func (flags) option()        {}
func (limitsOption) option() {}
func (*hook) option()        {}
func (*Descriptor) option()  {}

// Strict makes reading refuse what it would otherwise pass over: an element with
// no field (implicit ones aside), a field with no element, and an optional
// element whose Go type cannot show absence.
func Strict() Option { return flagStrict }

// Layout2019 selects the layout that servers used until September 2019: one
// reserved word in an array, none in a tuple, and days and months in a duration.
func Layout2019() Option { return flagLayout2019 }

// Protocol1 selects the descriptors of EdgeDB 2 and 3.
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

// settings are the options that shape a plan, and so key its cache. They are
// compared on every call.
type settings struct {
	flags  flags
	bounds limitsOption
	hooks  *hookChain
}

func (s settings) limits() Limits {
	if s.bounds == (limitsOption{}) {
		return Limits{}
	}
	return unique.Handle[Limits](s.bounds).Value()
}

// options are the options of one call.
type options struct {
	settings
	descriptor *Descriptor
	err        error
}

var errNilDescriptor = finish(wire.MismatchError("the descriptor is nil; pass one, or leave it out to use the Go type's"), nil)

// apply switches on types, since a method call would move o to the heap.
func (o *options) apply(opts []Option) {
	for _, opt := range opts {
		switch opt := opt.(type) {
		case *Descriptor:
			if o.descriptor, o.err = opt, nil; opt == nil {
				o.err = errNilDescriptor
			}
		case flags:
			o.flags |= opt
		case limitsOption:
			o.bounds = opt
		case *hook:
			o.hooks = opt.after(o.hooks)
		}
	}
}

// config returns what package plan needs to compile for d, which may be nil.
func (s settings) config(d *Descriptor) *plan.Config {
	family := d.relatives()
	rules := plan.NotArguments
	if !family.derived && s.flags&flagNotArguments == 0 {
		rules = plan.RulesFor(d.block())
	}
	return &plan.Config{
		Rules:      rules,
		Hooks:      s.hooks.forPlan(family),
		Raw:        family.rawAccess(),
		Syntax:     &tagSyntax,
		Limits:     s.limits(),
		Strict:     s.flags&flagStrict != 0,
		Layout2019: s.flags&flagLayout2019 != 0,
		Derived:    family.derived,
		Stored:     family.derived || d.block().IsIdentified(),
		InSQL:      family.sql && s.flags&flagStream == 0, // In a stream, a row's descriptor stands alone.
	}
}
