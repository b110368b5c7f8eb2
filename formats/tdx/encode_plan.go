package tdx

import (
	"errors"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// An encodePlan says how to write one Go type. The plans of its fields and elements are
// looked up as they are needed, which lets a type be recursive.
type encodePlan struct {
	*bind.Wrapper
	info   *typeInfo // nil for an interface or a Value, where each value has its own type
	tagged *typeInfo // what a tag chose, for the elements of a list or what an interface holds

	scalar    bind.Encode     // for a scalar
	list      *bind.List      // for an array
	docStruct *documentStruct // for a struct that is a document
	fields    []propertyField // of docStruct
}

// A propertyField is a struct field that is written as a property.
type propertyField struct {
	*fields.Field
	get    func(mem.Ptr) mem.Ptr // see [bind.GetField]
	tagged *typeInfo             // from type= in the tag, or nil
	id     int                   // from id= in the tag, or anyID
}

// anyID stands for the id of a constraint whose tag gives none.
const anyID = -1

var encodePlans cache.ByType[*cache.List[*typeInfo, *encodePlan]]

// encodePlanFor returns the plan for t. Tagged, if not nil, is the wire type that a tag
// gives to t or to its elements.
func encodePlanFor(t reflect.Type, tagged *typeInfo) (*encodePlan, error) {
	byTag, _ := encodePlans.Get(t, cache.NewList[*typeInfo, *encodePlan]) // NewList cannot fail.
	return byTag.Get(tagged, func() (*encodePlan, error) { return compileEncodePlan(t, tagged) })
}

// compileEncodePlan is encodePlanFor without the cache. It tries t as one value of the
// wire type, and then as an array of them.
func compileEncodePlan(t reflect.Type, tagged *typeInfo) (*encodePlan, error) {
	w, err := writePeeler(tagged).Peel(t)
	if err != nil {
		return nil, err
	}
	plan := &encodePlan{Wrapper: w, tagged: tagged}
	if w.Inner == valueType || w.Inner.Kind() == reflect.Interface {
		return plan, nil
	}
	plan.info = tagged
	if tagged == nil {
		code, ok := defaultType(w.Inner)
		if !ok {
			err := wire.MismatchError("%s has no TDX type", fields.TypeName(w.Inner))
			return nil, wire.WithTypes(err, "", w.Inner)
		}
		plan.info = code.info()
	}
	err = plan.compileAsOneValue()
	if errors.Is(err, errUnsuited) {
		err = plan.compileAsArray()
	}
	if err != nil {
		return nil, err
	}
	return plan, nil
}

// compileAsOneValue completes the plan of a Go type that is one scalar, link or document
// of the type plan.info. For any other it returns errUnsuited.
func (plan *encodePlan) compileAsOneValue() error {
	t := plan.Inner
	switch {
	case plan.info.isScalar():
		return plan.compileScalar()
	case plan.info.code == TypeLinkRef && gotype.Is[Link](t):
		return nil
	case plan.info.code != TypeDocument:
		return errUnsuited
	case t == memberType, isFreeMap(t), bind.MapOf(t) != nil:
		return nil
	}
	return plan.compileStruct()
}

func (plan *encodePlan) compileScalar() error {
	binding := plan.info.binding(originOf(plan.tagged != nil))
	if binding.IsElementwise(plan.Inner) {
		return errUnsuited
	}
	plan.scalar = binding.Convert(plan.Inner).Encode
	if plan.scalar == nil {
		return errUnsuited
	}
	return nil
}

func (plan *encodePlan) compileStruct() error {
	ds, err := documentStructOf(plan.Inner)
	if err != nil {
		return err
	}
	if len(ds.Fields) > 0 { // A struct with only a header or links has nothing to describe.
		if err := ds.Describable(); err != nil {
			return err
		}
	}
	plan.docStruct = ds
	for _, f := range ds.Fields {
		field, err := newPropertyField(f)
		if err != nil {
			return wire.InField(err, f.Name)
		}
		plan.fields = append(plan.fields, field)
	}
	return nil
}

// compileAsArray completes the plan of a list. A tag's type is then that of the
// elements, unless it is array itself.
func (plan *encodePlan) compileAsArray() error {
	plan.list = bind.ListOf(plan.Inner)
	if plan.list == nil {
		return bind.WrongSource(plan.Inner, plan.info.name, plan.info.advice)
	}
	if plan.info.code == TypeArray {
		plan.tagged = nil
	}
	plan.info = TypeArray.info()
	return nil
}

// newPropertyField reads the options id= and type= of f.
func newPropertyField(f *fields.Field) (propertyField, error) {
	field := propertyField{Field: f, get: bind.GetField(f), id: anyID}
	if text, ok := f.Option(tagID); ok {
		id, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return propertyField{}, wire.MismatchError("id=%s is not a number from 0 to 65535", text)
		}
		field.id = int(id)
	}
	if name, ok := f.Option(tagType); ok {
		info, err := typeNamed(name)
		if err != nil {
			return propertyField{}, err
		}
		field.tagged = info
	}
	return field, nil
}

// asDocument returns the plan for a value that must be a document. That is plan itself,
// except for a struct that was taken for a scalar because it has the same fields as one,
// such as those of Binary128.
func (plan *encodePlan) asDocument() (*encodePlan, error) {
	if plan.docStruct != nil || plan.Inner.Kind() != reflect.Struct || plan.info.code == TypeUTF8 {
		return plan, nil
	}
	if _, err := documentStructOf(plan.Inner); err != nil {
		return plan, nil // It is no document, which the caller reports.
	}
	return encodePlanFor(plan.Inner, TypeDocument.info())
}
