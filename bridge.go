package gel

import (
	"reflect"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// The client and gelwire need more of this package than its API, and reach it through
// package bridge. The methods in this file are documented on the interfaces there.
func init() {
	bridge.Default = clientCodec{}
	bridge.WireType = func(descriptor bridge.Option) *typedesc.Type {
		d, _ := descriptor.(*Descriptor)
		return d.wireType()
	}
}

// A clientCodec implements [bridge.Codec] for package client.
type clientCodec struct{ settings settings }

func (c clientCodec) With(option bridge.Option) bridge.Codec {
	o := options{settings: c.settings}
	if option, ok := option.(Option); ok {
		o.apply([]Option{option})
	}
	return clientCodec{o.settings}
}

func (c clientCodec) Limits() wire.Limits { return c.settings.limits() }

func (c clientCodec) HasVariants() bool {
	return c.settings.hooks.contains((*hook).isVariant)
}

func (c clientCodec) decoder(descriptor bridge.Option, t reflect.Type) (*plan.Decoder, error) {
	d, _ := descriptor.(*Descriptor)
	decoder, err := d.decoder(t, c.settings)
	return decoder, finish(err, nil)
}

func (c clientCodec) Check(descriptor bridge.Option, t reflect.Type) (unmatched reflect.Type, err error) {
	decoder, err := c.decoder(descriptor, t)
	if err != nil {
		return nil, err
	}
	return decoder.Unmatched(), nil
}

func (c clientCodec) Rows(descriptor bridge.Option, t reflect.Type) (bridge.Rows, error) {
	decoder, err := c.decoder(descriptor, t)
	if err != nil {
		return nil, err
	}
	return &clientRows{decoder: decoder, state: bind.NewState(c.Limits(), nil), rowSize: t.Size()}, nil
}

// clientRows implements [bridge.Rows].
type clientRows struct {
	decoder *plan.Decoder
	state   *bind.State
	rowSize uintptr
	count   int // of the rows so far
}

func (r *clientRows) Decode(row []byte, target any) error {
	r.count++
	r.state.Grant(len(row))
	if err := r.decoder.DecodeRow(r.state, row, mem.Word(target)); err != nil {
		return rowError(err, row, r.count)
	}
	return nil
}

func (r *clientRows) Keep() error { return finish(r.state.Spend(1, r.rowSize), nil) }

func (r *clientRows) Release() { r.state.Release() }
