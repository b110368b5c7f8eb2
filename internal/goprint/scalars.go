package goprint

import (
	"maps"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/typedesc"
)

const (
	// ClientPath is the import path of package client.
	ClientPath  = "github.com/gel/gel/client"
	scalarsPath = "github.com/gel/gel/scalars"
)

var (
	bytesType = Type{Prefix: "[]", Name: "byte"}
	jsonType  = Type{Path: "encoding/json", Name: "RawMessage"}
	rangeType = Type{Path: scalarsPath, Name: "Range"}
)

// scalarTypes has the Go type for each scalar that the library knows.
var scalarTypes = [typedesc.BaseCount]Type{
	typedesc.UUID:             {Path: "github.com/google/uuid", Name: "UUID"},
	typedesc.Str:              {Name: "string"},
	typedesc.Bytes:            bytesType,
	typedesc.Int16:            {Name: "int16"},
	typedesc.Int32:            {Name: "int32"},
	typedesc.Int64:            {Name: "int64"},
	typedesc.Float32:          {Name: "float32"},
	typedesc.Float64:          {Name: "float64"},
	typedesc.Decimal:          {Path: "github.com/cockroachdb/apd/v3", Name: "Decimal"},
	typedesc.Bool:             {Name: "bool"},
	typedesc.DateTime:         {Path: "time", Name: "Time"},
	typedesc.LocalDateTime:    {Path: scalarsPath, Name: "LocalDateTime"},
	typedesc.LocalDate:        {Path: scalarsPath, Name: "LocalDate"},
	typedesc.LocalTime:        {Path: scalarsPath, Name: "LocalTime"},
	typedesc.Duration:         {Path: scalarsPath, Name: "Duration"},
	typedesc.JSON:             jsonType,
	typedesc.BigInt:           {Prefix: "*", Path: "math/big", Name: "Int"},
	typedesc.RelativeDuration: {Path: scalarsPath, Name: "RelativeDuration"},
	typedesc.DateDuration:     {Path: scalarsPath, Name: "DateDuration"},
	typedesc.Memory:           {Path: scalarsPath, Name: "Memory"},
	typedesc.PGJSON:           jsonType,
	typedesc.PGTimestampTZ:    {Path: "time", Name: "Time"},
	typedesc.PGTimestamp:      {Path: scalarsPath, Name: "LocalDateTime"},
	typedesc.PGDate:           {Path: scalarsPath, Name: "LocalDate"},
	typedesc.PGInterval:       {Path: scalarsPath, Name: "RelativeDuration"},
	typedesc.Vector:           {Prefix: "[]", Name: "float32"},
	typedesc.HalfVector:       {Prefix: "[]", Name: "float32"},
	typedesc.SparseVector:     {Path: scalarsPath, Name: "SparseVector"},
}

// scalarType returns the Go type for a scalar or an enum.
func (f *File) scalarType(d *gel.Descriptor) Type {
	if name, ok := f.choiceFor(d); ok {
		f.usedChoices[name] = true
		return f.Chosen[name]
	}
	if name, ok := f.enums[d.Name()]; ok {
		return Type{Name: name}
	}
	base := typedesc.BaseNamed(d.Base())
	if base == typedesc.Unknown {
		f.unknown[d.String()] = true
		return bytesType
	}
	return scalarTypes[base]
}

// choiceFor returns the key in f.Chosen of d, or else of its nearest ancestor that has one.
func (f *File) choiceFor(d *gel.Descriptor) (name string, ok bool) {
	for _, t := range append([]*gel.Descriptor{d}, d.Ancestors()...) {
		if _, ok := f.Chosen[t.Name()]; ok {
			return t.Name(), true
		}
	}
	return "", false
}

// UnknownScalars returns the scalars that became []byte because the library does not know
// them and no type was chosen.
func (f *File) UnknownScalars() []string { return slices.Sorted(maps.Keys(f.unknown)) }

// UnusedChoices returns the keys of f.Chosen that no type has needed.
func (f *File) UnusedChoices() []string {
	names := slices.Sorted(maps.Keys(f.Chosen))
	return slices.DeleteFunc(names, func(name string) bool { return f.usedChoices[name] })
}
