package typedesc

import (
	"encoding/binary"
	"strings"

	"github.com/google/uuid"
)

// A Base is one of the scalar types whose wire form this library knows. A user's scalar
// has the Base of the type that it extends.
type Base uint8

// The known scalars. Unknown is the Base of any other scalar, and of every type that
// is neither a scalar nor an enum.
const (
	Unknown Base = iota
	UUID
	Str
	Bytes
	Int16
	Int32
	Int64
	Float32
	Float64
	Decimal
	Bool
	DateTime
	LocalDateTime
	LocalDate
	LocalTime
	Duration
	JSON
	BigInt
	RelativeDuration
	DateDuration
	Memory
	PGJSON
	PGTimestampTZ
	PGTimestamp
	PGDate
	PGInterval
	Vector
	HalfVector
	SparseVector

	BaseCount = iota
)

// builtinID returns the id of a built-in scalar, which is zeros with n in the last four
// bytes.
func builtinID(n uint32) (id uuid.UUID) {
	binary.BigEndian.PutUint32(id[12:], n)
	return id
}

// bases has the id and the full name of each known scalar.
var bases = [BaseCount]struct {
	id   uuid.UUID
	name string
}{
	UUID:             {builtinID(0x100), "std::uuid"},
	Str:              {builtinID(0x101), "std::str"},
	Bytes:            {builtinID(0x102), "std::bytes"},
	Int16:            {builtinID(0x103), "std::int16"},
	Int32:            {builtinID(0x104), "std::int32"},
	Int64:            {builtinID(0x105), "std::int64"},
	Float32:          {builtinID(0x106), "std::float32"},
	Float64:          {builtinID(0x107), "std::float64"},
	Decimal:          {builtinID(0x108), "std::decimal"},
	Bool:             {builtinID(0x109), "std::bool"},
	DateTime:         {builtinID(0x10a), "std::datetime"},
	LocalDateTime:    {builtinID(0x10b), "std::cal::local_datetime"},
	LocalDate:        {builtinID(0x10c), "std::cal::local_date"},
	LocalTime:        {builtinID(0x10d), "std::cal::local_time"},
	Duration:         {builtinID(0x10e), "std::duration"},
	JSON:             {builtinID(0x10f), "std::json"},
	BigInt:           {builtinID(0x110), "std::bigint"},
	RelativeDuration: {builtinID(0x111), "std::cal::relative_duration"},
	DateDuration:     {builtinID(0x112), "std::cal::date_duration"},
	Memory:           {builtinID(0x130), "cfg::memory"},
	PGJSON:           {builtinID(0x1000001), "std::pg::json"},
	PGTimestampTZ:    {builtinID(0x1000002), "std::pg::timestamptz"},
	PGTimestamp:      {builtinID(0x1000003), "std::pg::timestamp"},
	PGDate:           {builtinID(0x1000004), "std::pg::date"},
	PGInterval:       {builtinID(0x1000005), "std::pg::interval"},
	Vector:           {uuid.MustParse("9565dd88-04f5-11ee-a691-0b6ebe179825"), "ext::pgvector::vector"},
	HalfVector:       {uuid.MustParse("4ba84534-188e-43b4-a7ce-cea2af0f405b"), "ext::pgvector::halfvec"},
	SparseVector:     {uuid.MustParse("003e434d-cac2-430a-b238-fb39d73447d2"), "ext::pgvector::sparsevec"},
}

var baseByID = func() map[uuid.UUID]Base {
	byID := map[uuid.UUID]Base{}
	for b := UUID; b < BaseCount; b++ {
		byID[bases[b].id] = b
	}
	return byID
}()

// String returns the full name of b, as today's servers spell it.
func (b Base) String() string { return bases[b].name }

// Type returns a new block for b.
func (b Base) Type() *Type {
	return &Type{Kind: Scalar, ID: bases[b].id, Name: bases[b].name, SchemaDefined: true, Base: b}
}

// BaseNamed finds a scalar by its name, with or without leading modules:
// local_date, cal::local_date or std::cal::local_date.
func BaseNamed(name string) Base {
	for b := UUID; b < BaseCount; b++ {
		full := bases[b].name
		if full == name || strings.HasSuffix(full, "::"+name) {
			return b
		}
	}
	return Unknown
}

// IsNamed reports whether t has this name; the names of its ancestors do not count. A
// known scalar is recognized by its id, since servers differ in what they call it.
func (t *Type) IsNamed(name string) bool {
	known := baseByID[t.ID]
	if known != Unknown && known == BaseNamed(name) {
		return true
	}
	return name != "" && t.Name == name
}
