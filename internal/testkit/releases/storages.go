package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
)

// A storage is one way to write a value and read it again.
type storage struct {
	name      string
	isDerived bool // the wire type comes from the Go type
	marshal   func(v any) ([]byte, error)
	unmarshal func(data []byte, v any) error
}

// derivedStorages lists those that are given no descriptor or schema.
var derivedStorages = []storage{
	{
		name: "marshal", isDerived: true,
		marshal:   func(v any) ([]byte, error) { return gel.Marshal(v) },
		unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v) },
	},
	{
		name: "encoder", isDerived: true,
		marshal:   func(v any) ([]byte, error) { return encodeFile(v) },
		unmarshal: decodeFile,
	},
	{name: "saved", isDerived: true, marshal: marshalSaved, unmarshal: unmarshalSaved},
	{
		name: "js-binary", isDerived: true,
		marshal:   func(v any) ([]byte, error) { return jsbinary.Marshal(v) },
		unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v) },
	},
	{
		name: "tdx", isDerived: true,
		marshal:   func(v any) ([]byte, error) { return tdx.Marshal(v) },
		unmarshal: func(data []byte, v any) error { return tdx.Unmarshal(data, v) },
	},
}

func encodeFile(v any, opts ...gel.Option) ([]byte, error) {
	var file bytes.Buffer
	encoder := gel.NewEncoder(&file, opts...)
	err := errors.Join(encoder.Encode(v), encoder.Close())
	return file.Bytes(), err
}

func decodeFile(data []byte, v any) error { return gel.NewDecoder(bytes.NewReader(data)).Decode(v) }

// descriptorBytes returns the derived descriptor of v. An Encoder gives it, since
// DescriptorOf cannot take a type that is made at run time.
func descriptorBytes(v any) ([]byte, error) {
	file, err := encodeFile(v)
	if err != nil {
		return nil, err
	}
	_, d, err := gel.NewDecoder(bytes.NewReader(file)).Describe()
	if err != nil {
		return nil, err
	}
	return d.MarshalBinary()
}

// A saved is a value that is kept beside its derived descriptor.
type saved struct{ Descriptor, Value []byte }

func marshalSaved(v any) ([]byte, error) {
	descriptor, err := descriptorBytes(v)
	if err != nil {
		return nil, err
	}
	d, err := gel.ParseDescriptor(descriptor)
	if err != nil {
		return nil, err
	}
	value, err := gel.Marshal(v, d)
	if err != nil {
		return nil, err
	}
	return json.Marshal(saved{Descriptor: descriptor, Value: value})
}

func unmarshalSaved(data []byte, v any) error {
	var s saved
	if err := json.Unmarshal(data, &s); err != nil {
		return err
	}
	d, err := gel.ParseDescriptor(s.Descriptor)
	if err != nil {
		return err
	}
	return gel.Unmarshal(s.Value, v, d)
}

// A scalarName names one scalar in each format that has it.
type scalarName struct{ gel, js, tdx string }

var scalarNames = []scalarName{
	{gel: "str", js: "string", tdx: "utf8"},
	{gel: "bytes", js: "Buffer", tdx: "blob"},
	{gel: "json", js: "json", tdx: "json"},
	{gel: "bool", js: "boolean", tdx: "bool"},
	{gel: "int64", js: "int", tdx: "int64"},
	{gel: "float64", js: "float", tdx: "float64"},
	{gel: "datetime", js: "date", tdx: "datetime"},
	{gel: "decimal", tdx: "decimal"},
	{gel: "duration", tdx: "timespan"},
	{gel: "uuid", tdx: "guid"},
	{gel: "bigint", tdx: "int128"},
	{gel: "float32", tdx: "float32"},
	{gel: "relative_duration"},
	{gel: "local_datetime"},
	{gel: "local_date"},
	{gel: "local_time"},
}

func (sc scalarName) tag() reflect.StructTag {
	return reflect.StructTag(fmt.Sprintf(`gel:",type=%s" jsbinary:",type=%s" tdx:",type=%s"`, sc.gel, sc.js, sc.tdx))
}

// derivedStorages returns those whose format has the scalar.
func (sc scalarName) derivedStorages() []storage {
	return slices.DeleteFunc(slices.Clone(derivedStorages), func(s storage) bool {
		return s.name == "js-binary" && sc.js == "" || s.name == "tdx" && sc.tdx == ""
	})
}

// givenStorages returns those in which a server or a peer says that field A is an optional
// value of the scalar.
func (sc scalarName) givenStorages() []storage {
	d := sc.serverDescriptor()
	storages := []storage{
		{
			name:      "marshal",
			marshal:   func(v any) ([]byte, error) { return gel.Marshal(v, d) },
			unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v, d) },
		},
		{name: "encoder", marshal: func(v any) ([]byte, error) { return encodeFile(v, d) }, unmarshal: decodeFile},
	}
	if sc.js == "" {
		return storages
	}
	schema := must(jsbinary.ParseSchema(fmt.Appendf(nil, "{'a?': '%s', b: 'string'}", sc.js)))
	return append(storages, storage{
		name:      "js-binary",
		marshal:   func(v any) ([]byte, error) { return jsbinary.Marshal(v, schema) },
		unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v, schema) },
	})
}

// serverDescriptor derives the descriptor, and then changes its id. A server's id does not
// follow from the content, and that is how the library tells the two apart.
func (sc scalarName) serverDescriptor() *gel.Descriptor {
	nilAny := reflect.Zero(reflect.TypeFor[any]())
	data := must(descriptorBytes(inField(nilAny, sc.tag()).Interface()))
	id := must(gel.ParseDescriptor(data)).ID()
	serverID := id
	serverID[0]++
	return must(gel.ParseDescriptor(bytes.ReplaceAll(data, id[:], serverID[:])))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
