package scalar

import (
	"encoding/base64"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/wire"
)

func convertBytes(pair pairing) Conversion {
	return Conversion{Decode: bind.StoreBytes(pair.goType), Encode: bind.AppendBytes(pair.goType)}
}

// convertUnknown lets a []byte hold the bytes of a scalar that has no row.
func convertUnknown(pair pairing) Conversion {
	if !bind.IsBytes(pair.goType) {
		return noConversion
	}
	return convertBytes(pair)
}

func appendBase64(dst, data []byte) ([]byte, error) {
	return base64.StdEncoding.AppendEncode(dst, data), nil
}

func parseBase64(dst, text []byte) ([]byte, error) {
	out, err := base64.StdEncoding.AppendDecode(dst, text)
	if err != nil {
		return dst, wire.RangeError("%s is not base64: %w", wire.Excerpt(text), err)
	}
	return out, nil
}
