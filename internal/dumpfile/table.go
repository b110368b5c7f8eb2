package dumpfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Table holds the objects of one type, or the values of one of its links or properties.
type Table struct {
	Name, Type, Pointer string

	// Descriptor describes the rows that [File.EachRow] gives. It is nil if the table is
	// [Table.Unreadable].
	Descriptor *gel.Descriptor

	describeErr error
	columns     int   // how many a row has in the file
	order       []int // for each element of Descriptor, its column in the file
	blocks      []block
}

// Unreadable returns an error if the file's descriptor for t could not be read.
func (t *Table) Unreadable() error {
	if t.describeErr == nil {
		return nil
	}
	return t.Explain(t.describeErr, int64(headerOffset))
}

// Size returns the bytes that the table's blocks take in the file.
func (t *Table) Size() (size int64) {
	for _, b := range t.blocks {
		size += b.end() - b.offset
	}
	return size
}

// Explain returns err with the table's name, and with an offset in the file, which is -1
// for none. If err is from the codec, its path and types are kept.
func (t *Table) Explain(err error, offset int64) error {
	inner := &gel.Error{Err: err}
	errors.As(err, &inner)
	e := errorAt(offset, fmt.Errorf("%w; in the table %s", inner.Err, wire.Printable(t.Name)))
	e.Path, e.GelType, e.GoType = inner.Path, inner.GelType, inner.GoType
	return e
}

// newTable returns the table for a listing, with no Name yet.
func newTable(l listing, isProtocol1 bool) *Table {
	t := &Table{Type: l.object}
	if l.owner != "" {
		t.Type = l.owner
		t.Pointer = pointerName(l.object)
	}
	stored, err := typedesc.Parse(l.descriptor, isProtocol1, wire.MaxDepth(wire.Limits{}))
	if err == nil {
		err = t.describe(l, stored)
	}
	t.describeErr = wire.Finish[gel.Error](err, l.descriptor)
	return t
}

// pointerEscapes undoes the escapes in a pointer's name, which cannot hold "::".
var pointerEscapes = strings.NewReplacer("||", "|", "&&", "&", "&", "@")

// pointerName returns the name of a link or a property, given that of its schema object:
// MODULE::__|POINTER@OWNER.
func pointerName(object string) string {
	_, bare := SplitName(object)
	escaped, _, _ := strings.Cut(strings.TrimPrefix(bare, "__|"), "@")
	return pointerEscapes.Replace(escaped)
}

// describe works out the rows that t gives from the type of those that the file has.
func (t *Table) describe(l listing, stored *typedesc.Type) error {
	row := &typedesc.Type{Kind: typedesc.Shape, ID: l.id}
	keys := []string{"source", "target"}
	if t.Pointer == "" {
		row.Object = &typedesc.Type{Kind: typedesc.Object, ID: l.id, Name: t.Type, SchemaDefined: true}
		keys = []string{"id"}
	}
	order, err := columnOrder(stored.Fields, keys)
	if err != nil {
		return err
	}
	for i, column := range order {
		f := stored.Fields[column]
		// No flag is kept, since an implicit id would be left out of JSON.
		element := typedesc.Field{Name: f.Name, Type: columnType(f), Source: row.Object, Cardinality: f.Cardinality}
		switch {
		case i < len(keys):
			element.Cardinality = typedesc.One
		case t.Pointer != "": // The file describes link properties as a tuple's, which cannot be absent.
			element.Cardinality = typedesc.AtMostOne
		}
		row.Fields = append(row.Fields, element)
	}
	data, err := row.Marshal(false)
	if err != nil {
		return err
	}
	t.columns = len(stored.Fields)
	t.order = order
	t.Descriptor, err = gel.ParseDescriptor(data)
	return err
}

// columnOrder returns the indexes of the columns that rows have: the keys, and then the others
// by name. The file's own order changes from dump to dump.
func columnOrder(columns []typedesc.Field, keys []string) ([]int, error) {
	var order, others []int
	for _, key := range keys {
		i := slices.IndexFunc(columns, func(f typedesc.Field) bool { return f.Name == key })
		if i < 0 {
			return nil, wire.MalformedError("the descriptor has no column %s", key)
		}
		order = append(order, i)
	}
	for i, f := range columns {
		isInternal := f.Name == "__type__" || f.Name == "__fts_document__"
		if !isInternal && !slices.Contains(order, i) {
			others = append(others, i)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(columns[a].Name, columns[b].Name) })
	return append(order, others...), nil
}

// columnType returns the type of a column's values, which is not always the one described.
func columnType(f typedesc.Field) *typedesc.Type {
	switch kind := f.Type.Kind; {
	case kind == typedesc.Shape || kind == typedesc.Object || kind == typedesc.Compound:
		return typedesc.UUID.Type()
	case strings.HasPrefix(f.Name, "__ext_ai_") && strings.HasSuffix(f.Name, "_embedding__"):
		return typedesc.Vector.Type()
	}
	return f.Type
}

// nameAndSort gives each table a name of its own, and sorts the tables by it.
//
// The type `a.b` and the property b of the type a would have the same name. Such tables have
// backticks around each part with a dot in it, and a number if even that does not do.
func nameAndSort(tables []*Table) {
	uses := map[string]int{}
	for _, t := range tables {
		t.Name = joinName(t.Type, t.Pointer)
		uses[t.Name]++
	}
	taken := map[string]int{}
	for _, t := range tables {
		if uses[t.Name] > 1 {
			module, bare := SplitName(t.Type)
			t.Name = joinName(module+"::"+quoteDotted(bare), quoteDotted(t.Pointer))
		}
		for wanted := t.Name; taken[t.Name] > 0; {
			taken[wanted]++
			t.Name = fmt.Sprintf("%s (%d)", wanted, taken[wanted])
		}
		taken[t.Name]++
	}
	slices.SortFunc(tables, func(a, b *Table) int { return cmp.Compare(a.Name, b.Name) })
}

func joinName(typeName, pointer string) string {
	if pointer == "" {
		return typeName
	}
	return typeName + "." + pointer
}

// quoteDotted quotes a name as EdgeQL does, if it has a dot.
func quoteDotted(name string) string {
	if !strings.Contains(name, ".") {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}
