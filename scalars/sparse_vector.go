package scalars

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gel/gel/internal/jsontext"
	"github.com/gel/gel/internal/wire"
)

// A SparseVector is an ext::pgvector::sparsevec: a vector of Dim numbers, all
// zero but those listed.
type SparseVector struct {
	Dim     int
	Indexes []int32   // ascending, counted from 0
	Values  []float32 // one for each index
}

// ParseSparseVector reads pgvector's text form, such as {4:1.5,7:-2}/10, whose
// indexes count from 1.
func ParseSparseVector(text string) (SparseVector, error) {
	list, dim, closed := strings.Cut(text, "}/")
	list, opened := strings.CutPrefix(list, "{")
	if !opened || !closed {
		return SparseVector{}, notA("sparse vector", text, "{4:1.5,7:-2}/10")
	}
	var entries [][2]string
	for entry := range strings.SplitSeq(list, ",") {
		if index, value, _ := strings.Cut(entry, ":"); list != "" {
			entries = append(entries, [2]string{index, value})
		}
	}
	return parseSparse(dim, entries, 1)
}

// parseSparse reads pairs of an index, counted from base, and a value.
func parseSparse(dimText string, entries [][2]string, base int32) (SparseVector, error) {
	dim, err := strconv.ParseInt(dimText, 10, 32)
	if err != nil {
		return SparseVector{}, notA("dimension of a sparse vector", dimText, "10")
	}
	values := map[int32]float32{}
	for _, entry := range entries {
		index, indexErr := strconv.ParseInt(strings.TrimSpace(entry[0]), 10, 32)
		value, valueErr := strconv.ParseFloat(strings.TrimSpace(entry[1]), 32)
		if _, twice := values[int32(index)-base]; indexErr != nil || valueErr != nil || twice {
			return SparseVector{}, notA("new entry of a sparse vector", entry[0]+":"+entry[1], "4:1.5")
		}
		values[int32(index)-base] = float32(value)
	}
	v := SparseVector{Dim: int(dim), Indexes: slices.Sorted(maps.Keys(values))}
	for _, index := range v.Indexes {
		v.Values = append(v.Values, values[index])
	}
	if why := v.flaw(); why != "" {
		return SparseVector{}, wire.Range("%s", why)
	}
	return v, nil
}

// flaw says what is wrong with the shape of v, or returns "".
func (v SparseVector) flaw() string {
	if v.Dim < 0 || v.Dim > math.MaxInt32 || len(v.Indexes) != len(v.Values) {
		return fmt.Sprintf("a sparse vector cannot have dimension %d, %d indexes and %d values", v.Dim, len(v.Indexes), len(v.Values))
	}
	for i, index := range v.Indexes {
		if index < 0 || int(index) >= v.Dim || i > 0 && index <= v.Indexes[i-1] {
			return fmt.Sprintf("index %d of a sparse vector is out of order, or outside its dimension of %d", index, v.Dim)
		}
	}
	return ""
}

// String returns v in the form {4:1.5,7:-2}/10.
func (v SparseVector) String() string {
	var entries []string
	for i := range min(len(v.Indexes), len(v.Values)) {
		value := jsontext.AppendFloat(nil, float64(v.Values[i]), 32)
		entries = append(entries, fmt.Sprintf("%d:%s", int64(v.Indexes[i])+1, jsontext.Unquote(value)))
	}
	return fmt.Sprintf("{%s}/%d", strings.Join(entries, ","), v.Dim)
}

// AppendText implements [encoding.TextAppender].
func (v SparseVector) AppendText(dst []byte) ([]byte, error) {
	if why := v.flaw(); why != "" {
		return dst, wire.Range("%s", why)
	}
	return append(dst, v.String()...), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (v SparseVector) MarshalText() ([]byte, error) { return v.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (v *SparseVector) UnmarshalText(text []byte) error { return parseInto(v, text, ParseSparseVector) }

// MarshalJSON returns an object such as {"3":1.5,"dim":10}, whose indexes count
// from 0.
func (v SparseVector) MarshalJSON() ([]byte, error) {
	if why := v.flaw(); why != "" {
		return nil, wire.Range("%s", why)
	}
	dst := []byte{'{'}
	for i, index := range v.Indexes {
		dst = append(jsontext.AppendFloat(fmt.Appendf(dst, `"%d":`, index), float64(v.Values[i]), 32), ',')
	}
	return fmt.Appendf(dst, `"dim":%d}`, v.Dim), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (v *SparseVector) UnmarshalJSON(data []byte) error {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(data, &object); err != nil || isNull(data) {
		return err
	}
	var entries [][2]string
	for key, value := range object {
		if key != "dim" {
			entries = append(entries, [2]string{key, string(jsontext.Unquote(value))})
		}
	}
	return parseInto(v, object["dim"], func(dim string) (SparseVector, error) { return parseSparse(dim, entries, 0) })
}

// AppendBinary implements [encoding.BinaryAppender]. Like the server, it refuses
// a value that is not finite.
func (v SparseVector) AppendBinary(dst []byte) ([]byte, error) {
	if why := v.flaw(); why != "" {
		return dst, wire.Range("%s", why)
	}
	out := binary.BigEndian.AppendUint32(dst, uint32(v.Dim))
	out = binary.BigEndian.AppendUint64(out, uint64(len(v.Indexes))<<32)
	for _, index := range v.Indexes {
		out = binary.BigEndian.AppendUint32(out, uint32(index))
	}
	for i, value := range v.Values {
		if f := float64(value); math.IsNaN(f) || math.IsInf(f, 0) {
			return dst, wire.Range("a vector cannot hold %v, which is at index %d", value, v.Indexes[i])
		}
		out = binary.BigEndian.AppendUint32(out, math.Float32bits(value))
	}
	return out, nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (v SparseVector) MarshalBinary() ([]byte, error) { return v.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (v *SparseVector) UnmarshalBinary(data []byte) error {
	r := wire.Reader{Rest: data}
	dim, count, reserved := r.Uint32(), r.Uint32(), r.Uint32()
	if reserved != 0 {
		return wire.Malformed("the reserved word of a sparse vector is %d, not 0", reserved)
	}
	parsed := SparseVector{Dim: int(int32(dim))}
	n := r.Count(uint64(count), 8)
	parsed.Indexes, parsed.Values = slices.Grow(parsed.Indexes, n), slices.Grow(parsed.Values, n)
	for range n {
		parsed.Indexes = append(parsed.Indexes, int32(r.Uint32()))
	}
	for range n {
		parsed.Values = append(parsed.Values, math.Float32frombits(r.Uint32()))
	}
	if err := r.Close(); err != nil {
		return err
	}
	if why := parsed.flaw(); why != "" {
		return wire.Malformed("%s", why)
	}
	*v = parsed
	return nil
}
