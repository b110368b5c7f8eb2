package tdx

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

var le = binary.LittleEndian

// plain converts by two functions that cannot fail, if ok.
func plain[T any](ok bool, read func([]byte) T, write func([]byte, T) []byte) (store, bind.Encode) {
	if !ok {
		return nil, nil
	}
	return func(_ *bind.State, data []byte, p mem.Ptr) error { *mem.As[T](p) = read(data); return nil },
		func(dst []byte, p mem.Ptr, _ int) ([]byte, error) { return write(dst, *mem.As[T](p)), nil }
}

func convertUTF8(_ *kind, t reflect.Type) (store, bind.Encode) {
	return bind.StoreText(t), bind.AppendText(t)
}
func convertBlob(_ *kind, t reflect.Type) (store, bind.Encode) {
	return bind.StoreBytes(t), bind.AppendBytes(t)
}

func convertJSON(_ *kind, t reflect.Type) (store, bind.Encode) {
	conv := bind.JSON{Syntax: &tagSyntax, StringsAreText: true, Stored: true}.Convert(t)
	return conv.Decode, conv.Encode
}

// A codeUnit is the size of the units of UTF-16 or UTF-32, in bytes.
type codeUnit int

func (size codeUnit) convert(_ *kind, t reflect.Type) (read store, write bind.Encode) {
	if storeText := bind.StoreText(t); storeText != nil {
		read = func(s *bind.State, data []byte, p mem.Ptr) error {
			text, err := size.toUTF8(data)
			if err != nil {
				return err
			}
			return storeText(s, text, p)
		}
	}
	if appendText := bind.AppendText(t); appendText != nil {
		write = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			text, err := appendText(nil, p, depth)
			for _, c := range string(text) {
				dst = size.appendRune(dst, c)
			}
			return dst, err
		}
	}
	return read, write
}

func (size codeUnit) appendRune(dst []byte, c rune) []byte {
	if size == 4 {
		return le.AppendUint32(dst, uint32(c))
	}
	for _, unit := range utf16.AppendRune(nil, c) {
		dst = le.AppendUint16(dst, unit)
	}
	return dst
}

func (size codeUnit) toUTF8(data []byte) ([]byte, error) {
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		c, used := rune(-1), int(size)
		switch {
		case len(data) < used:
		case size == 4:
			c = rune(le.Uint32(data))
		default:
			if c = rune(le.Uint16(data)); utf16.IsSurrogate(c) && len(data) >= 4 {
				if pair := utf16.DecodeRune(c, rune(le.Uint16(data[2:]))); pair != utf8.RuneError {
					c, used = pair, 4
				}
			}
		}
		if !utf8.ValidRune(c) {
			return nil, wire.At(wire.MalformedError("text is not valid UTF-%d", 8*size), data)
		}
		text, data = utf8.AppendRune(text, c), data[used:]
	}
	return text, nil
}

func convertBool(_ *kind, t reflect.Type) (store, bind.Encode) {
	if t.Kind() != reflect.Bool {
		return nil, nil
	}
	read := func(_ *bind.State, data []byte, p mem.Ptr) error {
		if *mem.As[bool](p) = data[0] == 1; data[0] > 1 {
			return wire.NotBool(data[0])
		}
		return nil
	}
	return read, bind.EncodeAs(func(dst []byte, v *bool) ([]byte, error) { return wire.AppendBool(dst, *v), nil })
}

func convertGUID(_ *kind, t reflect.Type) (store, bind.Encode) {
	if t.Kind() != reflect.String {
		return plain(bind.IsByteArray(t) && t.Len() == len(uuid.Nil),
			func(data []byte) uuid.UUID { return uuid.UUID(data) },
			func(dst []byte, id uuid.UUID) []byte { return append(dst, id[:]...) })
	}
	return bind.DecodeAs(func(_ *bind.State, data []byte, v *string) error { *v = uuid.UUID(data).String(); return nil }),
		bind.EncodeAs(func(dst []byte, v *string) ([]byte, error) { return bind.ParseUUID(dst, mem.Bytes(*v)) })
}

func convertBlobRef(_ *kind, t reflect.Type) (store, bind.Encode) {
	return plain(gotype.Is[BlobRef](t),
		func(data []byte) BlobRef { return BlobRef{le.Uint32(data), uuid.UUID(data[4:])} },
		func(dst []byte, ref BlobRef) []byte {
			return append(le.AppendUint32(dst, ref.Partition), ref.File[:]...)
		})
}

func convertTimespan(k *kind, t reflect.Type) (store, bind.Encode) {
	return plain(t == k.natural,
		func(data []byte) time.Duration { return time.Duration(le.Uint64(data)) },
		func(dst []byte, d time.Duration) []byte { return le.AppendUint64(dst, uint64(d)) })
}

func convertDateTime(_ *kind, t reflect.Type) (store, bind.Encode) {
	if !gotype.Is[time.Time](t) {
		return nil, nil
	}
	return readDateTime, bind.EncodeAs(appendDateTime)
}

func readDateTime(_ *bind.State, data []byte, p mem.Ptr) error {
	zone := time.UTC
	if minutes := int16(le.Uint16(data[8:])); minutes != 0 {
		zone = time.FixedZone("", 60*int(minutes))
	}
	*mem.As[time.Time](p) = time.Unix(0, int64(le.Uint64(data))).In(zone)
	return nil
}

func appendDateTime(dst []byte, t *time.Time) ([]byte, error) {
	if t.Before(time.Unix(0, math.MinInt64)) || t.After(time.Unix(0, math.MaxInt64)) {
		return dst, wire.RangeError("a datetime runs from 1677 to 2262, and cannot be %s; for no time, use a pointer or omitzero", t.Format(time.RFC3339Nano))
	}
	_, offset := t.Zone()
	if minutes := int16(offset / 60); 60*int(minutes) != offset {
		return dst, wire.RangeError("a zone is a whole number of minutes from UTC, not %d seconds; use the time's UTC method", offset)
	}
	return le.AppendUint16(le.AppendUint64(dst, uint64(t.UnixNano())), uint16(offset/60)), nil
}
