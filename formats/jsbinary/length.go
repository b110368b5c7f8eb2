package jsbinary

import (
	"slices"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// withLength makes the conversion of a scalar that is a length and then that many
// bytes, from the conversion of those bytes alone. A direction whose function is nil
// stays unserved.
func withLength(bare bind.Conversion[[]byte]) conversion {
	var conv conversion
	if bare.Decode != nil {
		conv.Decode = decodeWithLength(bare.Decode)
	}
	if bare.Encode != nil {
		conv.Encode = encodeWithLength(bare.Encode)
	}
	return conv
}

// readWithLength reads a length, and returns that many bytes.
func readWithLength(r *wire.Reader) []byte {
	// For speed, a length of one byte is read here and not by readInteger. BenchmarkJSBinary
	// would show the loss.
	rest := r.Rest
	if len(rest) > 0 && rest[0] < 0x80 && int(rest[0]) < len(rest) {
		end := 1 + int(rest[0])
		r.Rest = rest[end:]
		return rest[1:end]
	}
	return r.Take(readInteger(r, unsigned))
}

// decodeWithLength gives store the bytes that follow a length.
func decodeWithLength(store bind.Decode[[]byte]) decodeFunc {
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		data := readWithLength(r)
		if r.Err != nil {
			return r.Err
		}
		return store(s, data, p)
	}
}

// encodeWithLength puts a length before what encode writes. The length is known only
// afterwards, so it leaves room for one byte, which is enough for most, and moves the
// content along for a longer one.
func encodeWithLength(encode bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		lengthAt := len(dst)
		contentAt := lengthAt + 1
		out, err := encode(append(dst, 0), p, depth)
		if err != nil {
			return dst, err
		}
		var buf [8]byte
		length := appendCount(buf[:0], len(out)-contentAt)
		out[lengthAt] = length[0]
		if len(length) > 1 {
			out = slices.Insert(out, contentAt, length[1:]...)
		}
		return out, nil
	}
}
