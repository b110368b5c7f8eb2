package plan

import (
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A scalar is one row of the table of types.
type scalar struct {
	natural    reflect.Type // what an any receives
	advice     string       // the Go types to suggest after a mismatch
	convert    func(pairing) conversion
	forms      forms
	isNumber   bool
	driverName string // ends the names of the official driver's hooks
}

// A transform appends one form of a value, given another.
type transform func(dst, from []byte) ([]byte, error)

// forms are the ways in which the server prints a scalar. A scalar with no text
// form has only json; one with no json prints its text as a JSON string.
type forms struct {
	text  transform // from the bytes; its result needs no escapes
	json  transform // from the bytes
	parse transform // the reverse of text
}

// A pairing is a scalar and a Go type that is neither a pointer nor a wrapper.
type pairing struct {
	site
	base   typedesc.Base
	config *Config
}

// A conversion moves one scalar to and from one Go type. Either function is nil
// where that cannot be done.
type conversion struct {
	decode decode
	encode bind.Encode
	op     op
}

// or fills the gaps in conv from other.
func (conv conversion) or(other conversion) conversion {
	if conv.decode == nil && conv.encode == nil {
		return other
	}
	if conv.decode == nil {
		conv.decode = other.decode
	}
	if conv.encode == nil {
		conv.encode = other.encode
	}
	return conv
}

func (conv conversion) withoutOp() bind.Conversion[[]byte] {
	return bind.Conversion[[]byte]{Decode: conv.decode, Encode: conv.encode}
}

// typed builds a conversion from functions on T, which must have the layout of
// the Go type.
func typed[T any](read func(s *bind.State, data []byte, v *T) error, write func(dst []byte, v *T) ([]byte, error)) conversion {
	return conversion{decode: bind.DecodeAs(read), encode: bind.EncodeAs(write)}
}

var durationType = reflect.TypeFor[scalars.Duration]()

// scalarTable is set by init, since its functions refer back to it.
var scalarTable [typedesc.BaseCount]scalar

func row[T any](advice, driverName string, convert func(pairing) conversion, f forms) scalar {
	return scalar{natural: reflect.TypeFor[T](), advice: advice, convert: convert, forms: f, driverName: driverName}
}

func number(s scalar) scalar {
	s.isNumber = true
	return s
}

func init() {
	const integers, floats = "an integer type", "float32 or float64"
	jsonAdvice := "json.RawMessage, or a type that encoding/json takes"
	scalarTable = [...]scalar{
		typedesc.Unknown: row[[]byte]("[]byte, or WithScalar", "", convertUnknown, forms{json: quoted(appendBase64)}),
		typedesc.Str:     row[string]("string, []byte or a type with a text form", "Str", convertStr, forms{json: appendStrJSON}),
		typedesc.Bytes:   row[[]byte]("[]byte or string", "Bytes", convertBytes, forms{text: appendBase64, parse: parseBase64}),
		typedesc.UUID:    row[uuid.UUID]("uuid.UUID, [16]byte or string", "UUID", convertUUID, forms{text: appendUUID, parse: bind.ParseUUID}),
		typedesc.Bool:    row[bool]("bool", "Bool", convertBool, forms{appendBool, appendBool, parseBool}),
		typedesc.JSON:    row[json.RawMessage](jsonAdvice, "JSON", convertJSON, forms{json: copyJSON(typedesc.JSON)}),
		typedesc.PGJSON:  row[json.RawMessage](jsonAdvice, "", convertJSON, forms{json: copyJSON(typedesc.PGJSON)}),

		typedesc.Int16:   number(row[int16](integers, "Int16", integer(2).convert, integer(2).forms())),
		typedesc.Int32:   number(row[int32](integers, "Int32", integer(4).convert, integer(4).forms())),
		typedesc.Int64:   number(row[int64](integers, "Int64", integer(8).convert, integer(8).forms())),
		typedesc.Float32: number(row[float32](floats, "Float32", float(4).convert, float(4).forms())),
		typedesc.Float64: number(row[float64](floats, "Float64", float(8).convert, float(8).forms())),
		typedesc.Decimal: number(row[*apd.Decimal]("apd.Decimal, big.Rat or string", "Decimal", convertNumber, numberForms(typedesc.Decimal))),
		typedesc.BigInt:  number(row[*big.Int]("big.Int, an integer type or string", "BigInt", convertNumber, numberForms(typedesc.BigInt))),
		typedesc.Memory:  row[scalars.Memory]("scalars.Memory or an integer type", "Memory", convertMemory, ownForms[scalars.Memory]()),

		typedesc.DateTime:         row[time.Time]("time.Time", "DateTime", convertDateTime, orInfinite(8, forms{text: appendDateTime, parse: parseDateTime})),
		typedesc.LocalDateTime:    row[scalars.LocalDateTime]("scalars.LocalDateTime or time.Time", "LocalDateTime", localDateTime.convert, orInfinite(8, localDateTime.forms())),
		typedesc.LocalDate:        row[scalars.LocalDate]("scalars.LocalDate or time.Time", "LocalDate", localDate.convert, orInfinite(4, localDate.forms())),
		typedesc.LocalTime:        row[scalars.LocalTime]("scalars.LocalTime or time.Time", "LocalTime", localTime.convert, localTime.forms()),
		typedesc.Duration:         row[scalars.Duration]("time.Duration or scalars.Duration", "Duration", convertDuration, durationForms()),
		typedesc.RelativeDuration: row[scalars.RelativeDuration]("scalars.RelativeDuration", "RelativeDuration", convertDuration, ownForms[scalars.RelativeDuration]()),
		typedesc.DateDuration:     row[scalars.DateDuration]("scalars.DateDuration", "DateDuration", convertDuration, ownForms[scalars.DateDuration]()),

		typedesc.Vector:       row[[]float32]("[]float32", "", vector(4).convert, vector(4).forms()),
		typedesc.HalfVector:   row[[]float32]("[]float32", "", vector(2).convert, vector(2).forms()),
		typedesc.SparseVector: row[scalars.SparseVector]("scalars.SparseVector", "", convertOwn[scalars.SparseVector], sparseForms()),
	}
	for pg, twin := range map[typedesc.Base]typedesc.Base{
		typedesc.PGTimestampTZ: typedesc.DateTime, typedesc.PGTimestamp: typedesc.LocalDateTime,
		typedesc.PGDate: typedesc.LocalDate, typedesc.PGInterval: typedesc.RelativeDuration,
	} {
		scalarTable[pg] = scalarTable[twin]
	}
}

// classes has what the values of each scalar mean. Any other is bind.ClassOther.
var classes = [typedesc.BaseCount]bind.Class{
	typedesc.Str: bind.ClassText, typedesc.Bytes: bind.ClassBytes, typedesc.Bool: bind.ClassBool,
	typedesc.JSON: bind.ClassJSON, typedesc.PGJSON: bind.ClassJSON,

	typedesc.Int16: bind.ClassInteger, typedesc.Int32: bind.ClassInteger, typedesc.Int64: bind.ClassInteger,
	typedesc.Memory: bind.ClassInteger, typedesc.BigInt: bind.ClassBigInt, typedesc.Decimal: bind.ClassDecimal,
	typedesc.Float32: bind.ClassFloat32, typedesc.Float64: bind.ClassFloat64,

	typedesc.DateTime: bind.ClassTime, typedesc.LocalDateTime: bind.ClassTime, typedesc.LocalDate: bind.ClassTime,
	typedesc.PGTimestampTZ: bind.ClassTime, typedesc.PGTimestamp: bind.ClassTime, typedesc.PGDate: bind.ClassTime,

	typedesc.Duration: bind.ClassInterval, typedesc.RelativeDuration: bind.ClassInterval,
	typedesc.DateDuration: bind.ClassInterval, typedesc.PGInterval: bind.ClassInterval,
}

// convert returns the conversion for a scalar or an enum.
func (c *compiler) convert(at site) conversion {
	if conv := c.convertByTable(at); conv.decode != nil && conv.encode != nil {
		return conv // Only this can have an op.
	}
	conv := c.scalar(at).Convert(at.goType)
	return conversion{decode: conv.Decode, encode: conv.Encode}
}

func (c *compiler) convertByTable(at site) conversion {
	base := at.wire.Base
	x := pairing{site: at, base: base, config: c.Config}
	return convertDriverHooks(base, at.goType).or(scalarTable[base].convert(x))
}

// scalar returns the wire type of at as package bind sees it, which serves more Go
// types than the table.
func (c *compiler) scalar(at site) *bind.Scalar[[]byte] {
	base := at.wire.Base
	row := &scalarTable[base]
	sc := &bind.Scalar[[]byte]{
		Name:   at.wire.Brief(),
		Class:  classes[base],
		Syntax: c.Syntax,
		Table:  func(t reflect.Type) bind.Conversion[[]byte] { return c.convertByTable(at.as(t)).withoutOp() },
		ThroughText: func(t reflect.Type) bind.Conversion[[]byte] {
			return guardLongDurations(at.as(t), convertThroughText(row, t)).withoutOp()
		},
		Infinite: func(data []byte) bool { return clock.Infinity(data) != "" },
	}
	if row.forms.text != nil {
		sc.AsString = throughString(parsingInfinity(base, row.forms)).withoutOp()
	}
	return sc
}

// numberTypes are the library's types that can hold some values of any number.
var numberTypes = []reflect.Type{
	reflect.TypeFor[apd.Decimal](), reflect.TypeFor[scalars.Decimal](),
	reflect.TypeFor[big.Int](), reflect.TypeFor[apd.BigInt](), reflect.TypeFor[big.Rat](),
}

// isLibraryType reports whether t has its own place in the table. Its fields and
// text methods are then no way in for other wire types.
func isLibraryType(t reflect.Type) bool {
	isNatural := func(s scalar) bool { return s.natural == t && t.PkgPath() != "" }
	return slices.Contains(numberTypes, t) || slices.ContainsFunc(scalarTable[:], isNatural) || rangeOf(t) != nil
}

// convertThroughText uses the Go type's text methods, with the server's text form.
func convertThroughText(sc *scalar, t reflect.Type) (conv conversion) {
	if sc.forms.text == nil || isLibraryType(t) && (!sc.isNumber || !slices.Contains(numberTypes, t)) {
		return conv
	}
	if unmarshal := bind.UnmarshalText(t); unmarshal != nil {
		conv.decode = func(s *bind.State, data []byte, p mem.Ptr) error {
			text, err := sc.forms.text(nil, data)
			if err != nil {
				return err
			}
			if err := s.SpendOnParsing(len(text)); err != nil {
				return err
			}
			if err := unmarshal(s, text, p); err != nil {
				return wire.WithHint(err, "use "+sc.advice)
			}
			return nil
		}
	}
	if marshal := bind.MarshalText(t); marshal != nil {
		conv.encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			text, err := marshal(nil, p, depth)
			if err != nil {
				return dst, err
			}
			return sc.forms.parse(dst, text)
		}
	}
	return conv
}

// An ownType is a type of package scalars, which has both its forms as methods.
type ownType[T any] interface {
	*T
	AppendBinary([]byte) ([]byte, error)
	UnmarshalBinary([]byte) error
	AppendText([]byte) ([]byte, error)
	UnmarshalText([]byte) error
}

func convertOwn[T any, P ownType[T]](x pairing) conversion {
	if !gotype.Is[T](x.goType) {
		return conversion{}
	}
	return typed(
		func(_ *bind.State, data []byte, v *T) error { return P(v).UnmarshalBinary(data) },
		func(dst []byte, v *T) ([]byte, error) { return P(v).AppendBinary(dst) })
}

func ownForms[T any, P ownType[T]]() forms {
	return forms{text: through(P.UnmarshalBinary, P.AppendText), parse: through(P.UnmarshalText, P.AppendBinary)}
}

// through reads one form into a T and appends another.
func through[T any, P ~*T](read func(P, []byte) error, write func(P, []byte) ([]byte, error)) transform {
	return func(dst, from []byte) ([]byte, error) {
		var v T
		if err := read(&v, from); err != nil {
			return dst, err
		}
		return write(&v, dst)
	}
}

// quoted makes a JSON string of text that needs no escapes.
func quoted(text transform) transform {
	return func(dst, data []byte) ([]byte, error) {
		dst, err := text(append(dst, '"'), data)
		return append(dst, '"'), err
	}
}
