package goprint

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
)

// A Type is a named Go type, or a pointer to or a slice of one.
type Type struct {
	Prefix string // "", "*" or "[]"
	Path   string // of its package; empty if it is predeclared, or in the file's own package
	Name   string
}

// typeSyntax has three groups: an optional * or [], an optional import path, and the name.
var typeSyntax = regexp.MustCompile(`^(\*|\[\])?(?:([\w~+-][\w~+.-]*(?:/[\w~+.-]+)*)\.)?([^.]+)$`)

// ParseType reads a type such as string, []byte, Cents, time.Duration or *math/big.Rat.
func ParseType(text string) (Type, error) {
	parts := typeSyntax.FindStringSubmatch(text)
	if parts == nil || !token.IsIdentifier(parts[3]) || parts[3] == "_" {
		return Type{}, fmt.Errorf("%q is not a Go type such as string, Cents or example.com/money.Amount", text)
	}
	t := Type{Prefix: parts[1], Path: parts[2], Name: parts[3]}
	if t.Path != "" && !token.IsExported(t.Name) {
		return Type{}, fmt.Errorf("%q does not end in the name of an exported type", text)
	}
	return t, nil
}

// String returns t as [ParseType] reads it.
func (t Type) String() string {
	if t.Path == "" {
		return t.Prefix + t.Name
	}
	return t.Prefix + t.Path + "." + t.Name
}

// canBeNil reports whether t is known to need no pointer to show an absent value.
func (t Type) canBeNil() bool { return t.Prefix != "" || t == jsonType }

// Spell returns t as the file writes it, and imports its package.
func (f *File) Spell(t Type) string {
	if t.Path == "" {
		return t.Prefix + t.Name
	}
	return t.Prefix + f.Import(t.Path) + "." + t.Name
}

func isPredeclared(name string) bool { return types.Universe.Lookup(name) != nil }
