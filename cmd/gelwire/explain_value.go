package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/goprint"
	"github.com/gel/gel/internal/wire"
)

// A place is a path within a row, as errors give it.
type place struct{ root, path string }

func (p place) String() string { return cmp.Or(strings.TrimPrefix(p.path, "."), p.root) }

func (p place) field(name string) place { return place{p.root, p.path + "." + brief(name)} }
func (p place) index(i int) place       { return place{p.root, fmt.Sprintf("%s[%d]", p.path, i)} }

// reserved returns the size of the words that the layout of 2019 lacks.
func (e *explainer) reserved() int {
	if e.job.layout2019 {
		return 0
	}
	return 4
}

// value labels the bytes up to e.end.
func (e *explainer) value(at place, d *gel.Descriptor) {
	switch d.Kind() {
	case gel.KindArray, gel.KindSet:
		e.array(at, d)
	case gel.KindTuple, gel.KindNamedTuple, gel.KindShape, gel.KindSQLRecord:
		e.record(at, d)
	case gel.KindInputShape:
		e.sparse(at, d)
	case gel.KindRange:
		e.span(at, d.Elem())
	case gel.KindMultirange:
		for i, n := 0, e.count(at, d); i < n && e.failed == nil; i++ {
			e.framed(0, at.index(i), "range", func() { e.span(at.index(i), d.Elem()) })
		}
	default:
		size := e.end - e.at
		text, err := gel.AppendJSON(nil, e.peek(size, at.String()), d)
		if err != nil {
			e.refuse(err, at.String())
		}
		e.show(size, fmt.Sprintf("%s: %s = %s", at, label(d), brief(string(text))))
	}
}

// framed labels skip bytes and a length, and has read label what follows.
func (e *explainer) framed(skip int, at place, typeName string, read func()) {
	size := e.numberAt(skip+4, 4, at.String())
	if size == -1 {
		e.show(skip+4, fmt.Sprintf("%s: %s, absent", at, typeName))
		return
	}
	e.show(skip+4, fmt.Sprintf("%s: length %d", at, size))
	e.within(size, at.String(), read)
}

func (e *explainer) element(skip int, at place, d *gel.Descriptor) {
	e.framed(skip, at, label(d), func() { e.value(at, d) })
}

func (e *explainer) count(at place, d *gel.Descriptor) int {
	return e.number(4, fmt.Sprintf("%s: %s, count", at, label(d)))
}

func (e *explainer) record(at place, d *gel.Descriptor) {
	fields := d.Fields()
	if n := e.numberAt(4, 4, at.String()); n != len(fields) {
		e.fail("%s has %s where %s expected", at, wire.Plural(n, "element"), countIs(len(fields)))
	}
	e.count(at, d)
	for i := 0; i < len(fields) && e.failed == nil; i++ {
		e.element(e.reserved(), at.field(goprint.Key(fields[i])), fields[i].Type)
	}
}

func (e *explainer) sparse(at place, d *gel.Descriptor) {
	fields := d.Fields()
	for n := e.count(at, d); n > 0 && e.failed == nil; n-- {
		if i := e.numberAt(4, 4, at.String()); 0 <= i && i < len(fields) {
			e.element(4, at.field(goprint.Key(fields[i])), fields[i].Type)
		} else {
			e.fail("%s has no element %d", at, i)
		}
	}
}

func (e *explainer) array(at place, d *gel.Descriptor) {
	const maxRank = 6
	header := 8 + e.reserved()
	rank := e.numberAt(4, 4, at.String())
	if e.peek(header, at.String()); rank < 0 || rank > maxRank {
		e.fail("%s cannot have %d dimensions", at, rank)
	}
	e.show(header, fmt.Sprintf("%s: %s, dimensions %d", at, label(d), rank))
	var dims []int
	for ; rank > 0 && e.failed == nil; rank-- {
		n, lower := e.numberAt(4, 4, at.String()), e.numberAt(8, 4, at.String())
		if e.job.layout2019 {
			n -= lower - 1
		}
		e.show(8, fmt.Sprintf("%s: count %d, from %d", at, n, lower))
		dims = append(dims, n)
	}
	if len(dims) > 0 && slices.Min(dims) > 0 {
		e.items(at, d.Elem(), dims)
	}
}

func (e *explainer) items(at place, elem *gel.Descriptor, dims []int) {
	for i := 0; i < dims[0] && e.failed == nil; i++ {
		switch item := at.index(i); {
		case len(dims) > 1:
			e.items(item, elem, dims[1:])
		case elem.Kind() == gel.KindArray:
			e.framed(0, item, label(elem), func() {
				e.number(4, item.String()+": a tuple around the array, count")
				e.element(e.reserved(), item, elem)
			})
		default:
			e.element(0, item, elem)
		}
	}
}

func (e *explainer) span(at place, bound *gel.Descriptor) {
	const empty, noLower, noUpper = 0x01, 0x08, 0x10
	flags := e.numberAt(1, 1, at.String())
	var set []string
	for i, name := range []string{"empty", "lower included", "upper included", "no lower", "no upper"} {
		if flags>>i&1 == 1 {
			set = append(set, name)
		}
	}
	e.show(1, fmt.Sprintf("%s: range<%s>, flags [%s]", at, label(bound), strings.Join(set, ", ")))
	if flags&(empty|noLower) == 0 {
		e.element(0, at.field("lower"), bound)
	}
	if flags&(empty|noUpper) == 0 {
		e.element(0, at.field("upper"), bound)
	}
}
