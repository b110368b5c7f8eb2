package node_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/gel/gel/formats/jsbinary"
)

// A sample is one value in two forms.
type sample struct {
	ours   any // as an any receives it
	theirs any // as peer.js takes it, once it is marshaled as JSON
}

// sameForBoth returns the sample of a value that has only one form.
func sameForBoth(v any) sample { return sample{ours: v, theirs: v} }

// A randomType is a schema, and a maker of random values that suit it.
type randomType struct {
	schema string
	sample func() sample
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, list ...T) T { return list[g.IntN(len(list))] }

func (g generator) coin() bool { return g.IntN(2) == 0 }

// text is mostly short, but sometimes needs a length of two or four bytes.
func (g generator) text() string {
	piece := pick(g, "a", "東京", "🙂", "<\"\\\n\x00\u2028&")
	most := pick(g, 3, 70, 3, 3, 3, 3, 3, 9000)
	return strings.Repeat(piece, g.IntN(most))
}

// The integers have every magnitude up to 2^53, beyond which Node is not exact.
func (g generator) uintSample() sample { return sameForBoth(g.Uint64() >> (11 + g.IntN(54))) }
func (g generator) intSample() sample  { return sameForBoth(int64(g.Uint64()) >> (10 + g.IntN(54))) }

func (g generator) stringSample() sample  { return sameForBoth(g.text()) }
func (g generator) booleanSample() sample { return sameForBoth(g.coin()) }

func (g generator) floatSample() sample {
	const infinityBits = 0x7ff << 52 // All below it are finite.
	anyFinite := math.Float64frombits(g.Uint64N(infinityBits))
	f := pick(g, g.NormFloat64(), math.Inf(-1), math.Copysign(0, -1), anyFinite)
	return sample{ours: f, theirs: fmt.Sprintf("%016x", math.Float64bits(f))}
}

func (g generator) bufferSample() sample {
	data := []byte(g.text())
	return sample{ours: data, theirs: hex.EncodeToString(data)}
}

func (g generator) jsonSample() sample {
	return pick(g,
		sample{ours: "<\u2028\b>", theirs: "\"<\u2028\\b>\""},
		sample{ours: map[string]any{"a": []any{json.Number("2.5"), nil}, "b": true}, theirs: `{"a":[2.5,null],"b":true}`},
		sample{ours: json.Number("-17"), theirs: "-17"},
	)
}

func (g generator) oidSample() sample {
	return sameForBoth(jsbinary.OID{0: byte(g.Uint32()), 11: byte(g.Uint32())})
}

func (g generator) regexSample() sample {
	source := pick(g, "a+", `\/(?<=\d)é`)
	return sameForBoth(jsbinary.Regex{Source: source, Global: g.coin(), IgnoreCase: g.coin(), Multiline: g.coin()})
}

func (g generator) dateSample() sample {
	bits := 1 + g.IntN(47) // 2^47 milliseconds stay within years of four digits.
	at := time.UnixMilli(g.Int64N(1 << bits)).UTC()
	return sample{ours: at, theirs: at.Format("2006-01-02T15:04:05.000Z")}
}

// anyType returns a type that nests at most depth arrays and objects.
func (g generator) anyType(depth int) randomType {
	roll := g.IntN(8)
	switch {
	case depth == 0 || roll < 3:
		return g.scalarType()
	case roll < 5:
		return g.arrayType(depth)
	}
	return g.objectType(depth)
}

func (g generator) scalarType() randomType {
	return pick(g,
		randomType{schema: `"uint"`, sample: g.uintSample},
		randomType{schema: `"int"`, sample: g.intSample},
		randomType{schema: `"float"`, sample: g.floatSample},
		randomType{schema: `"string"`, sample: g.stringSample},
		randomType{schema: `"Buffer"`, sample: g.bufferSample},
		randomType{schema: `"boolean"`, sample: g.booleanSample},
		randomType{schema: `"json"`, sample: g.jsonSample},
		randomType{schema: `"oid"`, sample: g.oidSample},
		randomType{schema: `"regex"`, sample: g.regexSample},
		randomType{schema: `"date"`, sample: g.dateSample},
	)
}

func (g generator) arrayType(depth int) randomType {
	elem := g.anyType(depth - 1)
	makeSample := func() sample {
		n := g.IntN(4)
		ours := make([]any, n)
		theirs := make([]any, n)
		for i := range n {
			s := elem.sample()
			ours[i] = s.ours
			theirs[i] = s.theirs
		}
		return sample{ours: ours, theirs: theirs}
	}
	return randomType{schema: "[" + elem.schema + "]", sample: makeSample}
}

// fieldNames has whole numbers too, which JavaScript puts before other keys.
var fieldNames = []string{"zeta", "alpha", "createdAt", "10", "2", "a b", "é"}

func (g generator) objectType(depth int) randomType {
	type field struct {
		name     string
		optional bool
		typ      randomType
	}
	var fields []field
	var entries []string
	for _, i := range g.Perm(len(fieldNames))[:g.IntN(6)] {
		f := field{name: fieldNames[i], optional: g.coin(), typ: g.anyType(depth - 1)}
		key := f.name
		if f.optional {
			key += "?"
		}
		fields = append(fields, f)
		entries = append(entries, fmt.Sprintf("%q:%s", key, f.typ.schema))
	}
	makeSample := func() sample {
		ours := map[string]any{}
		theirs := map[string]any{}
		for _, f := range fields {
			var s sample // Absent is nil in both forms.
			if !f.optional || g.coin() {
				s = f.typ.sample()
			}
			ours[f.name] = s.ours
			theirs[f.name] = s.theirs
		}
		return sample{ours: ours, theirs: theirs}
	}
	return randomType{schema: "{" + strings.Join(entries, ",") + "}", sample: makeSample}
}
