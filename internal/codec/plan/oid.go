package plan

import (
	"errors"
	"slices"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/wire"
)

// An oidCheck compares the PostgreSQL type id (OID) that a server sends with an element
// against a derived descriptor, which may be wrong about the element's type.
type oidCheck struct {
	pairing
	expectedOIDs []uint32
	// otherWidths has plans for the other widths of integer, or of integer range, that the
	// Go type can also read. For example, an int64 field can read an int32.
	otherWidths []planForOID
}

type planForOID struct {
	oid  uint32
	plan *decodePlan
}

// errContradicted is wrapped by the error for a type id that contradicts a derived
// descriptor.
var errContradicted = errors.New("the bytes say otherwise")

var fixedIntegers = []typedesc.Base{typedesc.Int16, typedesc.Int32, typedesc.Int64}

// newOIDCheck returns the check for pair. It returns nil if the descriptor is not derived,
// if the layout has no type ids, or if the scalar is unknown. It calls compile to plan
// other widths of integer, so compile must be the function that the caller used for pair.
func (c *compiler) newOIDCheck(pair pairing, compile func(pairing) (*decodePlan, error)) *oidCheck {
	w := pair.wire
	if c.Origin != bind.FromGoType || c.Layout2019 || w.Kind == typedesc.Scalar && w.Base == typedesc.Unknown {
		return nil
	}
	check := &oidCheck{pairing: pair, expectedOIDs: oidsOf(w)}
	base := scalarIn(w).Base
	if base != typedesc.BigInt && !slices.Contains(fixedIntegers, base) {
		return check
	}
	for _, other := range fixedIntegers {
		otherPair := pair
		otherPair.wire = withScalar(w, other)
		oids := oidsOf(otherPair.wire)
		if other == base || len(oids) == 0 {
			continue
		}
		if dp, err := compile(otherPair); err == nil {
			check.otherWidths = append(check.otherWidths, planForOID{oid: oids[0], plan: dp})
		}
	}
	return check
}

func isRangeOrMultirange(w *typedesc.Type) bool {
	return w.Kind == typedesc.Range || w.Kind == typedesc.Multirange
}

// scalarIn returns the type of the bounds of w, if it has any, and otherwise w.
func scalarIn(w *typedesc.Type) *typedesc.Type {
	if isRangeOrMultirange(w) {
		return w.Elem
	}
	return w
}

// withScalar returns w with base in the place of scalarIn(w).
func withScalar(w *typedesc.Type, base typedesc.Base) *typedesc.Type {
	if !isRangeOrMultirange(w) {
		return base.Type()
	}
	changed := &typedesc.Type{Kind: w.Kind, Elem: base.Type()}
	return changed.Seal()
}

// oidsOf returns the built-in ids that a value of type w may come with.
func oidsOf(w *typedesc.Type) (oids []uint32) {
	if w.IsRecord() {
		return []uint32{scalar.PGRecord.OID}
	}
	if w.IsList() { // Any array will do, since its own header names its elements.
		for _, pg := range scalar.PGTypes {
			oids = append(oids, pg.Array)
		}
		return oids
	}
	for _, pg := range scalar.Of(scalarIn(w).Base).Postgres {
		oid := pg.OID
		switch w.Kind {
		case typedesc.Range:
			oid = pg.Range
		case typedesc.Multirange:
			oid = pg.Multirange
		}
		if oid != 0 {
			oids = append(oids, oid)
		}
	}
	return oids
}

// planFor returns the plan for a value with this type id. It returns usual if the id is
// expected or unknown, and another plan if the id is that of an integer of another width
// that the Go type can read. Any other id is an error.
func (check *oidCheck) planFor(oid uint32, usual *decodePlan) (*decodePlan, error) {
	const firstUserOID = 16384
	if oid == 0 || oid >= firstUserOID || slices.Contains(check.expectedOIDs, oid) {
		return usual, nil
	}
	for _, other := range check.otherWidths {
		if other.oid == oid {
			return other.plan, nil
		}
	}
	name, ok := nameOfOID(oid)
	if !ok {
		return usual, nil
	}
	err := wire.MismatchError("the Go type stands for %s, but %w: they hold %s", check.wire.Brief(), errContradicted, name)
	return nil, check.withTypes(err)
}

// nameOfOID describes the type that has an id other than 0.
func nameOfOID(oid uint32) (name string, ok bool) {
	for _, pg := range scalar.PGTypes {
		switch oid {
		case pg.OID:
			return pg.Name, true
		case pg.Array:
			return "an array of " + pg.Name, true
		case pg.Range:
			return "a range of " + pg.Name, true
		case pg.Multirange:
			return "a multirange of " + pg.Name, true
		}
	}
	return "", false
}
