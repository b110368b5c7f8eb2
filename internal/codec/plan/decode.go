package plan

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Decoder is the plan that reads one wire type into one Go type.
type Decoder struct {
	root       *decodePlan
	layout     frame.Layout
	layoutHint *tojson.LayoutHint
	footprint  bind.Footprint
	isDerived  bool
	limits     wire.Limits
	unmatched  reflect.Type
}

// NewDecoder compiles a plan. Errors here and from Decode are for [wire.Finish].
func NewDecoder(w *typedesc.Type, t reflect.Type, config *Config) (*Decoder, error) {
	if err := frame.CheckDepth(w, config.Limits); err != nil {
		return nil, err
	}
	c := newCompiler(config)
	root, err := c.planDecoding(config.rootPairing(w, t))
	if err != nil {
		return nil, err
	}
	return &Decoder{
		root:       root,
		layout:     c.layout,
		layoutHint: tojson.NewLayoutHint(w, config.ForJSON()),
		footprint:  bind.FootprintOf(t),
		isDerived:  config.Origin == bind.FromGoType,
		limits:     config.Limits,
		unmatched:  c.unmatched,
	}, nil
}

// Unmatched returns a struct in the plan that has fields, none of which matches an element.
// It returns nil if there is no such struct.
func (d *Decoder) Unmatched() reflect.Type { return d.unmatched }

// ForJSON returns the settings of c that apply to printing JSON.
func (c *Config) ForJSON() tojson.Config {
	return tojson.Config{Limits: c.Limits, Layout2019: c.Layout2019, InSQL: c.InSQL}
}

// Decode fills the value at p from data, within a budget for data alone.
func (d *Decoder) Decode(data []byte, p mem.Ptr) error {
	data = d.footprint.Detach(data, p)
	s := bind.NewState(d.limits, data)
	err := d.DecodeRow(s, data, p)
	s.Release()
	return err
}

// DecodeRow fills the value at p from one row of a reply. The rows of a reply pass the same
// s, so that they share its budget.
func (d *Decoder) DecodeRow(s *bind.State, data []byte, p mem.Ptr) (err error) {
	if len(data) > frame.LongValue {
		err = d.layout.CheckExpansion(d.root.wire, data, s.Budget)
	}
	if err == nil {
		err = d.root.Decode(s, data, p)
	}
	if err != nil {
		return d.withHints(d.root.locate(err, data), data)
	}
	return nil
}

// withHints adds advice to err, the error from decoding data.
func (d *Decoder) withHints(err error, data []byte) error {
	err = d.layoutHint.AddTo(err, data)
	if d.isDerived && (errors.Is(err, wire.ErrMalformed) || errors.Is(err, errContradicted)) {
		// With a derived descriptor, corrupt bytes look the same as a Go type that does not
		// fit the query, so the error is also a mismatch.
		err = wire.WithClass(err, wire.ErrMismatch)
		err = wire.WithHint(err, "fields match by position here, so pass the query's descriptor to match them by name")
	}
	return err
}

// A decodeFunc fills a Go value from exactly the bytes of one wire value.
type decodeFunc = bind.Decode[[]byte]

// A decodePlan reads one pairing.
type decodePlan struct {
	pairing // with the Go type inside any pointers and optionals
	bind.Filler[[]byte]
	op         scalar.Op // for that inner type
	isRequired bool      // it fills a field whose tag refuses an absent value
}

// locate adds to an error from dp.Decode the position of value, and the two types.
func (dp *decodePlan) locate(err error, value []byte) error { return dp.withTypes(wire.At(err, value)) }

// fill fills the Go value at p from a value that may be absent.
func (dp *decodePlan) fill(s *bind.State, value []byte, p mem.Ptr) error {
	if value == nil {
		dp.Clear(p)
		return nil
	}
	if err := dp.Decode(s, value, p); err != nil {
		return dp.locate(err, value)
	}
	return nil
}

// checkAbsence returns an error if the Go type of dp cannot show that a value is absent.
// Strict requires this of the Go type for each optional element.
func (c *compiler) checkAbsence(dp *decodePlan) error {
	if c.Raw.Is(dp.goType) {
		return nil
	}
	return dp.Wrapper.CheckAbsence()
}

// planDecoding returns the plan that reads pair, compiling it only once. The Go type may be
// a pointer or an optional.
func (c *compiler) planDecoding(pair pairing) (*decodePlan, error) {
	return c.decodePlans.Get(pair, c.newDecodePlan)
}

func (c *compiler) newDecodePlan(pair pairing) (dp *decodePlan, err error) {
	dp = &decodePlan{pairing: pair}
	dp.Filler, err = bind.NewFiller(c.peeler(pair, false), pair.goType, func(inner reflect.Type) (decode decodeFunc, err error) {
		dp.goType = inner
		decode, dp.op, err = c.decodeValue(dp.pairing)
		return decode, err
	})
	if errors.Is(err, errUnsuited) {
		err = c.cannotStoreError(dp.pairing)
	}
	if err != nil {
		return nil, dp.withTypes(err)
	}
	return dp, nil
}

// decodeValue plans a pairing whose Go type is neither a pointer nor an optional.
func (c *compiler) decodeValue(pair pairing) (decode decodeFunc, _ scalar.Op, err error) {
	w, t := pair.wire, pair.goType
	switch {
	case c.hasReadHook(w, t):
		decode = c.decodeByHook(pair)
	case w.Kind == typedesc.Object || w.Kind == typedesc.Compound:
		err = frame.ErrNoValues
	case c.Raw.Is(t):
		decode = c.Raw.Decoder(w)
	case w.Kind == typedesc.None:
		decode = decodeNothing
	case t.Kind() == reflect.Interface:
		decode, err = c.decodeInterface(pair)
	case w.IsRecord():
		decode, err = c.decodeRecord(pair)
	case w.IsList():
		decode, err = c.decodeArray(pair)
	case w.Kind == typedesc.Range:
		decode, err = c.decodeRange(pair)
	case w.Kind == typedesc.Multirange:
		decode, err = c.decodeMultirange(pair)
	default:
		conv := c.scalarOptions(pair).Convert(w, t)
		if conv.Decode == nil {
			return nil, scalar.OpNone, errUnsuited
		}
		return conv.Decode, conv.Op, nil
	}
	return decode, scalar.OpNone, err
}

// decodeNothing reads the value of the empty descriptor, which has no bytes.
func decodeNothing(_ *bind.State, data []byte, _ mem.Ptr) error { return frame.CheckEnd(data) }

// ErrWriteOnly is in the chain of a mismatch whose Go type has a hook to write
// itself, but none to read.
var ErrWriteOnly = errors.New("it can only be written")

// cannotStoreError returns the error for a Go type that cannot hold the wire type.
func (c *compiler) cannotStoreError(pair pairing) error {
	w, t := pair.wire, pair.goType
	info := gotype.Of(t)
	onlyWritesText := info.MarshalText != nil && info.UnmarshalText == nil
	if onlyWritesText || c.hasWriteHook(w, t) {
		return wire.MismatchError("cannot store %s in %s: %w; give it the matching method to read, or use %s",
			w.Brief(), fields.TypeName(t), ErrWriteOnly, advice(w))
	}
	return bind.WrongTarget(w.Brief(), t, advice(w))
}
