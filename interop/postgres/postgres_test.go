// Package postgres_test sends random values through a real PostgreSQL, whose binary
// forms Gel's scalars, arrays and ranges are, and compares with its text.
//
// GEL_TEST_POSTGRES is the connection string. .ci/run starts a cluster and sets it.
package postgres_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

const perKind, perBatch = 10_000, 500

// A sample is a Go value and the text that PostgreSQL has for it.
type sample struct {
	value any
	text  string
}

type generator struct{ *rand.Rand }

func (g generator) digits(n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = "0123456789000999"[g.IntN(16)]
	}
	return string(text)
}

func (g generator) size() int { return g.IntN([]int{3, 12, 25, 120, 3000}[g.IntN(41)/10]) }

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
		text = []string{"NaN", "Infinity", "-Infinity"}[g.IntN(3)]
	}
	return sample{[]any{testkit.Decimal(text), text}[g.IntN(2)], text}
}

func (g generator) bigint() sample {
	n, _ := new(big.Int).SetString(g.decimalText(0), 10)
	return sample{n, n.String()}
}

func (g generator) integer(bits int) func() sample {
	return func() sample {
		n := int64(g.Uint64()) >> (64 - bits + g.IntN(bits))
		return sample{n, strconv.FormatInt(n, 10)}
	}
}

// A float has no text here, since its spelling is for AppendJSON to match.
func (g generator) float32() sample {
	return sample{value: []float32{math.Float32frombits(g.Uint32N(0x7f800000)), float32(g.NormFloat64())}[g.IntN(2)]}
}

func (g generator) float64() sample {
	return sample{value: []float64{-math.Float64frombits(g.Uint64N(0x7ff << 52)), math.Ldexp(g.Float64(), g.IntN(160)-20)}[g.IntN(2)]}
}

func (g generator) time() time.Time {
	return time.Date(1+g.IntN(9998), 1, 1+g.IntN(365), 0, 0, g.IntN(86400), g.IntN(1e6)*1000*g.IntN(2), time.UTC)
}

func (g generator) instant(layout string, convert func(time.Time) any) func() sample {
	return func() sample {
		at := g.time()
		return sample{convert(at), at.Format(layout)}
	}
}

func (g generator) interval() sample {
	d := scalars.RelativeDuration{Months: int32(g.Uint32()) >> g.IntN(40), Days: int32(g.Uint32()) >> g.IntN(40), Microseconds: int64(g.Uint64()) >> (1 + g.IntN(70))}
	return sample{d, d.String()}
}

func (g generator) array() sample {
	values, texts := []*apd.Decimal{}, []string(nil)
	for range g.IntN(6) {
		text := g.decimalText(g.IntN(9))
		values, texts = append(values, testkit.Decimal(text)), append(texts, text)
	}
	return sample{values, "{" + strings.Join(texts, ",") + "}"}
}

func (g generator) span() sample {
	lower := g.Int64N(2000) - 1000
	r := scalars.Range[*apd.Decimal]{Lower: apd.New(lower, -2), Upper: apd.New(lower+1+g.Int64N(1e9), -2), HasLower: g.IntN(4) > 0, HasUpper: g.IntN(4) > 0}
	r.IncLower, r.IncUpper = r.HasLower && g.IntN(2) == 0, r.HasUpper && g.IntN(2) == 0
	if !r.HasLower {
		r.Lower = nil
	}
	if !r.HasUpper {
		r.Upper = nil
	}
	if g.IntN(20) == 0 {
		r = scalars.Range[*apd.Decimal]{Empty: true}
	}
	return sample{r, r.String()}
}

func (g generator) spans() sample {
	ranges, texts, at := []scalars.Range[int64]{}, []string(nil), -g.Int64N(1<<40)
	for range g.IntN(4) {
		r := scalars.NewRange(at, at+1+g.Int64N(1<<40))
		ranges, texts, at = append(ranges, r), append(texts, fmt.Sprintf("[%d,%d)", r.Lower, r.Upper)), r.Upper+1
	}
	return sample{ranges, "{" + strings.Join(texts, ",") + "}"}
}

func TestValuesInBothDirections(t *testing.T) {
	dsn := os.Getenv("GEL_TEST_POSTGRES")
	if dsn == "" {
		t.Skip("GEL_TEST_POSTGRES is not set")
	}
	conn := testkit.Must(pgconn.Connect(t.Context(), dsn))(t)
	defer conn.Close(t.Context())
	testkit.Must(conn.Exec(t.Context(), "set timezone = 'UTC'; set datestyle = 'ISO'; set intervalstyle = 'iso_8601'").ReadAll())(t)

	g := generator{rand.New(rand.NewPCG(2026, 12))}
	for _, kind := range []struct {
		notation string
		oid      uint32
		sample   func() sample
	}{
		{"decimal", pgtype.NumericOID, g.decimal}, {"bigint", pgtype.NumericOID, g.bigint},
		{"int16", pgtype.Int2OID, g.integer(16)}, {"int32", pgtype.Int4OID, g.integer(32)}, {"int64", pgtype.Int8OID, g.integer(64)},
		{"float32", pgtype.Float4OID, g.float32}, {"float64", pgtype.Float8OID, g.float64},
		{"datetime", pgtype.TimestamptzOID, g.instant("2006-01-02 15:04:05.999999-07", func(t time.Time) any { return t.In(time.FixedZone("", 19800)) })},
		{"local_datetime", pgtype.TimestampOID, g.instant("2006-01-02 15:04:05.999999", func(t time.Time) any { return t })},
		{"local_date", pgtype.DateOID, g.instant(time.DateOnly, func(t time.Time) any { d, _ := scalars.LocalDateOf(t); return d })},
		{"local_time", pgtype.TimeOID, g.instant("15:04:05.999999", func(t time.Time) any { return scalars.LocalTimeOf(t) })},
		{"relative_duration", pgtype.IntervalOID, g.interval},
		{"array<decimal>", pgtype.NumericArrayOID, g.array},
		{"range<decimal>", pgtype.NumrangeOID, g.span}, {"multirange<int64>", pgtype.Int8multirangeOID, g.spans},
	} {
		t.Run(kind.notation, func(t *testing.T) {
			d := testkit.Type(kind.notation)
			for n := 0; n < perKind && !t.Failed(); n += perBatch {
				samples, sent := make([]sample, perBatch), make([][]byte, perBatch)
				for i := range samples {
					samples[i] = kind.sample()
					if sent[i] = testkit.Must(gel.Marshal(samples[i].value, d))(t); samples[i].text == "" {
						samples[i].text = string(testkit.Must(gel.AppendJSON(nil, sent[i], d))(t))
					}
					if d.Kind() == gel.KindArray { // Gel's server fills in the type of the elements.
						binary.BigEndian.PutUint32(sent[i][8:], pgtype.NumericOID)
					}
				}
				texts := echo(t, conn, kind.oid, sent, pgtype.BinaryFormatCode, pgtype.TextFormatCode)
				for i, data := range echo(t, conn, kind.oid, texts, pgtype.TextFormatCode, pgtype.BinaryFormatCode) {
					got := reflect.New(reflect.TypeOf(samples[i].value))
					testkit.Equal(t, samples[i].text, string(texts[i]))
					testkit.Equal(t, nil, gel.Unmarshal(data, got.Interface(), d))
					testkit.Equal(t, samples[i].value, got.Elem().Interface())
				}
			}
		})
	}
}

// echo sends values in one format, and returns them in another.
func echo(t *testing.T, conn *pgconn.PgConn, oid uint32, values [][]byte, from, to int16) [][]byte {
	t.Helper()
	columns := make([]string, len(values))
	for i := range columns {
		columns[i] = "$" + strconv.Itoa(i+1)
	}
	result := conn.ExecParams(t.Context(), "select "+strings.Join(columns, ","), values, slices.Repeat([]uint32{oid}, len(values)), []int16{from}, []int16{to}).Read()
	return testkit.Must(result.Rows, result.Err)(t)[0]
}
