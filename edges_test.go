package gel_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/scalars"
)

func TestKeyLongerThanTheBudget(t *testing.T) {
	name := strings.Repeat("x", 18<<20)
	field := typedesc.Field{Name: name, Type: typedesc.Int64.Type(), Cardinality: typedesc.One}
	d := testkit.Descriptor((&typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{field}}).Identify())

	_, err := gel.AppendJSON(nil, unhex(record(one)), d)
	testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
	generous := gel.WithLimits(gel.Limits{MaxExpansion: 1 << 20})
	if got := toJSON(t, unhex(record(one)), d, generous); got != `{"`+name+`":1}` {
		t.Errorf("got %d bytes of JSON for a key of %d", len(got), len(name))
	}

	// The search for a layout that fits prints JSON too.
	testkit.Fails(t, gel.Unmarshal(unhex("00000001 00000008"+one), new(any), d), gel.ErrMalformed)
}

// errShortRead is what a hook might get from reading its input.
var errShortRead = &fs.PathError{Op: "read", Path: "row", Err: io.EOF}

type eofHook struct{}

func (*eofHook) UnmarshalGel([]byte, *gel.Descriptor) error       { return io.EOF }
func (eofHook) AppendGel([]byte, *gel.Descriptor) ([]byte, error) { return nil, io.EOF }

type eofText string

func (*eofText) UnmarshalText([]byte) error  { return errShortRead }
func (eofText) MarshalText() ([]byte, error) { return nil, errShortRead }

type eofJSON struct{}

func (*eofJSON) UnmarshalJSON([]byte) error { return io.EOF }

func TestAHooksEOFIsNotTheEnd(t *testing.T) {
	file := encoded(t, []string{"x"})
	scalarHook := gel.WithScalar("str", func([]byte) (int, error) { return 0, io.EOF }, nil)
	set := testkit.Must(tdx.Marshal([]just[string]{{A: "x"}}))(t)
	_, appendErr := gel.Marshal(eofHook{}, typ("str"))
	_, marshalTextErr := gel.Marshal(eofText(""), typ("str"))
	cases := []struct {
		name string
		err  error
	}{
		{name: "UnmarshalGel", err: decoderOf(file).Decode(new(eofHook))},
		{name: "WithScalar", err: decoderOf(file).Decode(new(int), scalarHook)},
		{name: "UnmarshalText", err: decoderOf(file).DecodeAll(new([]eofText))},
		{name: "UnmarshalJSON", err: gel.Unmarshal([]byte("\x011"), new(eofJSON), typ("json"))},
		{name: "AppendGel", err: appendErr},
		{name: "MarshalText", err: marshalTextErr},
		{name: "js-binary", err: jsbinary.Unmarshal([]byte("\x01x"), new(eofText))},
		{name: "TDX", err: tdx.NewDecoder(bytes.NewReader(set)).Decode(new(just[eofText]))},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if errors.Is(c.err, io.EOF) || !errors.As(c.err, new(*gel.Error)) || !strings.Contains(c.err.Error(), "EOF") {
				t.Errorf("got error %v, want a *gel.Error that mentions io.EOF and does not match it", c.err)
			}
		})
	}

	t.Run("the rest of the chain is kept", func(t *testing.T) {
		err := decoderOf(file).Decode(new(eofText))
		testkit.Fails(t, err, gel.ErrRange)
		is(t, err, errShortRead)
		testkit.Equal(t, true, errors.As(err, new(*fs.PathError)))
	})
}

func TestDateRangeThatReachesTheLastDay(t *testing.T) {
	const (
		toLastDay    = "02 00000004 00001c89 00000004 002c95d4"
		afterLastDay = "12 00000004 002c95d4"
	)
	type dates = scalars.Range[scalars.LocalDate]
	last := date("9999-12-31")
	including := scalars.NewRange(date("2020-01-01"), last)
	including.IncUpper = true
	run(t, pair.reads, []pair{
		{name: "upper", typ: "range<local_date>", value: including, hex: toLastDay},
		{name: "no descriptor", value: including, hex: toLastDay},
		{name: "in an any", typ: "tuple<range<local_date>>", value: []any{including}, hex: record(toLastDay)},
		{name: "multirange", typ: "multirange<local_date>", value: []dates{including},
			hex: "00000001 00000011" + toLastDay},
		{name: "lower", typ: "range<local_date>", value: dates{Lower: last, HasLower: true}, hex: afterLastDay},
		{name: "time.Time", typ: "range<pg::date>", hex: "08 00000004 002c95d4",
			value: scalars.Range[time.Time]{Upper: last.In(time.UTC), HasUpper: true, IncUpper: true}},
	})
	testkit.SameJSON(t, `{"lower":"2020-01-01","upper":"10000-01-01","inc_lower":true,"inc_upper":false}`,
		toJSON(t, unhex(toLastDay), typ("range<local_date>")))

	refuseReads(t, []refusal{
		{name: "year 10000 included", typ: "range<local_date>", value: dates{}, hex: "0c 00000004 002c95d4",
			class: gel.ErrRange},
		{name: "a day later", typ: "range<local_date>", value: dates{}, hex: "08 00000004 002c95d5", class: gel.ErrRange},
		{name: "a date alone", typ: "local_date", value: last, hex: "002c95d4", class: gel.ErrRange},
	})
	err := gel.Unmarshal(unhex("08 00000004 002c95d4"), new(scalars.Range[eofHook]), typ("range<local_date>"))
	testkit.Equal(t, "gel: upper: EOF (byte 5)", err.Error())
}

func TestEachDecodeHasItsOwnLimits(t *testing.T) {
	// The second row is 2.8 KB, and stands for 26 MB of digits.
	const huge = "0001 7fff 0000 0000 0001"
	large := testkit.Row(array(slices.Repeat([]string{huge}, 200)...))
	stream := slices.Concat(testkit.Row(array()), large, ready)
	generous := gel.WithLimits(gel.Limits{MaxExpansion: 100_000})
	var row []string

	raised := decoderOf(stream, typ("array<bigint>"))
	testkit.Equal(t, nil, raised.Decode(&row))
	testkit.Equal(t, nil, raised.Decode(&row, generous))
	testkit.Equal(t, 200, len(row))

	lowered := decoderOf(stream, typ("array<bigint>"))
	testkit.Equal(t, nil, lowered.Decode(&row, generous))
	testkit.Fails(t, lowered.Decode(&row), gel.ErrLimit, "MaxExpansion")

	// Each of these rows fits alone, and a change of limits does not forgive the first.
	half := testkit.Row(array(slices.Repeat([]string{huge}, 100)...))
	shared := decoderOf(slices.Concat(half, half, ready), typ("array<bigint>"))
	testkit.Equal(t, nil, shared.Decode(&row))
	testkit.Fails(t, shared.Decode(&row, gel.WithLimits(gel.Limits{MaxExpansion: 257})), gel.ErrLimit, "MaxExpansion")
}

func TestDecodeFindsAMismatchWithNoRows(t *testing.T) {
	cases := []struct {
		name   string
		finish func(*gel.Decoder) error
		want   error
	}{
		{name: "then Decode", finish: func(d *gel.Decoder) error { return d.Decode(new(int)) }, want: io.EOF},
		{name: "then Discard", finish: (*gel.Decoder).Discard},
		{name: "then DecodeAll", finish: func(d *gel.Decoder) error { return d.DecodeAll(new([]person)) }},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d := decoderOf(reply(t, "no-rows", "movies"))
			testkit.Fails(t, d.Decode(new(int)), gel.ErrMismatch, "in int")
			is(t, c.finish(d), c.want)
			testkit.Equal(t, movies(), testkit.Must(all[movie](d))(t))
		})
	}
	is(t, decoderOf(reply(t, "no-rows")).Decode(new(person)), io.EOF)
	is(t, decoderOf(ready).Decode(new(int)), io.EOF)
}
