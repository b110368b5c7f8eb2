package tojson

import (
	"strconv"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

func (c *compiler) compileRange(t *typedesc.Type, inSQL bool) (appendContainer, error) {
	bound, err := c.printer(t.Elem, inSQL)
	if err != nil {
		return nil, err
	}
	return func(dst, data []byte, limit int) ([]byte, error) { return appendRange(dst, data, bound, limit) }, nil
}

// appendRange prints a range as the server does: an object with its two bounds, each null
// if it is missing, and whether each is included.
func appendRange(dst, data []byte, bound *printer, limit int) (_ []byte, err error) {
	var r frame.Range
	if err := r.Read(data); err != nil {
		return nil, err
	}
	if r.Flags&frame.RangeEmpty != 0 {
		return append(dst, `{"empty":true}`...), nil
	}
	dst = append(dst, '{')
	for i, b := range frame.Bounds {
		dst = append(dst, '"')
		dst = append(dst, b.Name...)
		dst = append(dst, `":`...)
		if b.IsPastLastDay(bound.wire, r.Flags, r.Values[i]) {
			dst = append(dst, `"10000-01-01",`...)
			continue
		}
		dst, err = bound.append(dst, r.Values[i], limit)
		if err != nil {
			return nil, wire.InField(err, b.Name)
		}
		dst = append(dst, ',')
	}
	dst = append(dst, `"inc_lower":`...)
	dst = strconv.AppendBool(dst, r.Flags&frame.RangeIncLower != 0)
	dst = append(dst, `,"inc_upper":`...)
	dst = strconv.AppendBool(dst, r.Flags&frame.RangeIncUpper != 0)
	return append(dst, '}'), nil
}

func (c *compiler) compileMultirange(t *typedesc.Type, inSQL bool) (appendContainer, error) {
	elem, err := c.printer(frame.RangeOf(t), inSQL)
	if err != nil {
		return nil, err
	}
	walker := frame.Walker{Layout: c.layout}
	return func(dst, data []byte, limit int) ([]byte, error) {
		ranges, err := walker.Open(t, data)
		if err != nil {
			return nil, err
		}
		dst = append(dst, '[')
		err = ranges.EachItem(elem.wire, func(e frame.Element) (err error) {
			dst, err = elem.append(dst, e.Value, limit)
			dst = append(dst, ',')
			return err
		})
		return closeWith(dst, ']'), err
	}, nil
}
