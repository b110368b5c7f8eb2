package utf8check

import (
	"bytes"
	"testing"
	"unicode/utf8"
)

func agree(t *testing.T, text []byte) {
	got, want := Valid(text), utf8.Valid(text)
	if got != want {
		t.Helper()
		t.Fatalf("Valid(% x) = %v; utf8.Valid gives %v", text, got, want)
	}
}

// edgeBytes lie on both sides of each line that UTF-8 draws.
var edgeBytes = []byte{
	0x00, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf,
	0xe0, 0xe1, 0xec, 0xed, 0xee, 0xef, 0xf0, 0xf1, 0xf3, 0xf4, 0xf5, 0xff,
}

func TestEveryPairWithEveryEnding(t *testing.T) {
	for _, ending := range []string{"aa", "\x80a", "\x80\x80"} {
		text := bytes.Repeat([]byte("a"), 40)
		copy(text[22:], ending)
		for pair := range 1 << 16 {
			text[20], text[21] = byte(pair>>8), byte(pair)
			agree(t, text)
		}
	}
}

func TestEveryFourEdgeBytes(t *testing.T) {
	tests := []struct {
		name           string
		length, offset int
	}{
		{name: "at the start", length: 40, offset: 0},
		{name: "across the halves of a block", length: 40, offset: 14},
		{name: "across two blocks", length: 100, offset: 30},
		{name: "at the end", length: 40, offset: 36},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			text := bytes.Repeat([]byte("a"), test.length)
			n := len(edgeBytes)
			for combination := range n * n * n * n {
				for i := range 4 {
					text[test.offset+i] = edgeBytes[combination%n]
					combination /= n
				}
				agree(t, text)
			}
		})
	}
}

func TestShortText(t *testing.T) {
	for length := range QuickLength {
		for offset := range length {
			text := bytes.Repeat([]byte("a"), length)
			agree(t, text)
			text[offset] = 0x80
			agree(t, text)
		}
	}
}

func TestEveryLengthAlignmentAndPlace(t *testing.T) {
	pieces := []string{"é", "€", "🙂", "\x80", "\xc3", "\xe2\x82", "\xf0\x9f\x99", "🙂\x80", "\xed\xa0\x80"}
	for length := range 140 {
		// Bytes outside the text must not count, so these would spoil it or complete it.
		for _, outside := range []byte{0xf0, 0x80} {
			start := 3 + length%32
			text := bytes.Repeat([]byte{outside}, start+length+3)[start : start+length]
			for _, piece := range pieces {
				for offset := range length {
					copy(text, bytes.Repeat([]byte("a"), length))
					copy(text[offset:], piece)
					agree(t, text)
				}
			}
		}
	}
}

func FuzzValid(f *testing.F) {
	f.Add([]byte("ved sjøen, над городом, 港は静かで 🙂, and some more"))
	f.Fuzz(agree)
}
