package conformance_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"net/url"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
)

// presentParts returns values that every format takes as present.
func presentParts() []any {
	type moment struct {
		*awkward.Epoch
		sync.Mutex
	}
	type eventAndMore struct {
		*awkward.Event
		Count int
	}
	type stampAndName struct {
		awkward.DeepStamp
		Name string
	}
	type sum struct {
		*big.Int
		Name string
	}
	stamp := awkward.Stamp{Time: &someTime}
	return []any{
		7, "text", 0.5, true, someID, someTime, netip.MustParseAddr("192.0.2.1"), json.Number("1.50"),
		url.URL{Scheme: "https", Host: "example.com"},
		awkward.Epoch(someTime), awkward.Instant{Time: someTime}, awkward.Timeout{Duration: time.Second},
		stamp, awkward.DeepStamp{Stamp: stamp}, awkward.DeeperStamp{DeepStamp: &awkward.DeepStamp{Stamp: stamp}},
		awkward.Texter{TextValue: &awkward.Point{X: 1}},
		awkward.User{UUID: someID, Name: "ann"}, awkward.Event{Time: someTime, Name: "launch"},
		awkward.Note{Epoch: awkward.Epoch(someTime), Text: "note"},
		awkward.Labelled{Maybe: awkward.Just("a"), Label: "b"}, awkward.Labelled{Label: "b"},
		awkward.Pin{Point: awkward.Point{X: 1, Y: 2}, Label: "home"}, awkward.Caption{Text: "hi"},
		awkward.Point{X: 1, Y: 2}, awkward.Comedy, []awkward.Genre{awkward.Comedy},
		awkward.Just("ann"), awkward.FarMaybe{Maybe: ptr(awkward.Just("far"))},
		awkward.Some("ann"), awkward.Some(`"null"`), awkward.Option[string]{}, awkward.Some(7),
		awkward.Open[int]{Value: 7, Present: true}, awkward.Open[int]{},
		awkward.NewWiper(7), awkward.Score(7), awkward.Score(-1), awkward.Rank(7),
		awkward.ColumnOf("x"), awkward.Tags{"a,b"}, awkward.Term{Months: 1, Days: 2}, awkward.Halves{High: 1, Low: 2},
		map[awkward.Genre]int{awkward.Comedy: 1}, sql.Null[awkward.Event]{V: awkward.Event{Time: someTime}, Valid: true},
		&moment{Epoch: ptr(awkward.Epoch(someTime))},
		eventAndMore{Event: &awkward.Event{Time: someTime, Name: "x"}, Count: 1},
		eventAndMore{Count: 1}, stampAndName{DeepStamp: awkward.DeepStamp{Stamp: stamp}, Name: "x"}, stampAndName{Name: "x"},
		sum{Int: big.NewInt(7), Name: "x"}, sum{Name: "x"},
	}
}

// absentParts returns values that stand for none. A pointer to one would come back
// as nil, so they get no wrapper.
func absentParts() []any {
	return []any{
		awkward.Stamp{}, awkward.DeepStamp{}, awkward.DeeperStamp{}, awkward.Texter{}, awkward.FarMaybe{},
		awkward.Maybe[string]{}, awkward.Wiper{}, (*awkward.Event)(nil), (*awkward.Stamp)(nil), sql.NullString{},
	}
}

// A structMaker builds random structs from the parts.
type structMaker struct {
	*rand.Rand
	present, absent []any
	names           int // how many fields have been named
}

func (m *structMaker) makeStruct(depth int) reflect.Value {
	var fields []reflect.StructField
	var values []reflect.Value
	for range 1 + m.IntN(3) {
		v := m.makeValue(depth)
		m.names++
		f := reflect.StructField{Name: fmt.Sprint("F", m.names), Type: v.Type()}
		f.Anonymous = canEmbed(f.Type) && m.IntN(2) == 0
		fields = append(fields, f)
		values = append(values, v)
	}
	made := reflect.New(reflect.StructOf(fields)).Elem()
	for i, v := range values {
		made.Field(i).Set(v)
	}
	return made
}

// canEmbed reports whether t is a struct with no methods. Package reflect does not
// promote methods as the compiler does, so the parts bring such embedding with them.
func canEmbed(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && reflect.PointerTo(t).NumMethod() == 0
}

func (m *structMaker) makeValue(depth int) reflect.Value {
	if m.IntN(8) == 0 {
		return reflect.ValueOf(m.absent[m.IntN(len(m.absent))])
	}
	v := reflect.ValueOf(m.present[m.IntN(len(m.present))])
	if depth > 0 && m.IntN(4) == 0 {
		v = m.makeStruct(depth - 1)
	}
	switch m.IntN(6) {
	case 0:
		pointer := reflect.New(v.Type())
		pointer.Elem().Set(v)
		return pointer
	case 1:
		return reflect.Append(reflect.Zero(reflect.SliceOf(v.Type())), v, v)
	}
	return v
}

func TestAwkwardStructsComeBackOrAreRefused(t *testing.T) {
	const structs = 500
	m := structMaker{Rand: rand.New(rand.NewPCG(13, 1)), present: presentParts(), absent: absentParts()}
	cameBack := map[string]int{}
	for i := range structs {
		want := m.makeStruct(2).Interface()
		for _, s := range testkit.Storages {
			t.Run(fmt.Sprint(i, "/", s.Name), func(t *testing.T) {
				var got any
				data, err := s.Marshal(want)
				if err == nil {
					got, err = s.Read(data, want)
				}
				if err != nil {
					testkit.FailsInAnyClass(t, err)
					return
				}
				testkit.Equal(t, want, got, testkit.Unexported)
				cameBack[s.Name]++
			})
		}
	}
	for _, s := range testkit.Storages {
		if cameBack[s.Name] < structs*2/3 {
			t.Errorf("%s: only %d of %d structs came back", s.Name, cameBack[s.Name], structs)
		}
	}
}
