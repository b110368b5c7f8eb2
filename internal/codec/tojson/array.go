package tojson

import (
	"encoding/binary"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// An arrayPrinter prints an array or a set. For speed, it loops over the elements itself
// instead of using a frame.Walker. BenchmarkJSON/integers would show the loss.
type arrayPrinter struct {
	layout    frame.Layout
	elem      *printer
	inSQL     bool
	enveloped bool
}

func (c *compiler) compileArray(t *typedesc.Type, inSQL bool) (appendContainer, error) {
	elem, err := c.printer(t.Elem, inSQL)
	if err != nil {
		return nil, err
	}
	a := &arrayPrinter{layout: c.layout, elem: elem, inSQL: inSQL, enveloped: frame.HasEnvelopes(t)}
	return a.append, nil
}

func (a *arrayPrinter) append(dst, data []byte, limit int) ([]byte, error) {
	var header frame.ArrayHeader
	body, err := header.Read(a.layout, data, a.inSQL)
	if err != nil {
		return nil, err
	}
	dst, rest, err := a.appendDimensions(dst, body, header.Dims(), limit)
	if err != nil {
		return nil, err
	}
	return dst, frame.CheckEnd(rest)
}

// appendDimensions prints the elements at the start of data as one JSON array for each
// of dims, nested.
func (a *arrayPrinter) appendDimensions(dst, data []byte, dims []int, limit int) (out, rest []byte, err error) {
	if len(dims) == 1 {
		return a.appendItems(dst, data, dims[0], limit)
	}
	dst = append(dst, '[')
	for i := range dims[0] {
		dst, data, err = a.appendDimensions(dst, data, dims[1:], limit)
		if err != nil {
			return nil, nil, wire.InIndex(err, i)
		}
		dst = append(dst, ',')
	}
	return closeWith(dst, ']'), data, nil
}

// appendItems prints n elements from the start of data as one JSON array.
func (a *arrayPrinter) appendItems(dst, data []byte, n, limit int) (out, rest []byte, err error) {
	dst = append(dst, '[')
	printed, dst, data := appendIntegers(dst, data, n, a.elem.wire.Base)
	for i := printed; i < n; i++ {
		var value []byte
		value, data, err = a.layout.CutItem(data, a.enveloped)
		if err == nil {
			dst, err = a.elem.append(dst, value, limit)
		}
		if err != nil {
			return nil, nil, wire.InIndex(err, i)
		}
		dst = append(dst, ',')
	}
	return closeWith(dst, ']'), data, nil
}

// appendIntegers is the fast path for an array of int64 or int32. It prints up to n
// elements, each followed by a comma, and stops at one that is absent, truncated or of
// another length. It returns how many it printed, the extended dst and the remaining bytes.
// For any other base it prints nothing.
func appendIntegers(dst, data []byte, n int, base typedesc.Base) (printed int, out, rest []byte) {
	be := binary.BigEndian
	switch base {
	case typedesc.Int64:
		for ; printed < n && len(data) >= 12 && be.Uint32(data) == 8; printed++ {
			dst = jsonliteral.AppendInt(dst, int64(be.Uint64(data[4:])))
			dst = append(dst, ',')
			data = data[12:]
		}
	case typedesc.Int32:
		for ; printed < n && len(data) >= 8 && be.Uint32(data) == 4; printed++ {
			dst = jsonliteral.AppendInt(dst, int64(int32(be.Uint32(data[4:]))))
			dst = append(dst, ',')
			data = data[8:]
		}
	}
	return printed, dst, data
}
