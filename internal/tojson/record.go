package tojson

import (
	"slices"

	"github.com/gel/gel/internal/frame"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/scalar"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A recordPrinter prints an unnamed tuple as an array, and any other record as an object.
type recordPrinter struct {
	wire             *typedesc.Type
	layout           frame.Layout
	members          []member
	opening, closing byte
}

// A member is one element of a record.
type member struct {
	label    string // the quoted key and a colon, or nothing in a tuple
	printer  *printer
	isHidden bool
	scalar   scalar.Transform // the printer's, unless the member is hidden
}

func (c *compiler) compileRecord(t *typedesc.Type, inSQL bool) (appendContainer, error) {
	r := &recordPrinter{wire: t, layout: c.layout, opening: '{', closing: '}'}
	if t.Kind == typedesc.Tuple {
		r.opening, r.closing = '[', ']'
	}
	// The server's JSON has no implicit elements, but for the id of a shape that has
	// nothing else.
	hasExplicit := slices.ContainsFunc(t.Fields, func(f typedesc.Field) bool { return !f.IsImplicit() })
	r.members = make([]member, len(t.Fields))
	for i, f := range t.Fields {
		p, err := c.printer(f.Type, inSQL)
		if err != nil {
			return nil, wire.InField(err, f.Key())
		}
		m := &r.members[i]
		m.printer = p
		m.isHidden = f.IsImplicit() && (hasExplicit || f.Name != "id")
		if m.isHidden {
			continue
		}
		m.scalar = p.scalar
		if t.Kind != typedesc.Tuple {
			m.label = string(jsonliteral.AppendString(nil, []byte(f.Key()))) + ":"
		}
	}
	if t.Kind == typedesc.InputShape {
		return r.appendSparse, nil
	}
	return r.append, nil
}

// append prints a member and a comma. A hidden member is printed only to check its
// bytes, and is then cut off again.
func (m *member) append(dst, value []byte, limit int) ([]byte, error) {
	start := len(dst)
	dst = append(dst, m.label...)
	out, err := m.printer.append(dst, value, limit)
	if m.isHidden && err == nil {
		return out[:start], nil
	}
	return append(out, ','), err
}

// append has a loop of its own, and no walker, for the sake of the benchmark's
// AppendJSON rows.
func (r *recordPrinter) append(dst, data []byte, limit int) ([]byte, error) {
	data, err := frame.OpenRecord(data, len(r.members))
	if err != nil {
		return nil, err
	}
	dst = append(dst, r.opening)
	members := r.members
	reserved := r.layout.Reserved
	for i := range members {
		m := &members[i]
		// A scalar that is shown and complete takes one call. Any failure is left to
		// the general path below, which explains it.
		value, ok := frame.Peek(data[min(reserved, len(data)):])
		if ok && m.scalar != nil {
			out, err := m.scalar(append(dst, m.label...), value)
			if err == nil && len(out) < limit {
				out = append(out, ',')
				dst = out
				data = data[reserved+frame.LengthSize+len(value):]
				continue
			}
		}
		value, data, err = frame.Cut(data, reserved)
		if err == nil {
			dst, err = m.append(dst, value, limit)
		}
		if err != nil {
			return nil, wire.InField(err, r.wire.Fields[i].Key())
		}
	}
	return closeWith(dst, r.closing), frame.CheckEnd(data)
}

// appendSparse prints the elements that an input shape lists.
func (r *recordPrinter) appendSparse(dst, data []byte, limit int) ([]byte, error) {
	dst = append(dst, r.opening)
	err := frame.Walker{Layout: r.layout}.Walk(r.wire, data, func(e frame.Element) (err error) {
		dst, err = r.members[e.Index].append(dst, e.Value, limit)
		return err
	})
	if err != nil {
		return nil, err
	}
	return closeWith(dst, r.closing), nil
}
