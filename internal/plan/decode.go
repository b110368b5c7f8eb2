package plan

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A decode fills a Go value from exactly the bytes of one wire value.
type decode = bind.Decode[[]byte]

// A Decoder is the plan that reads one wire type into one Go type.
type Decoder struct {
	root    *reader
	config  *Config
	layouts *layoutCheck
}

// NewDecoder compiles a plan. Errors here and from Decode are for [wire.Finish].
func NewDecoder(w *typedesc.Type, t reflect.Type, config *Config) (*Decoder, error) {
	if err := checkDepth(w, config.Limits); err != nil {
		return nil, err
	}
	root, err := newCompiler(config).reader(config.rootSite(w, t))
	if err != nil {
		return nil, err
	}
	return &Decoder{root, config, newLayoutCheck(w, config)}, nil
}

// Decode fills the value at p from data.
func (d *Decoder) Decode(s *bind.State, data []byte, p mem.Ptr) error {
	if len(data) > longValue {
		if err := layoutOf(d.config.Layout2019).foresee(d.root.wire, data, s.Budget); err != nil {
			return d.root.fail(err, data)
		}
	}
	if err := d.root.decode(s, data, p); err != nil {
		return d.explain(err, data)
	}
	return nil
}

func (d *Decoder) explain(err error, data []byte) error {
	err = d.layouts.explain(d.root.fail(err, data), data)
	if d.config.Derived && (errors.Is(err, wire.ErrMalformed) || errors.Is(err, errContradicted)) {
		// There is no telling bad bytes from a Go type that is not the query's.
		err = wire.WithHint(wire.WithClass(err, wire.ErrMismatch), "fields match by position here, so pass the query's descriptor to match them by name")
	}
	return err
}

// A reader is the plan for one site.
type reader struct {
	site
	decode  decode
	absent  func(mem.Ptr)
	op      op // for the value inside the wrapper, if that is bare or has a flag
	wrapper *bind.Wrapper
}

// fail places an error from r.decode at value.
func (r *reader) fail(err error, value []byte) error { return r.blame(wire.At(err, value)) }

// read fills the Go value at p from a value that may be absent.
func (r *reader) read(s *bind.State, value []byte, p mem.Ptr) error {
	if value == nil {
		r.absent(p)
	} else if err := r.decode(s, value, p); err != nil {
		return r.fail(err, value)
	}
	return nil
}

// checkAbsence returns the error that Strict gives where r reads an optional element.
func (c *compiler) checkAbsence(r *reader) error {
	if c.isRaw(r.goType) {
		return nil
	}
	return r.wrapper.CheckAbsence()
}

func (c *compiler) reader(at site) (*reader, error) { return c.readers.get(at, c.newReader) }

func (c *compiler) newReader(at site) (*reader, error) {
	w, err := c.bindSite(at, false).Peel(at.goType)
	if err == nil {
		err = w.CheckFillable()
	}
	if err != nil {
		return nil, at.blame(err)
	}
	decode, op, err := c.decodeValue(at.as(w.Inner))
	if err != nil {
		return nil, at.as(w.Inner).blame(err)
	}
	if w.Wraps() && w.Flag() == nil {
		op = opNone
	}
	return &reader{at.as(w.Inner), bind.Into(w, decode), w.Clear(), op, w}, nil
}

// decodeValue plans a site whose Go type is neither a pointer nor a wrapper.
func (c *compiler) decodeValue(at site) (decode, op, error) {
	var d decode
	var err error
	switch hook, w := c.readHook(at.wire, at.goType), at.wire; {
	case hook != nil:
		d = decodeHook(at.goType, hook)
	case w.Kind == typedesc.Object || w.Kind == typedesc.Compound:
		err = errNoValues
	case c.isRaw(at.goType):
		d = c.Raw.Decoder(w)
	case w.Kind == typedesc.None:
		d = func(_ *bind.State, data []byte, _ mem.Ptr) error { return finished(data) }
	case at.goType.Kind() == reflect.Interface:
		d, err = c.decodeInterface(at)
		if d != nil && !at.fresh {
			d = c.fillHeld(at, d)
		}
	case w.IsRecord():
		d, err = c.decodeRecord(at)
	case w.Kind == typedesc.Array || w.Kind == typedesc.Set:
		d, err = c.decodeArray(at)
	case w.Kind == typedesc.Range:
		d, err = c.decodeRange(at)
	case w.Kind == typedesc.Multirange:
		d, err = c.decodeMultirange(at)
	default:
		if conv := c.convert(at); conv.decode != nil {
			return conv.decode, conv.op, nil
		}
	}
	if d == nil && err == nil {
		err = c.cannotStore(at)
	}
	return d, opNone, err
}

// ErrWriteOnly is in the chain of a mismatch whose Go type has a hook to write
// itself, but none to read.
var ErrWriteOnly = errors.New("it can only be written")

func (c *compiler) cannotStore(at site) error {
	from, to := at.wire.Brief(), fields.TypeName(at.goType)
	info := gotype.Of(at.goType)
	onlyText := info.MarshalText != nil && info.UnmarshalText == nil
	if onlyText || c.writeHook(at.wire, at.goType) != nil {
		return wire.MismatchError("cannot store %s in %s: %w; give it the matching method to read, or use %s", from, to, ErrWriteOnly, advice(at.wire))
	}
	return bind.WrongTarget(from, at.goType, advice(at.wire))
}
