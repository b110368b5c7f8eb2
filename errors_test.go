package gel_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func TestErrorSaysWhere(t *testing.T) {
	type cast struct{ Actors []struct{ Age *uint8 } }
	data := testkit.Hex(testkit.RecordHex(testkit.ArrayHex(testkit.RecordHex(oneHex), testkit.RecordHex(twoHex), testkit.RecordHex("000000000000012c"))))
	err := gel.Unmarshal(data, new(cast), testkit.DescriptorFor("object{actors: multi set<object{age: int64}>}"))
	var e *gel.Error
	if !errors.As(err, &e) || !errors.Is(err, gel.ErrRange) {
		t.Fatalf("got error %v, want a *gel.Error that is ErrRange", err)
	}
	testkit.Equal(t, "gel: actors[2].age: cannot store std::int64 300 in uint8 (byte 96)", e.Error())
	testkit.Equal(t, "actors[2].age", e.Path)
	testkit.Equal(t, len(data)-8, e.Offset)
	testkit.Equal(t, "std::int64", e.GelType)
	if e.GoType != reflect.TypeFor[uint8]() {
		t.Errorf("got the Go type %v, want uint8", e.GoType)
	}
}

func TestTheTargetMustBeAPointer(t *testing.T) {
	cases := []struct {
		name   string
		target any
	}{
		{name: "nil", target: nil},
		{name: "integer", target: 1},
		{name: "struct", target: Base{}},
		{name: "nil pointer", target: (*Base)(nil)},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			err := gel.Unmarshal(testkit.Hex(testkit.RecordHex(oneHex, twoHex)), c.target)
			testkit.Fails(t, err, gel.ErrMismatch, "must be a non-nil pointer")
		})
	}
}

func TestAServerErrorBeginsWithItsClass(t *testing.T) {
	tests := []struct {
		name string
		code uint32
		want string
	}{
		{name: "a class of package client", code: 0x05020001, want: "gel: ConstraintViolation: why"},
		{name: "a class with no variable", code: 0x04050201, want: "gel: DuplicateModuleDefinition: why"},
		{name: "an unknown code", code: 0x050200FF, want: "gel: server error 0x050200ff: why"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := &gel.ServerError{Code: test.code, Message: "why"}
			testkit.Equal(t, test.want, err.Error())
		})
	}
}
