// Package scalars has Go types for the Gel values that the standard library
// lacks: dates and times without a zone, long and calendar durations, memory
// sizes, ranges and sparse vectors. It works without package gel.
//
// String, the text methods and JSON give what the server prints, and each Parse
// function reads that back. It also reads what people type, as the server's
// cast from a string does: "2 hours 16 minutes" is a duration. The binary methods
// use the bytes that the server sends, without the length before them. The one
// exception is the text of a [SparseVector]; see [ParseSparseVector].
//
// An error matches gel.ErrMalformed when bytes break the format, and
// gel.ErrRange when text or a value is not one that the type can hold.
package scalars
