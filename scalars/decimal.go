package scalars

import (
	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/text/jsonliteral"
)

// A Decimal is a std::decimal with the methods that the official driver,
// github.com/geldata/gel-go, needs to read and write one. Package gel accepts both a
// Decimal and a plain [apd.Decimal].
//
// For an optional decimal with that driver, embed both a Decimal and a
// geltypes.Optional in a struct.
type Decimal struct{ apd.Decimal }

// ParseDecimal reads a number such as -15000.625 or 1e100, and keeps its scale. It also takes NaN and Infinity. Spaces
// around it are ignored.
func ParseDecimal(text string) (Decimal, error) {
	data, err := numeric.AppendParsed(nil, []byte(trimSpace(text)))
	if err != nil {
		return Decimal{}, err
	}
	var d Decimal
	err = d.UnmarshalEdgeDBDecimal(data)
	return d, err
}

// MarshalEdgeDBDecimal returns the bytes of d. The official driver calls it.
func (d Decimal) MarshalEdgeDBDecimal() ([]byte, error) {
	return numeric.AppendDecimal(nil, &d.Decimal)
}

// UnmarshalEdgeDBDecimal sets d from its bytes. The official driver calls it.
func (d *Decimal) UnmarshalEdgeDBDecimal(data []byte) error {
	var n numeric.Number
	if err := n.Parse(data); err != nil {
		return err
	}
	n.Decimal(&d.Decimal)
	return nil
}

// String returns d in full, with no exponent.
func (d Decimal) String() string { return d.Text('f') }

// MarshalText implements [encoding.TextMarshaler].
func (d Decimal) MarshalText() ([]byte, error) { return d.Append(nil, 'f'), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Decimal) UnmarshalText(text []byte) error { return unmarshalText(d, text, ParseDecimal) }

// MarshalJSON returns d as a JSON number, or as a string if it is not finite.
func (d Decimal) MarshalJSON() ([]byte, error) {
	if d.Form != apd.Finite {
		return jsonliteral.AppendString(nil, []byte(d.String())), nil
	}
	return d.MarshalText()
}

// UnmarshalJSON reads a JSON number or a string that holds one.
func (d *Decimal) UnmarshalJSON(data []byte) error {
	if isNull(data) {
		return nil
	}
	return d.UnmarshalText(jsonliteral.Unquote(data))
}
