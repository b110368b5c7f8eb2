package conformance_test

import (
	"database/sql"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// The loops over a record's elements have their own code for the commonest types. These
// tests hold it to the same bytes and checks as a lone value has.

// inEachHolder returns a struct whose one field holds v, for each way of holding it.
func inEachHolder[T any](v T) []any {
	return []any{
		struct{ A T }{A: v},
		struct{ A *T }{A: &v},
		struct{ A sql.Null[T] }{A: sql.Null[T]{V: v, Valid: true}},
	}
}

func TestCommonElements(t *testing.T) {
	long := strings.Repeat("é🙂", 50)
	tests := []struct {
		name, gelType string
		values        []any
		hex           string
	}{
		{name: "uuid", gelType: "uuid", values: inEachHolder(someID), hex: someIDHex},
		{name: "int64", gelType: "int64", values: inEachHolder(int64(-2)), hex: "fffffffffffffffe"},
		{name: "int32", gelType: "int32", values: inEachHolder(int32(-2)), hex: "fffffffe"},
		{name: "int32 in an int64", gelType: "int32", values: inEachHolder(int64(math.MinInt32)), hex: "80000000"},
		{name: "float32", gelType: "float32", values: inEachHolder(float32(-15.625)), hex: "c17a0000"},
		{name: "bool", gelType: "bool", values: inEachHolder(true), hex: "01"},
		{
			name: "datetime", gelType: "datetime",
			values: inEachHolder(time.Date(2019, time.May, 6, 12, 0, 0, 0, time.UTC)), hex: "00022b359bc41000",
		},
		{name: "local date", gelType: "local_date", values: inEachHolder(localDate("2019-05-06")), hex: "00001b99"},
		{name: "enum", gelType: "enum<Red, Green>", values: inEachHolder("Green"), hex: textHex("Green")},
		{name: "empty text", gelType: "str", values: inEachHolder(""), hex: ""},
		{name: "short text", gelType: "str", values: inEachHolder("Øster på øya"), hex: textHex("Øster på øya")},
		{name: "long text", gelType: "str", values: inEachHolder(long), hex: textHex(long)},
		{
			name: "infinite date as text", gelType: "pg::date",
			values: inEachHolder(textMethodsOnly{text: "-infinity"}), hex: "80000000",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			gelType := "object{a: optional " + test.gelType + "}"
			for _, value := range test.values {
				valueCase{GelType: gelType, Value: value, Hex: recordHex(test.hex)}.CheckBothWays(t)
			}
			for _, value := range test.values[1:] {
				empty := reflect.Zero(reflect.TypeOf(value)).Interface()
				valueCase{GelType: gelType, Value: empty, Hex: recordHex(absent)}.CheckBothWays(t)
			}
		})
	}
}

func TestBadCommonElementsAreNotRead(t *testing.T) {
	tests := []struct {
		name, gelType string
		targets       []any
		hex           string
		class         error
	}{
		{name: "short uuid", gelType: "uuid", targets: inEachHolder(someID), hex: oneHex, class: gel.ErrMalformed},
		{name: "long int32", gelType: "int32", targets: inEachHolder(0), hex: oneHex, class: gel.ErrMalformed},
		{name: "bool of 2", gelType: "bool", targets: inEachHolder(false), hex: "02", class: gel.ErrMalformed},
		{
			name: "datetime past 9999", gelType: "datetime",
			targets: inEachHolder(time.Time{}), hex: "0380e70b913b8000", class: gel.ErrRange,
		},
		{
			name: "date past 9999", gelType: "local_date",
			targets: inEachHolder(localDate("2019-05-06")), hex: "002c95d4", class: gel.ErrRange,
		},
		{name: "short text that is cut", gelType: "str", targets: inEachHolder(""), hex: textHex("Oster p\xc3"), class: gel.ErrMalformed},
		{
			name: "long text that is cut", gelType: "str",
			targets: inEachHolder(""), hex: textHex(strings.Repeat("å", 40) + "\xf0\x9f\x99"), class: gel.ErrMalformed,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			d := descriptorFor("object{a: " + test.gelType + "}")
			for _, target := range test.targets {
				testkit.Fails(t, errorOf(decodeAs(target, fromHex(recordHex(test.hex)), d)), test.class, "gel: a: ")
			}
		})
	}
}

func TestBadCommonElementsAreNotWritten(t *testing.T) {
	tests := []struct {
		name, gelType string
		values        []any
		class         error
	}{
		{name: "past an int32", gelType: "int32", values: inEachHolder(int64(math.MaxInt32 + 1)), class: gel.ErrRange},
		{name: "past 9999", gelType: "datetime", values: inEachHolder(time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)), class: gel.ErrRange},
		{name: "NUL in short text", gelType: "str", values: inEachHolder("a\x00b"), class: gel.ErrRange},
		{name: "NUL in long text", gelType: "str", values: inEachHolder(strings.Repeat("å", 40) + "\x00"), class: gel.ErrRange},
		{name: "not UTF-8", gelType: "str", values: inEachHolder(strings.Repeat("a", 40) + "\xff"), class: gel.ErrRange},
		{name: "not a member", gelType: "enum<Red, Green>", values: inEachHolder("Blue"), class: gel.ErrRange},
		{
			name: "absent but required", gelType: "int64",
			values: []any{struct{ A *int64 }{}, struct{ A sql.Null[int64] }{}}, class: gel.ErrMismatch,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			d := descriptorFor("object{a: " + test.gelType + "}")
			for _, value := range test.values {
				testkit.Fails(t, errorOf(gel.Marshal(value, d)), test.class, "gel: a: ")
			}
		})
	}
}
