package tdx_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// A vector is a set whose bytes were worked out apart from this package.
type vector struct {
	Name string
	Data testkit.Bytes
}

func vectors(t testing.TB) []vector { return testkit.Lines[vector](t, "tdx.jsonl") }

// vectorNamed returns the bytes of the first vector whose name starts with prefix.
func vectorNamed(t testing.TB, prefix string) []byte {
	t.Helper()
	for _, v := range vectors(t) {
		if strings.HasPrefix(v.Name, prefix) {
			return v.Data
		}
	}
	t.Fatalf("no vector's name starts with %q", prefix)
	return nil
}

var bigFloats = cmp.Comparer(func(a, b big.Float) bool { return a.Cmp(&b) == 0 })

// checkReadsAs checks that data unmarshals into a value of want's type, and equals want.
func checkReadsAs(t *testing.T, data []byte, want any, opts ...tdx.Option) {
	t.Helper()
	got := reflect.New(reflect.TypeOf(want))
	testkit.Equal(t, nil, tdx.Unmarshal(data, got.Interface(), opts...))
	testkit.Equal(t, want, got.Elem().Interface(), bigFloats)
}

// decodeAll reads every document of a set into a T, through a Decoder that gets a byte at a time.
func decodeAll[T any](data []byte, opts ...tdx.Option) ([]T, error) {
	d := tdx.NewDecoder(iotest.OneByteReader(bytes.NewReader(data)), opts...)
	var all []T
	for {
		var v T
		err := d.Decode(&v)
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
		all = append(all, v)
	}
}

// checkLossless checks that data survives a trip through a Set, and that a Decoder finds
// the same documents in it.
func checkLossless(t *testing.T, data []byte) {
	t.Helper()
	var set tdx.Set
	testkit.Equal(t, nil, tdx.Unmarshal(data, &set))
	testkit.Equal(t, data, testkit.Must(tdx.Marshal(&set))(t))
	testkit.Equal(t, set.Documents, append([]tdx.Document{}, testkit.Must(decodeAll[tdx.Document](data))(t)...))
}

// The Go types of the vectors.
type (
	object = map[string]any

	user struct {
		Name  string
		Age   *int32
		Admin bool
	}
	numbers struct {
		I16  int16
		I32  int32
		I64  int64
		I128 big.Int
		U16  uint16
		U32  uint32
		U64  uint64
		U128 *big.Int `tdx:",type=uint128"`
		F32  float32
		F64  float64
		F128 big.Float
		Dec  apd.Decimal
	}
	texts struct {
		U8  string
		U16 string `tdx:",type=utf16"`
		U32 []byte `tdx:",type=string_utf-32"`
	}
	others struct {
		At   time.Time
		Span time.Duration
		Blob []byte
		Ref  tdx.BlobRef
		Doc  json.RawMessage
		GUID uuid.UUID
		ID   int `tdx:",type=uint64_id"`
		Peer tdx.Link
	}
	nested struct {
		Address struct{ City string }
		Mixed   []any
		Extra   map[uint16]any
	}
	linked struct {
		Name   string     `tdx:",id=10"`
		Header string     `tdx:",header"`
		Links  []tdx.Link `tdx:",links"`
	}
)

// A oneField is a document whose only key is a.
type oneField[T any] struct{ A T }

func inField[T any](v T) oneField[T] { return oneField[T]{A: v} }

// An Audit is exported so that a test can embed a pointer to it.
type Audit struct{ By string }

var (
	someID = uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")
	peer   = tdx.Link{Table: 5, Constraint: 1, Value: tdx.Value{Type: tdx.TypeUint64ID, Data: uint64(9)}, Declared: true, ID: 3}
	owner  = tdx.Link{Table: 6, Constraint: 2, Value: tdx.Value{Type: tdx.TypeUTF8, Data: "k"}, Name: "owner"}

	// What the vectors say that they hold.
	someNumbers = numbers{
		I16:  -2,
		I32:  -70000,
		I64:  math.MinInt64,
		I128: *new(big.Int).Lsh(big.NewInt(-1), 100),
		U16:  math.MaxUint16,
		U32:  math.MaxUint32,
		U64:  math.MaxUint64,
		U128: testkit.BigInt("170141183460469231731687303715884105729"),
		F32:  -15.625,
		F64:  0.1,
		F128: *big.NewFloat(-15.625),
		Dec:  *testkit.Decimal("-15000.6250000"),
	}
	someTexts  = texts{U8: "Hé🙂", U16: "Hé🙂", U32: []byte("Hé🙂")}
	someOthers = others{
		At:   time.Date(2019, 5, 6, 7, 0, 0, 0, time.FixedZone("", -5*3600)),
		Span: 90 * time.Second,
		Blob: []byte{0, 255},
		Ref:  tdx.BlobRef{Partition: 7, File: someID},
		Doc:  json.RawMessage(`{"a":1}`),
		GUID: someID,
		ID:   9,
		Peer: peer,
	}
	someNested = nested{
		Address: struct{ City string }{City: "Oslo"},
		Mixed:   []any{int32(1), nil, "x", []any{int32(2)}},
		Extra:   map[uint16]any{7: "seven"},
	}
	someLinked = linked{Name: "Ann", Header: "v1", Links: []tdx.Link{peer, owner}}
)
