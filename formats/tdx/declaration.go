package tdx

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// A declaration is the constraints that every document of one Go type has, whatever
// its values. It never changes once it is made.
//
// A key is a path, so a struct has constraints for each way that leads to it. A full
// declaration follows every way that passes no type twice, which lets documents share
// a schema whichever of their pointers are nil. Where structs point to one another
// those ways multiply, up to the factorial of the number of types. The declaration is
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
func declarationFor(src *source) (*declaration, error) {
	return declarations.Get(src.Inner, func(reflect.Type) (*declaration, error) {
		d := newDeclarer()
		err := d.declareFull(src, noParent, nil, 0)
		if errors.Is(err, errTooManyPaths) {
			d = newDeclarer()
			err = d.declareShort(src, noParent)
		}
		return &d.declaration, err
	})
}

// A declarer makes a declaration.
type declarer struct {
	declaration
	met           map[*source]bool // by checkOnly
	metStructs    map[*record]bool // by declareFull
	nestedRepeats int
}

func newDeclarer() *declarer {
	return &declarer{
		declaration: declaration{taggedIDs: map[int]bool{}},
		met:         map[*source]bool{},
		metStructs:  map[*record]bool{},
	}
}

// add declares the field m, whose plan is field, and returns its index.
func (d *declarer) add(m *member, field *source, parent int) int {
	code := TypeNull
	if field.kind != nil {
		code = field.kind.code
	}
	d.reserveID(m)
	d.constraints = append(d.constraints, declaredConstraint{name: m.Name, code: code, id: m.id, parent: parent})
	return len(d.constraints) - 1
}

func (d *declarer) reserveID(m *member) {
	if m.id != anyID {
		d.taggedIDs[m.id] = true
	}
}

// declareFull declares all that src can hold. Outer is the types on the way to src,
// and repeats is how many of them are structs that had been met before.
func (d *declarer) declareFull(src *source, parent int, outer []reflect.Type, repeats int) error {
	if slices.Contains(outer, src.Inner) {
		return nil
	}
	outer = append(outer, src.Inner)
	if src.record != nil {
		if d.metStructs[src.record] {
			repeats++
		}
		d.metStructs[src.record] = true
	}
	if repeats > 1 {
		d.nestedRepeats += len(src.members)
	}
	if d.nestedRepeats > maxNestedRepeats || len(d.constraints)+len(src.members) > math.MaxUint16 {
		return errTooManyPaths
	}
	return src.eachPart(func(m *member, part *source) error {
		if m == nil {
			return d.declareFull(part, parent, outer, repeats)
		}
		return d.declareFull(part, d.add(m, part, parent), outer, repeats)
	})
}

// declareShort declares the fields that every value of the struct src has.
func (d *declarer) declareShort(src *source, parent int) error {
	return src.eachPart(func(m *member, field *source) error {
		index := d.add(m, field, parent)
		if field.record == nil || field.Wraps() || bind.MayBeAbsent(m.Field) {
			return d.checkOnly(field)
		}
		return d.declareShort(field, index)
	})
}

// checkOnly declares nothing. It visits each type in src once, to reserve the ids in
// its tags and to report a mismatch that would otherwise wait for a value.
func (d *declarer) checkOnly(src *source) error {
	if d.met[src] {
		return nil
	}
	d.met[src] = true
	return src.eachPart(func(m *member, part *source) error {
		if m != nil {
			d.reserveID(m)
		}
		return d.checkOnly(part)
	})
}

// eachPart calls visit with the plan of each field of a struct, or with a nil member
// and the plan of a list's elements. It adds the step to the path of an error.
func (src *source) eachPart(visit func(m *member, part *source) error) error {
	if src.list != nil {
		elem, err := sourceFor(src.list.Elem, src.chosen)
		if err == nil {
			err = visit(nil, elem)
		}
		if err != nil {
			return wire.InElements(err)
		}
	}
	for i := range src.members {
		m := &src.members[i]
		field, err := sourceFor(m.Type, m.chosen)
		if err == nil {
			err = visit(m, field)
		}
		if err != nil {
			return wire.InField(err, m.Name)
		}
	}
	return nil
}
