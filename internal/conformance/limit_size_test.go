package conformance_test

import (
	"bytes"
	"io"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

// hugeNumberHex is a bigint or a decimal whose ten bytes stand for 131,069 digits.
const hugeNumberHex = "0001 7fff 0000 0000 0001"

func repeatedArrayHex(element string, n int) string {
	return arrayHex(slices.Repeat([]string{element}, n)...)
}

func TestOneHugeNumberIsWithinMaxExpansion(t *testing.T) {
	digits := "1" + strings.Repeat("0", 131068)
	testkit.Equal(t, digits, toJSON(t, fromHex(hugeNumberHex), descriptorFor("bigint")))
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{Name: "string", GelType: "bigint", Value: digits, Hex: hugeNumberHex},
		{Name: "big.Int", GelType: "bigint", Value: testkit.BigInt(digits), Hex: hugeNumberHex},
	})
}

func TestManyHugeNumbersExceedMaxExpansion(t *testing.T) {
	list := descriptorFor("array<bigint>")
	value := fromHex(repeatedArrayHex(hugeNumberHex, 2000))
	rows := append(bytes.Repeat(testkit.DataMessage(hugeNumberHex), 2000), readyMessage...)
	cases := []struct {
		name  string
		model any
	}{
		{name: "big.Int", model: []big.Int{}},
		{name: "string", model: []string{}},
		{name: "any", model: []any{}},
		{name: "apd.Decimal", model: []apd.Decimal{}},
		{name: "big.Rat", model: []big.Rat{}},
		{name: "UnmarshalText", model: []textMethodsOnly{}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := decodeAs(c.model, value, list)
			testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
			target := reflect.New(reflect.TypeOf(c.model)).Interface()
			testkit.Fails(t, decoderOf(rows, descriptorFor("bigint")).DecodeAll(target), gel.ErrLimit, "MaxExpansion")
		})
	}
	t.Run("AppendJSON", func(t *testing.T) {
		testkit.Fails(t, errorOf(gel.AppendJSON(nil, value, list)), gel.ErrLimit, "MaxExpansion")
	})
}

func TestMaxExpansionRefusesBeforeItAllocates(t *testing.T) {
	cases := []struct{ name, elementType, elementHex string }{
		{name: "numbers", elementType: "bigint", elementHex: hugeNumberHex},
		{name: "in arrays", elementType: "array<bigint>", elementHex: recordHex(arrayHex(hugeNumberHex))},
		{name: "in tuples", elementType: "tuple<bool, decimal>", elementHex: recordHex("00", hugeNumberHex)},
		{
			name:        "in input shapes",
			elementType: "input{a: optional decimal}",
			elementHex:  "00000001 00000000 0000000a" + hugeNumberHex,
		},
		{
			name:        "in multiranges",
			elementType: "multirange<decimal>",
			elementHex:  "00000001 0000000f 10 0000000a" + hugeNumberHex,
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d := descriptorFor("array<" + c.elementType + ">")
			elementSize := 4 + len(fromHex(c.elementHex))
			megabyte := fromHex(repeatedArrayHex(c.elementHex, 1<<20/elementSize))
			checkAllocatesAtMost(t, 4<<20, func() {
				testkit.Fails(t, errorOf(gel.AppendJSON(nil, megabyte, d)), gel.ErrLimit, "MaxExpansion")
				testkit.Fails(t, gel.Unmarshal(megabyte, new(any), d), gel.ErrLimit, "MaxExpansion")
			})
		})
	}
}

func TestMaxExpansionCanBeRaised(t *testing.T) {
	data := fromHex(repeatedArrayHex(hugeNumberHex, 200))
	for _, most := range []int{10_000, math.MaxInt} {
		t.Run(strconv.Itoa(most), func(t *testing.T) {
			raised := gel.WithLimits(gel.Limits{MaxExpansion: most})
			testkit.Equal(t, nil, gel.Unmarshal(data, new([]string), descriptorFor("array<bigint>"), raised))
		})
	}
}

func TestLargeElementsCountTowardsMaxExpansion(t *testing.T) {
	type wide struct{ Padding [1 << 20]byte }
	err := gel.Unmarshal(fromHex(repeatedArrayHex(absent, 100)), new([]wide), descriptorFor("array<object{a: int64}>"))
	testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
}

func TestKeyLongerThanTheBudget(t *testing.T) {
	name := strings.Repeat("x", 18<<20)
	d := testkit.Descriptor(recordType(typedesc.Shape, fieldOf(name, typedesc.Int64.Type())))

	_, err := gel.AppendJSON(nil, fromHex(recordHex(oneHex)), d)
	testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
	generous := gel.WithLimits(gel.Limits{MaxExpansion: 1 << 20})
	if got := toJSON(t, fromHex(recordHex(oneHex)), d, generous); got != `{"`+name+`":1}` {
		t.Errorf("got %d bytes of JSON for a key of %d", len(got), len(name))
	}

	// The search for a layout that fits prints JSON too.
	testkit.Fails(t, gel.Unmarshal(fromHex("00000001 00000008"+oneHex), new(any), d), gel.ErrMalformed)
}

func TestEachDecodeHasItsOwnLimits(t *testing.T) {
	// The second row is 2.8 KB, and stands for 26 MB of digits.
	large := testkit.DataMessage(repeatedArrayHex(hugeNumberHex, 200))
	stream := slices.Concat(testkit.DataMessage(arrayHex()), large, readyMessage)
	generous := gel.WithLimits(gel.Limits{MaxExpansion: 100_000})
	var row []string

	raised := decoderOf(stream, descriptorFor("array<bigint>"))
	testkit.Equal(t, nil, raised.Decode(&row))
	testkit.Equal(t, nil, raised.Decode(&row, generous))
	testkit.Equal(t, 200, len(row))

	lowered := decoderOf(stream, descriptorFor("array<bigint>"))
	testkit.Equal(t, nil, lowered.Decode(&row, generous))
	testkit.Fails(t, lowered.Decode(&row), gel.ErrLimit, "MaxExpansion")

	// Each of these rows fits alone, and a change of limits does not forgive the first.
	half := testkit.DataMessage(repeatedArrayHex(hugeNumberHex, 100))
	shared := decoderOf(slices.Concat(half, half, readyMessage), descriptorFor("array<bigint>"))
	testkit.Equal(t, nil, shared.Decode(&row))
	testkit.Fails(t, shared.Decode(&row, gel.WithLimits(gel.Limits{MaxExpansion: 257})), gel.ErrLimit, "MaxExpansion")
}

func TestMaxMessage(t *testing.T) {
	t.Run("lowered", func(t *testing.T) {
		_, err := decodeAll[movie](decoderOf(recordedReplies(t, "movies"), gel.WithLimits(gel.Limits{MaxMessage: 100})))
		testkit.Fails(t, err, gel.ErrLimit, "MaxMessage")
	})
	t.Run("a length with no bytes behind it", func(t *testing.T) {
		checkAllocatesAtMost(t, 64<<10, func() {
			requireErrorIs(t, decoderOf(fromHex("44 3fffff00 0001")).Discard(), io.ErrUnexpectedEOF)
		})
	})
	t.Run("a long row within the default", func(t *testing.T) {
		rows := []string{strings.Repeat("x", 5<<20)}
		testkit.Equal(t, rows, testkit.Must(decodeAll[string](decoderOf(encodeReply(t, rows))))(t))
	})
}
