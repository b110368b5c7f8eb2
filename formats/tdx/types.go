package tdx

import "fmt"

// A Type is a wire type: its two bytes, the first one high.
type Type uint16

// The wire types.
const (
	TypeNull     Type = 0<<8 | 1
	TypeUTF8     Type = 10<<8 | 8
	TypeUTF16    Type = 10<<8 | 16
	TypeUTF32    Type = 10<<8 | 32
	TypeBool     Type = 11<<8 | 1
	TypeInt16    Type = 20<<8 | 16
	TypeInt32    Type = 20<<8 | 32
	TypeInt64    Type = 20<<8 | 64
	TypeInt128   Type = 20<<8 | 128
	TypeUint16   Type = 21<<8 | 16
	TypeUint32   Type = 21<<8 | 32
	TypeUint64   Type = 21<<8 | 64
	TypeUint128  Type = 21<<8 | 128
	TypeFloat32  Type = 30<<8 | 32
	TypeFloat64  Type = 30<<8 | 64
	TypeFloat128 Type = 30<<8 | 128
	TypeDecimal  Type = 31<<8 | 128
	TypeDateTime Type = 41 << 8
	TypeTimespan Type = 41<<8 | 1
	TypeBlob     Type = 50 << 8
	TypeBlobRef  Type = 50<<8 | 10
	TypeJSON     Type = 60 << 8
	TypeDocument Type = 60<<8 | 1
	TypeGUID     Type = 70 << 8
	TypeUint64ID Type = 70<<8 | 1
	TypeArray    Type = 100 << 8
	TypeLinkRef  Type = 254 << 8

	// typeLaterBlobRef is how a later revision of the format numbers blob_ref.
	typeLaterBlobRef Type = 50<<8 | 1
)

// String returns the name that the tag option type= takes.
func (t Type) String() string {
	if !t.isKnown() {
		return fmt.Sprintf("[%d, %d]", t.family(), byte(t))
	}
	return t.info().name
}

// family returns the first byte of t, which related types share. For a number, the
// second byte is its width in bits.
func (t Type) family() byte { return byte(t >> 8) }

func (t Type) isKnown() bool { return t.info() != nil }

// info returns the row of t in the table of types, or nil if t is unknown. The two
// codes for blob_ref have one row, so compare rows to see if two types are the same.
func (t Type) info() *typeInfo {
	if t == typeLaterBlobRef {
		t = TypeBlobRef
	}
	for _, info := range typesByFamily[t.family()] {
		if info.code == t {
			return info
		}
	}
	return nil
}
