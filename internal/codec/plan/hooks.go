package plan

import (
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// Hooks lets users' code take over from the table of scalars and the rules for containers.
// None of its functions may be nil. ReadHook, WriteHook and HookType return nil where no
// hook applies.
type Hooks struct {
	// ReadHook returns a function that fills a *t from a value of w, or nil.
	ReadHook func(w *typedesc.Type, t reflect.Type) func(data []byte, target any) error
	// WriteHook returns a function that appends a *t as a value of w, or nil.
	WriteHook func(w *typedesc.Type, t reflect.Type) func(dst []byte, source any) ([]byte, error)
	// HookType returns the Go type that a hook gives an any for w, or nil.
	HookType func(w *typedesc.Type) reflect.Type
	// Variants lists the Go types for polymorphic objects.
	Variants []Variant
	// IsResult reports whether a hook or a variant can give an interface a t.
	IsResult func(t reflect.Type) bool
}

// A Variant says that an object of the named type fills Interface with a Type.
type Variant struct {
	Name            string
	Interface, Type reflect.Type
}

// hasReadHook reports whether a user's function reads a w into a t.
func (c *compiler) hasReadHook(w *typedesc.Type, t reflect.Type) bool {
	return !c.bypassesElement(w, t, gotype.ReadHookName) && c.ReadHook(w, t) != nil
}

// hasWriteHook reports whether a user's function writes a t as a w.
func (c *compiler) hasWriteHook(w *typedesc.Type, t reflect.Type) bool {
	return !c.bypassesElement(w, t, gotype.WriteHookName) && c.WriteHook(w, t) != nil
}

// bypassesElement reports whether using the named hook of t would lose an element of the
// record w. In struct{ Money; Note string }, a hook that is promoted from Money never sees
// Note. If w has an element for Note, t is therefore treated as a plain struct.
func (c *compiler) bypassesElement(w *typedesc.Type, t reflect.Type, hookName string) bool {
	if !w.IsRecord() {
		return false
	}
	bypassed := c.Syntax.Bypassed(gotype.Of(t).Hook(hookName))
	if len(bypassed) == 0 {
		return false
	}
	m, _ := c.match(pairing{wire: w, goType: t}, nil) // If matching fails, m is empty and the hook is used.
	return slices.ContainsFunc(m.Fields, func(f *fields.Field) bool { return f != nil && isWithin(f, bypassed) })
}

// isWithin reports whether f is one of the given fields, or is embedded in one.
func isWithin(f *fields.Field, outer []reflect.StructField) bool {
	path := strings.Split(f.Path, ".")
	return slices.ContainsFunc(outer, func(sf reflect.StructField) bool { return slices.Contains(path, sf.Name) })
}

func (c *compiler) decodeByHook(pair pairing) decodeFunc {
	t := pair.goType
	hook := c.ReadHook(pair.wire, t)
	method := gotype.Of(t).Hook(gotype.ReadHookName)
	return bind.GuardDecode(t, method, func(_ *bind.State, data []byte, p mem.Ptr) error {
		return hook(slices.Clip(data), p.Pointer(t).Interface())
	})
}

// encodeByHook returns an encoder that calls the user's hook. The hook appends to an empty
// slice at the end of dst, so that it cannot change or drop what is already written.
func (c *compiler) encodeByHook(pair pairing) bind.Encode {
	t := pair.goType
	hook := c.WriteHook(pair.wire, t)
	method := gotype.Of(t).Hook(gotype.WriteHookName)
	return bind.GuardEncode(method, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		value, err := hook(dst[len(dst):], p.Pointer(t).Interface())
		return append(dst, value...), err
	})
}
