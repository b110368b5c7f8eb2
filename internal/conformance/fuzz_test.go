package conformance_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// seedValues adds every recorded value with its descriptor.
func seedValues(f *testing.F) {
	for _, c := range testkit.Results(f) {
		for _, row := range c.Rows[:min(len(c.Rows), 3)] {
			f.Add(testkit.Must(c.Parse(f).MarshalBinary())(f), []byte(row))
		}
	}
	for _, c := range testkit.Arguments(f) {
		f.Add([]byte(c.Descriptor), []byte(c.Data))
	}
}

// tightLimits keeps what one input can expand to near the least that limits allow.
var tightLimits = gel.WithLimits(gel.Limits{MaxExpansion: 1, MaxDepth: 32})

// serverRefuses reports whether Marshal failed on something that can be read but
// that no server takes.
func serverRefuses(err error) bool {
	for _, reason := range []string{"a value is required", "NUL", "is not a member", "vector cannot hold"} {
		if strings.Contains(err.Error(), reason) {
			return true
		}
	}
	return false
}

// marshalAsRow is Marshal without the rules for arguments, which refuse or change some
// values that a row may have. They apply to a free shape, unless an Encoder writes it.
func marshalAsRow(t *testing.T, v any, d *gel.Descriptor) ([]byte, error) {
	t.Helper()
	data, err := gel.Marshal(v, d)
	if d.Kind() != gel.KindShape || d.ObjectType() != nil {
		return data, err
	}
	if err != nil {
		testkit.FailsInAnyClass(t, err)
	}
	var file bytes.Buffer
	encoder := gel.NewEncoder(&file, d)
	if err := errors.Join(encoder.Encode(v), encoder.Close()); err != nil {
		return nil, err
	}
	var row gel.Raw
	testkit.Equal(t, nil, gel.NewDecoder(&file).Decode(&row))
	return row.Data, nil
}

// checkRoundTrip checks that a decoded value encodes, and decodes to itself again. It
// returns the bytes, or nil for a value that the server refuses.
func checkRoundTrip(t *testing.T, v any, d *gel.Descriptor) []byte {
	t.Helper()
	data, err := marshalAsRow(t, v, d)
	if err != nil {
		if !serverRefuses(err) {
			t.Fatalf("%s: cannot encode what was decoded: %v", d, err)
		}
		return nil
	}
	again := reflect.New(reflect.TypeOf(v).Elem()).Interface()
	testkit.Equal(t, nil, gel.Unmarshal(data, again, d))
	testkit.Equal(t, v, again)
	return data
}

func FuzzParseDescriptor(f *testing.F) {
	for _, c := range testkit.Results(f) {
		f.Add([]byte(c.Descriptor), c.Protocol == 1)
	}
	f.Add(fromHex(testkit.Int64BlockHex), false)
	f.Fuzz(func(t *testing.T, data []byte, protocol1 bool) {
		var opts []gel.Option
		if protocol1 {
			opts = append(opts, gel.Protocol1())
		}
		d, err := gel.ParseDescriptor(data, opts...)
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		text := d.String()
		if !utf8.ValidString(text) || strings.ContainsRune(text, 0x1b) || len(text) > 32<<10+256*len(data) {
			t.Fatalf("String gave %d bytes: %.200q", len(text), text)
		}
		written := testkit.Must(d.MarshalBinary())(t)
		if !protocol1 && len(data) > 0 && data[0] == 0 {
			testkit.Equal(t, data, written)
		}
		again := testkit.Must(gel.ParseDescriptor(written))(t)
		testkit.Equal(t, d.String(), again.String())
		testkit.Equal(t, d.ID(), again.ID())
	})
}

func FuzzUnmarshalAny(f *testing.F) {
	seedValues(f)
	f.Fuzz(func(t *testing.T, descriptor, data []byte) {
		d, err := gel.ParseDescriptor(descriptor, tightLimits)
		if err != nil {
			return
		}
		var v any
		if err := gel.Unmarshal(data, &v, d, tightLimits); err != nil {
			testkit.FailsInAnyClass(t, err)
		} else if d.Kind() != gel.KindNone {
			checkRoundTrip(t, &v, d)
		}
	})
}

// goTypeFor returns a Go type without maps or interfaces that loses nothing of d,
// or nil if that would take more than budget fields.
func goTypeFor(d *gel.Descriptor, budget *int) reflect.Type {
	*budget--
	if *budget < 0 {
		return nil
	}
	switch d.Kind() {
	case gel.KindScalar, gel.KindEnum:
		types, ok := losslessGoTypes[d.Base()]
		if !ok {
			return reflect.TypeFor[any]()
		}
		return types[*budget%len(types)]
	case gel.KindArray, gel.KindSet:
		if elem := goTypeFor(d.Elem(), budget); elem != nil {
			return reflect.SliceOf(reflect.PointerTo(elem))
		}
	case gel.KindRange, gel.KindMultirange:
		return reflect.TypeFor[any]()
	case gel.KindTuple, gel.KindNamedTuple, gel.KindShape, gel.KindInputShape, gel.KindSQLRecord:
		var fields []reflect.StructField
		for i, f := range d.Fields() {
			elem := goTypeFor(f.Type, budget)
			if elem == nil {
				return nil
			}
			fields = append(fields, reflect.StructField{
				Name: fmt.Sprint("F", i),
				Type: reflect.PointerTo(elem),
				Tag:  tagFor(f),
			})
		}
		return reflect.StructOf(fields)
	}
	return nil
}

// tagFor returns the tag that matches f, whatever its name holds.
func tagFor(f gel.Field) reflect.StructTag {
	name := f.Name
	if f.Flags&gel.FlagLinkProperty != 0 {
		name = "@" + name
	}
	return reflect.StructTag(fmt.Sprintf("gel:%q", "'"+strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(name)+"'"))
}

func FuzzUnmarshalStruct(f *testing.F) {
	// The descriptors are fixed, since a type from reflect.StructOf is never freed.
	var descriptors []*gel.Descriptor
	for i, c := range testkit.Results(f) {
		descriptors = append(descriptors, c.Parse(f))
		for j, row := range c.Rows {
			f.Add(uint8(i), uint8(j), []byte(row))
		}
	}
	f.Fuzz(func(t *testing.T, which, variety uint8, data []byte) {
		d := descriptors[int(which)%len(descriptors)]
		budget := 1000 + int(variety%4)
		goType := goTypeFor(d, &budget)
		if goType == nil {
			return
		}
		var loose any
		typed := reflect.New(goType).Interface()
		looseErr := gel.Unmarshal(data, &loose, d, tightLimits)
		err := gel.Unmarshal(data, typed, d, tightLimits, gel.Strict())
		if err != nil {
			testkit.FailsInAnyClass(t, err)
		}
		both := errors.Join(looseErr, err)
		disagree := (looseErr == nil) != (err == nil)
		if disagree && !errors.Is(both, gel.ErrLimit) && !strings.Contains(both.Error(), "dimensions") {
			t.Fatalf("any gave %v, and %s gave %v", looseErr, goType, err)
		}
		if both == nil {
			fromLoose := checkRoundTrip(t, &loose, d)
			fromTyped := checkRoundTrip(t, typed, d)
			if fromLoose != nil && fromTyped != nil {
				testkit.Equal(t, toJSON(t, fromLoose, d), toJSON(t, fromTyped, d))
			}
		}
	})
}

func FuzzAppendJSON(f *testing.F) {
	seedValues(f)
	f.Fuzz(func(t *testing.T, descriptor, data []byte) {
		d, err := gel.ParseDescriptor(descriptor, tightLimits)
		if err != nil {
			return
		}
		var v any
		looseErr := gel.Unmarshal(data, &v, d, tightLimits)
		text, err := gel.AppendJSON(nil, data, d, tightLimits)
		switch {
		case err != nil:
			testkit.FailsInAnyClass(t, err)
			if looseErr == nil && !errors.Is(err, gel.ErrLimit) {
				t.Fatalf("any was read, but JSON gave %v", err)
			}
		case !json.Valid(text) || !utf8.Valid(text) || bytes.ContainsAny(text, "\r\n"):
			t.Fatalf("not one line of JSON: %q", text)
		case errors.Is(looseErr, gel.ErrMalformed):
			t.Fatalf("JSON gave %s, but any gave %v", text, looseErr)
		case looseErr == nil && d.Kind() != gel.KindNone:
			again := checkRoundTrip(t, &v, d)
			if again != nil && !bytes.Equal(text, []byte(toJSON(t, again, d))) {
				testkit.SameJSON(t, string(text), toJSON(t, again, d)) // A sparse object may be in another order.
			}
		}
	})
}

// transcript reads every reply, and returns the rows and errors in order.
func transcript(t *testing.T, r io.Reader) (events []any) {
	d := gel.NewDecoder(r, tightLimits)
	for d.More() {
		rows, err := decodeAll[any](d)
		if err != nil && !errors.As(err, new(*gel.ServerError)) && !errors.Is(err, io.ErrUnexpectedEOF) {
			testkit.FailsInAnyClass(t, err)
		}
		events = append(events, rows, fmt.Sprint(err))

		out := d.Descriptor()
		if err != nil || len(rows) == 0 || out.Kind() == gel.KindNone {
			continue
		}
		last := rows[len(rows)-1:]
		if checkRoundTrip(t, &last[0], out) != nil {
			testkit.Equal(t, last, testkit.Must(decodeAll[any](decoderOf(encodeReply(t, last, out))))(t))
		}
	}
	return events
}

func FuzzDecoder(f *testing.F) {
	for _, path := range testkit.Must(filepath.Glob(testkit.Path("replies/*.bin")))(f) {
		data := testkit.Must(os.ReadFile(path))(f)
		if len(data) < 8<<10 {
			f.Add(data)
		}
	}
	f.Add(encodeReply(f, []*big.Int{big.NewInt(7)}))
	f.Fuzz(func(t *testing.T, data []byte) {
		testkit.Equal(t, transcript(t, bytes.NewReader(data)), transcript(t, iotest.OneByteReader(bytes.NewReader(data))))
	})
}
