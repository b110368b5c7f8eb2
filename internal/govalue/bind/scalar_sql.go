package bind

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"reflect"
	"runtime"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// throughSQL converts t by its Scan and Value methods, with the values that a
// PostgreSQL driver would pass: int64, float64, bool, []byte, time.Time, or else
// the text of the value.
func (sc *Scalar[In]) throughSQL(t reflect.Type) (conv Conversion[In]) {
	info := gotype.Of(t)
	if sc.mayCall(info, info.Scan) {
		if read := sc.driverReader(); read != nil {
			scan := scannerOf(info)
			conv.Decode = func(s *State, in In, p mem.Ptr) error {
				v, err := read(s, in)
				if err != nil {
					return err
				}
				return scan(p, v)
			}
		}
	}
	if sc.mayCall(info, info.Value) {
		write := sc.driverWriter(t)
		valuerAt := methodsOf[driver.Valuer](t)
		conv.Encode = GuardEncode(info.Value, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			v, err := valuerAt(p).Value()
			if err != nil {
				return dst, wire.RangeError("cannot send %s as %s: %w", fields.TypeName(t), sc.Name, err)
			}
			return write(dst, v)
		})
	}
	if sc.Meaning == MeansInterval && conv.Decode != nil && conv.Encode != nil {
		conv.Decode = sc.intervalScanner(info, conv.Encode)
	}
	return conv
}

// intervalScanner returns the decoder of a duration into a type with both Scan and Value, whose
// encoder is encode. If Scan refuses PostgreSQL's text, it may take Go's, which such a Value often
// gives. That counts only if the result is written as the same duration.
func (sc *Scalar[In]) intervalScanner(info *gotype.Type, encode Encode) Decode[In] {
	intervals := sc.intervals()
	scan := scannerOf(info)
	holds := func(p mem.Ptr, d scalars.RelativeDuration) bool {
		got, gotErr := encode(nil, p, 0)
		want, wantErr := intervals.write(nil, d)
		return gotErr == nil && wantErr == nil && bytes.Equal(got, want)
	}
	return func(s *State, in In, p mem.Ptr) error {
		d, err := intervals.read(s, in)
		if err != nil {
			return err
		}
		refusal := scan(p, clock.FormatInterval(clock.Interval(d)))
		if refusal == nil {
			return nil
		}
		if text, ok := GoDurationText(d); ok && scan(p, text) == nil && holds(p, d) {
			return nil
		}
		return refusal
	}
}

// mayCall reports whether m, the Scan or Value method of a type, may be used to convert it.
// It reports false if m is nil.
//
// The answer is also false for types that the formats convert themselves, and for optionals
// of those. Through Scan they would accept almost any scalar when the plan is compiled, and
// a mismatch would show only once a value arrived.
func (sc *Scalar[In]) mayCall(info *gotype.Type, m *gotype.Method) bool {
	switch {
	case !sc.Syntax.Covers(m), info.Accessor != nil && info.Opaque:
		return false
	case gotype.Of(m.Declarer).Known, m.Declarer.PkgPath() == "database/sql":
		return false
	}
	return info.Flag == nil || !gotype.Of(info.Flag.Elem).Known
}

// scannerOf returns a function that calls the type's Scan method.
func scannerOf(info *gotype.Type) func(p mem.Ptr, v any) error {
	scannerAt := methodsOf[sql.Scanner](info.Go)
	return func(p mem.Ptr, v any) (err error) {
		if !info.Scan.MakeReceiver(p) {
			return NoReceiver(info.Go, info.Scan)
		}
		// Many Scan methods assert the type of their argument without a check. The wire
		// type decides what is passed, so a failed assertion is reported as a mismatch. Any
		// other panic is raised again.
		defer func() {
			switch r := recover().(type) {
			case nil:
			case *runtime.TypeAssertionError:
				err = wire.MismatchError("the Scan method of %s does not take %T: %w", fields.TypeName(info.Go), v, r)
			default:
				panic(r)
			}
		}()
		if err := scannerAt(p).Scan(v); err != nil {
			return wire.RangeError("cannot store %T %s in %s: %w", v, brief(v), fields.TypeName(info.Go), err)
		}
		return nil
	}
}

// A driverRead reads a wire scalar as a driver's value.
type driverRead[In any] func(s *State, in In) (driver.Value, error)

// readAs returns a driverRead that reads a T with codec and passes it through convert. It
// returns nil if codec cannot read.
func readAs[In, T, V any](codec typedCodec[In, T], convert func(T) V) driverRead[In] {
	if codec.read == nil {
		return nil
	}
	return func(s *State, in In) (driver.Value, error) {
		v, err := codec.read(s, in)
		if err != nil {
			return nil, err
		}
		return convert(v), nil
	}
}

func identity[T any](v T) T { return v }

// driverReader returns a function that reads the scalar as the value that a SQL driver
// would pass to Scan. It returns nil if no such value can hold the scalar.
func (sc *Scalar[In]) driverReader() driverRead[In] {
	switch sc.Meaning {
	case MeansBytes:
		return readAs(codecOf[[]byte](sc), identity)
	case MeansJSON:
		return readAs(codecOf[json.RawMessage](sc), func(text json.RawMessage) []byte { return text })
	case MeansBool:
		return readAs(codecOf[bool](sc), identity)
	case MeansInteger:
		return readAs(codecOf[int64](sc), identity)
	case MeansFloat32, MeansFloat64, MeansFloat128:
		return readAs(codecOf[float64](sc), identity)
	case MeansDecimal, MeansBigInt:
		return sc.decimalReader()
	case MeansTime:
		return sc.timeReader()
	case MeansInterval:
		return readAs(sc.intervals(), func(d scalars.RelativeDuration) string {
			return clock.FormatInterval(clock.Interval(d))
		})
	}
	return readAs(sc.text(), identity)
}

// decimalReader is driverReader for decimals and big integers, which Scan gets as text.
func (sc *Scalar[In]) decimalReader() driverRead[In] {
	decimals := sc.text()
	return func(s *State, in In) (driver.Value, error) {
		text, err := decimals.read(s, in)
		if err != nil {
			return nil, err
		}
		text = withoutExponent(text)
		return text, s.SpendOnParsing(len(text))
	}
}

// withoutExponent rewrites a decimal without an exponent, as PostgreSQL prints it: 1e3
// becomes 1000.
func withoutExponent(text string) string {
	if !strings.ContainsAny(text, "eE") {
		return text
	}
	d, _, err := apd.NewFromString(text)
	if err != nil {
		return text
	}
	return d.Text('f')
}

// timeReader is driverReader for dates and times. Scan gets a time.Time, or the string
// "infinity" or "-infinity".
func (sc *Scalar[In]) timeReader() driverRead[In] {
	finite := readAs(codecOf[time.Time](sc), identity)
	if sc.Infinite == nil {
		return finite
	}
	word := readAs(sc.text(), identity)
	return func(s *State, in In) (driver.Value, error) {
		if sc.Infinite(in) {
			return word(s, in)
		}
		return finite(s, in)
	}
}

// intervals returns a codec between an interval scalar and a RelativeDuration. If the
// format's table converts only time.Duration, the codec goes through that, and refuses to
// write days or months.
func (sc *Scalar[In]) intervals() typedCodec[In, scalars.RelativeDuration] {
	if relative := codecOf[scalars.RelativeDuration](sc); relative.read != nil {
		return relative
	}
	exact := codecOf[time.Duration](sc)
	return typedCodec[In, scalars.RelativeDuration]{
		read: func(s *State, in In) (scalars.RelativeDuration, error) {
			d, err := exact.read(s, in)
			return scalars.RelativeDuration{Microseconds: int64(scalars.DurationOf(d))}, err
		},
		write: func(dst []byte, d scalars.RelativeDuration) ([]byte, error) {
			if d.Months != 0 || d.Days != 0 {
				return dst, wire.RangeError("%s has days or months, which %s cannot hold", d, sc.Name)
			}
			nanos, err := scalars.Duration(d.Microseconds).AsNanoseconds()
			if err != nil {
				return dst, err
			}
			return exact.write(dst, nanos)
		},
	}
}

// driverWriter returns a function that writes what the Value method of t returned.
func (sc *Scalar[In]) driverWriter(t reflect.Type) func([]byte, driver.Value) ([]byte, error) {
	writeText := sc.driverTextWriter(t)
	encoders := map[reflect.Type]Encode{}
	for _, model := range []driver.Value{int64(0), float64(0), false, time.Time{}} {
		vt := reflect.TypeOf(model)
		encoders[vt] = sc.Table(vt).Or(sc.otherNumber(vt)).Encode
	}
	return func(dst []byte, v driver.Value) ([]byte, error) {
		switch v := v.(type) {
		case nil:
			return dst, ErrAbsent
		case string:
			return writeText(dst, v)
		case []byte:
			if v == nil {
				return dst, ErrAbsent
			}
			return writeText(dst, string(v))
		}
		if encode := encoders[reflect.TypeOf(v)]; encode != nil {
			return encode(dst, mem.Copy(reflect.ValueOf(v)), 0)
		}
		if text, ok := numberAsText(v); ok && (sc.Meaning == MeansDecimal || sc.Meaning == MeansText) {
			return writeText(dst, text)
		}
		return dst, wire.MismatchError("cannot send %s as %s, since its Value method returns %T", fields.TypeName(t), sc.Name, v)
	}
}

// numberAsText returns v as decimal text, if it is an int64 or a finite float64.
func numberAsText(v driver.Value) (string, bool) {
	switch v.(type) {
	case int64, float64:
		text, err := json.Marshal(v)
		return string(text), err == nil
	}
	return "", false
}

// driverTextWriter returns a function that writes a value given in PostgreSQL's text.
func (sc *Scalar[In]) driverTextWriter(t reflect.Type) func([]byte, string) ([]byte, error) {
	writeAsString := sc.text().write
	if writeAsString == nil {
		writeAsString = func(dst []byte, text string) ([]byte, error) { return dst, CannotSend(t, wire.Excerpt(text), sc.Name) }
	}
	switch {
	case sc.Meaning == MeansJSON:
		raw := codecOf[json.RawMessage](sc)
		return func(dst []byte, text string) ([]byte, error) { return raw.write(dst, json.RawMessage(text)) }
	case sc.Meaning == MeansInteger || sc.Meaning.isFloat():
		return sc.numberText(t).write
	case sc.Meaning == MeansTime:
		times := codecOf[time.Time](sc)
		return func(dst []byte, text string) ([]byte, error) {
			if v, ok := clock.ParseTimestamp(text); ok {
				return times.write(dst, v)
			}
			return writeAsString(dst, text)
		}
	case sc.Meaning == MeansInterval:
		return sc.intervalTextWriter()
	}
	return writeAsString
}

// intervalTextWriter is driverTextWriter for a duration.
func (sc *Scalar[In]) intervalTextWriter() func([]byte, string) ([]byte, error) {
	intervals := sc.intervals()
	writeAsString := sc.text().write
	return func(dst []byte, text string) ([]byte, error) {
		if v, ok := clock.ParseInterval(text); ok {
			return intervals.write(dst, scalars.RelativeDuration(v))
		}
		if writeAsString != nil { // The format knows whether its scalar has months.
			return writeAsString(dst, text)
		}
		v, err := ParseMethodDuration(text, false)
		if err != nil {
			return dst, err
		}
		return intervals.write(dst, v)
	}
}
