package bind

import (
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"
	"weak"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/mem"
)

// copyInto is a decoder whose input is the value itself.
func copyInto[T any](_ *State, in T, p mem.Ptr) error {
	*mem.As[T](p) = in
	return nil
}

// keepsValuesApart fills a pointer and an any with each value, through several blocks,
// and then checks that none has overwritten another.
func keepsValuesApart[T any](valueAt func(i int) T) func(*testing.T) {
	return func(t *testing.T) {
		const n = 3*blockLength + 1
		s := newState(t)
		intoPointer := intoPointer(reflect.TypeFor[T](), copyInto[T])
		intoAny := Box(reflect.TypeFor[any](), reflect.TypeFor[T](), copyInto[T])
		pointers, boxes := make([]*T, n), make([]any, n)
		for i := range n {
			if err := intoPointer(s, valueAt(i), mem.To(&pointers[i])); err != nil {
				t.Fatal(err)
			}
			if err := intoAny(s, valueAt(n+i), mem.To(&boxes[i])); err != nil {
				t.Fatal(err)
			}
		}
		runtime.GC()
		for i := range n {
			want := []any{valueAt(i), valueAt(n + i)}
			if diff := cmp.Diff(want, []any{*pointers[i], boxes[i]}); diff != "" {
				t.Errorf("pointer and any %d (-want +got):\n%s", i, diff)
			}
		}
	}
}

func TestNewValuesAreApart(t *testing.T) {
	type genre string
	tests := []struct {
		name string
		run  func(*testing.T)
	}{
		{name: "bool", run: keepsValuesApart(func(i int) bool { return i%3 == 0 })},
		{name: "int16", run: keepsValuesApart(func(i int) int16 { return int16(-i) })},
		{name: "float64", run: keepsValuesApart(func(i int) float64 { return float64(i) / 3 })},
		{name: "16 bytes", run: keepsValuesApart(func(i int) [16]byte { return [16]byte{0: byte(i), 15: ^byte(i)} })},
		{name: "17 bytes", run: keepsValuesApart(func(i int) [17]byte { return [17]byte{0: byte(i), 16: ^byte(i)} })},
		{name: "short and long strings", run: keepsValuesApart(func(i int) genre { return genre(strings.Repeat("ab", 4*i)) })},
		{name: "time", run: keepsValuesApart(func(i int) time.Time { return time.Unix(int64(i), 0) })},
		{name: "slice", run: keepsValuesApart(func(i int) []any { return []any{i} })},
		{name: "map", run: keepsValuesApart(func(i int) map[string]any { return map[string]any{"n": i} })},
		{name: "struct", run: keepsValuesApart(func(i int) struct{ N, M int } { return struct{ N, M int }{N: i, M: -i} })},
	}
	for _, test := range tests {
		t.Run(test.name, test.run)
	}
}

func TestShortStringDoesNotKeepLongOneAlive(t *testing.T) {
	s := newState(t)
	s.blocks = blocks{} // Both strings then come from one block.
	decode := intoPointer(reflect.TypeFor[string](), copyInto[string])
	longText := new([longestInSlab + 1]byte)
	weakText := weak.Make(longText)
	var short, long *string
	if err := decode(s, "short", mem.To(&short)); err != nil {
		t.Fatal(err)
	}
	if err := decode(s, mem.String(longText[:]), mem.To(&long)); err != nil {
		t.Fatal(err)
	}
	long = nil
	runtime.GC()
	if weakText.Value() != nil {
		t.Error("the long text is still alive")
	}
	runtime.KeepAlive(short)
}
