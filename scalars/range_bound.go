package scalars

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// boundJSON turns the text of a bound in interval notation into JSON for a T, by quoting it unless it is JSON already.
// The result is empty if there is no bound.
func boundJSON[T any](text string) json.RawMessage {
	text = strings.TrimSpace(text)
	_, isDate := any(new(T)).(*LocalDate)
	isPackedDate := isDate && strings.Trim(text, decimalDigits) == "" // 20190506 only looks like a JSON number
	if text == "" || json.Valid([]byte(text)) && !isPackedDate {
		return json.RawMessage(text)
	}
	return jsonliteral.AppendString(nil, []byte(text))
}

// marshalBound returns the JSON of what bound points to. Times, floats and decimals are printed as the server prints
// them, and the rest by json.Marshal.
func marshalBound(bound any) ([]byte, error) {
	switch v := bound.(type) {
	case *time.Time:
		micros, err := clock.Micros(*v)
		if err != nil {
			return nil, err
		}
		return jsonliteral.AppendString(nil, clock.AppendInstant(nil, micros)), nil
	case *float32:
		return jsonliteral.AppendFloat(nil, float64(*v), 32), nil
	case *float64:
		return jsonliteral.AppendFloat(nil, *v, 64), nil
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
	if err := setBound(bound, data); err != nil {
		return false, wire.RangeError("bad range bound %s: %w", wire.Excerpt(data), err)
	}
	return true, nil
}

// setBound decodes data into what bound points to. It differs from json.Unmarshal in two ways: a float or a decimal
// may be in quotes, as NaN and Infinity are, and a string may come without quotes.
func setBound(bound any, data []byte) error {
	text := string(jsonliteral.Unquote(data))
	switch v := bound.(type) {
	case *float32:
		f, err := strconv.ParseFloat(text, 32)
		*v = float32(f)
		return err
	case *float64:
		f, err := strconv.ParseFloat(text, 64)
		*v = f
		return err
	case *apd.Decimal:
		d, err := ParseDecimal(text)
		*v = d.Decimal
		return err
	case **apd.Decimal:
		*v = new(apd.Decimal)
		return setBound(*v, data)
	case *string:
		if len(text) == len(data) { // There were no quotes.
			*v = text
			return nil
		}
	}
	return json.Unmarshal(data, bound)
}
