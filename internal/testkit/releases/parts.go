package main

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"net"
	"net/netip"
	"net/url"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/testkit/awkward"
	"github.com/gel/gel/scalars"
)

// A part is a value to put in each place. Its name is that of its type, and then perhaps a
// hyphen and a word for the value.
type part struct {
	name  string
	value any
}

// Types that embed one which invites a guess.
type (
	embedsPassword struct{ awkward.Password }
	embedsScore    struct{ awkward.Score }
	embedsStock    struct {
		*awkward.Stock
		Shelf string
	}
)

func parts() []part {
	id := uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)
	stamp := awkward.Stamp{Time: &noon}
	far := awkward.Just("far")
	return []part{
		{"int", 7},
		{"int-negative", -7},
		{"uint8", uint8(7)},
		{"float", 0.5},
		{"float-whole", 7.0},
		{"float32", float32(7)},
		{"bool", true},
		{"string", "text"},
		{"string-digits", "12"},
		{"bytes", []byte("12")},
		{"uuid", id},
		{"time", noon},
		{"time.Duration", -90 * time.Minute},
		{"big.Int", big.NewInt(7)},
		{"apd.Decimal", apd.New(15, -1)},
		{"apd.Decimal-NaN", &apd.Decimal{Form: apd.NaN}},
		{"json.Number", json.Number("7")},
		{"json.RawMessage", json.RawMessage(`{"a":1}`)},
		{"net.IP", net.ParseIP("192.0.2.1")},
		{"netip.Addr", netip.MustParseAddr("192.0.2.1")},
		{"url.URL", url.URL{Scheme: "https", Host: "example.com"}},
		{"map", map[string]int{"a": 1}},
		{"LocalDate", must(scalars.ParseLocalDate("2019-05-06"))},
		{"RelativeDuration", scalars.RelativeDuration{Microseconds: -5}},
		{"SparseVector-empty", scalars.SparseVector{}},
		{"Range", scalars.NewRange[int64](1, 5)},
		{"Range-backwards", scalars.NewRange[int64](5, 1)},
		{"NullString", sql.NullString{String: "ann", Valid: true}},
		{"NullString-none", sql.NullString{}},
		{"NullInt64", sql.NullInt64{Int64: 7, Valid: true}},
		{"NullTime", sql.NullTime{Time: noon, Valid: true}},
		{"NullUUID", uuid.NullUUID{UUID: id, Valid: true}},

		{"Epoch", awkward.Epoch(noon)},
		{"Instant", awkward.Instant{Time: noon}},
		{"Timeout", awkward.Timeout{Duration: time.Second}},
		{"Stamp", stamp},
		{"Stamp-nil", awkward.Stamp{}},
		{"DeepStamp", awkward.DeepStamp{Stamp: stamp}},
		{"Texter", awkward.Texter{TextValue: &awkward.Point{X: 1}}},
		{"User", awkward.User{UUID: id, Name: "ann"}},
		{"Event", awkward.Event{Time: noon, Name: "launch"}},
		{"Note", awkward.Note{Epoch: awkward.Epoch(noon), Text: "note"}},
		{"Labelled", awkward.Labelled{Maybe: awkward.Just("a"), Label: "b"}},
		{"Pin", awkward.Pin{Point: awkward.Point{X: 1, Y: 2}, Label: "home"}},
		{"Caption", awkward.Caption{Text: "hi"}},
		{"Point", awkward.Point{X: 1, Y: 2}},
		{"Genre", awkward.Comedy},
		{"Maybe", awkward.Just("ann")},
		{"Maybe-none", awkward.Maybe[string]{}},
		{"Maybe-int", awkward.Just(7)},
		{"FarMaybe", awkward.FarMaybe{Maybe: &far}},
		{"Option", awkward.Some("ann")},
		{"Option-null", awkward.Some("null")},
		{"Option-none", awkward.Option[string]{}},
		{"Option-int", awkward.Some(7)},
		{"Option-time", awkward.Some(noon)},
		{"Open", awkward.Open[int]{Value: 7, Present: true}},
		{"Open-none", awkward.Open[int]{}},
		{"Wiper", awkward.NewWiper(7)},
		{"Wiper-none", awkward.Wiper{}},
		{"Score", awkward.Score(7)},
		{"Score-missing", awkward.Score(-1)},
		{"Rank", awkward.Rank(7)},
		{"Column", awkward.ColumnOf("12")},
		{"Tags", awkward.Tags{"a", "b"}},
		{"Term", awkward.Term{Months: 1, Days: 2}},
		{"Halves", awkward.Halves{High: 1, Low: 2}},

		{"Duration", awkward.Duration(90 * time.Minute)},
		{"Duration-negative", awkward.Duration(-90 * time.Minute)},
		{"Millis", awkward.MillisOf(1230)},
		{"Alarm", awkward.Alarm{Hour: 7, Minute: 30}},
		{"Stock", &awkward.Stock{SKU: "A1", Qty: 2}},
		{"Stock-missing", &awkward.Stock{SKU: "A1"}},
		{"Stock-value", awkward.Stock{SKU: "A1"}},
		{"Password", awkward.Password("#12")},
		{"Password-empty", awkward.Password("")},
		{"Secret", awkward.Secret("#12")},
		{"Level", awkward.Level(3)},
		{"Level-none", awkward.Level(0)},
		{"Vote", awkward.Vote(-1)},
		{"Vote-none", awkward.Vote(0)},
		{"Queue", awkward.Queue{1, 2}},
		{"Queue-one", awkward.Queue{1}},
		{"Deadline", awkward.Deadline(noon)},
		{"embedsPassword", embedsPassword{Password: "#12"}},
		{"embedsScore", embedsScore{Score: -1}},
		{"embedsStock", embedsStock{Stock: &awkward.Stock{SKU: "A1"}, Shelf: "top"}},
	}
}
