package testkit

import (
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/gel/gel"
)

// A ValueCase is a Go value and its bytes.
type ValueCase struct {
	Name    string
	GelType string // in the notation of [Type]; empty for no descriptor
	Value   any
	Hex     string
	Opts    []gel.Option
}

// CheckUnmarshal checks that Unmarshal turns the bytes into the value.
func (c ValueCase) CheckUnmarshal(t *testing.T) {
	t.Helper()
	ShowOnFailure(t, "Unmarshal of %q as %q into a %T", c.Hex, c.GelType, c.Value)
	got := Must(DecodeAs(c.Value, Hex(c.Hex), WithDescriptor(c.GelType, c.Opts)...))(t)
	Equal(t, c.Value, got, Unexported)
}

// CheckMarshal checks that Marshal turns the value into the bytes.
func (c ValueCase) CheckMarshal(t *testing.T) {
	t.Helper()
	ShowOnFailure(t, "Marshal as %q of %#v", c.GelType, c.Value)
	got := Must(gel.Marshal(c.Value, WithDescriptor(c.GelType, c.Opts)...))(t)
	Equal(t, hex.EncodeToString(Hex(c.Hex)), hex.EncodeToString(got))
}

// CheckBothWays makes both of those checks.
func (c ValueCase) CheckBothWays(t *testing.T) {
	t.Helper()
	c.CheckUnmarshal(t)
	c.CheckMarshal(t)
}

// RunEach runs one of the checks above on each case, as a subtest.
func RunEach(t *testing.T, check func(ValueCase, *testing.T), cases []ValueCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) { check(c, t) })
	}
}

// A Refusal is a call of Marshal or Unmarshal that must fail.
type Refusal struct {
	Name     string
	GelType  string // in the notation of [Type]; empty for no descriptor
	Value    any    // what Marshal gets; Unmarshal fills a new value of its type
	Hex      string // what Unmarshal gets
	Class    error  // what the error must match
	Mentions string // what its text must contain
	Opts     []gel.Option
}

// CheckUnmarshalRefuses checks that Unmarshal fails on each case, as a subtest.
func CheckUnmarshalRefuses(t *testing.T, cases []Refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			ShowOnFailure(t, "Unmarshal of %q as %q into a %T", c.Hex, c.GelType, c.Value)
			_, err := DecodeAs(c.Value, Hex(c.Hex), WithDescriptor(c.GelType, c.Opts)...)
			Fails(t, err, c.Class, c.Mentions)
		})
	}
}

// CheckMarshalRefuses checks that Marshal fails on each case, as a subtest.
func CheckMarshalRefuses(t *testing.T, cases []Refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			ShowOnFailure(t, "Marshal as %q of %#v", c.GelType, c.Value)
			c.CheckAppendFails(t)
		})
	}
}

// CheckAppendFails checks the error, and that the buffer comes back as it was.
func (c Refusal) CheckAppendFails(t *testing.T) {
	t.Helper()
	out, err := gel.Append([]byte("kept"), c.Value, WithDescriptor(c.GelType, c.Opts)...)
	Fails(t, err, c.Class, c.Mentions)
	Equal(t, "kept", string(out))
}

// DescriptorFor returns the descriptor for a type in the notation of [Type]. A free shape
// gets a server's id, so that it counts as a query's arguments.
func DescriptorFor(gelType string) *gel.Descriptor {
	if strings.HasPrefix(gelType, "object{") {
		return ServerType(gelType)
	}
	return Type(gelType)
}

// WithDescriptor returns opts with the descriptor of gelType, unless that is empty.
func WithDescriptor(gelType string, opts []gel.Option) []gel.Option {
	if gelType == "" {
		return opts
	}
	return append([]gel.Option{DescriptorFor(gelType)}, opts...)
}

// DecodeAs decodes data into a new value of model's type.
func DecodeAs(model any, data []byte, opts ...gel.Option) (any, error) {
	target := reflect.New(reflect.TypeOf(model))
	err := gel.Unmarshal(data, target.Interface(), opts...)
	return target.Elem().Interface(), err
}
