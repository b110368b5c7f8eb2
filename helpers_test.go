package gel_test

import (
	"encoding/hex"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

const absent = testkit.Absent

var (
	typ    = testkit.Type
	record = testkit.Record
	array  = testkit.Array
	str    = testkit.Str
	unhex  = testkit.Hex
	dec    = testkit.Decimal

	// The uuid of the specification's example.
	someID = uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")
)

const (
	someIDHex = "b9545c351fe7485fa6eaf8ead251abd3"
	one       = "0000000000000001"
	two       = "0000000000000002"
)

func ptr[T any](v T) *T { return &v }

// everything lets cmp see the unexported parts of the tests' own types.
var everything = cmp.Exporter(func(reflect.Type) bool { return true })

// with returns the options for a type in testkit's notation; "" is no descriptor.
func with(notation string, opts []gel.Option) []gel.Option {
	if notation == "" {
		return opts
	}
	return append([]gel.Option{typ(notation)}, opts...)
}

// decodeAs decodes data into a new value of model's type.
func decodeAs(model any, data []byte, opts ...gel.Option) (any, error) {
	target := reflect.New(reflect.TypeOf(model))
	err := gel.Unmarshal(data, target.Interface(), opts...)
	return target.Elem().Interface(), err
}

// A pair is a Go value and its bytes.
type pair struct {
	name  string
	typ   string
	value any
	hex   string
	opts  []gel.Option
}

func (p pair) reads(t *testing.T) {
	t.Helper()
	testkit.Equal(t, p.value, testkit.Must(decodeAs(p.value, unhex(p.hex), with(p.typ, p.opts)...))(t), everything)
}

func (p pair) writes(t *testing.T) {
	t.Helper()
	got := testkit.Must(gel.Marshal(p.value, with(p.typ, p.opts)...))(t)
	testkit.Equal(t, hex.EncodeToString(unhex(p.hex)), hex.EncodeToString(got))
}

func (p pair) both(t *testing.T) {
	t.Helper()
	p.reads(t)
	p.writes(t)
}

func run(t *testing.T, check func(pair, *testing.T), pairs []pair) {
	t.Helper()
	for _, p := range pairs {
		t.Run(p.name, func(t *testing.T) { check(p, t) })
	}
}

// A refusal is a value, or bytes for its type, that must fail.
type refusal struct {
	name     string
	typ      string
	value    any
	hex      string
	class    error
	mentions string
	opts     []gel.Option
}

func refuseReads(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := decodeAs(c.value, unhex(c.hex), with(c.typ, c.opts)...)
			testkit.Fails(t, err, c.class, c.mentions)
		})
	}
}

func refuseWrites(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			out, err := gel.Append([]byte("kept"), c.value, with(c.typ, c.opts)...)
			testkit.Fails(t, err, c.class, c.mentions)
			testkit.Equal(t, "kept", string(out))
		})
	}
}

var (
	strict     = []gel.Option{gel.Strict()}
	layout2019 = []gel.Option{gel.Layout2019()}
)
