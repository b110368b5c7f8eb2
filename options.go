package gel

import (
	"reflect"
	"unique"

	"github.com/gel/gel/internal/codec/argrules"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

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

// options are what the list of options of one call adds up to.
type options struct {
	settings
	descriptor    *Descriptor // nil if none was given
	descriptorErr error       // errNilDescriptor if a nil one was given
}

// settings are the options that a plan depends on, other than its descriptor. They are
// part of the key of every cached plan, and so are compared on every call. For speed,
// each field takes at most one word.
type settings struct {
	flags        flags
	limitsHandle limitsOption // zero for the default limits
	hooks        *hookChain
}

// flags are the options that are either on or off.
type flags uint8

const (
	flagStrict flags = 1 << iota
	flagLayout2019
	flagProtocol1

	// The package sets these itself.
	flagEncoder // the value is a row that an Encoder writes
	flagDecoder // the value is a row that a Decoder reads
	flagRaw     // the value is a Raw that brought its own descriptor, and so is no query's arguments
)

// A limitsOption is interned, so comparing two takes one word and not three.
type limitsOption unique.Handle[Limits]

var errNilDescriptor = finish(wire.MismatchError("the descriptor is nil; pass one, or leave it out to use the Go type's"), nil)

// apply adds opts to o. It switches on their types because passing o to a method of
// Option would move o to the heap, at the cost of an allocation in every call.
func (o *options) apply(opts []Option) {
	for _, opt := range opts {
		switch opt := opt.(type) {
		case *Descriptor:
			o.descriptor = opt
			o.descriptorErr = nil
			if opt == nil {
				o.descriptorErr = errNilDescriptor
			}
		case flags:
			o.flags |= opt
		case limitsOption:
			o.limitsHandle = opt
		case *hook:
			o.hooks = o.hooks.with(opt)
		}
	}
}

// soleDescriptor returns the descriptor of a call that has no other option.
func soleDescriptor(opts []Option) (d *Descriptor, ok bool) {
	if len(opts) == 1 {
		d, _ = opts[0].(*Descriptor)
	}
	return d, d != nil
}

// hasDescriptor reports whether a descriptor is among the options, even a nil one.
func (o *options) hasDescriptor() bool { return o.descriptor != nil || o.descriptorErr != nil }

// descriptorFor returns the descriptor among the options, or else that of t.
func (o *options) descriptorFor(t reflect.Type) (*Descriptor, error) {
	if o.hasDescriptor() {
		return o.descriptor, o.descriptorErr
	}
	return o.deriveDescriptor(t)
}

func (s settings) has(flag flags) bool { return s.flags&flag != 0 }

func (s settings) limits() Limits {
	if s.limitsHandle == (limitsOption{}) {
		return Limits{}
	}
	return unique.Handle[Limits](s.limitsHandle).Value()
}

// A planKey tells apart the plans that one Descriptor holds.
type planKey struct {
	goType mem.Ptr // the pointer inside a reflect.Type, which is quicker to compare than the interface
	settings
}

func (s settings) keyFor(t reflect.Type) planKey { return planKey{goType: mem.Word(t), settings: s} }

// originOf returns where d, which may be nil, came from.
func (s settings) originOf(d *Descriptor) bind.Origin {
	inStream := s.has(flagEncoder | flagDecoder)
	isSaved := d.wireType().IsIdentified()
	switch {
	case d.treeOrEmpty().derived:
		return bind.FromGoType
	case isSaved && inStream:
		return bind.FromSavedInStream
	case isSaved:
		return bind.FromSaved
	case inStream:
		return bind.FromPeerInStream
	}
	return bind.FromPeer
}

// config returns what package plan needs to compile for d, which may be nil.
func (s settings) config(d *Descriptor) *plan.Config {
	tree := d.treeOrEmpty()
	origin := s.originOf(d)
	rules := argrules.None
	if origin == bind.FromPeer && !s.has(flagRaw) {
		rules = argrules.For(d.wireType())
	}
	return &plan.Config{
		Options: scalar.Options{
			Syntax:     &tagSyntax,
			Layout2019: s.has(flagLayout2019),
			Origin:     origin,
		},
		Hooks:      s.hooks.forPlan(tree),
		Raw:        tree.rawAccess(),
		Limits:     s.limits(),
		Rules:      rules,
		Strict:     s.has(flagStrict),
		TagsScalar: func(f *fields.Field) bool { return s.hooks.chooseByTag(f).Scalar != "" },
		// An Encoder describes only its rows. If they are a column of a SQL record, a
		// reader will not know that, and so would refuse what only SQL allows.
		InSQL: tree.sql && !s.has(flagEncoder),
	}
}
