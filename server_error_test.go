package gel_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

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
