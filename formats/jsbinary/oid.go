package jsbinary

import (
	"encoding/hex"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/wire"
)

// An OID is a MongoDB ObjectId.
type OID [12]byte

// String returns id in hex.
func (id OID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText returns id in hex.
func (id OID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText reads 24 hex digits.
func (id *OID) UnmarshalText(text []byte) error {
	var buf OID
	data, err := hex.AppendDecode(buf[:0], text)
	if err != nil || len(data) != len(id) {
		return wire.RangeError("%s is not an oid, which is 24 hex digits", wire.Excerpt(text))
	}
	*id = OID(data)
	return nil
}

func decodeOID(_ *bind.State, r *wire.Reader, id *OID) error {
	*id = OID(r.Fixed(len(id)))
	return r.Err
}

func appendOID(dst []byte, id *OID) ([]byte, error) { return append(dst, id[:]...), nil }
