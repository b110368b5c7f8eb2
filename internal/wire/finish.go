package wire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
)

// ErrorFields is the underlying type of gel.Error, which documents the fields.
// Package gel imports this one, so the functions that make a gel.Error take it as a
// type argument: wire.Finish[gel.Error](err, input).
type ErrorFields = struct {
	Path    string
	Offset  int
	GelType string
	GoType  reflect.Type
	Err     error
}

// errorPointer is *gel.Error, where E is gel.Error. The compiler infers it.
type errorPointer[E any] interface {
	*E
	error
}

// noOffset is the Offset of an error that no input byte caused.
const noOffset = -1

// Finish gathers the notes on err into a *gel.Error, with an offset into input. It
// returns nil for nil. The result never matches [io.EOF].
//
// If the reason is itself a *gel.Error, as from a hook that called back into the
// library, the two become one: its path continues the path of the notes.
func Finish[E ~ErrorFields, P errorPointer[E]](err error, input []byte) error {
	return FinishAt[E, P](err, input, 0)
}

// FinishAt is [Finish] for an input that starts base bytes into a stream.
func FinishAt[E ~ErrorFields, P errorPointer[E]](err error, input []byte, base int) error {
	if err == nil {
		return nil
	}
	r := gatherNotes(err, input, base)
	if inner, ok := r.Err.(P); ok && inner != nil { //nolint:errorlint // One that a hook has wrapped keeps its wrapping.
		r.continueWith(ErrorFields(*inner))
	}
	r.Err = r.reason()
	finished := E(r.ErrorFields)
	return P(&finished)
}

// FinishRead is [Finish] for an error from reading a [Stream] or its messages. An
// error from the stream's Source, and io.ErrUnexpectedEOF, are returned as they are.
func FinishRead[E ~ErrorFields, P errorPointer[E]](err error) error {
	if _, ok := err.(*note); !ok { //nolint:errorlint // The library's own errors are notes on the outside.
		return err
	}
	return Finish[E, P](err, nil)
}

// A report is what the notes on an error add up to.
type report struct {
	ErrorFields
	hints string // each after "; ", innermost first
	class error  // from WithClass
}

// gatherNotes takes the notes off err, outermost first, until the reason is left.
func gatherNotes(err error, input []byte, base int) report {
	var r report
	r.Offset = noOffset
	var path strings.Builder
	foreign := false
	for {
		n, ok := err.(*note) //nolint:errorlint // Only our own notes are taken off, never a hook's wrapping.
		if !ok {
			break
		}
		path.WriteString(n.step)
		switch {
		case foreign || n.place == placeForeign:
			foreign = true
		case n.place == placeCapacity:
			r.Offset = base + cap(input) - n.position
		case n.place == placeOffset:
			r.Offset = n.position
		}
		if n.wireType != "" || n.goType != nil {
			r.GelType, r.GoType = n.wireType, n.goType
		}
		if n.hint != "" {
			r.hints = "; " + n.hint + r.hints
		}
		r.class = cmp.Or(n.class, r.class)
		err = n.err
	}
	r.Path = strings.TrimPrefix(path.String(), ".")
	r.Err = err
	return r
}

// continueWith extends r with an error that was finished inside the value at r.Path.
func (r *report) continueWith(inner ErrorFields) {
	if r.Path != "" && inner.Path != "" && inner.Path[0] != '[' {
		r.Path += "."
	}
	r.Path += inner.Path
	if r.Offset >= 0 && inner.Offset > 0 {
		r.Offset += inner.Offset
	}
	if inner.GoType != nil {
		r.GelType, r.GoType = inner.GelType, inner.GoType
	}
	r.Err = inner.Err
}

// reason returns r.Err with the hints and the second class added, and io.EOF hidden.
func (r *report) reason() error {
	err := r.Err
	if errors.Is(err, io.EOF) {
		err = &hiddenEOF{err}
	}
	if r.hints != "" {
		err = fmt.Errorf("%w%s", err, r.hints)
	}
	if r.class != nil {
		err = &classed{r.class, err}
	}
	return err
}

// A hiddenEOF is a reason that has [io.EOF] in its chain, as a hook's error can. It
// matches all of that chain but io.EOF, which callers take for a stream's clean end.
// It has no Unwrap, since errors.Is would follow that.
type hiddenEOF struct{ reason error }

func (e *hiddenEOF) Error() string      { return e.reason.Error() }
func (e *hiddenEOF) As(target any) bool { return errors.As(e.reason, target) }

func (e *hiddenEOF) Is(target error) bool {
	return target != io.EOF && errors.Is(e.reason, target)
}
