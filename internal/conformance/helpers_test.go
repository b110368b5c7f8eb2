package conformance_test

import (
	"bytes"
	"errors"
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

// The rows of the tables, and their checks.
type (
	valueCase = testkit.ValueCase
	refusal   = testkit.Refusal
)

var (
	runEach               = testkit.RunEach
	checkUnmarshalRefuses = testkit.CheckUnmarshalRefuses
	checkMarshalRefuses   = testkit.CheckMarshalRefuses
	descriptorFor         = testkit.DescriptorFor
	decodeAs              = testkit.DecodeAs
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

// rawOf returns a Raw of this type and these bytes.
func rawOf(notation, hex string) gel.Raw {
	return gel.Raw{Data: fromHex(hex), Descriptor: descriptorFor(notation)}
}

var errHook = errors.New("the hook says no")
