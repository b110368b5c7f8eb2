// Package conformance has the tests that cut across the codec: recorded vectors, golden
// files, tables of Go types, limits, properties, growth, fuzzing and benchmarks. They use the
// public API of package gel and of the sibling formats.
package conformance
