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

// ParseMemory reads a whole number and a unit with no space between, such as 123MiB. The units are B, KiB, MiB, GiB,
// TiB and PiB. The text "0" needs no unit.
func ParseMemory(text string) (Memory, error) {
	if text == "0" {
		return 0, nil
	}
	unit := strings.TrimLeft(text, decimalDigits)
	n, err := strconv.ParseInt(strings.TrimSuffix(text, unit), 10, 64)
	shift := 10 * slices.Index(memoryUnits, unit)
	if err != nil || shift < 0 || n > math.MaxInt64>>shift {
		return 0, syntaxError("memory size", text, "123MiB")
	}
	return Memory(n << shift), nil
}

func (m Memory) check() error {
	if m < 0 {
		return wire.RangeError("a memory size cannot be negative, as %d is", int64(m))
	}
	return nil
}

// String returns m in the largest unit that divides it.
func (m Memory) String() string {
	unit := 0
	for m != 0 && m%1024 == 0 && unit < len(memoryUnits)-1 {
		m /= 1024
		unit++
	}
	return strconv.FormatInt(int64(m), 10) + memoryUnits[unit]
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
func (m *Memory) UnmarshalText(text []byte) error { return unmarshalText(m, text, ParseMemory) }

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
		return wire.WidthError(8, data)
	}
	size := Memory(binary.BigEndian.Uint64(data))
	if err := size.check(); err != nil {
		return wire.MalformedError("%v", err)
	}
	*m = size
	return nil
}
