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

	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// A SparseVector is an ext::pgvector::sparsevec: a vector of Dim numbers, all
// zero but those listed.
type SparseVector struct {
	Dim     int
	Indexes []int32   // ascending, counted from 0
	Values  []float32 // one for each index
}

// ParseSparseVector reads pgvector's text form, such as {4:1.5,7:-2}/10: pairs of an index and a value, in any order,
// and then the dimension. Spaces between the parts are ignored.
//
// These indexes count from 1, whereas those of Gel's casts to and from str count from 0.
func ParseSparseVector(text string) (SparseVector, error) {
	list, dim, hasDim := strings.Cut(text, "/")
	list, opened := strings.CutPrefix(trimSpace(list), "{")
	list, closed := strings.CutSuffix(list, "}")
	if !opened || !closed || !hasDim {
		return SparseVector{}, syntaxError("sparse vector", text, "{4:1.5,7:-2}/10")
	}
	var entries []sparseEntry
	if trimSpace(list) != "" {
		for entry := range strings.SplitSeq(list, ",") {
			index, value, _ := strings.Cut(entry, ":")
			entries = append(entries, sparseEntry{index: index, value: value})
		}
	}
	return parseSparseEntries(trimSpace(dim), entries, 1)
}

// A sparseEntry is the text of an index and of its value.
type sparseEntry struct{ index, value string }

// parseSparseEntries makes a vector of entries whose indexes count from firstIndex.
func parseSparseEntries(dimText string, entries []sparseEntry, firstIndex int32) (SparseVector, error) {
	dim, err := strconv.ParseInt(dimText, 10, 32)
	if err != nil {
		return SparseVector{}, syntaxError("dimension of a sparse vector", dimText, "10")
	}
	values := make(map[int32]float32)
	for _, entry := range entries {
		written, indexErr := strconv.ParseInt(strings.TrimSpace(entry.index), 10, 32)
		value, valueErr := strconv.ParseFloat(strings.TrimSpace(entry.value), 32)
		if indexErr != nil || valueErr != nil {
			return SparseVector{}, syntaxError("entry of a sparse vector", entry.index+":"+entry.value, "4:1.5")
		}
		index := int32(written) - firstIndex
		if _, ok := values[index]; ok {
			return SparseVector{}, wire.RangeError("a sparse vector has index %d twice", written)
		}
		values[index] = float32(value)
	}
	v := SparseVector{Dim: int(dim), Indexes: slices.Sorted(maps.Keys(values))}
	for _, index := range v.Indexes {
		v.Values = append(v.Values, values[index])
	}
	if err := v.check(); err != nil {
		return SparseVector{}, err
	}
	return v, nil
}

// check returns an error unless v has a value for each index, and its indexes ascend within its dimension.
func (v SparseVector) check() error {
	if v.Dim < 0 || v.Dim > math.MaxInt32 || len(v.Indexes) != len(v.Values) {
		return wire.RangeError("a sparse vector cannot have dimension %d, %d indexes and %d values",
			v.Dim, len(v.Indexes), len(v.Values))
	}
	previous := int32(-1)
	for _, index := range v.Indexes {
		if index <= previous || int(index) >= v.Dim {
			return wire.RangeError("index %d of a sparse vector is out of order, or outside its dimension of %d", index, v.Dim)
		}
		previous = index
	}
	return nil
}

// String returns v in the form {4:1.5,7:-2}/10, which [ParseSparseVector] reads. Its indexes count from 1.
func (v SparseVector) String() string {
	var entries []string
	for i := range min(len(v.Indexes), len(v.Values)) {
		value := jsonliteral.AppendFloat(nil, float64(v.Values[i]), 32)
		entries = append(entries, fmt.Sprintf("%d:%s", int64(v.Indexes[i])+1, jsonliteral.Unquote(value)))
	}
	return fmt.Sprintf("{%s}/%d", strings.Join(entries, ","), v.Dim)
}

// AppendText implements [encoding.TextAppender].
func (v SparseVector) AppendText(dst []byte) ([]byte, error) {
	if err := v.check(); err != nil {
		return dst, err
	}
	return append(dst, v.String()...), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (v SparseVector) MarshalText() ([]byte, error) { return v.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (v *SparseVector) UnmarshalText(text []byte) error {
	return unmarshalText(v, text, ParseSparseVector)
}

// MarshalJSON returns an object such as {"3":1.5,"dim":10}, whose indexes count
// from 0.
func (v SparseVector) MarshalJSON() ([]byte, error) {
	if err := v.check(); err != nil {
		return nil, err
	}
	dst := []byte{'{'}
	for i, index := range v.Indexes {
		dst = fmt.Appendf(dst, `"%d":`, index)
		dst = jsonliteral.AppendFloat(dst, float64(v.Values[i]), 32)
		dst = append(dst, ',')
	}
	return fmt.Appendf(dst, `"dim":%d}`, v.Dim), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (v *SparseVector) UnmarshalJSON(data []byte) error {
	if isNull(data) {
		return nil
	}
	var object map[string]json.RawMessage
	if err := json.Unmarshal(data, &object); err != nil {
		return err
	}
	var entries []sparseEntry
	for key, value := range object {
		if key != "dim" {
			entries = append(entries, sparseEntry{index: key, value: string(jsonliteral.Unquote(value))})
		}
	}
	parsed, err := parseSparseEntries(string(object["dim"]), entries, 0)
	if err != nil {
		return err
	}
	*v = parsed
	return nil
}

// AppendBinary implements [encoding.BinaryAppender]. Like the server, it refuses
// a value that is not finite.
func (v SparseVector) AppendBinary(dst []byte) ([]byte, error) {
	if err := v.check(); err != nil {
		return dst, err
	}
	out := binary.BigEndian.AppendUint32(dst, uint32(v.Dim))
	out = binary.BigEndian.AppendUint32(out, uint32(len(v.Indexes)))
	out = binary.BigEndian.AppendUint32(out, 0) // reserved
	for _, index := range v.Indexes {
		out = binary.BigEndian.AppendUint32(out, uint32(index))
	}
	for i, value := range v.Values {
		if math.IsNaN(float64(value)) || math.IsInf(float64(value), 0) {
			return dst, wire.RangeError("a vector cannot hold %v, which is at index %d", value, v.Indexes[i])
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
	dim := r.Uint32()
	count := r.Uint32()
	reserved := r.Uint32()
	if reserved != 0 {
		return wire.MalformedError("the reserved word of a sparse vector is %d, not 0", reserved)
	}
	parsed := SparseVector{Dim: int(int32(dim))}
	const entrySize = 8 // an index and a value
	n := r.Count(uint64(count), entrySize)
	parsed.Indexes = slices.Grow(parsed.Indexes, n)
	parsed.Values = slices.Grow(parsed.Values, n)
	for range n {
		parsed.Indexes = append(parsed.Indexes, int32(r.Uint32()))
	}
	for range n {
		parsed.Values = append(parsed.Values, math.Float32frombits(r.Uint32()))
	}
	if err := r.Close(); err != nil {
		return err
	}
	if err := parsed.check(); err != nil {
		return wire.MalformedError("%v", err)
	}
	*v = parsed
	return nil
}
