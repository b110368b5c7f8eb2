package conformance_test

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"net/netip"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func TestDescriptorOf(t *testing.T) {
	type integers struct {
		A int8
		B uint8
		C uint16
		D uint32
		E int
		F uint64
		G int32
	}
	type tagged struct {
		Born  []time.Time              `gel:",type=local_date"`
		Meta  map[string]int           `gel:",type=json"`
		Tags  []string                 `gel:",set"`
		Taste []float32                `gel:",type=vector"`
		Spans []scalars.Range[int32]   `gel:",type=multirange"`
		Run   scalars.Range[time.Time] `gel:",type=cal::local_date"`
		Role  string                   `gel:"@character,omitzero"`
		Odd   any                      `gel:"'a,\\'b',type=int16"`
	}
	type names struct {
		UserIDs   sql.NullBool
		HTTPProxy *[]byte
		Line2     [][]float32
		*Other
	}
	type others = structAtoE[json.RawMessage, netip.Addr, scalars.Memory, scalars.DateDuration, [4]byte]
	cases := []struct {
		name     string
		describe func(...gel.Option) (*gel.Descriptor, error)
		want     string
	}{
		{
			name:     "integers",
			describe: gel.DescriptorOf[integers],
			want: "object{a: std::int16, b: std::int16, c: std::int32, d: std::int64, " +
				"e: std::int64, f: std::int64, g: std::int32}",
		},
		{
			name:     "tags",
			describe: gel.DescriptorOf[tagged],
			want: "object{born: array<std::cal::local_date>, meta: optional std::json, tags: set<std::str>, " +
				"taste: ext::pgvector::vector, spans: multirange<std::int32>, run: range<std::cal::local_date>, " +
				"@character: optional std::str, a,'b: optional std::int16}",
		},
		{
			name:     "names",
			describe: gel.DescriptorOf[names],
			want: "object{user_ids: optional std::bool, http_proxy: optional std::bytes, " +
				"line2: array<array<std::float32>>, id: optional std::int64}",
		},
		{
			name:     "ids, times and numbers",
			describe: gel.DescriptorOf[structAtoE[uuid.UUID, myTime, time.Duration, apd.Decimal, big.Int]],
			want:     "object{a: std::uuid, b: std::datetime, c: std::duration, d: std::decimal, e: std::bigint}",
		},
		{
			name:     "other scalars",
			describe: gel.DescriptorOf[others],
			want: "object{a: optional std::json, b: std::str, c: cfg::memory, " +
				"d: std::cal::date_duration, e: std::bytes}",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { testkit.Equal(t, c.want, testkit.Must(c.describe())(t).String()) })
	}
}

type recursive struct{ Next *recursive }

func TestGoTypesThatHaveNoDescriptor(t *testing.T) {
	type badType struct {
		A int `gel:",type=integer"`
	}
	type wrongType struct {
		A bool `gel:",type=int64"`
	}
	checkMarshalRefuses(t, []refusal{
		{Name: "any", Value: withA[any](1), Class: gel.ErrMismatch, Mentions: "pass a descriptor"},
		{Name: "map", Value: object{}, Class: gel.ErrMismatch, Mentions: "pass a descriptor"},
		{Name: "recursive", Value: []recursive{}, Class: gel.ErrMismatch, Mentions: "recursive"},
		{Name: "opaque", Value: withA(Missable{}), Class: gel.ErrMismatch, Mentions: "no exported fields"},
		{Name: "unknown type", Value: badType{}, Class: gel.ErrMismatch, Mentions: "type=integer"},
		{
			Name:     "type that does not suit",
			Value:    wrongType{},
			Class:    gel.ErrMismatch,
			Mentions: "bool cannot stand for int64",
		},
	})
}
