package export

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/wire"
)

// A pgColumn is a column of a table, with its name and type in PostgreSQL.
type pgColumn struct {
	name, pgName string
	pgType       pgType
}

// copyRow returns the format of a row in COPY's text form.
func copyRow(columns []pgColumn) format {
	return func(dst, row []byte) ([]byte, error) {
		rest, err := frame.OpenRecord(row, len(columns))
		for i := 0; i < len(columns) && err == nil; i++ {
			if i > 0 {
				dst = append(dst, '\t')
			}
			var value []byte
			value, rest, err = frame.Cut(rest, layout.Reserved)
			if err == nil {
				dst, err = columns[i].appendValue(dst, value)
			}
		}
		if err != nil {
			return nil, wire.Finish[gel.Error](err, row)
		}
		return dst, nil
	}
}

// appendValue appends a value, which may be absent, as COPY reads it.
func (c *pgColumn) appendValue(dst, value []byte) ([]byte, error) {
	if value == nil {
		return append(dst, `\N`...), nil
	}
	out, err := c.pgType.text(dst, value)
	if err != nil {
		return nil, wire.InField(err, c.name)
	}
	text := out[len(dst):]
	if c.pgType.isPlain || bytes.IndexByte(text, '\\') < 0 && !controls.Contains(text) {
		return out, nil
	}
	return appendEscaped(out[:len(dst)], bytes.Clone(text)), nil
}

var shortEscapes = [utf8.RuneSelf]byte{'\\': '\\', '\t': 't', '\n': 'n', '\r': 'r'}

// appendEscaped appends text with no character that COPY, psql or a terminal would act on.
func appendEscaped(dst, text []byte) []byte {
	for len(text) > 0 {
		c, size := utf8.DecodeRune(text)
		switch {
		case c < utf8.RuneSelf && shortEscapes[c] != 0:
			dst = append(dst, '\\', shortEscapes[c])
		case ' ' <= c && c <= '~' || !controls.Is(c):
			dst = append(dst, text[:size]...)
		default:
			for _, b := range text[:size] {
				dst = fmt.Appendf(dst, `\%03o`, b)
			}
		}
		text = text[size:]
	}
	return dst
}
