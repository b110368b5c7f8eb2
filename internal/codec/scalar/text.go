package scalar

import (
	"bytes"
	"encoding/binary"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// IsValidStr reports whether text is UTF-8 and has no NUL.
func IsValidStr(text []byte) bool { return utf8check.Valid(text) && bytes.IndexByte(text, 0) < 0 }

// IsPlainASCII reports whether every byte is from 1 to 127, which makes a valid str. It
// is inlined, and so is quicker than IsValidStr on short text.
//
// It tests eight bytes at once. A byte above 127 has its high bit set already, and a
// NUL gets it when 1 is subtracted from each byte. The last word overlaps the one
// before it as far as it needs to.
func IsPlainASCII(text []byte) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	var seen uint64
	if len(text) < 8 {
		for _, c := range text {
			seen |= uint64(c | (c - 1))
		}
		return seen&highBits == 0
	}
	for i := 0; i < len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[min(i, len(text)-8):])
		seen |= word | (word - ones)
	}
	return seen&highBits == 0
}

var errNUL = wire.RangeError("a str cannot hold a NUL; remove it, or send bytes")

// CheckNoNUL returns the error for a str that holds a NUL, which PostgreSQL cannot store.
func CheckNoNUL(text []byte) error {
	if bytes.IndexByte(text, 0) >= 0 {
		return errNUL
	}
	return nil
}

// NotMemberError returns the error for a name that the enum w does not have.
func NotMemberError(w *typedesc.Type, name []byte) error {
	return wire.RangeError("%s is not a member of %s, whose members are %s",
		wire.Excerpt(name), w.Brief(), wire.Choices(w.Members))
}

// memberCheck returns a function that refuses a name which is not a member of the enum w.
// It is used only for writing, because an enum can gain members after it was described, and
// those must still be readable.
func memberCheck(w *typedesc.Type) func(name []byte) error {
	members := make(map[string]bool, len(w.Members))
	for _, name := range w.Members {
		members[name] = true
	}
	return func(name []byte) error {
		if !members[string(name)] {
			return NotMemberError(w, name)
		}
		return nil
	}
}

// convertStr is the convert function of str and of enums, whose bytes are a member's name.
func convertStr(spec conversionSpec) Conversion {
	conv := bind.ConvertText(spec.goType)
	check, op := CheckNoNUL, OpString
	if spec.wire.Kind == typedesc.Enum {
		check, op = memberCheck(spec.wire), OpEnum
	}
	if gotype.IsPlainString(spec.goType) {
		conv.Op = op
	}
	if appendText := conv.Encode; appendText != nil {
		conv.Encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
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
