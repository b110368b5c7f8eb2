package gel_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

const absent = testkit.Absent

// These build bytes in hex, and literals. Package testkit says what each does, and gives the notation for Gel's types.
var (
	recordHex = testkit.RecordHex
	arrayHex  = testkit.ArrayHex
	textHex   = testkit.TextHex
	fromHex   = testkit.Hex
	decimal   = testkit.Decimal
	localDate = testkit.ParseAs[scalars.LocalDate]
)

// someID is the uuid of the specification's example.
var someID = uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")

const (
	someIDHex = "b9545c351fe7485fa6eaf8ead251abd3"
	oneHex    = "0000000000000001" // an int64
	twoHex    = "0000000000000002" // an int64
)

func ptr[T any](v T) *T { return &v }

// Lists of one option, for the field opts of a row.
var (
	strict     = []gel.Option{gel.Strict()}
	layout2019 = []gel.Option{gel.Layout2019()}
)

// descriptorFor returns the descriptor for a type in the notation of testkit.Type. A free shape
// gets a server's id, so that it counts as a query's arguments.
func descriptorFor(gelType string) *gel.Descriptor {
	if strings.HasPrefix(gelType, "object{") {
		return testkit.ServerType(gelType)
	}
	return testkit.Type(gelType)
}

// withDescriptor returns opts with the descriptor of gelType, unless that is empty.
func withDescriptor(gelType string, opts []gel.Option) []gel.Option {
	if gelType == "" {
		return opts
	}
	return append([]gel.Option{descriptorFor(gelType)}, opts...)
}

// decodeAs decodes data into a new value of model's type.
func decodeAs(model any, data []byte, opts ...gel.Option) (any, error) {
	target := reflect.New(reflect.TypeOf(model))
	err := gel.Unmarshal(data, target.Interface(), opts...)
	return target.Elem().Interface(), err
}

// toJSON returns what AppendJSON gives, and ends the test on an error.
func toJSON(t testing.TB, data []byte, d *gel.Descriptor, opts ...gel.Option) string {
	t.Helper()
	return string(testkit.Must(gel.AppendJSON(nil, data, d, opts...))(t))
}

// errorOf returns the error of a call that has one more result.
func errorOf[T any](_ T, err error) error { return err }

// requireErrorIs ends the test unless err matches want, which may be nil.
func requireErrorIs(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

func checkAllocatesAtMost(t *testing.T, limit uint64, work func()) {
	t.Helper()
	allocated := testkit.Allocated(work)
	if allocated > limit {
		t.Errorf("%d bytes were allocated, want at most %d", allocated, limit)
	}
}

// A valueCase is a Go value and its bytes.
type valueCase struct {
	name    string
	gelType string // in the notation of testkit.Type; empty for no descriptor
	value   any
	hex     string
	opts    []gel.Option
}

// checkUnmarshal checks that Unmarshal turns the bytes into the value.
func (c valueCase) checkUnmarshal(t *testing.T) {
	t.Helper()
	testkit.ShowOnFailure(t, "Unmarshal of %q as %q into a %T", c.hex, c.gelType, c.value)
	got := testkit.Must(decodeAs(c.value, fromHex(c.hex), withDescriptor(c.gelType, c.opts)...))(t)
	testkit.Equal(t, c.value, got, testkit.Unexported)
}

// checkMarshal checks that Marshal turns the value into the bytes.
func (c valueCase) checkMarshal(t *testing.T) {
	t.Helper()
	testkit.ShowOnFailure(t, "Marshal as %q of %#v", c.gelType, c.value)
	got := testkit.Must(gel.Marshal(c.value, withDescriptor(c.gelType, c.opts)...))(t)
	testkit.Equal(t, hex.EncodeToString(fromHex(c.hex)), hex.EncodeToString(got))
}

func (c valueCase) checkBothWays(t *testing.T) {
	t.Helper()
	c.checkUnmarshal(t)
	c.checkMarshal(t)
}

// runEach runs one of the checks above on each case, as a subtest.
func runEach(t *testing.T, check func(valueCase, *testing.T), cases []valueCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { check(c, t) })
	}
}

// A refusal is a call of Marshal or Unmarshal that must fail.
type refusal struct {
	name     string
	gelType  string // in the notation of testkit.Type; empty for no descriptor
	value    any    // what Marshal gets; Unmarshal fills a new value of its type
	hex      string // what Unmarshal gets
	class    error  // what the error must match
	mentions string // what its text must contain
	opts     []gel.Option
}

func checkUnmarshalRefuses(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "Unmarshal of %q as %q into a %T", c.hex, c.gelType, c.value)
			_, err := decodeAs(c.value, fromHex(c.hex), withDescriptor(c.gelType, c.opts)...)
			testkit.Fails(t, err, c.class, c.mentions)
		})
	}
}

func checkMarshalRefuses(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "Marshal as %q of %#v", c.gelType, c.value)
			c.checkAppendFails(t)
		})
	}
}

// checkAppendFails checks the error, and that the buffer comes back as it was.
func (c refusal) checkAppendFails(t *testing.T) {
	t.Helper()
	out, err := gel.Append([]byte("kept"), c.value, withDescriptor(c.gelType, c.opts)...)
	testkit.Fails(t, err, c.class, c.mentions)
	testkit.Equal(t, "kept", string(out))
}

// recordedReplies returns the files of these names in testdata/replies, end to end.
func recordedReplies(t testing.TB, names ...string) (data []byte) {
	for _, name := range names {
		data = append(data, testkit.File(t, "replies/"+name+".bin")...)
	}
	return data
}

// readyMessage is the message that ends a reply.
var readyMessage = testkit.Message('Z', "0000 49")

func decoderOf(data []byte, opts ...gel.Option) *gel.Decoder {
	return gel.NewDecoder(bytes.NewReader(data), opts...)
}

func decodeAll[T any](d *gel.Decoder, opts ...gel.Option) (rows []T, err error) {
	err = d.DecodeAll(&rows, opts...)
	return rows, err
}

// encodeReply returns what an Encoder writes for rows.
func encodeReply[T any](t testing.TB, rows []T, opts ...gel.Option) []byte {
	t.Helper()
	var buf bytes.Buffer
	e := gel.NewEncoder(&buf, opts...)
	for _, row := range rows {
		testkit.Equal(t, nil, e.Encode(row))
	}
	testkit.Equal(t, nil, e.Close())
	return buf.Bytes()
}

func fieldOf(name string, t *typedesc.Type) typedesc.Field {
	return typedesc.Field{Name: name, Type: t, Cardinality: typedesc.One}
}

func recordType(kind typedesc.Kind, fields ...typedesc.Field) *typedesc.Type {
	return (&typedesc.Type{Kind: kind, Fields: fields}).Identify()
}

func containerType(kind typedesc.Kind, elem *typedesc.Type) *typedesc.Type {
	return (&typedesc.Type{Kind: kind, Elem: elem, Dimensions: []int32{-1}}).Identify()
}
