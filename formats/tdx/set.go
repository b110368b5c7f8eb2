package tdx

import "github.com/google/uuid"

// A Set is a document set with nothing lost: reading and writing one gives the
// same bytes. [Marshal] checks one that was built or changed.
type Set struct {
	Schemas   []Schema
	Documents []Document
}

// A Schema gives keys and types to the ids in its documents.
type Schema struct {
	ID          uint16
	Constraints []Constraint
}

// A Constraint declares one property. The key of one inside a bound member
// document is its dotted path, such as address.city.
type Constraint struct {
	ID   uint16
	Type Type
	Key  string
}

// A Document is one entry of a set.
type Document struct {
	Schema     uint16
	Header     []byte // nil if there is none
	Properties []Property
	Links      []Link

	// A null document has none of the above. It is filled with 1+Padding bytes.
	Null    bool
	Padding uint32
}

// A Property is a value under the id of a constraint.
type Property struct {
	ID uint16
	Value
}

// A Value is data and its wire type. Nil data is null.
//
// When read, Data is what an any receives, with three exceptions that keep every
// byte: an array is a []Value, a document is a [Member], and a decimal that is not
// in its canonical form is its [16]byte. When written, Data may be any Go type
// that suits Type, and a zero Type is taken from the Go type.
type Value struct {
	Type Type
	Data any
}

// A Member is a document inside another. If it is bound, its ids are those of the
// enclosing document's schema. If it is free, they have no keys.
type Member struct {
	Bound      bool
	Properties []Property
}

// A Link refers to the documents of another table that have Value under a
// constraint. The link itself is either declared, under an id, or named.
type Link struct {
	Table      uint64
	Constraint uint16
	Value      Value

	Declared bool
	ID       uint32 // if declared
	Name     string // if not
}

// A BlobRef refers to a blob that is kept in a file.
type BlobRef struct {
	Partition uint32
	File      uuid.UUID
}
