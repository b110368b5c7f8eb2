package tdx

import (
	"slices"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A structDecodePlan reads the documents of one scope into one struct type.
type structDecodePlan struct {
	slots   []slot // one for each child of the scope, by its position
	matched []int  // the positions of the slots that have a field
	// clearers make absent the fields that only other schemas of the set have keys for.
	clearers []func(mem.Ptr)
}

// A slot says where the property of one constraint goes in the struct.
type slot struct {
	plan      *decodePlan // nil if the struct has no field for it
	offset    uintptr
	idAndType uint32 // the property's first four bytes, as le.Uint32 reads them
	seenIndex int    // its index in matched, and in the flags that say which have been read
}

// readProperties is the propertiesFunc of the struct.
func (ds *documentStruct) readProperties(s *bind.State, in *input, props properties, p mem.Ptr) error {
	if props.scope == nil {
		return wire.MismatchError(
			"a bound document inside a free one has no path to match the fields of %s by; use a map",
			fields.TypeName(ds.Type))
	}
	plan, err := props.scope.structPlanFor(ds, in.strict)
	if err != nil {
		return err
	}
	return plan.read(s, in, props, p)
}

// structPlanFor returns the plan that reads a document of this scope into ds.
func (c *indexedConstraint) structPlanFor(ds *documentStruct, strict bool) (*structDecodePlan, error) {
	key := structPlanKey{goType: ds.Type, strict: strict}
	return c.structPlans.Get(key, func() (*structDecodePlan, error) { return compileStructDecodePlan(ds, c, strict) })
}

// suits says which fields a child of this scope may find by a json or db tag.
func (c *indexedConstraint) suits(strict bool) fields.Suits {
	return func(i int, f *fields.Field) bool { return f.TakesElement(c.children[i].checkFits(f), strict) }
}

// checkFits returns the mismatch, if any, that the schema shows between this constraint and
// the field f. It cannot show the types of an array's elements.
func (c *indexedConstraint) checkFits(f *fields.Field) error {
	plan, err := decodePlanFor(c.Type, f.Type, tagChoosesScalar(f))
	if err != nil || c.Type != TypeDocument || plan.goType == valueType || plan.goType == memberType {
		return err
	}
	if ds, err := documentStructOf(plan.goType); err == nil {
		_, err := c.structPlanFor(ds, false)
		return err
	}
	return nil
}

// compileStructDecodePlan matches the children of scope with the fields of ds, by name.
func compileStructDecodePlan(ds *documentStruct, scope *indexedConstraint, strict bool) (*structDecodePlan, error) {
	matched, err := ds.MatchToRead(scope.childNames(), strict, scope.suits(strict))
	if err != nil {
		return nil, err
	}
	if isSetPart(ds.Type) && slices.Contains(matched, nil) {
		return nil, bind.WrongTarget("this document", ds.Type, adviceForSetPart)
	}
	plan := &structDecodePlan{slots: make([]slot, len(scope.children))}
	if scope.samePath != nil {
		plan.clearers = scope.samePath.clearers(ds, matched)
	}
	for position, f := range matched {
		if f == nil {
			continue
		}
		c := scope.children[position]
		fieldPlan, err := decodePlanFor(c.Type, f.Type, tagChoosesScalar(f))
		if err != nil {
			return nil, wire.InField(err, c.name)
		}
		plan.slots[position] = slot{
			plan:      fieldPlan.inField(f),
			offset:    bind.Offset(f),
			idAndType: le.Uint32(appendIDAndType(nil, c.ID, c.Type)),
			seenIndex: len(plan.matched),
		}
		plan.matched = append(plan.matched, position)
	}
	return plan, nil
}

// read fills the struct at p from the properties, which may come in any order.
func (plan *structDecodePlan) read(s *bind.State, in *input, props properties, p mem.Ptr) error {
	for _, makeAbsent := range plan.clearers {
		makeAbsent(p)
	}
	// For most structs the flags fit on the stack, which saves an allocation.
	var onStack [64]bool
	seen := onStack[:]
	if len(plan.matched) > len(onStack) {
		seen = make([]bool, len(plan.matched))
	}

	done := plan.readInOrder(s, in, 0, props.count, seen, p)
	for done < props.count {
		if err := plan.readProperty(s, in, props.scope, seen, p); err != nil {
			return err
		}
		done = plan.readInOrder(s, in, done+1, props.count, seen, p)
	}

	// A property that the document leaves out counts as a null.
	for i, position := range plan.matched {
		if seen[i] {
			continue
		}
		slot := &plan.slots[position]
		if err := slot.plan.read(s, in, true, p.Add(slot.offset)); err != nil {
			return wire.InField(err, props.scope.children[position].name)
		}
	}
	return nil
}

// readProperty reads the next property, whatever it is, into its field.
func (plan *structDecodePlan) readProperty(s *bind.State, in *input, scope *indexedConstraint, seen []bool, p mem.Ptr) error {
	at := in.Rest
	h, err := in.readHead(true, scope)
	if err != nil {
		return err
	}
	c := h.constraint
	slot := &plan.slots[c.position]
	switch {
	case slot.plan == nil:
		var dropped Value // A property with no field is still checked.
		err = readAs(s, in, c.Type, h.null, valueType, mem.To(&dropped))
	case seen[slot.seenIndex]:
		return repeatedPropertyError(c.name, at)
	default:
		seen[slot.seenIndex] = true
		err = slot.plan.read(s, in, h.null, p.Add(slot.offset))
	}
	if err != nil {
		return wire.InField(err, c.name)
	}
	return nil
}

// readInOrder is a shortcut past readProperty, for speed; see BenchmarkTDX.
//
// It bets that property i has the constraint in position i, as Marshal writes it, and
// that it is a scalar with a field. One comparison then checks both its id and its type.
// It stops before any other property and before any fault, which readProperty will then
// meet and report. Of the count properties, done have been read; it returns the new number.
func (plan *structDecodePlan) readInOrder(s *bind.State, in *input, done, count int, seen []bool, p mem.Ptr) int {
	data := in.Rest
	for ; done < min(count, len(plan.slots)); done++ {
		slot := &plan.slots[done]
		field := slot.plan
		if field == nil || field.store == nil || seen[slot.seenIndex] {
			break
		}
		if len(data) < minPropertySize || le.Uint32(data) != slot.idAndType {
			break
		}
		nullFlag := data[nullFlagOffset]
		rest := data[propertyHeadSize:]

		if nullFlag != 0 {
			isWellFormed := nullFlag == 1 && rest[0] == 0
			if !isWellFormed || field.isRequired || in.strict && field.strictNullErr != nil {
				break
			}
			field.Clear(p.Add(slot.offset))
			seen[slot.seenIndex] = true
			data = rest[1:]
			continue
		}

		size := uint64(field.size)
		if size == 0 {
			if len(rest) < lengthSize {
				break
			}
			size = uint64(le.Uint32(rest))
			rest = rest[lengthSize:]
		}
		if size > uint64(len(rest)) {
			break
		}
		if err := field.store(s, rest[:size], p.Add(slot.offset)); err != nil {
			break
		}
		seen[slot.seenIndex] = true
		data = rest[size:]
	}
	in.Rest = data
	return done
}
