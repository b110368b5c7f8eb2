package scalars

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gel/gel/internal/jsontext"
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

// ParseRange reads "empty" or interval notation such as [1,5) or (,2.5].
func ParseRange[T any](text string) (Range[T], error) {
	if text == "empty" {
		return Range[T]{Empty: true}, nil
	}
	lower, upper, ok := strings.Cut(text, ",")
	if !ok || strings.IndexAny(lower, "[(") != 0 || !strings.HasSuffix(upper, "]") && !strings.HasSuffix(upper, ")") {
		return Range[T]{}, notA("range", text, "[1,5)")
	}
	var r Range[T]
	err := r.fromJSON(rangeJSON{
		Lower: boundJSON(lower[1:]), IncLower: lower[0] == '[',
		Upper: boundJSON(upper[:len(upper)-1]), IncUpper: upper[len(upper)-1] == ']',
	})
	return r, err
}

// String returns what MarshalText does.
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
	left, right := "(", ")"
	if j.IncLower {
		left = "["
	}
	if j.IncUpper {
		right = "]"
	}
	return fmt.Appendf(nil, "%s%s,%s%s", left, jsontext.Unquote(j.Lower), jsontext.Unquote(j.Upper), right), err
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Range[T]) UnmarshalText(text []byte) error { return parseInto(r, text, ParseRange[T]) }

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
	var j rangeJSON
	if err := json.Unmarshal(data, &j); err != nil || isNull(data) {
		return err
	}
	return r.fromJSON(j)
}

func (r Range[T]) toJSON() (j rangeJSON, err error) {
	j.IncLower, j.IncUpper = r.HasLower && r.IncLower, r.HasUpper && r.IncUpper
	if r.HasLower {
		j.Lower, err = marshalBound(&r.Lower)
	}
	if r.HasUpper && err == nil {
		j.Upper, err = marshalBound(&r.Upper)
	}
	return j, err
}

func (r *Range[T]) fromJSON(j rangeJSON) (err error) {
	parsed := Range[T]{Empty: j.Empty}
	if !j.Empty {
		if parsed.HasLower, err = unmarshalBound(j.Lower, &parsed.Lower); err != nil {
			return err
		}
		if parsed.HasUpper, err = unmarshalBound(j.Upper, &parsed.Upper); err != nil {
			return err
		}
		parsed.IncLower, parsed.IncUpper = parsed.HasLower && j.IncLower, parsed.HasUpper && j.IncUpper
	}
	*r = parsed
	return nil
}
