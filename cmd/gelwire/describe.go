package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/goprint"
	"github.com/gel/gel/internal/typedesc"
)

func (j *job) describe() error {
	switch j.format {
	case formatTDX:
		return j.withStream(j.describeTDX)
	case formatJSBinary:
		return j.describeJSBinary()
	}
	return j.eachDescription(func(in, out *gel.Descriptor) {
		t := tree{out: j.out, shown: map[*gel.Descriptor]bool{}}
		if in == nil {
			t.print("", "", "type", out, "")
			return
		}
		t.print("", "", "input", in, "")
		t.print("", "", "output", out, "")
	})
}

// A tree prints types with a line for each element.
type tree struct {
	out   io.Writer
	shown map[*gel.Descriptor]bool // the records whose elements have been printed
	lines int                      // printed so far
}

// longTree is the length past which a shared part is spelt out only once, since a
// descriptor can be exponentially larger when unfolded.
const longTree = 1000

// print writes d after branch, and its elements after indent.
func (t *tree) print(branch, indent, name string, d *gel.Descriptor, notes string) {
	record := d
	for record.Elem() != nil {
		record = record.Elem()
	}
	var fields []gel.Field
	if t.shown[record] && t.lines > longTree {
		notes += " (as above)"
	} else {
		fields = record.Fields()
		t.shown[record] = len(fields) > 0
	}
	t.lines++
	fmt.Fprintf(t.out, "%s%s: %s%s\n", branch, name, label(bridge.WireType(d)), notes)
	for i, f := range fields {
		fork, below := "├─ ", "│  "
		if i == len(fields)-1 {
			fork, below = "└─ ", "   "
		}
		t.print(indent+fork, indent+below, brief(goprint.Key(f)), f.Type, notesOn(f))
	}
}

// label names a type without the elements of its records.
func label(t *typedesc.Type) string {
	kind := gel.Kind(t.Kind).String() // The two packages number their kinds alike.
	switch {
	case t.Elem != nil:
		return kind + "<" + label(t.Elem) + ">"
	case t.Kind == typedesc.Shape:
		if t.Object != nil && (t.Object.Kind == typedesc.Object || t.Object.Kind == typedesc.Compound) {
			return brief(t.Object.String())
		}
		return "object"
	case t.IsScalar() || t.Kind == typedesc.None:
		return brief(t.String())
	}
	return kind
}

// notesOn returns what is unusual about f, in parentheses, or "".
func notesOn(f gel.Field) string {
	var notes []string
	if f.Cardinality != gel.One {
		notes = append(notes, strings.Replace(f.Cardinality.String(), gel.AtMostOne.String(), "optional", 1))
	}
	if f.Flags&gel.FlagImplicit != 0 {
		notes = append(notes, "implicit")
	}
	d := f.Type
	switch {
	case d.Kind() == gel.KindEnum && d.Name() != "":
		notes = append(notes, "one of "+brief(strings.Join(d.Members(), ", ")))
	case d.Base() != "" && len(d.Ancestors()) > 0:
		notes = append(notes, "extends "+d.Base())
	}
	if len(notes) == 0 {
		return ""
	}
	return " (" + strings.Join(notes, "; ") + ")"
}
