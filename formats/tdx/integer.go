package tdx

import (
	"encoding/binary"
	"math"
	"math/big"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// A wideInt is any integer of the format, in 128 bits of two's complement. The sign
// is kept apart, since the top bit of a uint128 is not one.
type wideInt struct {
	high, low uint64
	negative  bool
}

// signExtension returns a word of the bits that lie above a number in two's
// complement: all ones if it is negative, and otherwise zeros.
func signExtension(negative bool) uint64 {
	if negative {
		return math.MaxUint64
	}
	return 0
}

// readWideInt reads an integer of 2, 4, 8 or 16 bytes.
func readWideInt(data []byte, signed bool) wideInt {
	negative := signed && data[len(data)-1] >= 0x80
	extension := signExtension(negative)
	w := wideInt{high: extension, negative: negative}
	switch len(data) {
	case 2:
		w.low = extension<<16 | uint64(le.Uint16(data))
	case 4:
		w.low = extension<<32 | uint64(le.Uint32(data))
	case 8:
		w.low = le.Uint64(data)
	default:
		w.low = le.Uint64(data)
		w.high = le.Uint64(data[8:])
	}
	return w
}

// appendTo appends the low size bytes of w. It reports whether they hold w, which
// is so if they read back as w.
func (w wideInt) appendTo(dst []byte, size int, signed bool) ([]byte, bool) {
	var buf [16]byte
	le.PutUint64(buf[:], w.low)
	le.PutUint64(buf[8:], w.high)
	data := buf[:size]
	return append(dst, data...), readWideInt(data, signed) == w
}

// fitsInWord reports whether w.low alone has the value of w: as an int64 if w is
// negative, and otherwise as a uint64.
func (w wideInt) fitsInWord() bool {
	if w.negative {
		return w.high == math.MaxUint64 && int64(w.low) < 0
	}
	return w.high == 0
}

// twoTo128 is what two's complement adds to a negative number.
var twoTo128 = new(big.Int).Lsh(big.NewInt(1), 128)

func (w wideInt) bigInt() *big.Int {
	var buf [16]byte
	binary.BigEndian.PutUint64(buf[:], w.high)
	binary.BigEndian.PutUint64(buf[8:], w.low)
	n := new(big.Int).SetBytes(buf[:])
	if w.negative {
		n.Sub(n, twoTo128)
	}
	return n
}

// wideIntOf returns n, unless it takes more than 128 bits beside its sign.
func wideIntOf(n *big.Int) (w wideInt, ok bool) {
	if n.BitLen() > 128 {
		return wideInt{}, false
	}
	var buf [16]byte
	new(big.Int).Mod(n, twoTo128).FillBytes(buf[:]) // Mod is never negative, so it gives the two's complement.
	return wideInt{
		high:     binary.BigEndian.Uint64(buf[:]),
		low:      binary.BigEndian.Uint64(buf[8:]),
		negative: n.Sign() < 0,
	}, true
}

// convertInteger converts an integer of any width to and from a big.Int or any Go
// integer type, and checks the range of each value.
func convertInteger(info *typeInfo, t reflect.Type) conversion {
	signed := info.code.family() == TypeInt16.family()
	if gotype.Is[big.Int](t) {
		return convertBigInt(info, t, signed)
	}
	goInt := bind.IntOf(t)
	if goInt == nil {
		return conversion{}
	}
	decode := func(_ *bind.State, data []byte, p mem.Ptr) error {
		w := readWideInt(data, signed)
		var stored bool
		if w.negative {
			stored = w.fitsInWord() && goInt.Store(p, int64(w.low))
		} else {
			stored = w.fitsInWord() && goInt.StoreUint(p, w.low)
		}
		if !stored {
			return bind.CannotStore(info.name, w.bigInt(), t)
		}
		return nil
	}
	encode := func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		low, isUint64 := goInt.LoadUint(p)
		negative := !isUint64
		w := wideInt{high: signExtension(negative), low: low, negative: negative}
		out, fits := w.appendTo(dst, info.size, signed)
		if !fits {
			return dst, bind.CannotSend(t, goInt.Format(p), info.name)
		}
		return out, nil
	}
	return conversion{Decode: decode, Encode: encode}
}

func convertBigInt(info *typeInfo, t reflect.Type, signed bool) conversion {
	decode := func(_ *bind.State, data []byte, v *big.Int) error {
		*v = *readWideInt(data, signed).bigInt()
		return nil
	}
	encode := func(dst []byte, v *big.Int) ([]byte, error) {
		w, ok := wideIntOf(v)
		out, fits := w.appendTo(dst, info.size, signed)
		if !ok || !fits {
			return dst, bind.CannotSend(t, v, info.name)
		}
		return out, nil
	}
	return conversion{Decode: bind.DecodeAs(decode), Encode: bind.EncodeAs(encode)}
}
