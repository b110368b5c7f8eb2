package tdx

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// A declaration is the constraints that every document of one Go type has, whatever
// its values. It never changes once it is made.
//
// A key is a path, so a struct has constraints for each path that leads to it. A full
// declaration follows every path that passes no type twice, which lets documents share
// a schema whichever of their pointers are nil. Where structs point to one another
// those paths multiply, up to the factorial of the number of types. The declaration is
// then a short one, which stops at each field that may be absent or empty.
type declaration struct {
	constraints []declaredConstraint // a parent before its children
	taggedIDs   map[int]bool         // those that tags give, which automatic ids pass over
}

type declaredConstraint struct {
	name   string
	code   Type
	id     int // or anyID
	parent int // an index into the declaration, or noParent
}

const noParent = -1

// maxNestedRepeats is how many constraints a full declaration may spend on structs
// that it has already met, inside others that it has already met. Only those multiply:
// a struct with a hundred fields of one flat type has none.
const maxNestedRepeats = 1024

var errTooManyPaths = errors.New("a full declaration would be too large")

var declarations cache.ByType[*declaration]

// declarationFor returns the declaration of a struct, or the empty one of a map.
func declarationFor(plan *encodePlan) (*declaration, error) {
	return declarations.Get(plan.Inner, func(reflect.Type) (*declaration, error) {
		d := newDeclarer()
		err := d.declareFull(plan, noParent, nil, 0)
		if errors.Is(err, errTooManyPaths) {
			d = newDeclarer()
			err = d.declareShort(plan, noParent)
		}
		return &d.declaration, err
	})
}

// A declarer makes a declaration.
type declarer struct {
	declaration
	checked       map[*encodePlan]bool     // by checkOnly
	metStructs    map[*documentStruct]bool // by declareFull
	nestedRepeats int                      // see maxNestedRepeats
}

func newDeclarer() *declarer {
	return &declarer{
		declaration: declaration{taggedIDs: map[int]bool{}},
		checked:     map[*encodePlan]bool{},
		metStructs:  map[*documentStruct]bool{},
	}
}

// add declares the field f, whose plan is field, and returns its index.
func (d *declarer) add(f *propertyField, field *encodePlan, parent int) int {
	code := TypeNull // Only the values can tell the type of an interface.
	if field.info != nil {
		code = field.info.code
	}
	d.reserveID(f)
	d.constraints = append(d.constraints, declaredConstraint{name: f.Name, code: code, id: f.id, parent: parent})
	return len(d.constraints) - 1
}

// reserveID keeps automatic ids off the id that the tag of f gives, if any.
func (d *declarer) reserveID(f *propertyField) {
	if f.id != anyID {
		d.taggedIDs[f.id] = true
	}
}

// declareFull declares all that plan can hold. Enclosing is the types on the way to plan,
// and repeats is how many of them are structs that had been met before.
func (d *declarer) declareFull(plan *encodePlan, parent int, enclosing []reflect.Type, repeats int) error {
	if slices.Contains(enclosing, plan.Inner) {
		return nil
	}
	enclosing = append(enclosing, plan.Inner)
	if plan.docStruct != nil {
		if d.metStructs[plan.docStruct] {
			repeats++
		}
		d.metStructs[plan.docStruct] = true
	}
	if repeats > 1 {
		d.nestedRepeats += len(plan.fields)
	}
	if d.nestedRepeats > maxNestedRepeats || len(d.constraints)+len(plan.fields) > math.MaxUint16 {
		return errTooManyPaths
	}
	return plan.eachPart(func(f *propertyField, part *encodePlan) error {
		if f == nil {
			return d.declareFull(part, parent, enclosing, repeats)
		}
		index := d.add(f, part, parent)
		return d.declareFull(part, index, enclosing, repeats)
	})
}

// declareShort declares the fields that every value of the struct plan has.
func (d *declarer) declareShort(plan *encodePlan, parent int) error {
	return plan.eachPart(func(f *propertyField, field *encodePlan) error {
		index := d.add(f, field, parent)
		if field.docStruct == nil || field.Wraps() || f.MayBeAbsent() {
			return d.checkOnly(field)
		}
		return d.declareShort(field, index)
	})
}

// checkOnly declares nothing. It visits each type in plan once, to reserve the ids in
// its tags and to report a mismatch that would otherwise wait for a value.
func (d *declarer) checkOnly(plan *encodePlan) error {
	if d.checked[plan] {
		return nil
	}
	d.checked[plan] = true
	return plan.eachPart(func(f *propertyField, part *encodePlan) error {
		if f != nil {
			d.reserveID(f)
		}
		return d.checkOnly(part)
	})
}

// eachPart calls visit with the plan of each field of a struct, or with a nil f
// and the plan of a list's elements. It adds the step to the path of an error.
func (plan *encodePlan) eachPart(visit func(f *propertyField, part *encodePlan) error) error {
	if plan.list != nil {
		elem, err := encodePlanFor(plan.list.Elem, plan.tagged)
		if err == nil {
			err = visit(nil, elem)
		}
		if err != nil {
			return wire.InElements(err)
		}
	}
	for i := range plan.fields {
		f := &plan.fields[i]
		field, err := encodePlanFor(f.Type, f.tagged)
		if err == nil {
			err = visit(f, field)
		}
		if err != nil {
			return wire.InField(err, f.Name)
		}
	}
	return nil
}
