package tojson

import (
	"slices"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/text/jsonliteral"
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
	scalar   scalar.Transform // printer.scalar for the fast path, or nil if the member is hidden
}

func (c *compiler) compileRecord(t *typedesc.Type, inSQL bool) (appendContainer, error) {
	r := &recordPrinter{wire: t, layout: c.layout, opening: '{', closing: '}'}
	if t.Kind == typedesc.Tuple {
		r.opening, r.closing = '[', ']'
	}
	// The server's JSON leaves out implicit elements. The exception is id, which it shows
	// if the shape has no explicit elements.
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

// append prints a record. For speed, it loops over the elements itself instead of using a
// frame.Walker. BenchmarkAppendJSON would show the loss.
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
		// This is the fast path, for a scalar that is present and not hidden. If it fails,
		// the general path below prints the element again and reports the error.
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
