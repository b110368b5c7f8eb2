package conformance_test

import (
	"database/sql"
	"encoding/json"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
)

var someTime = time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)

// Golden files hold these two, so they must not change.
type (
	single[A any]    struct{ A A }
	couple[A, B any] struct {
		A A
		B B
	}
)

func singleOf[A any](a A) single[A] { return single[A]{A: a} }

func coupleOf[A, B any](a A, b B) couple[A, B] { return couple[A, B]{A: a, B: b} }

// Each of these types means something else beside a server's descriptor, or is near
// one that does. Where nothing gives a wire type, it keeps the form in its golden file.
func TestStoredFormsAreKept(t *testing.T) {
	type options struct {
		Some, Quoted, None awkward.Option[string]
		Number             awkward.Option[int]
		List               []awkward.Option[string]
		Pointer            *awkward.Option[string]
		Omitted            awkward.Option[string] `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`
		JSON               awkward.Option[string] `gel:",type=json" jsbinary:",type=json" tdx:",type=json"`
	}
	type embedsNull struct {
		sql.NullString
		Name string
	}
	type embedsMutex struct {
		*sync.Mutex
		Name string
	}
	type twoScalars struct { // Their text methods cancel out.
		awkward.Point
		awkward.Genre
	}
	type uncounted struct {
		time.Time
		Cache string `gel:"-" jsbinary:"-" tdx:"-"`
	}
	type typedTags struct {
		Tags awkward.Tags `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
	}
	type jsonNames struct {
		Name   string `json:"title" db:"heading"`
		Secret string `json:"-" jsbinary:"secret"`
	}
	ann := awkward.Some("ann")
	for name, v := range map[string]any{
		"option": options{
			Some: ann, Quoted: awkward.Some(`"null"`), Number: awkward.Some(7),
			List: []awkward.Option[string]{ann, {}}, Pointer: &ann, Omitted: ann,
		},
		"open-option":       coupleOf(awkward.Open[int64]{Value: 7, Present: true}, awkward.Open[int64]{}),
		"driver-optional":   coupleOf(awkward.Just("ann"), awkward.Maybe[string]{}),
		"only-missing":      coupleOf(awkward.Score(7), awkward.Score(-1)),
		"only-set-missing":  singleOf(awkward.Rank(7)),
		"embedded-duration": singleOf(awkward.Timeout{Duration: time.Second}),
		"embedded-time":     singleOf(awkward.Instant{Time: someTime}),
		"embedded-pointer":  singleOf(awkward.Stamp{Time: &someTime}),
		"embedded-null":     embedsNull{NullString: sql.NullString{String: "x", Valid: true}, Name: "ann"},
		"embedded-mutex":    embedsMutex{Name: "ann"},
		"embedded-two":      twoScalars{Point: awkward.Point{X: 1, Y: 2}, Genre: awkward.Comedy},
		"embedded-ignoring": singleOf(uncounted{Time: someTime}),
		"json-number":       singleOf(json.Number("1.50")),
		"byte-enums":        coupleOf(awkward.Comedy, []awkward.Genre{awkward.Comedy, awkward.Drama}),
		"look-alikes":       coupleOf(awkward.Term{Months: 14, Days: 2}, awkward.Halves{High: 1, Low: 2}),
		"scanner-list":      coupleOf(awkward.Tags{"a,b", "c"}, typedTags{Tags: awkward.Tags{"a,b", "c"}}),
		"json-names":        jsonNames{Name: "ann", Secret: "kept"},
	} {
		testkit.KeepsForm(t, name, v)
	}
}
