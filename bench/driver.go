package main

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/cockroachdb/apd/v3"
	"github.com/geldata/gel-go/geltypes"
	"github.com/geldata/gel-go/internal"
	"github.com/geldata/gel-go/internal/buff"
	"github.com/geldata/gel-go/internal/codecs"
	"github.com/geldata/gel-go/internal/descriptor"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gel/gel"
)

var protocol = internal.ProtocolVersion{Major: 3}

func theirDescriptor(d *gel.Descriptor) *descriptor.V2 {
	parsed := must(descriptor.PopV2(buff.SimpleReader(must(d.MarshalBinary())), protocol))
	return &parsed
}

// theirDecoder builds the driver's codec once, outside the timing.
func theirDecoder[T any](d *gel.Descriptor) func([]byte, *T) error {
	decoder := must(codecs.BuildDecoderV2(theirDescriptor(d), reflect.TypeFor[T](), "row"))
	return func(data []byte, v *T) error { return decoder.Decode(buff.SimpleReader(data), unsafe.Pointer(v)) }
}

// theirEncoder returns a job that writes v into buf, less the length before it.
func theirEncoder(d *gel.Descriptor, buf []byte, v func() any) func() []byte {
	encoder := must(codecs.BuildEncoderV2(theirDescriptor(d), protocol))
	return func() []byte {
		const header = 5 + 4 // Its writer works only inside a message.
		w := buff.NewWriter(buf)
		w.BeginMessage('O')
		must(0, encoder.Encode(w, v(), "args", true))
		w.EndMessage()
		return w.Unwrap()[header:]
	}
}

type theirUser struct {
	ID        geltypes.UUID             `gel:"id"`
	Name      string                    `gel:"name"`
	Email     string                    `gel:"email"`
	Age       int32                     `gel:"age"`
	Score     float64                   `gel:"score"`
	Active    bool                      `gel:"active"`
	CreatedAt time.Time                 `gel:"created_at"`
	Bio       geltypes.OptionalStr      `gel:"bio"`
	LastSeen  geltypes.OptionalDateTime `gel:"last_seen"`
}

func nullOf[T any](v T, valid bool) null[T] { return null[T]{v, valid} }

func (u theirUser) ours() user {
	return user{uuid.UUID(u.ID), u.Name, u.Email, u.Age, u.Score, u.Active, u.CreatedAt, nullOf(u.Bio.Get()), nullOf(u.LastSeen.Get())}
}

type theirMovie struct {
	ID          geltypes.UUID `gel:"id"`
	Title       string        `gel:"title"`
	ReleaseYear int32         `gel:"release_year"`
	Rating      float64       `gel:"rating"`
	Tags        []string      `gel:"tags"`
	Director    struct {
		ID   geltypes.UUID `gel:"id"`
		Name string        `gel:"name"`
		Born time.Time     `gel:"born"`
	} `gel:"director"`
	Actors []theirActor `gel:"actors"`
}

type theirActor struct {
	ID        geltypes.UUID        `gel:"id"`
	Name      string               `gel:"name"`
	Character geltypes.OptionalStr `gel:"character"`
}

func (m theirMovie) ours() movie {
	actors := each(func(a theirActor) actor { return actor{uuid.UUID(a.ID), a.Name, nullOf(a.Character.Get())} })
	return movie{uuid.UUID(m.ID), m.Title, m.ReleaseYear, m.Rating, append([]string{}, m.Tags...),
		director{uuid.UUID(m.Director.ID), m.Director.Name, m.Director.Born}, actors(m.Actors)}
}

type theirEntry struct {
	ID       geltypes.UUID `gel:"id"`
	Account  string        `gel:"account"`
	Amount   numeric       `gel:"amount"`
	Rate     numeric       `gel:"rate"`
	BookedAt time.Time     `gel:"booked_at"`
}

func (e theirEntry) ours() entry {
	return entry{uuid.UUID(e.ID), e.Account, e.Amount.ours(), e.Rate.ours(), e.BookedAt}
}

// A numeric gives the driver a decimal, by way of pgx.
type numeric struct{ value pgtype.Numeric }

var scanNumeric = pgtype.NumericCodec{}.PlanScan(nil, pgtype.NumericOID, pgtype.BinaryFormatCode, &pgtype.Numeric{})

func (n *numeric) UnmarshalEdgeDBDecimal(data []byte) error { return scanNumeric.Scan(data, &n.value) }

func (n numeric) ours() decimal {
	return decimal(*apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(n.value.Int), n.value.Exp))
}
