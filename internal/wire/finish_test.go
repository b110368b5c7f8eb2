package wire_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// finished returns err as a *gel.Error, which it must be without any unwrapping.
func finished(t *testing.T, err error) *gel.Error {
	t.Helper()
	e, ok := err.(*gel.Error) //nolint:errorlint // Programs may use a type assertion.
	if !ok {
		t.Fatalf("got %T (%v), want *gel.Error", err, err)
	}
	return e
}

// facts are the fields of a gel.Error, in a form that package cmp can compare.
type facts struct {
	Path    string
	Offset  int
	GelType string
	GoType  string
	Reason  string
}

func factsOf(e *gel.Error) facts {
	f := facts{Path: e.Path, Offset: e.Offset, GelType: e.GelType, Reason: e.Err.Error()}
	if e.GoType != nil {
		f.GoType = e.GoType.String()
	}
	return f
}

func TestFinishGathersNotes(t *testing.T) {
	input := make([]byte, 10)
	other := make([]byte, 99)
	bad := errors.New("bad")
	intType := reflect.TypeFor[int]()
	sliceType := reflect.TypeFor[[]int]()

	tests := []struct {
		name string
		err  error
		base int
		want facts
	}{
		{
			name: "no notes",
			err:  bad,
			want: facts{Offset: -1, Reason: "bad"},
		},
		{
			name: "a path reads from the outside in",
			err:  wire.InField(wire.InIndex(wire.InField(bad, "age"), 2), "actors"),
			want: facts{Path: "actors[2].age", Offset: -1, Reason: "bad"},
		},
		{
			name: "every element",
			err:  wire.InElements(wire.InField(bad, "age")),
			want: facts{Path: "[].age", Offset: -1, Reason: "bad"},
		},
		{
			name: "a name that cannot be printed is quoted",
			err:  wire.InField(bad, "a\nb"),
			want: facts{Path: `"a\nb"`, Offset: -1, Reason: "bad"},
		},
		{
			name: "a long name is cut",
			err:  wire.InField(bad, strings.Repeat("n", 129)),
			want: facts{Path: `"` + strings.Repeat("n", 64) + `"…`, Offset: -1, Reason: "bad"},
		},
		{
			name: "the innermost position wins",
			err:  wire.At(wire.At(bad, input[7:8]), input[2:]),
			want: facts{Offset: 7, Reason: "bad"},
		},
		{
			name: "a position counts from the base",
			err:  wire.At(bad, input[3:]),
			base: 100,
			want: facts{Offset: 103, Reason: "bad"},
		},
		{
			name: "an offset is taken as it is",
			err:  wire.AtOffset(bad, 42),
			base: 100,
			want: facts{Offset: 42, Reason: "bad"},
		},
		{
			name: "a position in other bytes is dropped",
			err:  wire.At(wire.WithoutOffset(wire.InIndex(wire.At(bad, other), 1)), input[4:]),
			want: facts{Path: "[1]", Offset: 4, Reason: "bad"},
		},
		{
			name: "the innermost types win",
			err:  wire.WithTypes(wire.WithTypes(bad, "std::str", intType), "array<std::str>", sliceType),
			want: facts{Offset: -1, GelType: "std::str", GoType: "int", Reason: "bad"},
		},
		{
			name: "hints follow the reason, innermost first",
			err:  wire.WithHint(wire.WithHint(bad, "first"), "second"),
			want: facts{Offset: -1, Reason: "bad; first; second"},
		},
		{
			name: "a hook's Error continues the path and the offset",
			err: wire.At(wire.InField(
				&gel.Error{Path: "age", Offset: 3, GelType: "std::str", GoType: intType, Err: bad},
				"actor"), input[4:]),
			want: facts{Path: "actor.age", Offset: 7, GelType: "std::str", GoType: "int", Reason: "bad"},
		},
		{
			name: "a hook's Error that starts with an index and has no offset",
			err:  wire.At(wire.InField(&gel.Error{Path: "[1]", Offset: -1, Err: bad}, "tags"), input[4:]),
			want: facts{Path: "tags[1]", Offset: 4, Reason: "bad"},
		},
		{
			name: "a hook's Error gives no offset where there is no input",
			err:  &gel.Error{Offset: 3, Err: bad},
			want: facts{Offset: -1, Reason: "bad"},
		},
		{
			name: "a hook's wrapping is kept",
			err:  wire.InField(fmt.Errorf("mine: %w", &gel.Error{Path: "age", Offset: -1, Err: bad}), "actor"),
			want: facts{Path: "actor", Offset: -1, Reason: "mine: gel: age: bad"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := finished(t, wire.FinishAt[gel.Error](test.err, input, test.base))
			if diff := cmp.Diff(test.want, factsOf(err)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if !errors.Is(err, bad) {
				t.Errorf("%v does not match its reason", err)
			}
		})
	}
}

func TestFinishedErrorMatchesItsClasses(t *testing.T) {
	candidates := []error{wire.ErrMalformed, wire.ErrMismatch, wire.ErrRange, wire.ErrLimit, io.EOF, fs.ErrClosed}
	tests := []struct {
		name string
		err  error
		want []error // in the order of candidates
	}{
		{name: "nil", err: nil, want: nil},
		{name: "malformed", err: wire.MalformedError("x"), want: []error{wire.ErrMalformed}},
		{name: "cut short", err: wire.CutShort(4, 1), want: []error{wire.ErrMalformed}},
		{name: "mismatch", err: wire.MismatchError("x"), want: []error{wire.ErrMismatch}},
		{name: "range, with a cause", err: wire.RangeError("%w", fs.ErrClosed), want: []error{wire.ErrRange, fs.ErrClosed}},
		{name: "too deep", err: wire.TooDeep(), want: []error{wire.ErrLimit}},
		{name: "too long", err: wire.TooLong(9), want: []error{wire.ErrLimit}},
		{name: "out of budget", err: wire.ErrExpansion, want: []error{wire.ErrLimit}},
		{name: "with a hint", err: wire.WithHint(wire.RangeError("x"), "hint"), want: []error{wire.ErrRange}},
		{
			name: "a second class",
			err:  wire.WithClass(wire.MalformedError("x"), wire.ErrMismatch),
			want: []error{wire.ErrMalformed, wire.ErrMismatch},
		},
		{name: "io.EOF is hidden, and nothing else", err: errors.Join(io.EOF, fs.ErrClosed), want: []error{fs.ErrClosed}},
		{name: "a nil *Error from a hook", err: (*gel.Error)(nil), want: nil},
	}
	sameError := cmp.Comparer(errors.Is)
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := wire.Finish[gel.Error](test.err, nil)
			if (err == nil) != (test.err == nil) {
				t.Fatalf("Finish(%v) = %v", test.err, err)
			}
			var got []error
			for _, candidate := range candidates {
				if errors.Is(err, candidate) {
					got = append(got, candidate)
				}
			}
			if diff := cmp.Diff(test.want, got, sameError); diff != "" {
				t.Errorf("classes of %v (-want +got):\n%s", err, diff)
			}
		})
	}
}

func TestCachedErrorTakesDifferentNotes(t *testing.T) {
	cached := wire.InField(wire.MismatchError("x"), "age")
	for _, name := range []string{"actor", "director"} {
		err := finished(t, wire.Finish[gel.Error](wire.InField(cached, name), nil))
		if err.Path != name+".age" {
			t.Errorf("got path %q, want %s.age", err.Path, name)
		}
	}
}

func TestFinishReadFinishesOnlyOurErrors(t *testing.T) {
	tests := []struct {
		name         string
		source       io.Reader
		want         error
		wantFinished bool
	}{
		{name: "a cut", source: strings.NewReader("a"), want: io.ErrUnexpectedEOF},
		{name: "a failed read", source: iotest.ErrReader(fs.ErrClosed), want: fs.ErrClosed},
		{name: "no reader", source: nil, want: wire.ErrMismatch, wantFinished: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			stream := wire.Stream{Source: test.source}
			_, err := stream.Peek(2)
			err = wire.FinishRead[gel.Error](err)
			var gelErr *gel.Error
			if !errors.Is(err, test.want) || errors.As(err, &gelErr) != test.wantFinished {
				t.Errorf("got %T (%v), want %v with finished %t", err, err, test.want, test.wantFinished)
			}
		})
	}
}
