// Package utf8check reports whether text is UTF-8, as [unicode/utf8.Valid] does.
//
// That function is quick on ASCII, but takes other text a character at a time. On amd64
// with AVX2, this one checks 32 bytes at once whatever they are. BenchmarkEveryday/posts and
// BenchmarkUnmarshal show the difference. Other machines, and the build tag purego, get the
// standard library's.
package utf8check

// QuickLength is the length from which [Valid] can use vector instructions. They need one
// block of 32 bytes, and the three bytes before it for the last block to look back at.
const QuickLength = 32 + 3
