package tdx_test

import (
	"bytes"
	"database/sql"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

func TestDecodeIntoTheSameStruct(t *testing.T) {
	type address struct{ City, Zip string }
	type person struct {
		Name    string
		Age     *int
		Nick    sql.NullString
		Tags    []string
		Extra   any
		Raw     tdx.Value
		Home    address
		Work    *address
		Default string
	}
	const kept = "no schema has this key"
	everything := object{
		"name": "Ann", "age": 41, "nick": "A", "tags": []string{"x"}, "extra": true, "raw": "r",
		"home": object{"city": "Oslo", "zip": "0150"}, "work": object{"city": "Bergen", "zip": "5003"},
	}
	tests := []struct {
		name   string
		second object
		want   person
	}{
		{name: "no keys", second: object{}, want: person{}},
		{name: "one key", second: object{"name": "Bo"}, want: person{Name: "Bo"}},
		{name: "only an unknown key", second: object{"other": 1}, want: person{}},
		{
			name:   "part of a nested struct",
			second: object{"home": object{"zip": "1"}, "work": object{"city": "Bodø"}},
			want:   person{Home: address{Zip: "1"}, Work: &address{City: "Bodø"}},
		},
		{name: "empty nested structs", second: object{"home": object{}, "work": object{}}, want: person{Work: &address{}}},
		{
			name:   "a parent spelt another way",
			second: object{"Home": object{"zip": "1"}},
			want:   person{Home: address{Zip: "1"}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Must(tdx.Marshal([]object{everything, test.second}))(t)
			var all []person
			testkit.Equal(t, nil, tdx.Unmarshal(data, &all))
			testkit.Equal(t, test.want, all[1])

			d := tdx.NewDecoder(bytes.NewReader(data))
			got := person{Default: kept}
			testkit.Equal(t, nil, d.Decode(&got))
			testkit.Equal(t, nil, d.Decode(&got))
			test.want.Default = kept
			testkit.Equal(t, test.want, got)
		})
	}
}

func TestDecodeIntoASet(t *testing.T) {
	for _, v := range vectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			d := tdx.NewDecoder(iotest.OneByteReader(bytes.NewReader(v.Data)))
			var set *tdx.Set
			testkit.Equal(t, nil, d.Decode(&set))
			testkit.Equal(t, []byte(v.Data), testkit.Must(tdx.Marshal(set))(t))
			testkit.Equal(t, true, errors.Is(d.Decode(&set), io.EOF))

			cut := bytes.NewReader(v.Data[:len(v.Data)-1])
			testkit.Fails(t, tdx.NewDecoder(cut).Decode(&set), io.ErrUnexpectedEOF)
			long := bytes.NewReader(append(slices.Clip(v.Data), 0))
			testkit.Fails(t, tdx.NewDecoder(long).Decode(&set), tdx.ErrMalformed, "to spare")
		})
	}
}

func TestASetReceivesTheDocumentsThatAreLeft(t *testing.T) {
	data := vectorNamed(t, "two schemas")
	var want, got tdx.Set
	testkit.Equal(t, nil, tdx.Unmarshal(data, &want))
	want.Documents = want.Documents[1:]

	d := tdx.NewDecoder(bytes.NewReader(data))
	testkit.Equal(t, nil, d.Decode(new(object)))
	testkit.Equal(t, nil, d.Decode(&got))
	testkit.Equal(t, want, got)

	d = tdx.NewDecoder(bytes.NewReader(vectorNamed(t, "numbers")))
	testkit.Equal(t, nil, d.Decode(new(object)))
	testkit.Equal(t, true, errors.Is(d.Decode(&got), io.EOF))
}

func TestDocumentsAsValues(t *testing.T) {
	holding := func(v tdx.Value) tdx.Value {
		member := tdx.Member{Bound: true, Properties: []tdx.Property{{ID: 10, Value: v}}}
		return tdx.Value{Type: tdx.TypeDocument, Data: member}
	}
	want := []tdx.Value{
		holding(tdx.Value{Type: tdx.TypeUTF8, Data: "Ann"}),
		{Type: tdx.TypeDocument},
		holding(tdx.Value{Type: tdx.TypeInt32, Data: int32(12)}),
	}
	data := vectorNamed(t, "two schemas")
	checkReadsAs(t, data, want, tdx.Strict())
	testkit.Equal(t, want, testkit.Must(decodeAll[tdx.Value](data))(t))
}

func TestTargetsThatWouldStayEmptyAreRefused(t *testing.T) {
	type (
		definedSet      tdx.Set
		definedDocument tdx.Document
		definedValue    tdx.Value
	)
	tests := []struct {
		name   string
		target any
	}{
		{name: "sets", target: new([]tdx.Set)},
		{name: "schemas", target: new([]tdx.Schema)},
		{name: "constraints", target: new([]tdx.Constraint)},
		{name: "properties", target: new([]*tdx.Property)},
		{name: "links", target: new([]tdx.Link)},
		{name: "defined from Set", target: new(definedSet)},
		{name: "defined from Document", target: new(definedDocument)},
		{name: "defined from Value", target: new(definedValue)},
		{name: "embedded Set", target: new(struct{ tdx.Set })},
		{name: "embedded pointer to Document", target: new(struct{ *tdx.Document })},
		{name: "Document as a field", target: new(struct{ Address tdx.Document })},
		{name: "Set as a field", target: new(struct{ Address *tdx.Set })},
		{name: "no exported fields", target: new(struct{ address string })},
	}
	data := vectorNamed(t, "nested")
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.Fails(t, tdx.Unmarshal(data, test.target), tdx.ErrMismatch)
			testkit.Fails(t, tdx.NewDecoder(bytes.NewReader(data)).Decode(test.target), tdx.ErrMismatch)
		})
	}
}

func TestSchemasCanBeStoredAsDocuments(t *testing.T) {
	schemas := []tdx.Schema{{ID: 4, Constraints: []tdx.Constraint{{ID: 10, Type: tdx.TypeUTF8, Key: "name"}}}}
	checkReadsAs(t, testkit.Must(tdx.Marshal(schemas))(t), schemas)
}

// However a stream is cut into reads, it gives the same documents and the same error.
func TestReadSizesDoNotMatter(t *testing.T) {
	type outcome struct {
		Documents []tdx.Document
		Err       string
	}
	decode := func(r io.Reader) outcome {
		var o outcome
		d := tdx.NewDecoder(r)
		for {
			var document tdx.Document
			if err := d.Decode(&document); err != nil {
				o.Err = err.Error()
				return o
			}
			o.Documents = append(o.Documents, document)
		}
	}
	sound := vectorNamed(t, "two schemas")
	for i := range sound {
		for _, flip := range []byte{0, 1, 0x80} {
			data := slices.Clone(sound)
			data[i] ^= flip
			want := decode(bytes.NewReader(data))
			testkit.Equal(t, want, decode(iotest.OneByteReader(bytes.NewReader(data))))
			testkit.Equal(t, want, decode(io.MultiReader(bytes.NewReader(data[:i]), bytes.NewReader(data[i:]))))
		}
	}
}

func TestDecoderReadsNoFurtherThanTheDocument(t *testing.T) {
	errTooFar := errors.New("read past the last document")
	data := vectorNamed(t, "two flat")
	source := bytes.NewReader(append(slices.Clip(data), 0))
	d := tdx.NewDecoder(iotest.OneByteReader(source))
	testkit.Equal(t, nil, d.Decode(new(user)))
	testkit.Equal(t, nil, d.Decode(new(user)))
	testkit.Equal(t, 1, source.Len())

	d = tdx.NewDecoder(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(errTooFar)))
	testkit.Equal(t, nil, d.Decode(new(user)))
	testkit.Equal(t, nil, d.Decode(new(user)))
	testkit.Equal(t, true, errors.Is(d.Decode(new(user)), errTooFar))
}

func TestABrokenFrameOutranksAMismatch(t *testing.T) {
	data := bytes.Replace(vectorNamed(t, "two flat"), []byte{0xfe, 1, 0, 1}, []byte{0xfd, 1, 0, 1}, 1)
	d := tdx.NewDecoder(bytes.NewReader(data))
	testkit.Fails(t, d.Decode(new(struct{ Name int })), tdx.ErrMalformed, "the end of a document")
	testkit.Fails(t, d.Decode(new(user)), tdx.ErrMalformed, "the end of a document")
}

func TestMaxMessageIsExact(t *testing.T) {
	// By the specification, the frame takes 18 bytes, the head of a property 5 and the length of a blob 4.
	const blobSize, documentSize = 10_000, 18 + 5 + 4 + 10_000
	data := testkit.Must(tdx.Marshal(inField(make([]byte, blobSize))))(t)
	_, err := decodeAll[object](data, tdx.WithLimits(tdx.Limits{MaxMessage: documentSize}))
	testkit.Equal(t, nil, err)
	_, err = decodeAll[object](data, tdx.WithLimits(tdx.Limits{MaxMessage: documentSize - 1}))
	testkit.Fails(t, err, tdx.ErrLimit, "MaxMessage")
}
