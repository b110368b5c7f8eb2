package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/typedesc"
)

// describe prints the types that the input describes.
func (inv *invocation) describe() error {
	switch inv.format {
	case formatTDX:
		return inv.withStream(inv.describeTDX)
	case formatJSBinary:
		return inv.describeJSBinary()
	}
	return inv.eachDescription(func(in, out *gel.Descriptor) {
		t := treePrinter{out: inv.out, shown: map[*gel.Descriptor]bool{}}
		if in == nil {
			t.printRoot("type", out)
			return
		}
		t.printRoot("input", in)
		t.printRoot("output", out)
	})
}

// A treePrinter prints types with a line for each element.
type treePrinter struct {
	out   io.Writer
	shown map[*gel.Descriptor]bool // the records whose elements have been printed
	lines int                      // printed so far
}

// longTree is the number of lines past which a shared part is spelt out only once, since
// a descriptor can be exponentially larger when unfolded.
const longTree = 1000

func (t *treePrinter) printRoot(name string, d *gel.Descriptor) { t.print("", "", name, d, "") }

// print writes a line for d that starts with branch and ends with notes. Below it come
// the elements of the record that d is or holds, on lines that start with indent.
func (t *treePrinter) print(branch, indent, name string, d *gel.Descriptor, notes string) {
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
	fmt.Fprintf(t.out, "%s%s: %s%s\n", branch, name, typeLabel(bridge.WireType(d)), notes)
	for i, f := range fields {
		fork, below := "├─ ", "│  "
		if i == len(fields)-1 {
			fork, below = "└─ ", "   "
		}
		t.print(indent+fork, indent+below, abbreviate(goprint.Key(f)), f.Type, notesOn(f))
	}
}

// typeLabel names a type without the elements of its records.
func typeLabel(t *typedesc.Type) string {
	kind := gel.Kind(t.Kind).String() // The two packages number their kinds alike.
	switch {
	case t.Elem != nil:
		return kind + "<" + typeLabel(t.Elem) + ">"
	case t.Kind == typedesc.Shape:
		if t.Object != nil && (t.Object.Kind == typedesc.Object || t.Object.Kind == typedesc.Compound) {
			return abbreviate(t.Object.String())
		}
		return "object"
	case t.IsScalar() || t.Kind == typedesc.None:
		return abbreviate(t.String())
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
		notes = append(notes, "one of "+abbreviate(strings.Join(d.Members(), ", ")))
	case d.Base() != "" && len(d.Ancestors()) > 0:
		notes = append(notes, "extends "+d.Base())
	}
	if len(notes) == 0 {
		return ""
	}
	return " (" + strings.Join(notes, "; ") + ")"
}
