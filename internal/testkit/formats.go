package testkit

import (
	"bytes"
	"fmt"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
)

// ServerType is [Type] with an id that a server might give, which does not follow
// from the content as that of an Encoder's descriptor does.
func ServerType(notation string) *gel.Descriptor {
	d := Type(notation)
	data, err := d.MarshalBinary()
	if err != nil {
		panic(err)
	}
	id, serverID := d.ID(), d.ID()
	serverID[0]++
	d, err = gel.ParseDescriptor(bytes.ReplaceAll(data, id[:], serverID[:]))
	if err != nil {
		panic(err)
	}
	return d
}

// A WireType names one type in each format: in the notation of [Type], in a
// js-binary schema, and in a TDX tag. A format that lacks it is left empty.
type WireType struct{ Gel, JS, TDX string }

// A Format moves a Go value as the one optional field of a record, whose wire type
// is given.
type Format struct {
	tag       reflect.StructTag
	marshal   func(v any) ([]byte, error)
	unmarshal func(data []byte, v any) error
}

// EachFormat runs test for each format that has w.
func (w WireType) EachFormat(t *testing.T, test func(t *testing.T, f Format)) {
	t.Helper()
	if w.Gel != "" {
		d := ServerType("object{a: optional " + w.Gel + "}")
		f := Format{
			marshal:   func(v any) ([]byte, error) { return gel.Marshal(v, d) },
			unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v, d) },
		}
		t.Run("gel", func(t *testing.T) { test(t, f) })
	}
	if w.JS != "" {
		schema := Must(jsbinary.ParseSchema([]byte("{'a?': " + w.JS + "}")))(t)
		f := Format{
			marshal:   func(v any) ([]byte, error) { return jsbinary.Marshal(v, schema) },
			unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v, schema) },
		}
		t.Run("js-binary", func(t *testing.T) { test(t, f) })
	}
	if w.TDX != "" {
		f := Format{
			tag:       reflect.StructTag(fmt.Sprintf(`tdx:",type=%s"`, w.TDX)),
			marshal:   func(v any) ([]byte, error) { return tdx.Marshal(v) },
			unmarshal: func(data []byte, v any) error { return tdx.Unmarshal(data, v) },
		}
		t.Run("tdx", func(t *testing.T) { test(t, f) })
	}
}

// recordOf returns a pointer to a struct whose one field is a copy of v.
func (f Format) recordOf(v any) reflect.Value {
	field := reflect.StructField{Name: "A", Type: reflect.TypeOf(v), Tag: f.tag}
	record := reflect.New(reflect.StructOf([]reflect.StructField{field}))
	record.Elem().Field(0).Set(reflect.ValueOf(v))
	return record
}

// Write returns the bytes of a record that holds v.
func (f Format) Write(v any) ([]byte, error) { return f.marshal(f.recordOf(v).Interface()) }

// Read decodes data into a record that holds old, and returns what it then holds.
func (f Format) Read(data []byte, old any) (any, error) {
	record := f.recordOf(old)
	err := f.unmarshal(data, record.Interface())
	return record.Elem().Field(0).Interface(), err
}

// A Direction says which ways a [Twin] holds.
type Direction int

// The directions.
const (
	BothWays Direction = iota
	OnlyRead
	OnlyWritten
)

// A Twin is a Go value, and a plain one that must have the same bytes.
type Twin struct {
	Name         string
	Wire         WireType
	Value, Plain any
	Direction    Direction
}

// CheckTwins checks each twin in every format that has its wire type.
func CheckTwins(t *testing.T, twins []Twin, opts ...cmp.Option) {
	t.Helper()
	for _, twin := range twins {
		t.Run(twin.Name, func(t *testing.T) {
			twin.Wire.EachFormat(t, func(t *testing.T, f Format) {
				data := Must(f.Write(twin.Plain))(t)
				if twin.Direction != OnlyRead {
					Equal(t, data, Must(f.Write(twin.Value))(t))
				}
				if twin.Direction != OnlyWritten {
					zero := reflect.Zero(reflect.TypeOf(twin.Value)).Interface()
					Equal(t, twin.Value, Must(f.Read(data, zero))(t), Unexported, cmp.Options(opts))
				}
			})
		})
	}
}
