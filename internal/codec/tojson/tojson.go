// Package tojson prints Gel's bytes as the JSON that the server would give, and makes
// no Go values on the way.
package tojson

import (
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Config holds the settings that affect a plan, apart from the wire type.
type Config struct {
	Limits     wire.Limits
	Layout2019 bool
	InSQL      bool // the type is a part of a SQL record's
}

// A Plan prints the values of one wire type. Any number of goroutines can use it.
type Plan struct {
	root   *printer
	layout frame.Layout
	limits wire.Limits
	hint   *LayoutHint
}

// New compiles a plan. Errors here and from Append are for [wire.Finish].
func New(t *typedesc.Type, config Config) (*Plan, error) {
	if err := frame.CheckDepth(t, config.Limits); err != nil {
		return nil, err
	}
	c := compiler{layout: frame.LayoutOf(config.Layout2019), printers: cache.Memo[typeInContext, *printer]{}}
	root, err := c.printer(t, config.InSQL)
	if err != nil {
		return nil, err
	}
	return &Plan{root: root, layout: c.layout, limits: config.Limits, hint: NewLayoutHint(t, config)}, nil
}

// Append appends the JSON for data to dst. On failure it returns dst at its original
// length.
func (p *Plan) Append(dst, data []byte) ([]byte, error) {
	out, err := p.append(dst, data)
	if err != nil {
		return dst, p.hint.AddTo(err, data)
	}
	return out, nil
}

func (p *Plan) append(dst, data []byte) ([]byte, error) {
	if data == nil {
		data = []byte{} // To a printer, nil is absent.
	}
	budget := wire.NewBudget(p.limits, len(data))
	if len(data) > frame.LongValue {
		if err := p.layout.CheckExpansion(p.root.wire, data, budget); err != nil {
			return nil, p.root.locate(err, data)
		}
	}
	return p.root.append(dst, data, budget.MaxLength(len(dst)))
}

// An appendContainer appends the JSON for the container in data. It fails once dst is
// longer than limit.
type appendContainer func(dst, data []byte, limit int) ([]byte, error)

// A printer appends the JSON for one wire type. Exactly one of its functions is set.
type printer struct {
	wire      *typedesc.Type
	scalar    scalar.Transform
	container appendContainer
}

// append prints a value that may be absent. It fails once dst is longer than limit.
func (p *printer) append(dst, value []byte, limit int) (_ []byte, err error) {
	if len(dst) > largeBuffer {
		dst = growLarge(dst, limit)
	}
	switch {
	case value == nil:
		dst = append(dst, "null"...)
	case p.scalar != nil:
		dst, err = p.scalar(dst, value)
	default:
		dst, err = p.container(dst, value, limit)
	}
	if err == nil && len(dst) > limit {
		err = wire.ErrExpansion
	}
	if err != nil {
		return nil, p.locate(err, value)
	}
	return dst, nil
}

// locate adds to err the position of value and its type.
func (p *printer) locate(err error, value []byte) error {
	if value != nil {
		err = wire.At(err, value)
	}
	return wire.WithTypes(err, p.wire.Brief(), nil)
}

// largeBuffer is the length past which growLarge takes over from the built-in append.
const largeBuffer = 1 << 20

// growLarge quadruples a buffer that is nearly full, which keeps a large result from
// being copied over and over. It asks for no more than limit plus largeBuffer in all.
func growLarge(dst []byte, limit int) []byte {
	hasRoom := cap(dst)-len(dst) >= largeBuffer/4
	isPastLimit := len(dst) > limit // A long key can do that. The caller reports it.
	if hasRoom || isPastLimit {
		return dst
	}
	room := limit - len(dst) + largeBuffer
	// This is min(3*len(dst), room), in a form that cannot overflow.
	return slices.Grow(dst, 3*min(len(dst), room/3))
}

// closeWith ends an array or an object with bracket. Callers write a comma after every
// member, so it first removes the last comma, if there is one.
func closeWith(dst []byte, bracket byte) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, bracket)
}

// A compiler builds one plan.
type compiler struct {
	layout   frame.Layout
	printers cache.Memo[typeInContext, *printer]
}

type typeInContext struct {
	wire  *typedesc.Type
	inSQL bool // inside a SQL record, where an array may have several dimensions
}

func (c *compiler) printer(t *typedesc.Type, inSQL bool) (*printer, error) {
	return c.printers.Get(typeInContext{wire: t, inSQL: inSQL}, c.newPrinter)
}

func (c *compiler) newPrinter(key typeInContext) (p *printer, err error) {
	t := key.wire
	p = &printer{wire: t}
	switch {
	case t.IsScalar():
		p.scalar = scalar.Of(t.Base).JSON()
	case t.IsRecord():
		p.container, err = c.compileRecord(t, key.inSQL || t.Kind == typedesc.SQLRecord)
	case t.IsList():
		p.container, err = c.compileArray(t, key.inSQL)
	case t.Kind == typedesc.Range:
		p.container, err = c.compileRange(t, key.inSQL)
	case t.Kind == typedesc.Multirange:
		p.container, err = c.compileMultirange(t, key.inSQL)
	case t.Kind == typedesc.None:
		p.scalar = appendNothing
	default:
		err = p.locate(frame.ErrNoValues, nil)
	}
	return p, err
}

// appendNothing prints the value of the empty descriptor, which has no bytes.
func appendNothing(dst, data []byte) ([]byte, error) {
	return append(dst, "null"...), frame.CheckEnd(data)
}
