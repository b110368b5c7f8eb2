package export

import (
	"bytes"
	"encoding/hex"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// A pgType is the type in PostgreSQL for a type of Gel's.
type pgType struct {
	name    string
	text    format // gives the text that PostgreSQL reads
	isPlain bool   // that text is printable ASCII with no backslash
}

// pgScalars names the scalars that PostgreSQL has a type for. An enum counts as a str.
var pgScalars = map[typedesc.Base]string{
	typedesc.UUID:             "uuid",
	typedesc.Str:              "text",
	typedesc.Bytes:            "bytea",
	typedesc.Bool:             "boolean",
	typedesc.Int16:            "smallint",
	typedesc.Int32:            "integer",
	typedesc.Int64:            "bigint",
	typedesc.Float32:          "real",
	typedesc.Float64:          "double precision",
	typedesc.Decimal:          "numeric",
	typedesc.BigInt:           "numeric",
	typedesc.JSON:             "jsonb",
	typedesc.PGJSON:           "json",
	typedesc.DateTime:         "timestamptz",
	typedesc.PGTimestampTZ:    "timestamptz",
	typedesc.LocalDateTime:    "timestamp",
	typedesc.PGTimestamp:      "timestamp",
	typedesc.LocalDate:        "date",
	typedesc.PGDate:           "date",
	typedesc.LocalTime:        "time",
	typedesc.Duration:         "interval",
	typedesc.RelativeDuration: "interval",
	typedesc.DateDuration:     "interval",
	typedesc.PGInterval:       "interval",
}

// pgRangePrefixes has what comes before "range" and "multirange", by the type of the bounds.
var pgRangePrefixes = map[string]string{
	"integer": "int4", "bigint": "int8", "numeric": "num", "timestamptz": "tstz", "timestamp": "ts", "date": "date",
}

// layout is that of every server that writes dumps.
var layout = frame.LayoutOf(false)

// pgTypeOf returns PostgreSQL's own type for d if it has one, and otherwise jsonb.
func pgTypeOf(d *gel.Descriptor) pgType {
	if own, ok := ownType(bridge.WireType(d)); ok {
		return own
	}
	return pgType{name: "jsonb", text: func(dst, data []byte) ([]byte, error) { return gel.AppendJSON(dst, data, d) }}
}

func ownType(t *typedesc.Type) (_ pgType, ok bool) {
	if t.IsScalar() {
		return scalarType(t.Base)
	}
	if t.Elem == nil || t.Elem.IsList() { // PostgreSQL has no array of arrays of different lengths.
		return pgType{}, false
	}
	elem, ok := ownType(t.Elem)
	prefix, hasRanges := pgRangePrefixes[elem.name]
	switch {
	case t.Kind == typedesc.Array && ok:
		return pgType{name: elem.name + "[]", text: listText(t, t.Elem, quoted(elem.text))}, true
	case t.Kind == typedesc.Range && hasRanges:
		return pgType{name: prefix + "range", text: rangeText(t.Elem, elem.text), isPlain: true}, true
	case t.Kind == typedesc.Multirange && hasRanges:
		text := listText(t, frame.RangeOf(t), rangeText(t.Elem, elem.text))
		return pgType{name: prefix + "multirange", text: text, isPlain: true}, true
	}
	return pgType{}, false
}

func scalarType(base typedesc.Base) (_ pgType, ok bool) {
	name, ok := pgScalars[base]
	switch base {
	case typedesc.Str:
		return pgType{name: name, text: appendStr}, true
	case typedesc.Bytes:
		return pgType{name: name, text: appendBytea}, true
	case typedesc.JSON, typedesc.PGJSON:
		return pgType{name: name, text: format(scalar.Of(base).JSON())}, true
	case typedesc.Memory: // It is a number of bytes, though its JSON has a unit.
		return scalarType(typedesc.Int64)
	}
	// For numbers, times and the like, PostgreSQL reads Gel's text the same under any settings.
	return pgType{name: name, text: format(scalar.Of(base).Text()), isPlain: true}, ok
}

func appendStr(dst, data []byte) ([]byte, error) {
	if !utf8check.Valid(data) {
		return nil, wire.ErrNotUTF8
	}
	return append(dst, data...), nil
}

func appendBytea(dst, data []byte) ([]byte, error) {
	return hex.AppendEncode(append(dst, `\x`...), data), nil
}

// quoted returns a format for an element of an array.
func quoted(text format) format {
	return func(dst, data []byte) ([]byte, error) {
		out, err := text(append(dst, '"'), data)
		if err != nil {
			return nil, err
		}
		start := len(dst) + 1
		if bytes.ContainsAny(out[start:], `"\`) {
			unescaped := bytes.Clone(out[start:])
			out = out[:start]
			for _, c := range unescaped {
				if c == '"' || c == '\\' {
					out = append(out, '\\')
				}
				out = append(out, c)
			}
		}
		return append(out, '"'), nil
	}
}

// listText returns the format of t, which is an array or a multirange of items.
func listText(t, item *typedesc.Type, itemText format) format {
	return func(dst, data []byte) ([]byte, error) {
		list, err := frame.Walker{Layout: layout}.Open(t, data)
		if err != nil {
			return nil, err
		}
		dst = append(dst, '{')
		err = list.EachItem(item, func(e frame.Element) (err error) {
			if e.Index > 0 {
				dst = append(dst, ',')
			}
			if e.Value == nil {
				dst = append(dst, "NULL"...)
				return nil
			}
			dst, err = itemText(dst, e.Value)
			return err
		})
		return append(dst, '}'), err
	}
}

// rangeText returns the format of a range whose bounds have the given type and format.
func rangeText(bound *typedesc.Type, boundText format) format {
	return func(dst, data []byte) (_ []byte, err error) {
		var r frame.Range
		if err := r.Read(data); err != nil {
			return nil, err
		}
		if r.Flags&frame.RangeEmpty != 0 {
			return append(dst, "empty"...), nil
		}
		opening, closing := byte('('), byte(')')
		if r.Flags&frame.RangeIncLower != 0 {
			opening = '['
		}
		if r.Flags&frame.RangeIncUpper != 0 {
			closing = ']'
		}
		for i, before := range []byte{opening, ','} {
			dst = append(dst, before)
			switch b, value := frame.Bounds[i], r.Values[i]; {
			case b.IsPastLastDay(bound, r.Flags, value):
				dst = append(dst, "10000-01-01"...)
			case value != nil:
				dst, err = boundText(dst, value)
			}
			if err != nil {
				return nil, wire.InField(err, frame.Bounds[i].Name)
			}
		}
		return append(dst, closing), nil
	}
}
