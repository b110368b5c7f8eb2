package plan

import (
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
)

// The names of the methods of gel.Unmarshaler and gel.Marshaler.
const (
	readHookName  = "UnmarshalGel"
	writeHookName = "AppendGel"
)

// readHook returns the user's function that reads a w into a t, or nil.
func (c *compiler) readHook(w *typedesc.Type, t reflect.Type) func([]byte, any) error {
	if c.bypassesElement(w, t, readHookName) {
		return nil
	}
	return c.Reader(w, t)
}

// writeHook returns the user's function that writes a t as a w, or nil.
func (c *compiler) writeHook(w *typedesc.Type, t reflect.Type) func([]byte, any) ([]byte, error) {
	if c.bypassesElement(w, t, writeHookName) {
		return nil
	}
	return c.Writer(w, t)
}

func (c *compiler) writesItself(w *typedesc.Type) func(reflect.Type) bool {
	return func(t reflect.Type) bool { return c.writeHook(w, t) != nil }
}

// bypassesElement reports whether the named hook of t is promoted past a field that
// has an element in the record w. The hook would lose that, so t is a plain struct.
func (c *compiler) bypassesElement(w *typedesc.Type, t reflect.Type, name string) bool {
	if !w.IsRecord() {
		return false
	}
	bypassed := c.Syntax.Bypassed(gotype.Of(t).Hook(name))
	if len(bypassed) == 0 {
		return false
	}
	m, _ := c.match(site{wire: w, goType: t}) // If the fields do not fit, the hook is all there is.
	return slices.ContainsFunc(m.Fields, func(f *fields.Field) bool {
		isOnPath := func(b reflect.StructField) bool { return slices.Contains(strings.Split(f.Path, "."), b.Name) }
		return f != nil && slices.ContainsFunc(bypassed, isOnPath)
	})
}

func decodeHook(t reflect.Type, hook func([]byte, any) error) decode {
	return bind.GuardDecode(t, gotype.Of(t).Hook(readHookName), func(_ *bind.State, data []byte, p mem.Ptr) error {
		return hook(slices.Clip(data), p.Pointer(t).Interface())
	})
}

// encodeHook lends the hook only the spare end of the buffer, so that it cannot
// disturb or drop what is already written.
func encodeHook(t reflect.Type, hook func([]byte, any) ([]byte, error)) bind.Encode {
	return bind.GuardEncode(gotype.Of(t).Hook(writeHookName), func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		value, err := hook(dst[len(dst):], p.Pointer(t).Interface())
		return append(dst, value...), err
	})
}
