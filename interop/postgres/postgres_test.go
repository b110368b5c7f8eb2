// Package postgres_test sends random values through a real PostgreSQL, whose binary
// forms Gel's scalars, arrays and ranges are, and compares with its text.
//
// GEL_TEST_POSTGRES is the connection string. .ci/run starts a cluster and sets it.
package postgres_test

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

const (
	perKind  = 10_000 // values
	perBatch = 500    // values in one query
)

// A kind is a Gel type, with PostgreSQL's id for it and a maker of its values.
type kind struct {
	name   string // as testkit.Type takes it
	oid    uint32
	sample func() sample
}

func kinds(g generator) []kind {
	const timestamp = "2006-01-02 15:04:05.999999"
	inOtherZone := func(t time.Time) any { return t.In(time.FixedZone("", 19800)) }
	asTime := func(t time.Time) any { return t }
	asLocalTime := func(t time.Time) any { return scalars.LocalTimeOf(t) }
	asLocalDate := func(t time.Time) any {
		date, _ := scalars.LocalDateOf(t) // The generator's years are in range.
		return date
	}
	return []kind{
		{name: "decimal", oid: pgtype.NumericOID, sample: g.decimal},
		{name: "bigint", oid: pgtype.NumericOID, sample: g.bigint},
		{name: "int16", oid: pgtype.Int2OID, sample: g.integer(16)},
		{name: "int32", oid: pgtype.Int4OID, sample: g.integer(32)},
		{name: "int64", oid: pgtype.Int8OID, sample: g.integer(64)},
		{name: "float32", oid: pgtype.Float4OID, sample: g.float32},
		{name: "float64", oid: pgtype.Float8OID, sample: g.float64},
		{name: "datetime", oid: pgtype.TimestamptzOID, sample: g.instant(timestamp+"-07", inOtherZone)},
		{name: "local_datetime", oid: pgtype.TimestampOID, sample: g.instant(timestamp, asTime)},
		{name: "local_date", oid: pgtype.DateOID, sample: g.instant(time.DateOnly, asLocalDate)},
		{name: "local_time", oid: pgtype.TimeOID, sample: g.instant("15:04:05.999999", asLocalTime)},
		{name: "relative_duration", oid: pgtype.IntervalOID, sample: g.interval},
		{name: "array<decimal>", oid: pgtype.NumericArrayOID, sample: g.array},
		{name: "range<decimal>", oid: pgtype.NumrangeOID, sample: g.decimalRange},
		{name: "multirange<int64>", oid: pgtype.Int8multirangeOID, sample: g.multirange},
	}
}

func TestValuesInBothDirections(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs PostgreSQL")
	}
	dsn := os.Getenv("GEL_TEST_POSTGRES")
	if dsn == "" {
		t.Skip("GEL_TEST_POSTGRES is not set")
	}
	conn := testkit.Must(pgconn.Connect(t.Context(), dsn))(t)
	defer conn.Close(t.Context())
	const settings = "set timezone = 'UTC'; set datestyle = 'ISO'; set intervalstyle = 'iso_8601'"
	testkit.Must(conn.Exec(t.Context(), settings).ReadAll())(t)

	g := generator{Rand: rand.New(rand.NewPCG(2026, 12))}
	for _, k := range kinds(g) {
		t.Run(k.name, func(t *testing.T) {
			for range perKind / perBatch {
				checkBatch(t, conn, k)
			}
		})
	}
}

// checkBatch has PostgreSQL print our bytes for perBatch values, and checks its text. It
// then has PostgreSQL parse that text, and checks what we read from its bytes.
func checkBatch(t *testing.T, conn *pgconn.PgConn, k kind) {
	t.Helper()
	d := testkit.Type(k.name)
	samples := make([]sample, perBatch)
	sent := make([][]byte, perBatch)
	for i := range samples {
		s := k.sample()
		data := testkit.Must(gel.Marshal(s.value, d))(t)
		if s.text == "" {
			s.text = string(testkit.Must(gel.AppendJSON(nil, data, d))(t))
		}
		if d.Kind() == gel.KindArray { // Gel's server fills in the type of the elements.
			binary.BigEndian.PutUint32(data[8:], pgtype.NumericOID)
		}
		samples[i] = s
		sent[i] = data
	}

	texts := echo(t, conn, k.oid, sent, pgtype.BinaryFormatCode, pgtype.TextFormatCode)
	received := echo(t, conn, k.oid, texts, pgtype.TextFormatCode, pgtype.BinaryFormatCode)
	for i, s := range samples {
		testkit.Equal(t, s.text, string(texts[i]))
		got := reflect.New(reflect.TypeOf(s.value))
		testkit.Equal(t, nil, gel.Unmarshal(received[i], got.Interface(), d))
		testkit.Equal(t, s.value, got.Elem().Interface())
		if t.Failed() {
			t.Fatalf("value %v, sent as %x and received as %x", s.value, sent[i], received[i])
		}
	}
}

// echo sends values in one format, and returns them in another.
func echo(t *testing.T, conn *pgconn.PgConn, oid uint32, values [][]byte, from, to int16) [][]byte {
	t.Helper()
	columns := make([]string, len(values))
	for i := range columns {
		columns[i] = "$" + strconv.Itoa(i+1)
	}
	query := "select " + strings.Join(columns, ",")
	oids := slices.Repeat([]uint32{oid}, len(values))
	result := conn.ExecParams(t.Context(), query, values, oids, []int16{from}, []int16{to}).Read()
	return testkit.Must(result.Rows, result.Err)(t)[0]
}
