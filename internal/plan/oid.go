package plan

import (
	"errors"
	"slices"

	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A pgType is a built-in PostgreSQL type. The server puts its ids in the reserved
// words, which is all that bytes say of their own type.
type pgType struct {
	name                           string
	scalar, array, span, multispan uint32
	bases                          []typedesc.Base // the Gel scalars with its layout and meaning
}

func bases(list ...typedesc.Base) []typedesc.Base { return list }

// recordOID is the id of every tuple and object, and so of an inner array's envelope.
const recordOID = 2249

var pgTypes = []pgType{
	{"bool", 16, 1000, 0, 0, bases(typedesc.Bool)},
	{"bytes", 17, 1001, 0, 0, bases(typedesc.Bytes)},
	{"int16", 21, 1005, 0, 0, bases(typedesc.Int16)},
	{"int32", 23, 1007, 3904, 4451, bases(typedesc.Int32)},
	{"int64", 20, 1016, 3926, 4536, bases(typedesc.Int64, typedesc.Memory)},
	{"str", 25, 1009, 0, 0, bases(typedesc.Str)},
	{"name", 19, 1003, 0, 0, bases(typedesc.Str)},
	{"char", 1042, 1014, 0, 0, bases(typedesc.Str)},
	{"varchar", 1043, 1015, 0, 0, bases(typedesc.Str)},
	{"float32", 700, 1021, 0, 0, bases(typedesc.Float32)},
	{"float64", 701, 1022, 0, 0, bases(typedesc.Float64)},
	{"decimal", 1700, 1231, 3906, 4532, bases(typedesc.Decimal, typedesc.BigInt)},
	{"uuid", 2950, 2951, 0, 0, bases(typedesc.UUID)},
	{"json", 3802, 3807, 0, 0, bases(typedesc.JSON)},
	{"pg::json", 114, 199, 0, 0, bases(typedesc.PGJSON)},
	{"local_time", 1083, 1183, 0, 0, bases(typedesc.LocalTime)},
	{"date", 1082, 1182, 3912, 4535, bases(typedesc.LocalDate, typedesc.PGDate)},
	{"timestamp", 1114, 1115, 3908, 4533, bases(typedesc.LocalDateTime, typedesc.PGTimestamp)},
	{"timestamptz", 1184, 1185, 3910, 4534, bases(typedesc.DateTime, typedesc.PGTimestampTZ)},
	{"interval", 1186, 1187, 0, 0, bases(typedesc.RelativeDuration, typedesc.Duration, typedesc.DateDuration, typedesc.PGInterval)},
	{"tuple or object", recordOID, 2287, 0, 0, nil},
}

// An oidCheck compares the ids in the bytes with a descriptor that comes from a
// Go type.
type oidCheck struct {
	site
	own    []uint32 // the ids that agree
	others []otherWidth
}

// An otherWidth reads an integer, or a range of them, of another width.
type otherWidth struct {
	oid    uint32
	reader *reader
}

var errContradicted = errors.New("the bytes say otherwise")

var integerBases = bases(typedesc.Int16, typedesc.Int32, typedesc.Int64, typedesc.BigInt)

// newOIDCheck returns nil where a real descriptor makes the check needless, or
// the layout has no ids. Compile plans a site as the caller planned at.
func (c *compiler) newOIDCheck(at site, compile func(site) (*reader, error)) *oidCheck {
	w := at.wire
	if !c.Derived || c.layout.reserved == 0 || w.Kind == typedesc.Scalar && w.Base == typedesc.Unknown {
		return nil
	}
	check := &oidCheck{site: at}
	for _, pg := range pgTypes {
		scalar, oid := w, pg.scalar
		switch w.Kind {
		case typedesc.Array, typedesc.Set: // The array's own header names its elements.
			check.own = append(check.own, pg.array)
			continue
		case typedesc.Range:
			scalar, oid = w.Elem, pg.span
		case typedesc.Multirange:
			scalar, oid = w.Elem, pg.multispan
		}
		switch {
		case oid == 0:
		case slices.Contains(pg.bases, scalar.Base) || pg.bases == nil && w.IsRecord():
			check.own = append(check.own, oid)
		case slices.Contains(integerBases, scalar.Base) && len(pg.bases) > 0 && slices.Contains(integerBases, pg.bases[0]):
			if at.wire = pg.bases[0].Type(); scalar != w {
				at.wire = (&typedesc.Type{Kind: w.Kind, Elem: at.wire}).Seal()
			}
			if r, err := compile(at); err == nil {
				check.others = append(check.others, otherWidth{oid, r})
			}
		}
	}
	return check
}

// pick returns the reader for a value with this id: usual, unless the id names
// an integer of another width. An id that we do not know contradicts nothing.
func (check *oidCheck) pick(oid uint32, usual *reader) (*reader, error) {
	const firstUserOID = 16384
	if oid == 0 || oid >= firstUserOID || slices.Contains(check.own, oid) {
		return usual, nil
	}
	for _, other := range check.others {
		if other.oid == oid {
			return other.reader, nil
		}
	}
	for _, pg := range pgTypes {
		if i := slices.Index([]uint32{pg.scalar, pg.array, pg.span, pg.multispan}, oid); i >= 0 {
			sent := [...]string{"", "an array of ", "a range of ", "a multirange of "}[i] + pg.name
			return nil, check.blame(wire.MismatchError("the Go type stands for %s, but %w: they hold %s", check.wire.Brief(), errContradicted, sent))
		}
	}
	return usual, nil
}
