package bind

import (
	"database/sql"
	"database/sql/driver"
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// An optional is how to read and write a Go type that holds a value or shows that
// there is none. Its functions take the address of that type.
type optional struct {
	elem       reflect.Type // the type of the value
	isPointer  bool         // a plain pointer to elem
	elemIsSelf bool         // elem is the type itself, as for a struct with a Missing method
	isOneWay   bool         // it shows absence only when read, or only when written
	flag       *gotype.Flag // set for a struct like sql.Null
	cannotFill error        // why the type cannot be read into, or nil

	// To read a present value, a decoder calls open, decodes an elem to the address that
	// open returns, and then calls commit. For a pointer, open is nil and intoPointer does
	// the work.
	open func(s *State, p mem.Ptr) (mem.Ptr, error)
	// commit, if not nil, stores the decoded value in the optional or marks it present.
	commit func(s *State, p, value mem.Ptr) error
	// get returns the address of the value, or nil if it is absent.
	get func(p mem.Ptr) mem.Ptr
	// unset, if not nil, marks a zeroed optional as absent.
	unset func(p mem.Ptr)
}

func pointerOptional(elem reflect.Type) *optional {
	return &optional{elem: elem, isPointer: true, get: mem.Ptr.Load}
}

// flaggedOptional returns the optional for a struct of a value and a Valid field.
func flaggedOptional(flag *gotype.Flag) *optional {
	return &optional{
		elem: flag.Elem,
		flag: flag,
		open: func(_ *State, p mem.Ptr) (mem.Ptr, error) { return p.Add(flag.Value), nil },
		commit: func(_ *State, p, _ mem.Ptr) error {
			*mem.As[bool](p.Add(flag.Valid)) = true
			return nil
		},
		get: func(p mem.Ptr) mem.Ptr {
			if !*mem.As[bool](p.Add(flag.Valid)) {
				return mem.Ptr{}
			}
			return p.Add(flag.Value)
		},
	}
}

// accessorOptional returns the optional for a type with a Get method. It is filled through
// its Set method, or through Scan if it has no Set.
func accessorOptional(info *gotype.Type) *optional {
	a := info.Accessor
	o := &optional{
		elem:       a.Elem,
		elemIsSelf: a.Elem == info.Go,
		open:       func(s *State, _ mem.Ptr) (mem.Ptr, error) { return s.New(a.Elem) },
		get: func(p mem.Ptr) mem.Ptr {
			if !a.Get.HasReceiver(p) {
				return mem.Ptr{}
			}
			results := a.Get.Call(p)
			if !results[1].Bool() {
				return mem.Ptr{}
			}
			return mem.Copy(results[0])
		},
	}
	set := setterOf(info)
	o.commit = func(_ *State, p, value mem.Ptr) error { return set(p, value) }
	if set == nil {
		o.cannotFill = wire.MismatchError("%s has a Get method, but nothing to fill it by; give it Set(%s) or Scan",
			fields.TypeName(info.Go), fields.TypeName(a.Elem))
	}
	if a.Unset != nil {
		unset := callerOf(a.Unset)
		o.unset = func(p mem.Ptr) {
			if a.Unset.HasReceiver(p) { // A nil embedded pointer shows absence already.
				unset(p)
			}
		}
	}
	o.useDirectCalls(a)
	return o
}

// setterOf returns a function that puts a value into a type with an accessor, or
// nil if it has neither Set nor Scan.
func setterOf(info *gotype.Type) func(p, value mem.Ptr) error {
	a := info.Accessor
	switch {
	case a.Set != nil:
		return func(p, value mem.Ptr) error {
			if !a.Set.MakeReceiver(p) {
				return NoReceiver(info.Go, a.Set)
			}
			return errorFromSet(a.Set.Call(p, value.Value(a.Elem)), info.Go)
		}
	case info.Scan != nil:
		return scanningSetter(info)
	}
	return nil
}

// errorFromSet returns the error, if any, among the results of the Set method of t.
func errorFromSet(results []reflect.Value, t reflect.Type) error {
	if len(results) == 0 || results[len(results)-1].Type() != reflect.TypeFor[error]() {
		return nil
	}
	if err, ok := reflect.TypeAssert[error](results[len(results)-1]); ok {
		return wire.RangeError("cannot store the value in %s: %w", fields.TypeName(t), err)
	}
	return nil
}

// scanningSetter is setterOf for a type with Scan and no Set. The setter calls Scan with
// the element itself, which loses nothing. If that fails, it calls Scan with the value that
// a SQL driver would pass for the element. The order is reversed if the element has a Scan
// method too, because the optional then probably forwards its argument to that method,
// which expects a driver's value.
func scanningSetter(info *gotype.Type) func(p, value mem.Ptr) error {
	elem := info.Accessor.Elem
	scan := scannerOf(info)
	scanAsIs := func(p, value mem.Ptr) error { return scan(p, value.Value(elem).Interface()) }
	scanConverted := func(p, value mem.Ptr) error {
		if m := gotype.Of(elem).Value; m != nil && !m.HasReceiver(value) {
			return scan(p, nil)
		}
		converted, err := driverValue(value.Pointer(elem).Interface())
		if err != nil {
			return wire.MismatchError("cannot fill %s through Scan: %w", fields.TypeName(info.Go), err)
		}
		return scan(p, converted)
	}
	first, second := scanAsIs, scanConverted
	if gotype.Of(elem).Scan != nil {
		first, second = second, first
	}
	return func(p, value mem.Ptr) error {
		err := first(p, value)
		if err != nil && second(p, value) == nil {
			return nil
		}
		return err
	}
}

// driverValue returns what a SQL driver would be given for v.
func driverValue(v any) (driver.Value, error) {
	// The default converter returns a decimal unchanged, without calling its Value method.
	if valuer, ok := v.(driver.Valuer); ok {
		return valuer.Value()
	}
	return driver.DefaultParameterConverter.ConvertValue(v)
}

// missingOptional returns the optional for a type with Missing, SetMissing or both.
func missingOptional(info *gotype.Type) *optional {
	t := info.Go
	misserAt := methodsOf[gotype.Misser](t)
	isMissing := func(p mem.Ptr) bool {
		return info.Missing != nil && (!info.Missing.HasReceiver(p) || misserAt(p).Missing())
	}
	o := &optional{
		elem:       t,
		elemIsSelf: true,
		isOneWay:   info.Missing == nil || info.SetMissing == nil,
		get: func(p mem.Ptr) mem.Ptr {
			if isMissing(p) {
				return mem.Ptr{}
			}
			return p
		},
	}
	if info.SetMissing == nil {
		return o
	}
	setMissing := setMissingOf(info)
	// SetMissing is called before the value is decoded, as in the official driver,
	// since some types clear their value in it.
	o.open = func(_ *State, p mem.Ptr) (mem.Ptr, error) { return p, setMissing(p, false) }
	o.commit = func(_ *State, p, _ mem.Ptr) error {
		// A hook may have overwritten the whole struct, undoing the SetMissing call in
		// open.
		if isMissing(p) {
			return setMissing(p, false)
		}
		return nil
	}
	// This fails only at a nil embedded interface, which shows absence already.
	o.unset = func(p mem.Ptr) { _ = setMissing(p, true) }
	return o
}

// setMissingOf returns a function that calls the type's SetMissing method.
func setMissingOf(info *gotype.Type) func(p mem.Ptr, missing bool) error {
	type setter interface{ SetMissing(bool) }
	hasNoResults := gotype.Has[setter](info.Go)
	setterAt := methodsOf[setter](info.Go)
	return func(p mem.Ptr, missing bool) error {
		switch {
		case !info.SetMissing.MakeReceiver(p):
			return NoReceiver(info.Go, info.SetMissing)
		case hasNoResults:
			setterAt(p).SetMissing(missing)
		default:
			info.SetMissing.Call(p, reflect.ValueOf(missing))
		}
		return nil
	}
}

// scannedOptional returns the optional for a type that is read through Scan. An absent
// value is read by calling Scan(nil).
func scannedOptional(info *gotype.Type) *optional {
	scannerAt := methodsOf[sql.Scanner](info.Go)
	return &optional{
		elem:       info.Go,
		elemIsSelf: true,
		isOneWay:   true,
		open:       func(_ *State, p mem.Ptr) (mem.Ptr, error) { return p, nil },
		unset: func(p mem.Ptr) {
			if info.Scan.HasReceiver(p) {
				_ = scannerAt(p).Scan(nil) // ScansNull has shown that this succeeds.
			}
		},
	}
}
