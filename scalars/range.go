package scalars

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gel/gel/internal/text/jsonliteral"
)

// A Range is a range<T>, and a slice of them is a multirange<T>. The zero value
// has no bounds and so holds everything.
type Range[T any] struct {
	Lower, Upper       T
	HasLower, HasUpper bool // whether the bound exists
	IncLower, IncUpper bool // whether a bound that exists is itself in the range
	Empty              bool // the range holds nothing, and the other fields do not count
}

// NewRange returns the range from lower up to, but without, upper.
func NewRange[T any](lower, upper T) Range[T] {
	return Range[T]{Lower: lower, Upper: upper, HasLower: true, HasUpper: true, IncLower: true}
}

// ParseRange reads "empty" or interval notation such as [1,5) or (,2.5]. A bracket includes its bound, a parenthesis
// excludes it, and a bound that is left out does not exist.
func ParseRange[T any](text string) (Range[T], error) {
	if text == "empty" {
		return Range[T]{Empty: true}, nil
	}
	lower, upper, _ := strings.Cut(text, ",")
	incLower := strings.HasPrefix(lower, "[")
	incUpper := strings.HasSuffix(upper, "]")
	opened := incLower || strings.HasPrefix(lower, "(")
	closed := incUpper || strings.HasSuffix(upper, ")")
	if !opened || !closed {
		return Range[T]{}, syntaxError("range", text, "[1,5)")
	}
	return rangeFromJSON[T](rangeJSON{
		Lower:    boundJSON[T](lower[1:]),
		Upper:    boundJSON[T](upper[:len(upper)-1]),
		IncLower: incLower,
		IncUpper: incUpper,
	})
}

// String returns the same text as [Range.MarshalText].
func (r Range[T]) String() string {
	text, err := r.MarshalText()
	if err != nil {
		return fmt.Sprintf("%%!range(%v)", err)
	}
	return string(text)
}

// MarshalText returns "empty" or interval notation such as [1,5).
func (r Range[T]) MarshalText() ([]byte, error) {
	if r.Empty {
		return []byte("empty"), nil
	}
	j, err := r.toJSON()
	if err != nil {
		return nil, err
	}
	left, right := "(", ")"
	if j.IncLower {
		left = "["
	}
	if j.IncUpper {
		right = "]"
	}
	return fmt.Appendf(nil, "%s%s,%s%s", left, jsonliteral.Unquote(j.Lower), jsonliteral.Unquote(j.Upper), right), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Range[T]) UnmarshalText(text []byte) error { return unmarshalText(r, text, ParseRange[T]) }

// rangeJSON is the server's JSON for a range.
type rangeJSON struct {
	Lower    json.RawMessage `json:"lower"`
	Upper    json.RawMessage `json:"upper"`
	IncLower bool            `json:"inc_lower"`
	IncUpper bool            `json:"inc_upper"`
	Empty    bool            `json:"empty,omitempty"`
}

// MarshalJSON returns {"empty":true}, or an object of lower, upper, inc_lower
// and inc_upper.
func (r Range[T]) MarshalJSON() ([]byte, error) {
	if r.Empty {
		return []byte(`{"empty":true}`), nil
	}
	j, err := r.toJSON()
	if err != nil {
		return nil, err
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Range[T]) UnmarshalJSON(data []byte) error {
	if isNull(data) {
		return nil
	}
	var j rangeJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	parsed, err := rangeFromJSON[T](j)
	if err != nil {
		return err
	}
	*r = parsed
	return nil
}

// toJSON converts a range that is not empty.
func (r Range[T]) toJSON() (rangeJSON, error) {
	j := rangeJSON{IncLower: r.HasLower && r.IncLower, IncUpper: r.HasUpper && r.IncUpper}
	var err error
	if r.HasLower {
		j.Lower, err = marshalBound(&r.Lower)
		if err != nil {
			return rangeJSON{}, err
		}
	}
	if r.HasUpper {
		j.Upper, err = marshalBound(&r.Upper)
		if err != nil {
			return rangeJSON{}, err
		}
	}
	return j, nil
}

func rangeFromJSON[T any](j rangeJSON) (Range[T], error) {
	if j.Empty {
		return Range[T]{Empty: true}, nil
	}
	if _, isDate := any(new(T)).(*LocalDate); isDate {
		j = j.withinCalendar()
	}
	var r Range[T]
	var err error
	r.HasLower, err = unmarshalBound(j.Lower, &r.Lower)
	if err != nil {
		return Range[T]{}, err
	}
	r.HasUpper, err = unmarshalBound(j.Upper, &r.Upper)
	if err != nil {
		return Range[T]{}, err
	}
	r.IncLower = r.HasLower && j.IncLower
	r.IncUpper = r.HasUpper && j.IncUpper
	return r, nil
}

// withinCalendar rewrites a bound of 10000-01-01, which no LocalDate holds, as 9999-12-31 with the opposite
// inclusivity, so that the range has the same dates. The server produces such a bound when it adds a day to 9999-12-31
// to make a lower bound inclusive or an upper one exclusive.
func (j rangeJSON) withinCalendar() rangeJSON {
	const lastDay, pastLastDay = `"9999-12-31"`, `"10000-01-01"`
	if j.IncLower && string(j.Lower) == pastLastDay {
		j.Lower = json.RawMessage(lastDay)
		j.IncLower = false
	}
	if !j.IncUpper && string(j.Upper) == pastLastDay {
		j.Upper = json.RawMessage(lastDay)
		j.IncUpper = true
	}
	return j
}
