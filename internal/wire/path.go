package wire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
)

// A note is one fact added to an error on its way out. Notes are immutable, so
// a cached failure can be annotated again and again.
type note struct {
	err      error
	step     string // one step of the path
	located  bool
	capacity int // of the input from the fault on; see At
	wireType string
	goType   reflect.Type
	hint     string
	class    error // a second class that the error belongs to
}

func (n *note) Error() string { return n.err.Error() }
func (n *note) Unwrap() error { return n.err }

// InField notes that err arose in the named element.
func InField(err error, name string) error {
	const most = 128
	if len(name) > most {
		name = Excerpt(name)
	}
	return &note{err: err, step: "." + Printable(name)}
}

// InIndex notes that err arose in element i of a list.
func InIndex(err error, i int) error {
	return &note{err: err, step: "[" + strconv.Itoa(i) + "]"}
}

// InElements notes that err concerns every element of a list.
func InElements(err error) error { return &note{err: err, step: "[]"} }

// At notes that err arose at the start of rest. The offset is worked out from
// capacities, so rest must be cut from the input without a third index. The
// innermost position wins.
func At(err error, rest []byte) error {
	return &note{err: err, located: true, capacity: cap(rest)}
}

// WithTypes notes the two types that met where err arose. The innermost pair wins.
func WithTypes(err error, wireType string, goType reflect.Type) error {
	return &note{err: err, wireType: wireType, goType: goType}
}

// WithHint adds a remark to the end of err's reason.
func WithHint(err error, hint string) error { return &note{err: err, hint: hint} }

// WithClass makes the finished error match one more class.
func WithClass(err, class error) error { return &note{err: err, class: class} }

// Finish gathers the notes on err into an [*Error], with an offset into input.
// It returns nil for nil. The result never matches [io.EOF].
func Finish(err error, input []byte) error { return FinishAt(err, input, 0) }

// FinishAt is [Finish] for an input that starts base bytes into a stream.
func FinishAt(err error, input []byte, base int) error {
	if err == nil {
		return nil
	}
	e := &Error{Offset: noOffset}
	var path strings.Builder
	var hints string
	var class error
	for {
		n, ok := err.(*note) //nolint:errorlint // Only our own notes are peeled, never a hook's wrapping.
		if !ok {
			break
		}
		path.WriteString(n.step)
		if n.located {
			e.Offset = base + cap(input) - n.capacity
		}
		if n.wireType != "" || n.goType != nil {
			e.GelType, e.GoType = n.wireType, n.goType
		}
		if n.hint != "" {
			hints = "; " + n.hint + hints
		}
		err, class = n.err, cmp.Or(n.class, class)
	}
	e.Path, e.Err = strings.TrimPrefix(path.String(), "."), err
	if inner, ok := err.(*Error); ok && inner != nil { //nolint:errorlint // As above.
		e.adopt(inner)
	}
	if errors.Is(e.Err, io.EOF) {
		e.Err = &notTheEnd{e.Err}
	}
	if hints != "" {
		e.Err = fmt.Errorf("%w%s", e.Err, hints)
	}
	if class != nil {
		e.Err = &classed{class, e.Err}
	}
	return e
}

// A notTheEnd is a reason that has [io.EOF] in its chain, as a hook's error can. It
// matches all of that chain but io.EOF, which callers take for a stream's clean end.
// It has no Unwrap, since errors.Is would follow that.
type notTheEnd struct{ reason error }

func (e *notTheEnd) Error() string      { return e.reason.Error() }
func (e *notTheEnd) As(target any) bool { return errors.As(e.reason, target) }

func (e *notTheEnd) Is(target error) bool {
	return target != io.EOF && errors.Is(e.reason, target)
}

// adopt continues e with the error of a hook that called back into the library.
func (e *Error) adopt(inner *Error) {
	if e.Path != "" && inner.Path != "" && inner.Path[0] != '[' {
		e.Path += "."
	}
	e.Path += inner.Path
	if e.Offset >= 0 && inner.Offset > 0 {
		e.Offset += inner.Offset
	}
	if inner.GoType != nil {
		e.GelType, e.GoType = inner.GelType, inner.GoType
	}
	e.Err = inner.Err
}
