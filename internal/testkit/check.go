package testkit

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
)

// Equal reports a difference between two values. Decimals must agree in scale too.
func Equal[T any](t testing.TB, want, got T, opts ...cmp.Option) {
	t.Helper()
	if reflect.DeepEqual(want, got) { // Package cmp is many times slower, above all on bytes.
		return
	}
	if diff := cmp.Diff(want, got, geltest.Options(), cmp.Options(opts)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	} else if !cmp.Equal(want, got, sameScale, cmp.Options(opts)) {
		t.Errorf("the scales of decimals differ: want %v, got %v", want, got)
	}
}

// ShowOnFailure adds a line to the test's output if the test fails. It is for the input
// of a row, which [Equal] and [Fails] do not see. A long line is cut.
func ShowOnFailure(t testing.TB, format string, args ...any) {
	t.Helper()
	t.Cleanup(func() {
		t.Helper()
		if t.Failed() {
			t.Logf("%.1000s", fmt.Sprintf(format, args...))
		}
	})
}

// sameScale compares decimals by their digits after the point, and all else as usual.
var sameScale = cmp.Options{
	cmp.FilterPath(func(p cmp.Path) bool { return !isDecimal(p) }, geltest.Options()),
	cmp.Comparer(func(a, b apd.Decimal) bool { return min(a.Exponent, 0) == min(b.Exponent, 0) }),
}

func isDecimal(p cmp.Path) bool { return p.Last().Type() == reflect.TypeFor[apd.Decimal]() }

// Fails checks that err is a [*gel.Error] of this class whose text has each of parts.
func Fails(t testing.TB, err, class error, parts ...string) {
	t.Helper()
	if !errors.Is(err, class) || !errors.As(err, new(*gel.Error)) {
		t.Fatalf("got error %v, want a *gel.Error that is %q", err, class)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q does not mention %q", err, part)
		}
	}
}

// FailsInAnyClass checks that err is a [*gel.Error] of one of the four classes.
func FailsInAnyClass(t testing.TB, err error) {
	t.Helper()
	for _, class := range []error{gel.ErrMismatch, gel.ErrRange, gel.ErrLimit} {
		if errors.Is(err, class) {
			Fails(t, err, class)
			return
		}
	}
	Fails(t, err, gel.ErrMalformed)
}

// SameJSON compares two JSON texts by value. Only a number with an exponent may
// be spelt differently, and only base64 may differ in its line breaks.
func SameJSON(t testing.TB, want, got string) {
	t.Helper()
	if diff := cmp.Diff(parseJSON(t, want), parseJSON(t, got), cmp.Comparer(sameNumber), cmp.Comparer(sameString)); diff != "" {
		t.Errorf("JSON differs (-want +got):\n%s", diff)
	}
}

func parseJSON(t testing.TB, text string) (v any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&v); err != nil || decoder.More() {
		t.Fatalf("%q is not one JSON value: %v", text, err)
	}
	return v
}

func sameNumber(a, b json.Number) bool {
	if !strings.ContainsAny(string(a+b), "eE") {
		return a == b
	}
	x, _ := new(big.Rat).SetString(string(a))
	y, _ := new(big.Rat).SetString(string(b))
	return x.Cmp(y) == 0
}

func sameString(a, b string) bool {
	const base64Line = 76
	unwrap := func(s string) string {
		if strings.IndexByte(s, '\n') == base64Line {
			return strings.ReplaceAll(s, "\n", "")
		}
		return s
	}
	return unwrap(a) == unwrap(b)
}

// Decimal parses a literal.
func Decimal(text string) *apd.Decimal {
	d, _, err := apd.NewFromString(text)
	if err != nil {
		panic(err)
	}
	return d
}

// BigInt parses a literal.
func BigInt(text string) *big.Int { return ParseAs[*big.Int](text) }

// ParseAs parses a literal with T's UnmarshalText or UnmarshalJSON.
func ParseAs[T any](text string) (v T) {
	if json.Unmarshal([]byte(text), &v) != nil {
		if err := json.Unmarshal([]byte(`"`+text+`"`), &v); err != nil {
			panic(err)
		}
	}
	return v
}

// Ptr returns a pointer to a copy of v.
func Ptr[T any](v T) *T { return &v }

// Allocated returns how many bytes f allocates.
func Allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
