package bind

import (
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/mem"
)

// A settable is an optional like the official driver's.
type settable[T any] struct {
	value T
	isSet bool
}

func (o settable[T]) Get() (T, bool) { return o.value, o.isSet }
func (o *settable[T]) Set(v T)       { *o = settable[T]{value: v, isSet: true} }
func (o *settable[T]) Unset()        { o.isSet = false }

// An optionalText is an optional that has the layout of its own element.
type optionalText string

func (o optionalText) Get() (string, bool) { return string(o), o != "" }
func (o *optionalText) Set(v string)       { *o = optionalText(v) }
func (o *optionalText) Unset()             { *o = "" }

// fillsAndReads puts value into an O, gets it back, and then makes the O absent.
func fillsAndReads[O, T any](value T) func(*testing.T) {
	return func(t *testing.T) {
		w, err := Peeler{Syntax: syntax, Wire: WireScalar}.Peel(reflect.TypeFor[O]())
		if err != nil {
			t.Fatal(err)
		}
		var optional O
		if err := Into(w, copyInto[T])(newState(t), value, mem.To(&optional)); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(&value, mem.As[T](w.Get(mem.To(&optional)))); diff != "" {
			t.Errorf("after Set (-want +got):\n%s", diff)
		}
		w.Clear()(mem.To(&optional))
		if !w.Get(mem.To(&optional)).IsNil() {
			t.Errorf("after Clear it holds %v; want nothing", optional)
		}
	}
}

func TestOptionalsWithSetAndGet(t *testing.T) {
	type id [16]byte
	type embedding struct{ settable[int64] }
	tests := []struct {
		name string
		run  func(*testing.T)
	}{
		{name: "string", run: fillsAndReads[settable[string]]("ann")},
		{name: "bool", run: fillsAndReads[settable[bool]](true)},
		{name: "int", run: fillsAndReads[settable[int]](-7)},
		{name: "int16", run: fillsAndReads[settable[int16]](int16(-7))},
		{name: "int32", run: fillsAndReads[settable[int32]](int32(-7))},
		{name: "a named int64", run: fillsAndReads[settable[time.Duration]](-time.Hour)},
		{name: "float32", run: fillsAndReads[settable[float32]](float32(0.5))},
		{name: "float64", run: fillsAndReads[settable[float64]](0.1)},
		{name: "a named array", run: fillsAndReads[settable[id]](id{0: 1, 15: 2})},
		{name: "time", run: fillsAndReads[settable[time.Time]](time.Unix(1, 2))},
		{name: "promoted methods", run: fillsAndReads[embedding](int64(1) << 40)},
		{name: "a type that needs reflection", run: fillsAndReads[settable[[]byte]]([]byte("ann"))},
		{name: "an optional string in another", run: fillsAndReads[settable[optionalText]]("ann")},
	}
	for _, test := range tests {
		t.Run(test.name, test.run)
	}
}

// A rating is an optional that fits a byte, in which 0 is absent.
type rating uint8

func (r rating) Get() (int16, bool) { return int16(r), r != 0 }
func (r *rating) Set(v int16)       { *r = rating(v) }
func (r *rating) Unset()            { *r = 0 }

func TestOptionalOfSixteenOptionalBytes(t *testing.T) {
	peeler := Peeler{Syntax: syntax, Wire: WireScalar}
	outer, err := peeler.Peel(reflect.TypeFor[settable[[16]rating]]())
	if err != nil {
		t.Fatal(err)
	}
	inner, err := peeler.Peel(reflect.TypeFor[rating]())
	if err != nil {
		t.Fatal(err)
	}
	decodeRating := Into(inner, copyInto[int16])
	decode := Into(outer, func(s *State, in []int16, p mem.Ptr) error {
		for i, n := range in {
			if err := decodeRating(s, n, p.Add(uintptr(i))); err != nil {
				return err
			}
		}
		return nil
	})
	var got settable[[16]rating]
	if err := decode(newState(t), []int16{5, 4, 3}, mem.To(&got)); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([16]rating{5, 4, 3}, got.value); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
