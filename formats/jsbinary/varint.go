package jsbinary

import (
	"encoding/binary"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A width is one of the four sizes of an integer. Its first bits are a mark.
type width struct {
	size int
	bits uint
	mark uint64
}

var widths = [...]width{{1, 7, 0}, {2, 14, 0b10 << 14}, {4, 29, 0b110 << 29}, {8, 61, 0b111 << 61}}

// widthIndex picks from widths by the first three bits.
var widthIndex = [8]uint8{0, 0, 0, 0, 1, 1, 2, 3}

// trim returns what is left of v in w's bits, extended again by its sign if signed.
func (w *width) trim(v uint64, signed bool) uint64 {
	spare := (64 - w.bits) & 63
	if signed {
		return uint64(int64(v<<spare) >> spare)
	}
	return v << spare >> spare
}

// readInteger reads a uint, or an int as its two's complement.
func readInteger(r *wire.Reader, signed bool) (v uint64) {
	start := r.Rest
	if len(start) == 0 {
		r.Take(1)
		return 0
	}
	i := widthIndex[start[0]>>5]
	switch data := r.Take(uint64(widths[i].size)); len(data) {
	case 1:
		v = uint64(data[0])
	case 2:
		v = uint64(binary.BigEndian.Uint16(data))
	case 4:
		v = uint64(binary.BigEndian.Uint32(data))
	case 8:
		v = binary.BigEndian.Uint64(data)
	}
	if v = widths[i].trim(v, signed); i > 0 && r.Err == nil && widths[i-1].trim(v, signed) == v {
		r.Rest = start
		r.Fail(wire.MalformedError("the integer %d is written in %d bytes, which is more than it needs", int64(v), widths[i].size))
		return 0
	}
	return v
}

// appendInteger reverses readInteger, and reports whether v is in range.
func appendInteger(dst []byte, v uint64, signed bool) ([]byte, bool) {
	for i := range widths {
		if w := &widths[i]; w.trim(v, signed) == v {
			var buf [8]byte
			binary.BigEndian.PutUint64(buf[:], w.mark|w.trim(v, false))
			return append(dst, buf[8-w.size:]...), true
		}
	}
	return dst, false
}

func appendCount(dst []byte, n int) []byte {
	dst, _ = appendInteger(dst, uint64(n), false)
	return dst
}

// readSized reads a length and that many bytes.
func readSized(r *wire.Reader) []byte {
	if rest := r.Rest; len(rest) > 0 && rest[0] < 0x80 && int(rest[0]) < len(rest) {
		r.Rest = rest[1+int(rest[0]):]
		return rest[1 : 1+int(rest[0])]
	}
	return r.Take(readInteger(r, false))
}

// fromSized gives store the bytes after a length. It returns nil for nil.
func fromSized(store bind.Decode[[]byte]) decode {
	if store == nil {
		return nil
	}
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		data := readSized(r)
		if r.Err != nil {
			return r.Err
		}
		return store(s, data, p)
	}
}

// sized puts a length before what encode writes. It returns nil for nil.
func sized(encode bind.Encode) bind.Encode {
	if encode == nil {
		return nil
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(append(dst, 0), p, depth) // Most lengths take one byte.
		if err != nil {
			return dst, err
		}
		var buf [8]byte
		length := appendCount(buf[:0], len(out)-len(dst)-1)
		if out[len(dst)] = length[0]; len(length) > 1 {
			out = slices.Insert(out, len(dst)+1, length[1:]...)
		}
		return out, nil
	}
}
