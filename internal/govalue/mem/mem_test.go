package mem_test

import (
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/mem"
)

type record struct {
	Flag  bool
	Count int64
	Next  *record
}

func offsetOf(field string) uintptr {
	f, _ := reflect.TypeFor[record]().FieldByName(field)
	return f.Offset
}

func checkEqual[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEveryWayLeadsToTheSameAddress(t *testing.T) {
	r := new(record)
	recordType := reflect.TypeFor[record]()
	tests := []struct {
		name string
		got  *record
	}{
		{name: "To and As", got: mem.As[record](mem.To(r))},
		{name: "Of", got: mem.As[record](mem.Of(reflect.ValueOf(r)))},
		{name: "Pointer", got: mem.To(r).Pointer(recordType).Interface().(*record)},
		{name: "Value", got: mem.To(r).Value(recordType).Addr().Interface().(*record)},
		{name: "Load", got: mem.As[record](mem.To(&r).Load())},
		{name: "Array", got: &mem.Array[record](mem.To(r), 1)[0]},
		{name: "Word", got: mem.As[record](mem.Word(r))},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if test.got != r {
				t.Errorf("got %p, want %p", test.got, r)
			}
		})
	}
}

func TestIsNil(t *testing.T) {
	tests := []struct {
		name string
		ptr  mem.Ptr
		want bool
	}{
		{name: "zero Ptr", ptr: mem.Ptr{}, want: true},
		{name: "nil pointer", ptr: mem.To[int](nil), want: true},
		{name: "loaded nil pointer", ptr: mem.To(new(*int)).Load(), want: true},
		{name: "value", ptr: mem.To(new(int)), want: false},
		{name: "new value of no size", ptr: mem.New(reflect.TypeFor[struct{}]()), want: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { checkEqual(t, test.want, test.ptr.IsNil()) })
	}
}

func TestFieldsAreFilledByOffset(t *testing.T) {
	p := mem.New(reflect.TypeFor[record]())
	checkEqual(t, &record{}, mem.As[record](p))

	*mem.As[int64](p.Add(offsetOf("Count"))) = 7
	p.Add(offsetOf("Flag")).Value(reflect.TypeFor[bool]()).SetBool(true)
	p.Add(offsetOf("Next")).Store(mem.To(&record{Count: 8}))
	checkEqual(t, &record{Flag: true, Count: 7, Next: &record{Count: 8}}, mem.As[record](p))
}

func TestSliceHasTheLayoutOfASlice(t *testing.T) {
	numbers := []int16{1, 2, 3}[:2]
	header := mem.As[mem.Slice](mem.To(&numbers))
	checkEqual(t, 2, header.Len)
	checkEqual(t, 3, header.Cap)
	checkEqual(t, []int16{1, 2, 3}, mem.Array[int16](header.Data, header.Cap))

	header.Len = 1
	checkEqual(t, []int16{1}, numbers)
}

func TestWordGivesBackWhatAnInterfaceHolds(t *testing.T) {
	tests := []struct {
		name   string
		value  any
		inWord bool
	}{
		{name: "pointer", value: new(int), inWord: true},
		{name: "nil pointer", value: (*int)(nil), inWord: true},
		{name: "map", value: map[string]int{"a": 1}, inWord: true},
		{name: "channel", value: make(chan int), inWord: true},
		{name: "struct of one pointer", value: struct{ P *int }{P: new(int)}, inWord: true},
		{name: "array of one pointer", value: [1]*int{new(int)}, inWord: true},
		{name: "integer", value: 1000},
		{name: "zero", value: 0},
		{name: "uintptr", value: uintptr(7)},
		{name: "string", value: "text"},
		{name: "nil slice", value: []int(nil)},
		{name: "struct", value: record{Count: 7}},
		{name: "empty struct", value: struct{}{}},
		{name: "array of two pointers", value: [2]*int{new(int)}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			valueType := reflect.TypeOf(test.value)
			if got := mem.InWord(valueType); got != test.inWord {
				t.Fatalf("InWord(%v) = %t, want %t", valueType, got, test.inWord)
			}
			word := mem.Word(test.value)
			address := word
			if test.inWord {
				address = mem.To(&word)
			}
			checkEqual(t, test.value, address.Value(valueType).Interface())
		})
	}
}

func TestBytesAndStringShareTheirMemory(t *testing.T) {
	data := []byte("text")
	text := mem.String(data)
	checkEqual(t, "text", text)
	again := mem.Bytes(text)
	checkEqual(t, data, again)
	if &again[0] != &data[0] {
		t.Error("the bytes were copied")
	}
	checkEqual(t, "", mem.String(nil))
	checkEqual(t, 0, len(mem.Bytes("")))
}
