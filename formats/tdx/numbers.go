package tdx

import (
	"encoding/binary"
	"math"
	"math/big"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
)

// A wide is any integer of the format, extended to 128 bits.
type wide struct {
	high, low uint64
	negative  bool
}

// fill returns what the bits above a signed value are.
func fill(negative bool) uint64 {
	if negative {
		return math.MaxUint64
	}
	return 0
}

func readWide(data []byte, signed bool) (w wide) {
	w.negative = signed && data[len(data)-1] >= 0x80
	switch w.high = fill(w.negative); len(data) {
	case 2:
		w.low = w.high<<16 | uint64(le.Uint16(data))
	case 4:
		w.low = w.high<<32 | uint64(le.Uint32(data))
	case 8:
		w.low = le.Uint64(data)
	default:
		w.low, w.high = le.Uint64(data), le.Uint64(data[8:])
	}
	return w
}

// append writes w in size bytes, and reports whether they hold it.
func (w wide) append(dst []byte, size int, signed bool) ([]byte, bool) {
	var buf [16]byte
	data := le.AppendUint64(le.AppendUint64(buf[:0], w.low), w.high)[:size]
	return append(dst, data...), readWide(data, signed) == w
}

var twoTo128 = new(big.Int).Lsh(big.NewInt(1), 128)

func (w wide) big() *big.Int {
	n := new(big.Int).SetBytes(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, w.high), w.low))
	if w.negative {
		n.Sub(n, twoTo128)
	}
	return n
}

// wideOf reports whether n takes at most 128 bits beside its sign.
func wideOf(n *big.Int) (wide, bool) {
	if n.BitLen() > 128 {
		return wide{}, false
	}
	data := new(big.Int).Mod(n, twoTo128).FillBytes(make([]byte, 16))
	return wide{binary.BigEndian.Uint64(data), binary.BigEndian.Uint64(data[8:]), n.Sign() < 0}, true
}

func convertInteger(k *kind, t reflect.Type) (store, bind.Encode) {
	signed := k.code>>8 == TypeInt16>>8
	if gotype.Is[big.Int](t) {
		read := func(_ *bind.State, data []byte, v *big.Int) error { *v = *readWide(data, signed).big(); return nil }
		return bind.DecodeAs(read), bind.EncodeAs(func(dst []byte, v *big.Int) ([]byte, error) {
			w, ok := wideOf(v)
			if out, fits := w.append(dst, k.size, signed); ok && fits {
				return out, nil
			}
			return dst, bind.CannotSend(t, v, k.name)
		})
	}
	n := bind.IntOf(t)
	if n == nil {
		return nil, nil
	}
	read := func(_ *bind.State, data []byte, p mem.Ptr) error {
		switch w := readWide(data, signed); {
		case w.high != fill(w.negative),
			w.negative && (int64(w.low) >= 0 || !n.Store(p, int64(w.low))),
			!w.negative && !n.StoreUint(p, w.low):
			return bind.CannotStore(k.name, w.big(), t)
		}
		return nil
	}
	return read, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		low, positive := n.LoadUint(p)
		if out, fits := (wide{fill(!positive), low, !positive}).append(dst, k.size, signed); fits {
			return out, nil
		}
		return dst, bind.CannotSend(t, n.Format(p), k.name)
	}
}

func convertFloat(k *kind, t reflect.Type) (store, bind.Encode) {
	switch f := bind.FloatOf(t); {
	case f == nil:
		return nil, nil
	case f.Size == 4 && k.size == 4: // As bits, so that even a signaling NaN is kept.
		return plain(true, le.Uint32, le.AppendUint32)
	case f.Size == 8 && k.size == 8:
		return plain(true, le.Uint64, le.AppendUint64)
	case k.size == 4:
		read := func(_ *bind.State, data []byte, v *float64) error {
			*v = float64(math.Float32frombits(le.Uint32(data)))
			return nil
		}
		return bind.DecodeAs(read), bind.EncodeAs(func(dst []byte, v *float64) ([]byte, error) {
			if narrow, ok := bind.Narrow(*v); ok {
				return le.AppendUint32(dst, math.Float32bits(narrow)), nil
			}
			return dst, bind.CannotSend(t, *v, k.name)
		})
	default:
		read := func(_ *bind.State, data []byte, p mem.Ptr) error {
			if v := math.Float64frombits(le.Uint64(data)); !f.Store(p, v) {
				return bind.CannotStore(k.name, v, t)
			}
			return nil
		}
		return read, bind.EncodeAs(func(dst []byte, v *float32) ([]byte, error) {
			return le.AppendUint64(dst, math.Float64bits(float64(*v))), nil
		})
	}
}
