package jsbinary

import (
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// skipPlan plans passing over a value that has no place in the Go type. The plan makes
// the checks that reading the value would, and ignores the address that it is given.
func skipPlan(wt *wireType) decodePlan {
	plan := decodePlan{wireType: wt}
	plan.Clear = func(mem.Ptr) {}
	switch {
	case wt.isScalar():
		plan.Decode = skipScalar(wt.scalar)
	case wt.isArray():
		plan.Decode = skipArray(wt)
	default:
		plan.Decode = skipObject(wt)
	}
	return plan
}

// skipScalar decodes into a new value, and drops that.
func skipScalar(sc *scalarType) decodeFunc {
	decode := sc.convert(sc.anyType).Decode
	return func(s *bind.State, r *wire.Reader, _ mem.Ptr) error {
		return decode(s, r, mem.New(sc.anyType))
	}
}

func skipArray(wt *wireType) decodeFunc {
	elem := skipPlan(wt.elem)
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		count, err := readCount(s, r, wt.elem)
		if err != nil {
			return err
		}
		return elem.decodeElements(s, r, p, 0, count)
	}
}

func skipObject(wt *wireType) decodeFunc {
	plans := make([]fieldDecodePlan, len(wt.fields))
	for i, f := range wt.fields {
		plans[i] = skipField(f)
	}
	return decodeFields(plans)
}

func skipField(f objectField) fieldDecodePlan {
	return fieldDecodePlan{decodePlan: skipPlan(f.typ), name: f.name, optional: f.optional}
}
