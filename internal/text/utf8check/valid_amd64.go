//go:build !purego

package utf8check

import (
	"encoding/binary"
	"unicode/utf8"

	"golang.org/x/sys/cpu"
)

// Valid reports whether text is UTF-8.
func Valid(text []byte) bool {
	n := len(text)
	if n < QuickLength || !cpu.X86.HasAVX2 {
		return isShortASCII(text) || utf8.Valid(text)
	}
	// The assembly checks each byte against the bytes before it, so it misses a text that
	// ends in the middle of a character. Check here for a lead byte that is too near the
	// end: 0xc0 and up starts two bytes or more, 0xe0 three, and 0xf0 four.
	isTruncated := text[n-1] >= 0xc0 || text[n-2] >= 0xe0 || text[n-3] >= 0xf0
	return !isTruncated && validAVX2(&text[0], n, &tables)
}

// isShortASCII reports whether text is 8 to 16 bytes of ASCII. At those lengths, its first
// eight bytes and its last eight cover all of it.
func isShortASCII(text []byte) bool {
	const highBits = 0x8080808080808080
	n := len(text)
	return 8 <= n && n <= 16 && (binary.LittleEndian.Uint64(text)|binary.LittleEndian.Uint64(text[n-8:]))&highBits == 0
}

// validAVX2 needs at least QuickLength bytes, and takes any alignment.
//
//go:noescape
func validAVX2(text *byte, n int, tables *lookupTables) bool

// The method is from Keiser and Lemire, "Validating UTF-8 in less than one instruction
// per byte" (2021). Nearly every fault shows in two neighbouring bytes, and depends on
// just three of their four nibbles. So each kind of fault gets one bit, and each nibble a
// table of the faults that its value allows. ANDing three lookups leaves the faults that
// are there.

// A fault is the values that the three nibbles have in one kind of bad pair.
type fault struct{ firstHigh, firstLow, secondHigh nibbles }

// nibbles is a set of the numbers 0 to 15.
type nibbles uint16

func only(n int) nibbles { return 1 << n }

func between(first, last int) nibbles { return 1<<(last+1) - 1<<first }

var (
	anyNibble    = between(0x0, 0xf)
	ascii        = between(0x0, 0x7)
	continuation = between(0x8, 0xb)
	lead         = between(0xc, 0xf)
)

var faults = [8]fault{
	// A character is cut short.
	{firstHigh: lead, firstLow: anyNibble, secondHigh: ^continuation},
	// A continuation byte has no lead.
	{firstHigh: ascii, firstLow: anyNibble, secondHigh: continuation},
	// Two bytes are used where one would do.
	{firstHigh: only(0xc), firstLow: between(0x0, 0x1), secondHigh: continuation},
	// Three bytes are used where two would do.
	{firstHigh: only(0xe), firstLow: only(0x0), secondHigh: between(0x8, 0x9)},
	// It is a surrogate.
	{firstHigh: only(0xe), firstLow: only(0xd), secondHigh: between(0xa, 0xb)},
	// It is past U+10FFFF, which is F4 8F BF BF.
	{firstHigh: only(0xf), firstLow: between(0x4, 0xf), secondHigh: between(0x9, 0xb)},
	// The second byte is 80 to 8F. After F5 or above, the character is past U+10FFFF. After
	// F0, four bytes are used where three would do.
	{firstHigh: only(0xf), firstLow: only(0x0) | between(0x5, 0xf), secondHigh: only(0x8)},
	// One continuation byte follows another. This is required at the third and fourth bytes
	// of a character and is an error anywhere else, and the assembly checks which applies.
	// This entry must stay last, because the assembly expects it in the top bit.
	{firstHigh: continuation, firstLow: anyNibble, secondHigh: continuation},
}

// lookupTables has, for each value of each nibble, a bit for each of faults.
type lookupTables struct{ firstHigh, firstLow, secondHigh [16]byte }

var tables = func() (t lookupTables) {
	for bit, f := range faults {
		for n := range 16 {
			t.firstHigh[n] |= byte(f.firstHigh>>n&1) << bit
			t.firstLow[n] |= byte(f.firstLow>>n&1) << bit
			t.secondHigh[n] |= byte(f.secondHigh>>n&1) << bit
		}
	}
	return t
}()
