package gotype_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/scalars"
)

// boundsOnly has the accessors of the official driver's ranges, but not their JSON methods.
type boundsOnly struct{}

func (boundsOnly) Lower() int32   { return 0 }
func (boundsOnly) IncLower() bool { return false }
func (boundsOnly) IncUpper() bool { return false }
func (boundsOnly) Empty() bool    { return false }

type driverRange struct{ boundsOnly }

func (driverRange) MarshalJSON() ([]byte, error) { return nil, nil }
func (*driverRange) UnmarshalJSON([]byte) error  { return nil }

// changedRange returns a struct type with the fields of a Range[int32], after change has
// seen the one called Upper.
func changedRange(change func(upper *reflect.StructField)) reflect.Type {
	fields := reflect.VisibleFields(reflect.TypeFor[scalars.Range[int32]]())
	for i := range fields {
		if fields[i].Name == "Upper" {
			change(&fields[i])
		}
	}
	return reflect.StructOf(fields)
}

func TestWhichTypesAreRanges(t *testing.T) {
	type period scalars.Range[time.Time]
	int32Type := reflect.TypeFor[int32]()
	tests := []struct {
		name                   string
		goType                 reflect.Type
		wantElem, wantInDriver reflect.Type
		wantFromScalars        bool
	}{
		{name: "an instance", goType: reflect.TypeFor[scalars.Range[int32]](), wantElem: int32Type, wantFromScalars: true},
		{name: "defined from one", goType: reflect.TypeFor[period](), wantElem: reflect.TypeFor[time.Time]()},
		{name: "the same fields", goType: changedRange(func(*reflect.StructField) {}), wantElem: int32Type},
		{name: "another name", goType: changedRange(func(f *reflect.StructField) { f.Name = "High" })},
		{name: "another tag", goType: changedRange(func(f *reflect.StructField) { f.Tag = `gel:"high"` })},
		{name: "bounds of two types", goType: changedRange(func(f *reflect.StructField) { f.Type = reflect.TypeFor[int64]() })},
		{name: "a pointer to one", goType: reflect.TypeFor[*scalars.Range[int32]]()},
		{name: "another type of the package", goType: reflect.TypeFor[scalars.LocalDate](), wantFromScalars: true},
		{name: "the driver's", goType: reflect.TypeFor[driverRange](), wantInDriver: int32Type},
		{name: "the driver's accessors alone", goType: reflect.TypeFor[boundsOnly]()},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if r, ok := gotype.RangeOf(test.goType); r.Elem != test.wantElem || ok != (test.wantElem != nil) {
				t.Errorf("RangeOf gives %v, %v, want %v", r.Elem, ok, test.wantElem)
			}
			if bound, ok := gotype.DriverRangeBound(test.goType); bound != test.wantInDriver || ok != (test.wantInDriver != nil) {
				t.Errorf("DriverRangeBound gives %v, %v, want %v", bound, ok, test.wantInDriver)
			}
			if got := gotype.IsFromScalars(test.goType); got != test.wantFromScalars {
				t.Errorf("IsFromScalars gives %v, want %v", got, test.wantFromScalars)
			}
		})
	}
}

func TestRangeOffsets(t *testing.T) {
	var v scalars.Range[string]
	r, _ := gotype.RangeOf(reflect.TypeOf(v))
	lower, upper := r.Bounds[0], r.Bounds[1]
	offsets := []uintptr{lower.Value, lower.Has, lower.Inc, upper.Value, upper.Has, upper.Inc, r.Empty}
	want := []mem.Ptr{
		mem.To(&v.Lower), mem.To(&v.HasLower), mem.To(&v.IncLower),
		mem.To(&v.Upper), mem.To(&v.HasUpper), mem.To(&v.IncUpper), mem.To(&v.Empty),
	}
	var got []mem.Ptr
	for _, offset := range offsets {
		got = append(got, mem.To(&v).Add(offset))
	}
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(mem.Ptr{})); diff != "" {
		t.Errorf("addresses (-want +got):\n%s", diff)
	}
}
