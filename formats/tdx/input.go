package tdx

import (
	"github.com/gel/gel/formats/internal/option"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// An input is what a decodeFunc reads from: a cursor, and what is known of the set at
// the place that it has reached.
type input struct {
	cursor
	strict bool
	depth  int // how many more levels may be entered

	group    *schemaGroup
	document frame              // the set's current document
	schema   *indexedSchema     // of that document
	scope    *indexedConstraint // of the current value; nil inside a free document
}

func newInput(o option.Settings) *input {
	return &input{strict: o.Strict, depth: wire.MaxDepth(o.Limits)}
}

// descend runs step one level down, unless that would pass MaxDepth. Depth is how many more
// levels may be entered.
func descend(depth *int, step func() error) error {
	if *depth == 0 {
		return wire.TooDeep()
	}
	*depth--
	err := step()
	*depth++
	return err
}

// recentGroups lets sets that have the same schemas share their plans.
var recentGroups cache.Recent[struct{}, *schemaGroup]

// readPreface reads what precedes the documents. If that is sound, it sets in.group.
func (in *input) readPreface() (preface, error) {
	pre := in.preface()
	if in.Err != nil {
		return pre, in.Err
	}
	groupSize := len(pre.groupAt) - len(pre.sizeAt)
	data := pre.groupAt[:groupSize]
	g, err := recentGroups.Get(data, struct{}{}, func() (*schemaGroup, error) { return parseGroup(data) })
	if err != nil {
		return pre, wire.At(err, pre.groupAt)
	}
	const minDocumentSize = 8 // that of a null document with the least padding
	if uint64(pre.count) > pre.size/minDocumentSize {
		err := wire.MalformedError("a count of %d documents in %d bytes", pre.count, pre.size)
		return pre, wire.At(err, pre.countAt)
	}
	in.group = g
	return pre, nil
}

// parseGroup makes a group to read by, from bytes whose layout has been checked.
func parseGroup(data []byte) (*schemaGroup, error) {
	var schemas []Schema
	c := cursor{Reader: wire.Reader{Rest: data}}
	c.schemas(&schemas)
	g, err := newSchemaGroup(schemas, wire.MalformedError)
	if err != nil {
		return nil, err
	}
	g.linkSamePaths()
	return g, nil
}
