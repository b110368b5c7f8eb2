package tdx

import (
	"reflect"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

func convertUTF8(_ *typeInfo, t reflect.Type) conversion {
	return bind.ConvertText(t)
}

// A textEncoding is UTF-16 or UTF-32, little-endian and with no byte-order mark.
type textEncoding struct {
	name string
	// decodeRune returns the first character of data and its size, or false if data
	// does not start with a valid one.
	decodeRune func(data []byte) (c rune, size int, ok bool)
	appendRune func(dst []byte, c rune) []byte
}

var (
	utf16Encoding = textEncoding{name: "UTF-16", decodeRune: decodeUTF16Rune, appendRune: appendUTF16Rune}
	utf32Encoding = textEncoding{name: "UTF-32", decodeRune: decodeUTF32Rune, appendRune: appendUTF32Rune}
)

// convert serves the same Go types as UTF-8 does, by way of UTF-8.
func (e textEncoding) convert(info *typeInfo, t reflect.Type) conversion {
	ofUTF8 := convertUTF8(info, t)
	var conv conversion
	if ofUTF8.Decode != nil {
		conv.Decode = func(s *bind.State, data []byte, p mem.Ptr) error {
			text, err := e.toUTF8(data)
			if err != nil {
				return err
			}
			return ofUTF8.Decode(s, text, p)
		}
	}
	if ofUTF8.Encode != nil {
		conv.Encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			text, err := ofUTF8.Encode(nil, p, depth)
			if err != nil {
				return dst, err
			}
			for _, c := range string(text) {
				dst = e.appendRune(dst, c)
			}
			return dst, nil
		}
	}
	return conv
}

func (e textEncoding) toUTF8(data []byte) ([]byte, error) {
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		c, size, ok := e.decodeRune(data)
		if !ok {
			return nil, wire.At(wire.MalformedError("text is not valid %s", e.name), data)
		}
		text = utf8.AppendRune(text, c)
		data = data[size:]
	}
	return text, nil
}

func decodeUTF16Rune(data []byte) (c rune, size int, ok bool) {
	if len(data) < 2 {
		return 0, 0, false
	}
	first := rune(le.Uint16(data))
	if !utf16.IsSurrogate(first) {
		return first, 2, true
	}
	if len(data) < 4 {
		return 0, 0, false
	}
	second := rune(le.Uint16(data[2:]))
	c = utf16.DecodeRune(first, second)
	return c, 4, c != utf8.RuneError // No valid pair stands for U+FFFD.
}

func appendUTF16Rune(dst []byte, c rune) []byte {
	var units [2]uint16
	for _, unit := range utf16.AppendRune(units[:0], c) {
		dst = le.AppendUint16(dst, unit)
	}
	return dst
}

func decodeUTF32Rune(data []byte) (c rune, size int, ok bool) {
	if len(data) < 4 {
		return 0, 0, false
	}
	c = rune(le.Uint32(data))
	return c, 4, utf8.ValidRune(c)
}

func appendUTF32Rune(dst []byte, c rune) []byte { return le.AppendUint32(dst, uint32(c)) }
