package typedesc

import (
	"encoding/binary"
	"strings"

	"github.com/google/uuid"
)

// A Base is a scalar whose wire form is known.
type Base uint8

// The known scalars. Unknown is any other, and whatever is not a scalar.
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

// numbered returns the id that has n in its last four bytes, as those of built-in scalars do.
func numbered(n uint32) (id uuid.UUID) {
	binary.BigEndian.PutUint32(id[12:], n)
	return id
}

// bases has the id and the full name of each known scalar.
var bases = [BaseCount]struct {
	id   uuid.UUID
	name string
}{
	UUID:             {numbered(0x100), "std::uuid"},
	Str:              {numbered(0x101), "std::str"},
	Bytes:            {numbered(0x102), "std::bytes"},
	Int16:            {numbered(0x103), "std::int16"},
	Int32:            {numbered(0x104), "std::int32"},
	Int64:            {numbered(0x105), "std::int64"},
	Float32:          {numbered(0x106), "std::float32"},
	Float64:          {numbered(0x107), "std::float64"},
	Decimal:          {numbered(0x108), "std::decimal"},
	Bool:             {numbered(0x109), "std::bool"},
	DateTime:         {numbered(0x10a), "std::datetime"},
	LocalDateTime:    {numbered(0x10b), "std::cal::local_datetime"},
	LocalDate:        {numbered(0x10c), "std::cal::local_date"},
	LocalTime:        {numbered(0x10d), "std::cal::local_time"},
	Duration:         {numbered(0x10e), "std::duration"},
	JSON:             {numbered(0x10f), "std::json"},
	BigInt:           {numbered(0x110), "std::bigint"},
	RelativeDuration: {numbered(0x111), "std::cal::relative_duration"},
	DateDuration:     {numbered(0x112), "std::cal::date_duration"},
	Memory:           {numbered(0x130), "cfg::memory"},
	PGJSON:           {numbered(0x1000001), "std::pg::json"},
	PGTimestampTZ:    {numbered(0x1000002), "std::pg::timestamptz"},
	PGTimestamp:      {numbered(0x1000003), "std::pg::timestamp"},
	PGDate:           {numbered(0x1000004), "std::pg::date"},
	PGInterval:       {numbered(0x1000005), "std::pg::interval"},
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

// IsNamed reports whether t itself, and not just an ancestor, has this name. A
// known scalar is told by its id, since servers differ in what they call it.
func (t *Type) IsNamed(name string) bool {
	known := baseByID[t.ID]
	if known != Unknown && known == BaseNamed(name) {
		return true
	}
	return name != "" && t.Name == name
}
