package scalar

import (
	"encoding/base64"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

func convertBytes(spec conversionSpec) Conversion {
	return bind.ConvertBytes(spec.goType)
}

// convertUnknown lets a []byte hold the bytes of a scalar that has no row.
func convertUnknown(spec conversionSpec) Conversion {
	if !gotype.IsBytes(spec.goType) {
		return noConversion
	}
	return convertBytes(spec)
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
