package vector

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// An implementation is the one that this machine chooses, or the portable one.
type implementation struct {
	name   string
	decode func([]float32, []byte)
	encode func([]byte, []float32) bool
}

var implementations = []implementation{
	{name: "chosen", decode: Decode, encode: Encode},
	{name: "portable", decode: decodePortable, encode: encodePortable},
}

// longest covers several blocks, and every length of what is left after them.
const longest = 140

func finiteNumbers(n int) []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	numbers := make([]float32, n)
	for i := range numbers {
		numbers[i] = math.Float32frombits(random.Uint32N(0x7f800000) | random.Uint32()&(1<<31))
	}
	return numbers
}

func TestEveryLengthAndAlignment(t *testing.T) {
	const guard, alignments = 0xa5, 32
	numbers := finiteNumbers(longest + alignments)
	for _, impl := range implementations {
		t.Run(impl.name, func(t *testing.T) {
			for n := range longest {
				for byteShift := range alignments {
					for numberShift := range alignments / 4 {
						src := numbers[numberShift:][:n]
						want := bytes.Repeat([]byte{guard}, byteShift+4*n+alignments)
						encoded := slices.Clone(want)
						for i, v := range src {
							binary.BigEndian.PutUint32(want[byteShift+4*i:], math.Float32bits(v))
						}
						if !impl.encode(encoded[byteShift:][:4*n], src) || !bytes.Equal(encoded, want) {
							t.Fatalf("encoding %d numbers at +%d to +%d: got %x, want %x and finite", n, numberShift, byteShift, encoded, want)
						}

						wantNumbers := make([]float32, numberShift+n+alignments)
						decoded := slices.Clone(wantNumbers)
						copy(wantNumbers[numberShift:], src)
						impl.decode(decoded[numberShift:][:n], encoded[byteShift:][:4*n])
						if !slices.Equal(decoded, wantNumbers) {
							t.Fatalf("decoding %d numbers at +%d to +%d: got %v, want %v", n, byteShift, numberShift, decoded, wantNumbers)
						}
					}
				}
			}
		})
	}
}

func TestOneOddNumberAtEveryPosition(t *testing.T) {
	for _, c := range []struct {
		name   string
		bits   uint32
		finite bool
	}{
		{name: "infinity", bits: 0x7f800000},
		{name: "minus infinity", bits: 0xff800000},
		{name: "NaN", bits: 0x7fc00000},
		{name: "NaN with every bit set", bits: 0xffffffff},
		{name: "the largest", bits: 0x7f7fffff, finite: true},
		{name: "the most negative", bits: 0xff7fffff, finite: true},
		{name: "minus zero", bits: 0x80000000, finite: true},
	} {
		for _, impl := range implementations {
			t.Run(c.name+", "+impl.name, func(t *testing.T) {
				const n = 2*32 + 4 + 3
				for i := range n {
					numbers, encoded := finiteNumbers(n), make([]byte, 4*n)
					numbers[i] = math.Float32frombits(c.bits)
					finite := impl.encode(encoded, numbers)
					if finite != c.finite {
						t.Errorf("at %d: got finite %v, want %v", i, finite, c.finite)
					}
					clear(numbers)
					impl.decode(numbers, encoded)
					got := math.Float32bits(numbers[i])
					if got != c.bits {
						t.Errorf("at %d: got back the bits %08x, want %08x", i, got, c.bits)
					}
				}
			})
		}
	}
}
