package scalar

import (
	"encoding/json"
	"math/big"
	"reflect"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/scalars"
)

// A Row is all that is known of one scalar. GoType, Advice, convert and text are required,
// except that a scalar whose bytes are text has json in the place of text.
type Row struct {
	// GoType is the type that an any receives, and that gelwire prints. If it is a named
	// type, it also decides derived descriptors: it derives to the first scalar in the
	// table that has it as GoType.
	GoType reflect.Type
	// Advice names the Go types to suggest after a mismatch.
	Advice string
	// Width is the size of every value, or 0 if that varies. Callers do not check it before
	// decoding, so the conversion must refuse any other size itself.
	Width int
	// Postgres lists the built-in PostgreSQL types that the server may store it as.
	Postgres []PGType

	// convert returns the conversion for a Go type, or noConversion.
	convert func(conversionSpec) Conversion
	// text is the form in which the server prints the scalar.
	text textForm
	// json appends the server's JSON for the bytes. If nil, that is the text in quotes.
	json Transform

	// meaning tells package bind what the values are, and so which further Go types it may
	// convert, such as json.Number or a sql.Scanner.
	meaning bind.Meaning
	// driverHookSuffix ends the names of the official driver's hooks, such as MarshalEdgeDBStr.
	driverHookSuffix string
	// isPlainNumber says that the text is a number with no unit, which the library's
	// big numbers can parse.
	isPlainNumber bool
}

// Of returns the row of a scalar.
func Of(base typedesc.Base) *Row { return &table[base] }

var table = [typedesc.BaseCount]Row{
	typedesc.Unknown: {
		GoType:  reflect.TypeFor[[]byte](),
		Advice:  "[]byte, or WithScalar",
		convert: convertUnknown,
		json:    quoted(appendBase64),
	},
	typedesc.UUID: {
		GoType:           reflect.TypeFor[uuid.UUID](),
		Advice:           "uuid.UUID, [16]byte or string",
		Width:            16,
		Postgres:         []PGType{pgUUID},
		convert:          convertUUID,
		text:             uuidText,
		driverHookSuffix: "UUID",
	},
	typedesc.Str: {
		GoType:           reflect.TypeFor[string](),
		Advice:           "string, []byte or a type with a text form",
		Postgres:         []PGType{pgText, pgName, pgChar, pgVarchar},
		convert:          convertStr,
		json:             appendStrJSON,
		meaning:          bind.MeansText,
		driverHookSuffix: "Str",
	},
	typedesc.Bytes: {
		GoType:           reflect.TypeFor[[]byte](),
		Advice:           "[]byte or string",
		Postgres:         []PGType{pgBytea},
		convert:          convertBytes,
		text:             textForm{format: appendBase64, parse: parseBase64},
		meaning:          bind.MeansBytes,
		driverHookSuffix: "Bytes",
	},
	typedesc.Bool: {
		GoType:           reflect.TypeFor[bool](),
		Advice:           "bool",
		Width:            1,
		Postgres:         []PGType{pgBool},
		convert:          convertBool,
		text:             textForm{format: formatBool, parse: parseBool},
		json:             formatBool,
		meaning:          bind.MeansBool,
		driverHookSuffix: "Bool",
	},
	typedesc.JSON: {
		GoType:           reflect.TypeFor[json.RawMessage](),
		Advice:           jsonAdvice,
		Postgres:         []PGType{pgJSONB},
		convert:          jsonbPrefix.convert,
		json:             jsonbPrefix.appendJSON,
		meaning:          bind.MeansJSON,
		driverHookSuffix: "JSON",
	},
	typedesc.PGJSON: {
		GoType:   reflect.TypeFor[json.RawMessage](),
		Advice:   jsonAdvice,
		Postgres: []PGType{pgJSON},
		convert:  noPrefix.convert,
		json:     noPrefix.appendJSON,
		meaning:  bind.MeansJSON,
	},

	typedesc.Int16:   integerRow[int16]("Int16", pgInt2),
	typedesc.Int32:   integerRow[int32]("Int32", pgInt4),
	typedesc.Int64:   integerRow[int64]("Int64", pgInt8),
	typedesc.Float32: floatRow[float32]("Float32", pgFloat4, bind.MeansFloat32),
	typedesc.Float64: floatRow[float64]("Float64", pgFloat8, bind.MeansFloat64),
	typedesc.Decimal: {
		GoType:           reflect.TypeFor[*apd.Decimal](),
		Advice:           "apd.Decimal, big.Rat or string",
		Postgres:         []PGType{pgNumeric},
		convert:          decimal.convert,
		text:             decimal.text(),
		json:             decimal.appendJSON,
		meaning:          bind.MeansDecimal,
		driverHookSuffix: "Decimal",
		isPlainNumber:    true,
	},
	typedesc.BigInt: {
		GoType:           reflect.TypeFor[*big.Int](),
		Advice:           "big.Int, an integer type or string",
		Postgres:         []PGType{pgNumeric},
		convert:          bigint.convert,
		text:             bigint.text(),
		json:             bigint.appendJSON,
		meaning:          bind.MeansBigInt,
		driverHookSuffix: "BigInt",
		isPlainNumber:    true,
	},
	typedesc.Memory: {
		GoType:           reflect.TypeFor[scalars.Memory](),
		Advice:           "scalars.Memory or an integer type",
		Width:            8,
		Postgres:         []PGType{pgInt8},
		convert:          convertMemory,
		text:             ownText[scalars.Memory](),
		meaning:          bind.MeansInteger,
		driverHookSuffix: "Memory",
	},

	typedesc.DateTime:      dateTimeRow,
	typedesc.PGTimestampTZ: withInfinity(dateTimeRow),
	typedesc.LocalDateTime: localDateTimeRow,
	typedesc.PGTimestamp:   withInfinity(localDateTimeRow),
	typedesc.LocalDate:     localDateRow,
	typedesc.PGDate:        withInfinity(localDateRow),
	typedesc.LocalTime: {
		GoType:           reflect.TypeFor[scalars.LocalTime](),
		Advice:           "scalars.LocalTime or time.Time",
		Width:            8,
		Postgres:         []PGType{pgTime},
		convert:          localTime.convert,
		text:             separatedText(localTime.text(), ":", "12:10:05"),
		driverHookSuffix: "LocalTime",
	},

	typedesc.Duration: {
		GoType:           reflect.TypeFor[scalars.Duration](),
		Advice:           "time.Duration or scalars.Duration",
		Width:            16,
		Postgres:         []PGType{pgInterval},
		convert:          convertDuration,
		text:             durationText,
		meaning:          bind.MeansInterval,
		driverHookSuffix: "Duration",
	},
	typedesc.RelativeDuration: relativeDurationRow,
	typedesc.PGInterval:       relativeDurationRow,
	typedesc.DateDuration: {
		GoType:           reflect.TypeFor[scalars.DateDuration](),
		Advice:           "scalars.DateDuration",
		Width:            16,
		Postgres:         []PGType{pgInterval},
		convert:          convertDuration,
		text:             unambiguousDuration(ownText[scalars.DateDuration](), true),
		meaning:          bind.MeansInterval,
		driverHookSuffix: "DateDuration",
	},

	typedesc.Vector:     vectorRow(fullPrecision),
	typedesc.HalfVector: vectorRow(halfPrecision),
	typedesc.SparseVector: {
		GoType:  reflect.TypeFor[scalars.SparseVector](),
		Advice:  "scalars.SparseVector",
		convert: convertOwn[scalars.SparseVector],
		text:    ownText[scalars.SparseVector](),
		json:    appendSparseJSON,
	},
}

const jsonAdvice = "json.RawMessage, or a type that encoding/json takes"

// These rows each serve a scalar of Gel's and its twin in the module std::pg.
var (
	dateTimeRow = Row{
		GoType:           reflect.TypeFor[time.Time](),
		Advice:           "time.Time",
		Width:            8,
		Postgres:         []PGType{pgTimestampTZ},
		convert:          convertDateTime,
		text:             formattingInfinity(textForm{format: formatDateTime, parse: parseDateTime, respell: respellClock}, 8),
		meaning:          bind.MeansTime,
		driverHookSuffix: "DateTime",
	}
	localDateTimeRow = Row{
		GoType:           reflect.TypeFor[scalars.LocalDateTime](),
		Advice:           "scalars.LocalDateTime or time.Time",
		Width:            8,
		Postgres:         []PGType{pgTimestamp},
		convert:          localDateTime.convert,
		text:             formattingInfinity(separatedText(localDateTime.text(), "-:", "2019-05-06T12:10:05"), 8),
		meaning:          bind.MeansTime,
		driverHookSuffix: "LocalDateTime",
	}
	localDateRow = Row{
		GoType:           reflect.TypeFor[scalars.LocalDate](),
		Advice:           "scalars.LocalDate or time.Time",
		Width:            4,
		Postgres:         []PGType{pgDate},
		convert:          localDate.convert,
		text:             formattingInfinity(separatedText(localDate.text(), "-", "2019-05-06"), 4),
		meaning:          bind.MeansTime,
		driverHookSuffix: "LocalDate",
	}
	relativeDurationRow = Row{
		GoType:           reflect.TypeFor[scalars.RelativeDuration](),
		Advice:           "scalars.RelativeDuration",
		Width:            16,
		Postgres:         []PGType{pgInterval},
		convert:          convertDuration,
		text:             unambiguousDuration(ownText[scalars.RelativeDuration](), true),
		meaning:          bind.MeansInterval,
		driverHookSuffix: "RelativeDuration",
	}
)

// withInfinity returns row with a text form that also parses "infinity" and "-infinity".
// Without it, the row only prints them.
func withInfinity(row Row) Row {
	row.text = parsingInfinity(row.text, row.Width)
	return row
}

func integerRow[T int16 | int32 | int64](driverHookSuffix string, pg PGType) Row {
	t := reflect.TypeFor[T]()
	size := integerSize(t.Size())
	return Row{
		GoType:           t,
		Advice:           "an integer type",
		Width:            int(size),
		Postgres:         []PGType{pg},
		convert:          size.convert,
		text:             textForm{format: size.format, parse: size.parse},
		json:             size.format,
		meaning:          bind.MeansInteger,
		driverHookSuffix: driverHookSuffix,
		isPlainNumber:    true,
	}
}

func floatRow[T float32 | float64](driverHookSuffix string, pg PGType, meaning bind.Meaning) Row {
	t := reflect.TypeFor[T]()
	size := floatSize(t.Size())
	return Row{
		GoType:           t,
		Advice:           "float32 or float64",
		Width:            int(size),
		Postgres:         []PGType{pg},
		convert:          size.convert,
		text:             textForm{format: unquoted(size.appendJSON), parse: size.parse},
		json:             size.appendJSON,
		meaning:          meaning,
		driverHookSuffix: driverHookSuffix,
		isPlainNumber:    true,
	}
}

func vectorRow(size vectorElemSize) Row {
	return Row{
		GoType:  reflect.TypeFor[[]float32](),
		Advice:  "[]float32",
		convert: size.convert,
		text:    textForm{format: size.format, parse: size.parse},
		json:    size.format,
	}
}
