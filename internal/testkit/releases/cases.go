package main

import (
	"fmt"
	"reflect"
)

// A testCase is one Go value in one storage. Its name is part/place/storage.
type testCase struct {
	name  string
	value reflect.Value
	storage
}

// An outcome is what became of a value.
type outcome string

const (
	refused outcome = "refused" // writing failed
	unread  outcome = "unread"  // reading failed
	changed outcome = "changed" // another value came back
	same    outcome = "same"
)

// A result is what one build did with a case.
type result struct {
	Outcome outcome
	Data    []byte
	Detail  string `json:"-"` // the error, or the value that came back
}

// roundTrip writes the value and reads it again.
func (c testCase) roundTrip() result {
	var data []byte
	err := catch(func() (err error) {
		data, err = c.marshal(c.value.Interface())
		return err
	})
	if err != nil {
		return result{Outcome: refused, Detail: err.Error()}
	}
	return c.read(data)
}

// read decodes data, and compares that with the value.
func (c testCase) read(data []byte) result {
	target := reflect.New(c.value.Type())
	if err := catch(func() error { return c.unmarshal(data, target.Interface()) }); err != nil {
		return result{Outcome: unread, Data: data, Detail: err.Error()}
	}
	got := target.Elem().Interface()
	if !reflect.DeepEqual(c.value.Interface(), got) {
		return result{Outcome: changed, Data: data, Detail: fmt.Sprintf("got %+v", got)}
	}
	return result{Outcome: same, Data: data}
}

// catch turns a panic into an error. The first release had some.
func catch(call func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	return call()
}

// allCases puts each part in each place, for each storage that has that place.
func allCases() []testCase {
	var cases []testCase
	for _, p := range parts() {
		v := reflect.ValueOf(p.value)
		add := func(place string, placed reflect.Value, storages []storage) {
			for _, s := range storages {
				cases = append(cases, testCase{name: p.name + "/" + place + "/" + s.name, value: placed, storage: s})
			}
		}
		pointer := reflect.New(v.Type())
		pointer.Elem().Set(v)
		list := reflect.Append(reflect.Zero(reflect.SliceOf(v.Type())), v, v)

		add("root", v, derivedStorages)
		add("field", inField(v, ""), derivedStorages)
		add("pointer", inField(pointer, ""), derivedStorages)
		add("list", inField(list, ""), derivedStorages)
		add("omitzero", inField(v, `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`), derivedStorages)
		for _, sc := range scalarNames {
			add("type="+sc.gel, inField(v, sc.tag()), sc.derivedStorages())
			add("pointer,type="+sc.gel, inField(pointer, sc.tag()), sc.derivedStorages())
			add("list,type="+sc.gel, inField(list, sc.tag()), sc.derivedStorages())
			add("given="+sc.gel, inField(v, ""), sc.givenStorages())
		}
	}
	return cases
}

// inField returns a struct with v in its field A. A second field follows, so that a change
// of layout cannot pass unseen.
func inField(v reflect.Value, tag reflect.StructTag) reflect.Value {
	t := reflect.StructOf([]reflect.StructField{
		{Name: "A", Type: v.Type(), Tag: tag},
		{Name: "B", Type: reflect.TypeFor[string]()},
	})
	record := reflect.New(t).Elem()
	record.Field(0).Set(v)
	record.Field(1).SetString("end")
	return record
}
