package plan

import (
	"slices"
	"strconv"

	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A JSON is the plan that prints one wire type as the server's JSON output does.
type JSON struct {
	root    *printer
	layout  layout
	limits  wire.Limits
	layouts *layoutCheck
}

// NewJSON compiles a plan. Errors here and from Append are for [wire.Finish].
func NewJSON(w *typedesc.Type, config *Config) (*JSON, error) {
	if err := checkDepth(w, config.Limits); err != nil {
		return nil, err
	}
	c := jsonCompiler{layout: layoutOf(config.Layout2019), printers: memo[site, *printer]{}}
	root, err := c.printer(site{wire: w, sql: config.InSQL})
	if err != nil {
		return nil, err
	}
	return &JSON{root, c.layout, config.Limits, newLayoutCheck(w, config)}, nil
}

// Append appends the JSON for data to dst.
func (j *JSON) Append(dst, data []byte) ([]byte, error) {
	out, err := j.print(dst, data)
	if err != nil {
		return dst, j.layouts.explain(err, data)
	}
	return out, nil
}

func (j *JSON) print(dst, data []byte) ([]byte, error) {
	if data == nil {
		data = []byte{} // To a printer, nil is absent.
	}
	budget := wire.NewBudget(j.limits, len(data))
	if len(data) > longValue {
		if err := j.layout.foresee(j.root.wire, data, budget); err != nil {
			return nil, j.root.fail(err, data)
		}
	}
	return j.root.append(dst, data, budget.After(len(dst)))
}

// A printer appends the JSON for one wire type, and fails once dst is longer
// than limit. Exactly one of its functions is set.
type printer struct {
	site
	scalar    transform
	container func(dst, data []byte, limit int) ([]byte, error)
}

// largeJSON is the length past which growJSON takes over from append.
const largeJSON = 1 << 20

// growJSON quadruples a buffer that is nearly full, which keeps a large result from
// being copied over and over. It goes little further than limit, and a long key may
// already have taken dst past that.
func growJSON(dst []byte, limit int) []byte {
	if cap(dst)-len(dst) >= largeJSON/4 || len(dst) > limit {
		return dst
	}
	room := limit - len(dst) + largeJSON
	return slices.Grow(dst, 3*min(len(dst), room/3))
}

// append prints a value that may be absent.
func (p *printer) append(dst, value []byte, limit int) (_ []byte, err error) {
	if len(dst) > largeJSON {
		dst = growJSON(dst, limit)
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
		return nil, p.fail(err, value)
	}
	return dst, nil
}

func (p *printer) fail(err error, value []byte) error {
	if value != nil {
		err = wire.At(err, value)
	}
	return p.blame(err)
}

type jsonCompiler struct {
	layout   layout
	printers memo[site, *printer]
}

func (c *jsonCompiler) printer(at site) (*printer, error) { return c.printers.get(at, c.newPrinter) }

func (c *jsonCompiler) newPrinter(at site) (p *printer, err error) {
	p = &printer{site: at}
	var elem *printer
	switch w := at.wire; {
	case w.Kind == typedesc.None:
		p.scalar = func(dst, data []byte) ([]byte, error) { return append(dst, "null"...), finished(data) }
	case w.Kind == typedesc.Object || w.Kind == typedesc.Compound:
		err = at.blame(errNoValues)
	case w.IsRecord():
		p.container, err = c.record(at)
	case w.Kind == typedesc.Array || w.Kind == typedesc.Set:
		elem, err = c.printer(at.child(w.Elem, nil))
		p.container = (&arrayPrinter{at.sql, isEnveloped(w), c.layout, elem}).append
	case w.Kind == typedesc.Range:
		elem, err = c.printer(at.child(w.Elem, nil))
		p.container = elem.appendRange
	case w.Kind == typedesc.Multirange:
		elem, err = c.printer(at.child(rangeIn(w), nil))
		p.container = elem.appendEach
	default:
		if p.scalar = scalarTable[w.Base].forms.json; p.scalar == nil {
			p.scalar = quoted(scalarTable[w.Base].forms.text)
		}
	}
	return p, err
}

// closeWith ends an array or object, each of whose members is followed by a comma.
func closeWith(dst []byte, bracket byte) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, bracket)
}

// A member is one element of a record.
type member struct {
	label   string // the quoted key and a colon, or nothing in a tuple
	printer *printer
	hidden  bool
	shown   transform // the printer's, for a scalar that is not hidden
}

func (m *member) append(dst, value []byte, limit int) ([]byte, error) {
	out, err := m.printer.append(append(dst, m.label...), value, limit)
	if m.hidden && err == nil { // It was printed only to check it.
		return out[:len(dst)], nil
	}
	return append(out, ','), err
}

func (c *jsonCompiler) record(at site) (func(dst, data []byte, limit int) ([]byte, error), error) {
	w, reserved := at.wire, c.layout.reserved
	left, right := byte('{'), byte('}')
	if w.Kind == typedesc.Tuple {
		left, right = '[', ']'
	}
	onlyImplicit := !slices.ContainsFunc(w.Fields, func(f typedesc.Field) bool { return !f.IsImplicit() })
	members := make([]member, len(w.Fields))
	for i, f := range w.Fields {
		p, err := c.printer(at.child(f.Type, nil))
		if err != nil {
			return nil, wire.InField(err, f.Key())
		}
		members[i] = member{printer: p, hidden: f.IsImplicit() && (!onlyImplicit || f.Name != "id")}
		if members[i].hidden {
			continue
		}
		members[i].shown = p.scalar
		if w.Kind != typedesc.Tuple {
			members[i].label = string(jsonliteral.AppendString(nil, []byte(f.Key()))) + ":"
		}
	}
	if w.Kind == typedesc.InputShape {
		return func(dst, data []byte, limit int) ([]byte, error) {
			dst = append(dst, left)
			err := eachSparse(w, data, func(i int, value []byte) (err error) {
				dst, err = members[i].append(dst, value, limit)
				return err
			})
			return closeWith(dst, right), err
		}, nil
	}
	return func(dst, data []byte, limit int) ([]byte, error) {
		data, err := openRecord(data, len(members))
		if err != nil {
			return nil, err
		}
		dst = append(dst, left)
		for i := range members {
			m := &members[i]
			// A scalar that is shown and all there takes one call. Any failure is left
			// to the general path, which explains it.
			if value, ok := whole(data[min(reserved, len(data)):]); ok && m.shown != nil {
				if out, err := m.shown(append(dst, m.label...), value); err == nil && len(out) < limit {
					out = append(out, ',')
					dst, data = out, data[reserved+4+len(value):]
					continue
				}
			}
			var value []byte
			if value, data, err = cut(data, reserved); err == nil {
				dst, err = m.append(dst, value, limit)
			}
			if err != nil {
				return nil, wire.InField(err, w.Fields[i].Key())
			}
		}
		return closeWith(dst, right), finished(data)
	}, nil
}

type arrayPrinter struct {
	sql, enveloped bool
	layout         layout
	elem           *printer
}

func (a *arrayPrinter) append(dst, data []byte, limit int) ([]byte, error) {
	var h arrayHeader
	data, err := h.read(a.layout, data, a.sql)
	if err == nil {
		dst, data, err = a.dimension(dst, data, h.dims[:h.rank], limit)
	}
	if err != nil {
		return nil, err
	}
	return dst, finished(data)
}

func (a *arrayPrinter) dimension(dst, data []byte, dims []int, limit int) (out, rest []byte, err error) {
	dst = append(dst, '[')
	i := 0
	if len(dims) == 1 {
		i, dst, data = appendIntegers(dst, data, dims[0], a.elem.wire.Base)
	}
	for ; i < dims[0]; i++ {
		var value []byte
		if len(dims) > 1 {
			dst, data, err = a.dimension(dst, data, dims[1:], limit)
		} else if value, data, err = a.layout.cutItem(data, a.enveloped); err == nil {
			dst, err = a.elem.append(dst, value, limit)
		}
		if err != nil {
			return nil, nil, wire.InIndex(err, i)
		}
		dst = append(dst, ',')
	}
	return closeWith(dst, ']'), data, nil
}

// appendIntegers prints up to n elements, as long as they are integers of the right
// length. It returns how many, and what follows them.
func appendIntegers(dst, data []byte, n int, base typedesc.Base) (printed int, out, rest []byte) {
	for ; base == typedesc.Int64 && printed < n && len(data) >= 12 && be32(data) == 8; printed++ {
		dst, data = append(jsonliteral.AppendInt(dst, int64(be64(data[4:]))), ','), data[12:]
	}
	for ; base == typedesc.Int32 && printed < n && len(data) >= 8 && be32(data) == 4; printed++ {
		dst, data = append(jsonliteral.AppendInt(dst, int64(int32(be32(data[4:])))), ','), data[8:]
	}
	return printed, dst, data
}

// appendRange prints a range whose bounds p prints.
func (p *printer) appendRange(dst, data []byte, limit int) ([]byte, error) {
	flags, values, err := cutRange(data)
	if err != nil || flags&rangeEmpty != 0 {
		return append(dst, `{"empty":true}`...), err
	}
	dst = append(dst, '{')
	for i, b := range bounds {
		dst = append(append(append(dst, '"'), b.name...), `":`...)
		if b.isPastLastDay(p.wire, flags, values[i]) {
			dst = append(dst, `"10000-01-01"`...)
		} else if dst, err = p.append(dst, values[i], limit); err != nil {
			return nil, wire.InField(err, b.name)
		}
		dst = append(dst, ',')
	}
	dst = strconv.AppendBool(append(dst, `"inc_lower":`...), flags&rangeIncLower != 0)
	dst = strconv.AppendBool(append(dst, `,"inc_upper":`...), flags&rangeIncUpper != 0)
	return append(dst, '}'), nil
}

// appendEach prints a multirange whose ranges p prints.
func (p *printer) appendEach(dst, data []byte, limit int) ([]byte, error) {
	dst = append(dst, '[')
	err := eachRange(data, func(int) error { return nil }, func(_ int, value []byte) (err error) {
		dst, err = p.append(dst, value, limit)
		dst = append(dst, ',')
		return err
	})
	return closeWith(dst, ']'), err
}
