package scalar

import (
	"reflect"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

const uuidSize = len(uuid.UUID{})

var uuidText = textForm{format: formatUUID, parse: bind.ParseUUID}

func convertUUID(spec conversionSpec) Conversion {
	t := spec.goType
	switch {
	case t.Kind() == reflect.String:
		return convertString(uuidText)
	case gotype.IsByteArray(t) && t.Len() == uuidSize:
		conv := convertAs(readUUID, writeUUID)
		conv.Op = OpUUID
		return conv
	}
	return noConversion
}

func readUUID(_ *bind.State, data []byte, id *uuid.UUID) error {
	if len(data) != uuidSize {
		return wire.WidthError(uuidSize, data)
	}
	*id = uuid.UUID(data)
	return nil
}

func writeUUID(dst []byte, id *uuid.UUID) ([]byte, error) { return append(dst, id[:]...), nil }

// formatUUID does what UUID.String does, without allocating and eight digits at a
// time. BenchmarkAppendJSON would show the loss.
func formatUUID(dst, data []byte) ([]byte, error) {
	if len(data) != uuidSize {
		return dst, wire.WidthError(uuidSize, data)
	}
	dst = be.AppendUint64(dst, hexDigits(data))
	for _, digits := range [...]uint64{hexDigits(data[4:]), hexDigits(data[8:])} {
		dst = be.AppendUint32(append(dst, '-'), uint32(digits>>32))
		dst = be.AppendUint32(append(dst, '-'), uint32(digits))
	}
	return be.AppendUint64(dst, hexDigits(data[12:])), nil
}

// hexDigits returns the eight hex digits of the first four bytes of data, with the
// first digit in the highest byte.
func hexDigits(data []byte) uint64 {
	const ones = 0x0101010101010101
	// Spread the halves apart, then the bytes, then the nibbles, until each nibble has
	// a byte to itself.
	v := uint64(be.Uint32(data))
	v = (v | v<<16) & 0x0000ffff0000ffff
	v = (v | v<<8) & 0x00ff00ff00ff00ff
	v = (v | v<<4) & 0x0f0f0f0f0f0f0f0f
	// Adding 6 carries into the fifth bit of just those nibbles that are 10 or more.
	isLetter := (v + 6*ones) >> 4 & ones
	return v + '0'*ones + isLetter*('a'-'0'-10)
}
