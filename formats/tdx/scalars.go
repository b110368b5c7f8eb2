package tdx

import (
	"reflect"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

func convertBlob(_ *typeInfo, t reflect.Type) conversion {
	return bind.ConvertBytes(t)
}

func convertJSON(_ *typeInfo, t reflect.Type) conversion {
	return bind.JSON{Syntax: &tagSyntax, StringsAreText: true, MayBeOld: true}.Convert(t)
}

func convertBool(_ *typeInfo, t reflect.Type) conversion {
	if t.Kind() != reflect.Bool {
		return conversion{}
	}
	decode := func(_ *bind.State, data []byte, p mem.Ptr) error {
		*mem.As[bool](p) = data[0] == 1
		if data[0] > 1 {
			return wire.NotBool(data[0])
		}
		return nil
	}
	encode := func(dst []byte, v *bool) ([]byte, error) {
		return wire.AppendBool(dst, *v), nil
	}
	return conversion{Decode: decode, Encode: bind.EncodeAs(encode)}
}

func isUUIDArray(t reflect.Type) bool { return gotype.IsByteArray(t) && t.Len() == len(uuid.Nil) }

func convertGUID(_ *typeInfo, t reflect.Type) conversion {
	switch {
	case isUUIDArray(t):
		return infallible(readGUID, appendGUID)
	case t.Kind() == reflect.String:
		return conversion{Decode: bind.DecodeAs(decodeGUIDText), Encode: bind.EncodeAs(appendGUIDText)}
	}
	return conversion{}
}

func readGUID(data []byte) uuid.UUID { return uuid.UUID(data) }

func appendGUID(dst []byte, id uuid.UUID) []byte { return append(dst, id[:]...) }

func decodeGUIDText(_ *bind.State, data []byte, text *string) error {
	*text = readGUID(data).String()
	return nil
}

func appendGUIDText(dst []byte, text *string) ([]byte, error) {
	return bind.ParseUUID(dst, mem.Bytes(*text))
}

func convertBlobRef(_ *typeInfo, t reflect.Type) conversion {
	if !gotype.Is[BlobRef](t) {
		return conversion{}
	}
	return infallible(readBlobRef, appendBlobRef)
}

func readBlobRef(data []byte) BlobRef {
	return BlobRef{Partition: le.Uint32(data), File: readGUID(data[4:])}
}

func appendBlobRef(dst []byte, ref BlobRef) []byte {
	dst = le.AppendUint32(dst, ref.Partition)
	return appendGUID(dst, ref.File)
}
