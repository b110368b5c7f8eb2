package scalars

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/jsontext"
	"github.com/gel/gel/internal/wire"
)

// boundJSON turns a bound in interval notation into JSON.
func boundJSON(text string) json.RawMessage {
	text = strings.TrimSpace(text)
	if text == "" || json.Valid([]byte(text)) {
		return json.RawMessage(text)
	}
	return jsontext.AppendString(nil, []byte(text))
}

// marshalBound is json.Marshal of a pointer, but for the types that the server
// prints otherwise.
func marshalBound(bound any) ([]byte, error) {
	switch v := bound.(type) {
	case *time.Time:
		micros, err := clock.Micros(*v)
		return jsontext.AppendString(nil, clock.AppendInstant(nil, micros)), err
	case *float32:
		return jsontext.AppendFloat(nil, float64(*v), 32), nil
	case *float64:
		return jsontext.AppendFloat(nil, *v, 64), nil
	case *apd.Decimal:
		return Decimal{*v}.MarshalJSON()
	case **apd.Decimal:
		if *v != nil {
			return marshalBound(*v)
		}
	}
	return json.Marshal(bound)
}

// unmarshalBound reverses marshalBound, and reports whether there is a bound.
func unmarshalBound(data []byte, bound any) (exists bool, err error) {
	if len(data) == 0 || isNull(data) {
		return false, nil
	}
	var f float64
	var d Decimal
	switch text := string(jsontext.Unquote(data)); v := bound.(type) {
	case *float32:
		f, err = strconv.ParseFloat(text, 32)
		*v = float32(f)
	case *float64:
		*v, err = strconv.ParseFloat(text, 64)
	case *apd.Decimal:
		d, err = ParseDecimal(text)
		*v = d.Decimal
	case **apd.Decimal:
		d, err = ParseDecimal(text)
		*v = &d.Decimal
	case *string:
		if *v = text; len(text) != len(data) {
			err = json.Unmarshal(data, v)
		}
	default:
		err = json.Unmarshal(data, bound)
	}
	if err != nil {
		return false, wire.Range("bad range bound %s: %w", wire.Excerpt(data), err)
	}
	return true, nil
}
