package plan

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"reflect"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// isPlainASCII reports whether every byte is from 1 to 127, which is the common
// case of what the server takes as a str.
func isPlainASCII(text []byte) bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	var seen uint64 // Subtracting one from a NUL sets its high bit.
	if len(text) < 8 {
		for _, c := range text {
			seen |= uint64(c | (c - 1))
		}
		return seen&highs == 0
	}
	for i := 0; i < len(text); i += 8 {
		w := binary.LittleEndian.Uint64(text[min(i, len(text)-8):])
		seen |= w | (w - ones)
	}
	return seen&highs == 0
}

var errNUL = wire.RangeError("a str cannot hold a NUL; remove it, or send bytes")

func checkNoNUL(text []byte) error {
	if bytes.IndexByte(text, 0) >= 0 {
		return errNUL
	}
	return nil
}

// checkMember returns the check for an enum's arguments. Results are not checked,
// since an enum can gain members after it was described.
func checkMember(w *typedesc.Type) func([]byte) error {
	members := make(map[string]bool, len(w.Members))
	for _, name := range w.Members {
		members[name] = true
	}
	return func(name []byte) error {
		if !members[string(name)] {
			return wire.RangeError("%s is not a member of %s, whose members are %s", wire.Excerpt(name), w.Brief(), wire.Choices(w.Members))
		}
		return nil
	}
}

func convertStr(x pairing) (conv conversion) {
	t, check := x.goType, checkNoNUL
	if x.wire.Kind == typedesc.Enum {
		check = checkMember(x.wire)
	} else if bind.IsPlainString(t) {
		conv.op = opString
	}
	conv.decode = bind.StoreText(t)
	if appendText := bind.AppendText(t); appendText != nil {
		conv.encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			out, err := appendText(dst, p, depth)
			if err != nil {
				return dst, err
			}
			return out, check(out[len(dst):])
		}
	}
	return conv
}

func appendStrJSON(dst, data []byte) ([]byte, error) {
	out, ok := jsonliteral.AppendIfUTF8(dst, data)
	if !ok {
		return dst, wire.ErrNotUTF8
	}
	return out, nil
}

func convertBytes(x pairing) conversion {
	return conversion{decode: bind.StoreBytes(x.goType), encode: bind.AppendBytes(x.goType)}
}

func convertUnknown(x pairing) conversion {
	if !bind.IsBytes(x.goType) {
		return conversion{}
	}
	return convertBytes(x)
}

func appendBase64(dst, data []byte) ([]byte, error) {
	return base64.StdEncoding.AppendEncode(dst, data), nil
}

func parseBase64(dst, text []byte) ([]byte, error) {
	out, err := base64.StdEncoding.AppendDecode(dst, text)
	if err != nil {
		return dst, wire.RangeError("%s is not base64: %w", wire.Excerpt(text), err)
	}
	return out, nil
}

// throughString converts a Go string by a scalar's text form.
func throughString(f forms) conversion {
	return typed(
		func(s *bind.State, data []byte, v *string) error {
			text, err := f.text(nil, data)
			if err != nil {
				return err
			}
			*v = mem.String(text)
			return s.Spend(len(text), 1)
		},
		func(dst []byte, v *string) ([]byte, error) { return f.parse(dst, mem.Bytes(*v)) })
}

func convertUUID(x pairing) conversion {
	switch t := x.goType; {
	case t.Kind() == reflect.String:
		return throughString(scalarTable[x.base].forms)
	case !bind.IsByteArray(t) || t.Len() != len(uuid.Nil):
		return conversion{}
	}
	conv := typed(
		func(_ *bind.State, data []byte, id *uuid.UUID) error {
			if len(data) != len(id) {
				return wire.WidthError(len(id), data)
			}
			*id = uuid.UUID(data)
			return nil
		},
		func(dst []byte, id *uuid.UUID) ([]byte, error) { return append(dst, id[:]...), nil })
	conv.op = opUUID
	return conv
}

// eightHex returns the hex digits of n, with the first in the highest byte.
func eightHex(n uint32) uint64 {
	const ones = 0x0101010101010101
	v := uint64(n)
	v = (v | v<<16) & 0x0000ffff0000ffff
	v = (v | v<<8) & 0x00ff00ff00ff00ff
	v = (v | v<<4) & (ones * 15)
	letters := (v + ones*6) >> 4 & ones
	return v + ones*'0' + letters*('a'-'0'-10)
}

// appendUUID does what UUID.String does, without allocating.
func appendUUID(dst, data []byte) ([]byte, error) {
	if len(data) != len(uuid.Nil) {
		return dst, wire.WidthError(len(uuid.Nil), data)
	}
	dst = append64(dst, eightHex(be32(data)))
	for _, digits := range [...]uint64{eightHex(be32(data[4:])), eightHex(be32(data[8:]))} {
		dst = append32(append(dst, '-'), uint32(digits>>32))
		dst = append32(append(dst, '-'), uint32(digits))
	}
	return append64(dst, eightHex(be32(data[12:]))), nil
}

// jsonPrefix returns the format byte that precedes the text of base, if any.
func jsonPrefix(base typedesc.Base) string {
	if base == typedesc.PGJSON {
		return ""
	}
	return "\x01"
}

func cutJSON(data []byte, prefix string) ([]byte, error) {
	if !bytes.HasPrefix(data, mem.Bytes(prefix)) {
		return nil, wire.MalformedError("a json value must start with the format byte 1")
	}
	return data[len(prefix):], nil
}

func convertJSON(x pairing) conversion {
	t, prefix := x.goType, jsonPrefix(x.base)
	switch t.Kind() {
	case reflect.Chan, reflect.Func, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		if !gotype.Of(t).HasJSON() {
			return conversion{}
		}
	}
	text := bind.JSON{Syntax: x.config.Syntax, StringsAreText: true, Stored: x.config.Stored}.Convert(t)
	if text.IsEmpty() {
		return conversion{}
	}
	return conversion{
		decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			body, err := cutJSON(data, prefix)
			if err != nil {
				return err
			}
			return text.Decode(s, body, p)
		},
		encode: func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			return text.Encode(append(dst, prefix...), p, depth)
		},
	}
}

func copyJSON(base typedesc.Base) transform {
	prefix := jsonPrefix(base)
	return func(dst, data []byte) ([]byte, error) {
		text, err := cutJSON(data, prefix)
		if err == nil {
			err = bind.CheckJSON(text)
		}
		if err != nil {
			return dst, err
		}
		// A line break can only be spacing, and without any a value fits a JSON line.
		out, added := extend(dst, len(text))
		for i, c := range text {
			added[i] = max(c, ' ')
		}
		return out, nil
	}
}
