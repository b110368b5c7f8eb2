package scalars

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// A Memory is a cfg::memory: a number of bytes, which must not be negative.
type Memory int64

// memoryUnits lists the units, each 1024 times the one before.
var memoryUnits = []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}

// ParseMemory reads a whole number and a unit from B to PiB, such as 123MiB.
func ParseMemory(text string) (Memory, error) {
	unit := strings.TrimLeft(text, "0123456789")
	n, err := strconv.ParseInt(text[:len(text)-len(unit)], 10, 64)
	i := slices.Index(memoryUnits, unit)
	if err != nil || i < 0 || n > math.MaxInt64>>(10*i) {
		return 0, notA("memory size", text, "123MiB")
	}
	return Memory(n << (10 * i)), nil
}

func (m Memory) check() error {
	if m < 0 {
		return wire.Range("a memory size cannot be negative, as %d is", int64(m))
	}
	return nil
}

// String returns m in the largest unit that divides it.
func (m Memory) String() string {
	i := 0
	for ; m != 0 && m%1024 == 0 && i < len(memoryUnits)-1; i++ {
		m /= 1024
	}
	return strconv.FormatInt(int64(m), 10) + memoryUnits[i]
}

// AppendText implements [encoding.TextAppender].
func (m Memory) AppendText(dst []byte) ([]byte, error) {
	if err := m.check(); err != nil {
		return dst, err
	}
	return append(dst, m.String()...), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (m Memory) MarshalText() ([]byte, error) { return m.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (m *Memory) UnmarshalText(text []byte) error { return parseInto(m, text, ParseMemory) }

// AppendBinary implements [encoding.BinaryAppender].
func (m Memory) AppendBinary(dst []byte) ([]byte, error) {
	if err := m.check(); err != nil {
		return dst, err
	}
	return binary.BigEndian.AppendUint64(dst, uint64(m)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (m Memory) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (m *Memory) UnmarshalBinary(data []byte) error {
	if len(data) != 8 {
		return wire.Width(8, data)
	}
	size := Memory(binary.BigEndian.Uint64(data))
	if err := size.check(); err != nil {
		return wire.Malformed("%v", err)
	}
	*m = size
	return nil
}
