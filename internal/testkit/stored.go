package testkit

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
)

// Unexported lets cmp see the unexported fields of every type.
var Unexported = cmp.Exporter(func(reflect.Type) bool { return true })

// A Storage is one way to keep a struct, with no descriptor or schema given.
type Storage struct {
	Name      string
	Marshal   func(v any) ([]byte, error)
	Unmarshal func(data []byte, v any) error
}

// Storages lists them all.
var Storages = []Storage{
	{
		Name:      "marshal",
		Marshal:   func(v any) ([]byte, error) { return gel.Marshal(v) },
		Unmarshal: func(data []byte, v any) error { return gel.Unmarshal(data, v) },
	},
	{
		Name: "encoder",
		Marshal: func(v any) ([]byte, error) {
			var file bytes.Buffer
			encoder := gel.NewEncoder(&file)
			err := errors.Join(encoder.Encode(v), encoder.Close())
			return file.Bytes(), err
		},
		Unmarshal: func(data []byte, v any) error { return gel.NewDecoder(bytes.NewReader(data)).Decode(v) },
	},
	{
		Name:      "js-binary",
		Marshal:   func(v any) ([]byte, error) { return jsbinary.Marshal(v) },
		Unmarshal: func(data []byte, v any) error { return jsbinary.Unmarshal(data, v) },
	},
	{
		Name:      "tdx",
		Marshal:   func(v any) ([]byte, error) { return tdx.Marshal(v) },
		Unmarshal: func(data []byte, v any) error { return tdx.Unmarshal(data, v) },
	},
}

// Read returns the value of model's type that data holds.
func (s Storage) Read(data []byte, model any) (any, error) {
	target := reflect.New(reflect.TypeOf(model))
	err := s.Unmarshal(data, target.Interface())
	return target.Elem().Interface(), err
}

// KeepsForm checks that each storage writes the struct v as its golden file in the
// folder forms has it, and reads v back from every version of that file.
func KeepsForm(t *testing.T, name string, v any, opts ...cmp.Option) {
	t.Helper()
	for _, s := range Storages {
		t.Run(name+"/"+s.Name, func(t *testing.T) {
			for _, data := range Golden(t, "forms/"+name+"."+s.Name+".bin", Must(s.Marshal(v))(t)) {
				Equal(t, v, Must(s.Read(data, v))(t), Unexported, cmp.Options(opts))
			}
		})
	}
}
