package scalar

import (
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/wire"
)

func readBool(data []byte) (bool, error) {
	switch {
	case len(data) != 1:
		return false, wire.WidthError(1, data)
	case data[0] > 1:
		return false, wire.NotBool(data[0])
	}
	return data[0] == 1, nil
}

func convertBool(spec conversionSpec) Conversion {
	if spec.goType.Kind() != reflect.Bool {
		return noConversion
	}
	conv := convertAs(
		func(_ *bind.State, data []byte, v *bool) (err error) {
			*v, err = readBool(data)
			return err
		},
		func(dst []byte, v *bool) ([]byte, error) { return wire.AppendBool(dst, *v), nil },
	)
	conv.Op = OpBool
	return conv
}

func formatBool(dst, data []byte) ([]byte, error) {
	v, err := readBool(data)
	return strconv.AppendBool(dst, v), err
}

func parseBool(dst, text []byte) ([]byte, error) {
	v, err := strconv.ParseBool(string(text))
	if err != nil {
		return dst, wire.RangeError("%s is neither true nor false", wire.Excerpt(text))
	}
	return wire.AppendBool(dst, v), nil
}
