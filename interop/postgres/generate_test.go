package postgres_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// A sample is a Go value and the text that PostgreSQL has for it.
type sample struct {
	value any
	text  string
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, list ...T) T { return list[g.IntN(len(list))] }

// digits favours 0 and 9, which bring out mistakes in carrying and trimming.
func (g generator) digits(n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = "0123456789000999"[g.IntN(16)]
	}
	return string(text)
}

// size returns a number of digits, which now and then runs to thousands.
func (g generator) size() int {
	if g.IntN(41) == 0 {
		return g.IntN(3000)
	}
	return g.IntN(pick(g, 3, 12, 25, 120))
}

// decimalText returns a number as PostgreSQL prints it, with this many digits after the point.
func (g generator) decimalText(fraction int) string {
	text := strings.TrimLeft(g.digits(g.size()), "0")
	if text != "" && g.IntN(4) == 0 {
		text += strings.Repeat("0", g.size())
	} else if text == "" {
		text = "0"
	}
	if fraction > 0 {
		text += "." + g.digits(fraction)
	}
	if strings.Trim(text, "0.") != "" && g.IntN(2) == 0 {
		return "-" + text
	}
	return text
}

func (g generator) decimal() sample {
	text := g.decimalText(g.size())
	if g.IntN(100) == 0 {
		text = pick(g, "NaN", "Infinity", "-Infinity")
	}
	return sample{value: pick[any](g, testkit.Decimal(text), text), text: text}
}

func (g generator) bigint() sample {
	n, _ := new(big.Int).SetString(g.decimalText(0), 10)
	return sample{value: n, text: n.String()}
}

// integer returns a maker of integers of every magnitude that fits in this many bits.
func (g generator) integer(bits int) func() sample {
	return func() sample {
		n := int64(g.Uint64()) >> (64 - bits + g.IntN(bits))
		return sample{value: n, text: strconv.FormatInt(n, 10)}
	}
}

// A float has no text here, since its spelling is for AppendJSON to match.
func (g generator) float32() sample {
	const infinityBits = 0xff << 23 // All below it are finite.
	anyFinite := math.Float32frombits(g.Uint32N(infinityBits))
	return sample{value: pick(g, anyFinite, float32(g.NormFloat64()))}
}

func (g generator) float64() sample {
	const infinityBits = 0x7ff << 52 // All below it are finite.
	anyFinite := math.Float64frombits(g.Uint64N(infinityBits))
	moderate := math.Ldexp(g.Float64(), g.IntN(160)-20)
	return sample{value: pick(g, -anyFinite, moderate)}
}

func (g generator) time() time.Time {
	year := 1 + g.IntN(9998)
	dayOfYear := 1 + g.IntN(365)
	secondOfDay := g.IntN(86400)
	micros := pick(g, 0, g.IntN(1e6))
	return time.Date(year, time.January, dayOfYear, 0, 0, secondOfDay, 1000*micros, time.UTC)
}

// instant returns a maker of times, which convert turns into the Go value to send.
func (g generator) instant(layout string, convert func(time.Time) any) func() sample {
	return func() sample {
		at := g.time()
		return sample{value: convert(at), text: at.Format(layout)}
	}
}

func (g generator) interval() sample {
	d := scalars.RelativeDuration{
		Months:       int32(g.Uint32()) >> g.IntN(40),
		Days:         int32(g.Uint32()) >> g.IntN(40),
		Microseconds: int64(g.Uint64()) >> (1 + g.IntN(70)),
	}
	return sample{value: d, text: d.String()}
}

func (g generator) array() sample {
	values := []*apd.Decimal{}
	var texts []string
	for range g.IntN(6) {
		text := g.decimalText(g.IntN(9))
		values = append(values, testkit.Decimal(text))
		texts = append(texts, text)
	}
	return sample{value: values, text: "{" + strings.Join(texts, ",") + "}"}
}

func (g generator) decimalRange() sample {
	lower := g.Int64N(2000) - 1000
	upper := lower + 1 + g.Int64N(1e9)
	var r scalars.Range[*apd.Decimal]
	if g.IntN(4) > 0 {
		r.Lower = apd.New(lower, -2)
		r.HasLower = true
		r.IncLower = pick(g, true, false)
	}
	if g.IntN(4) > 0 {
		r.Upper = apd.New(upper, -2)
		r.HasUpper = true
		r.IncUpper = pick(g, true, false)
	}
	if g.IntN(20) == 0 {
		r = scalars.Range[*apd.Decimal]{Empty: true}
	}
	return sample{value: r, text: r.String()}
}

func (g generator) multirange() sample {
	ranges := []scalars.Range[int64]{}
	var texts []string
	at := -g.Int64N(1 << 40)
	for range g.IntN(4) {
		r := scalars.NewRange(at, at+1+g.Int64N(1<<40))
		ranges = append(ranges, r)
		texts = append(texts, fmt.Sprintf("[%d,%d)", r.Lower, r.Upper))
		at = r.Upper + 1 // PostgreSQL would merge ranges that touch.
	}
	return sample{value: ranges, text: "{" + strings.Join(texts, ",") + "}"}
}
