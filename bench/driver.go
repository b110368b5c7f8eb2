package main

// Adapters for the official driver, gel-go. It needs row types of its own, each of which
// has a toCommon method that converts it to the type in rows.go for comparison.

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

// driverDescriptor returns d as the driver's parser reads it.
func driverDescriptor(d *gel.Descriptor) *descriptor.V2 {
	parsed := must(descriptor.PopV2(buff.SimpleReader(must(d.MarshalBinary())), protocol))
	return &parsed
}

// driverDecoder returns a function that decodes one row with the driver. The driver's
// codec is built here, so that building it is not timed.
func driverDecoder[T any](d *gel.Descriptor) func([]byte, *T) error {
	decoder := must(codecs.BuildDecoderV2(driverDescriptor(d), reflect.TypeFor[T](), "row"))
	return func(data []byte, v *T) error { return decoder.Decode(buff.SimpleReader(data), unsafe.Pointer(v)) }
}

// driverWriteJob returns a job that encodes the result of v into buf with the driver. The
// job returns the value's bytes without the length that the driver puts before them.
func driverWriteJob(d *gel.Descriptor, buf []byte, v func() any) func() []byte {
	encoder := must(codecs.BuildEncoderV2(driverDescriptor(d), protocol))
	return func() []byte {
		// The driver's writer works only inside a message, so the output starts with a
		// message header of 5 bytes, and then the value's length.
		const header = 5 + 4
		w := buff.NewWriter(buf)
		w.BeginMessage('O')
		must(0, encoder.Encode(w, v(), "args", true))
		w.EndMessage()
		return w.Unwrap()[header:]
	}
}

type driverUser struct {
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

func nullOf[T any](v T, valid bool) null[T] { return null[T]{V: v, Valid: valid} }

func (u driverUser) toCommon() user {
	return user{
		ID:        uuid.UUID(u.ID),
		Name:      u.Name,
		Email:     u.Email,
		Age:       u.Age,
		Score:     u.Score,
		Active:    u.Active,
		CreatedAt: u.CreatedAt,
		Bio:       nullOf(u.Bio.Get()),
		LastSeen:  nullOf(u.LastSeen.Get()),
	}
}

type driverMovie struct {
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
	Actors []driverActor `gel:"actors"`
}

type driverActor struct {
	ID        geltypes.UUID        `gel:"id"`
	Name      string               `gel:"name"`
	Character geltypes.OptionalStr `gel:"character"`
}

func (a driverActor) toCommon() actor {
	return actor{ID: uuid.UUID(a.ID), Name: a.Name, Character: nullOf(a.Character.Get())}
}

func (m driverMovie) toCommon() movie {
	return movie{
		ID:          uuid.UUID(m.ID),
		Title:       m.Title,
		ReleaseYear: m.ReleaseYear,
		Rating:      m.Rating,
		Tags:        append([]string{}, m.Tags...), // never nil, to match the other contenders
		Director:    director{ID: uuid.UUID(m.Director.ID), Name: m.Director.Name, Born: m.Director.Born},
		Actors:      mapSlice(driverActor.toCommon)(m.Actors),
	}
}

type driverEntry struct {
	ID       geltypes.UUID `gel:"id"`
	Account  string        `gel:"account"`
	Amount   numeric       `gel:"amount"`
	Rate     numeric       `gel:"rate"`
	BookedAt time.Time     `gel:"booked_at"`
}

func (e driverEntry) toCommon() entry {
	return entry{
		ID:       uuid.UUID(e.ID),
		Account:  e.Account,
		Amount:   e.Amount.toCommon(),
		Rate:     e.Rate.toCommon(),
		BookedAt: e.BookedAt,
	}
}

// A numeric lets the driver read a decimal, for which it has no type. It decodes with pgx,
// since Gel's decimal has the layout of PostgreSQL's numeric.
type numeric struct{ value pgtype.Numeric }

var scanNumeric = pgtype.NumericCodec{}.PlanScan(nil, pgtype.NumericOID, pgtype.BinaryFormatCode, &pgtype.Numeric{})

func (n *numeric) UnmarshalEdgeDBDecimal(data []byte) error { return scanNumeric.Scan(data, &n.value) }

func (n numeric) toCommon() decimal {
	coefficient := new(apd.BigInt).SetMathBigInt(n.value.Int)
	return decimal(*apd.NewWithBigInt(coefficient, n.value.Exp))
}
