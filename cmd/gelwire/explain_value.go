package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A valuePath is a path within a row, as errors give it.
type valuePath struct {
	root  string // what the row itself is called
	steps string
}

func (p valuePath) String() string { return cmp.Or(strings.TrimPrefix(p.steps, "."), p.root) }

func (p valuePath) with(steps string) valuePath {
	return valuePath{root: p.root, steps: p.steps + steps}
}

// toElement returns the path of an element of the container c, which has the type t.
func (p valuePath) toElement(t *typedesc.Type, c *frame.Container, index int) valuePath {
	switch {
	case frame.IsEnvelope(t):
		return p
	case t.IsRecord():
		return p.with("." + abbreviate(t.Fields[index].Key()))
	case t.Kind == typedesc.Range:
		return p.with("." + frame.Bounds[index].Name)
	case t.Kind == typedesc.Multirange:
		return p.with(fmt.Sprintf("[%d]", index))
	}
	// The elements of all dimensions are numbered in one run, the last index changing fastest.
	var steps string
	for _, size := range slices.Backward(c.Dims()) {
		steps = fmt.Sprintf("[%d]", index%size) + steps
		index /= size
	}
	return p.with(steps)
}

// labelValue labels the bytes up to e.end as a value of type t.
func (e *explainer) labelValue(path valuePath, t *typedesc.Type) {
	if t.Depth == 0 {
		e.labelScalar(path, t)
		return
	}
	walker := frame.Walker{Layout: frame.LayoutOf(e.inv.layout2019), SQL: true, Partial: true}
	container, err := walker.Open(t, e.data[e.next:min(e.end, len(e.data))])
	if err == nil {
		e.labelHeader(path, t, &container)
		err = container.Each(func(element frame.Element) error {
			e.labelElement(path.toElement(t, &container, element.Index), element)
			return e.err
		})
	}
	if err != nil {
		e.failInside(path, err)
	}
}

// failInside stops at an error that the walker found in the container at path.
func (e *explainer) failInside(path valuePath, err error) {
	var found *gel.Error
	if e.err != nil || !errors.As(wire.Finish[gel.Error](err, nil), &found) {
		return
	}
	if found.Path != "" && found.Path[0] != '[' {
		path = path.with(".")
	}
	e.fail("%s: %w", path.with(found.Path), found.Err)
}

// labelScalar labels the bytes up to e.end with their type and their value as JSON.
func (e *explainer) labelScalar(path valuePath, t *typedesc.Type) {
	size := e.end - e.next
	data := e.peek(size, path.String())
	var text []byte
	plan, err := tojson.New(t, tojson.Config{})
	if err == nil {
		text, err = plan.Append(nil, data)
	}
	if err != nil {
		e.failAtOffset(wire.Finish[gel.Error](err, data), path.String())
	}
	e.show(size, fmt.Sprintf("%s: %s = %s", path, typeLabel(t), abbreviate(string(text))))
}

// labelElement labels the length of an element, and then its value.
func (e *explainer) labelElement(path valuePath, element frame.Element) {
	if element.Value == nil {
		t := element.Type
		if frame.IsEnvelope(t) {
			t = t.Fields[0].Type
		}
		e.show(len(element.Prefix), fmt.Sprintf("%s: %s, absent", path, typeLabel(t)))
		return
	}
	e.show(len(element.Prefix), fmt.Sprintf("%s: length %d", path, element.Length()))
	e.within(element.Length(), path.String(), func() { e.labelValue(path, element.Type) })
}

// labelHeader labels what precedes the elements of the container c, which has the type t.
func (e *explainer) labelHeader(path valuePath, t *typedesc.Type, c *frame.Container) {
	switch {
	case t.IsList():
		e.labelArrayHeader(path, t, c)
	case t.Kind == typedesc.Range:
		e.show(len(c.Header), fmt.Sprintf("%s: %s, flags [%s]", path, typeLabel(t), rangeFlagNames(c.Header[0])))
	case frame.IsEnvelope(t):
		e.show(len(c.Header), fmt.Sprintf("%s: a tuple around the array, count %d", path, c.Len))
	default:
		e.show(len(c.Header), fmt.Sprintf("%s: %s, count %d", path, typeLabel(t), c.Len))
	}
}

func (e *explainer) labelArrayHeader(path valuePath, t *typedesc.Type, c *frame.Container) {
	layout := frame.LayoutOf(e.inv.layout2019)
	e.show(layout.ArrayPrefixSize(), fmt.Sprintf("%s: %s, dimensions %d", path, typeLabel(t), len(c.Dims())))
	for dimension := range slices.Chunk(c.Header[layout.ArrayPrefixSize():], frame.DimensionSize) {
		count, lowerBound := layout.ReadDimension(dimension)
		e.show(len(dimension), fmt.Sprintf("%s: count %d, from %d", path, count, lowerBound))
	}
}

// rangeFlagNames lists the flags that are set, from the lowest bit up.
func rangeFlagNames(flags byte) string {
	var names []string
	for bit, name := range []string{"empty", "lower included", "upper included", "no lower", "no upper"} {
		if flags&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
