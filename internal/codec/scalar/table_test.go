package scalar_test

import (
	"bytes"
	"encoding"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// A sample is one value of a scalar, from a specification or from a server.
type sample struct {
	hex  string
	text string // as the server prints it
	json string // if empty, the text in quotes
	// listedAs is what the table in doc.go calls the scalar, if it does not give its name.
	listedAs string
}

// samples has a row for each scalar. A new scalar needs no other change to any test.
var samples = map[typedesc.Base]sample{
	typedesc.UUID:    {hex: "b9545c351fe7485fa6eaf8ead251abd3", text: "b9545c35-1fe7-485f-a6ea-f8ead251abd3"},
	typedesc.Str:     {hex: "48656c6c6f2120f09f9982", text: "Hello! 🙂"},
	typedesc.Bytes:   {hex: "00ff", text: "AP8="},
	typedesc.Bool:    {hex: "01", text: "true", json: "true"},
	typedesc.JSON:    {hex: "01 227465787422", text: "text"},
	typedesc.PGJSON:  {hex: "227465787422", text: "text", listedAs: "json"},
	typedesc.Int16:   {hex: "199c", text: "6556", json: "6556"},
	typedesc.Int32:   {hex: "000a0131", text: "655665", json: "655665"},
	typedesc.Int64:   {hex: "01b69b4be052fab1", text: "123456789987654321", json: "123456789987654321"},
	typedesc.Float32: {hex: "c17a0000", text: "-15.625", json: "-15.625"},
	typedesc.Float64: {hex: "c02f400000000000", text: "-15.625", json: "-15.625"},
	typedesc.Decimal: {hex: "0004 0001 4000 0007 0001 1388 186a 0000", text: "-15000.6250000", json: "-15000.6250000"},
	typedesc.BigInt:  {hex: "0002 0001 4000 0000 0001 1388", text: "-15000", json: "-15000"},
	typedesc.Memory:  {hex: "0000000007b00000", text: "123MiB"},

	typedesc.DateTime:      {hex: "00022b359bc41000", text: "2019-05-06T12:00:00+00:00"},
	typedesc.PGTimestampTZ: {hex: "00023e1e36ef1340", text: "2020-01-02T03:04:05+00:00", listedAs: "datetime"},
	typedesc.LocalDateTime: {hex: "00022b359bc41000", text: "2019-05-06T12:00:00", listedAs: "local dates and times"},
	typedesc.PGTimestamp:   {hex: "00023e1e36ef1340", text: "2020-01-02T03:04:05", listedAs: "local dates and times"},
	typedesc.LocalDate:     {hex: "00001b99", text: "2019-05-06", listedAs: "local dates and times"},
	typedesc.PGDate:        {hex: "00001c8a", text: "2020-01-02", listedAs: "local dates and times"},
	typedesc.LocalTime:     {hex: "0000000a32aef600", text: "12:10:00", listedAs: "local dates and times"},

	typedesc.Duration:         {hex: "00000028dd117280 00000000 00000000", text: "PT48H45M7.6S"},
	typedesc.RelativeDuration: {hex: "00000028dd117280 00000010 0000001f", text: "P2Y7M16DT48H45M7.6S", listedAs: "calendar durations"},
	typedesc.PGInterval:       {hex: "00000000002dc6c0 00000002 00000001", text: "P1M2DT3S", listedAs: "calendar durations"},
	typedesc.DateDuration:     {hex: "0000000000000000 00000002 0000000c", text: "P1Y2D", listedAs: "calendar durations"},

	typedesc.Vector:       {hex: "0003 0000 3f800000 c0000000 3dcccccd", text: "[1,-2,0.1]", json: "[1, -2, 0.1]"},
	typedesc.HalfVector:   {hex: "0003 0000 3c00 c000 7bff", text: "[1,-2,65504]", json: "[1, -2, 65504]"},
	typedesc.SparseVector: {hex: "00000005 00000001 00000000 00000003 3fc00000", text: "{4:1.5}/5", json: `{"3": 1.5, "dim": 5}`},
}

// inTable is where a failure sends the reader to mend a row.
const inTable = "in its row of the table in internal/codec/scalar/table.go"

// TestEveryScalarIsComplete is the checklist for adding a scalar. Each failure says what
// to add, and where.
func TestEveryScalarIsComplete(t *testing.T) {
	for base := typedesc.Unknown + 1; base < typedesc.BaseCount; base++ {
		t.Run(base.String(), func(t *testing.T) {
			checkIdentity(t, base)
			checkRow(t, base)
			checkOwnStruct(t, base)
			checkDocs(t, base)
			s, ok := samples[base]
			if !ok || s.hex == "" || s.text == "" {
				t.Fatalf("add the hex and the text of one %s to samples in internal/codec/scalar/table_test.go", base)
			}
			checkGoType(t, base, s)
			checkWidth(t, base, s)
			checkJSON(t, base, s)
			checkText(t, base, s)
		})
	}
}

func checkIdentity(t *testing.T, base typedesc.Base) {
	t.Helper()
	const where = "in bases in internal/codec/typedesc/base.go"
	id := base.Type().ID
	if id == uuid.Nil || base.String() == "" {
		t.Fatalf("Base number %d needs an id and a name %s", uint8(base), where)
	}
	byID := &typedesc.Type{Kind: typedesc.Scalar, ID: id}
	if other := byID.Seal().Base; other != base {
		t.Fatalf("%s has the id of %s; give each its own %s", base, other, where)
	}
	if other := typedesc.BaseNamed(base.String()); other != base {
		t.Fatalf("the name %s finds %s; give each its own %s", base, other, where)
	}
}

func checkRow(t *testing.T, base typedesc.Base) {
	t.Helper()
	row := scalar.Of(base)
	if row.GoType == nil {
		t.Fatalf("%s needs a row in the table in internal/codec/scalar/table.go, with GoType, Advice, convert and text", base)
	}
	if row.Advice == "" {
		t.Errorf("%s needs Advice %s", base, inTable)
	}
}

// capturesLookalikes lists the structs that export all their fields, so that a user's
// struct with the same fields is stored as the scalar. Adding to it would change how such
// structs are stored.
var capturesLookalikes = []reflect.Type{
	reflect.TypeFor[scalars.RelativeDuration](),
	reflect.TypeFor[scalars.DateDuration](),
	reflect.TypeFor[scalars.SparseVector](),
}

// checkOwnStruct checks a Go type that is a struct in package scalars.
func checkOwnStruct(t *testing.T, base typedesc.Base) {
	t.Helper()
	goType := gotype.Indirect(scalar.Of(base).GoType)
	if !gotype.IsFromScalars(goType) || goType.Kind() != reflect.Struct {
		return
	}
	if !gotype.Of(goType).Known {
		t.Errorf("add %s to knownTypes in internal/govalue/gotype/gotype.go, or its fields will pass for a record's", goType)
	}
	if !goType.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		t.Errorf("give %s a method MarshalText, so that encoding/json can print it", goType)
	}
	isUnexported := func(f reflect.StructField) bool { return !f.IsExported() }
	if !slices.ContainsFunc(reflect.VisibleFields(goType), isUnexported) && !slices.Contains(capturesLookalikes, goType) {
		t.Errorf("give %s an unexported field, or a user's struct with the same fields will pass for %s", goType, base)
	}
}

func checkDocs(t *testing.T, base typedesc.Base) {
	t.Helper()
	namesIt := func(cell string) bool {
		words := regexp.MustCompile(`[\w:]+`).FindAllString(cell, -1)
		return slices.ContainsFunc(words, func(word string) bool { return typedesc.BaseNamed(word) == base })
	}
	inManual := firstCells(t, "docs/types.md", `(?m)^\| ([^|]+) \|`)
	if !slices.ContainsFunc(inManual, namesIt) {
		t.Errorf("add a line for %s to the first table in docs/types.md", base)
	}
	inPackageDoc := firstCells(t, "doc.go", `(?m)^//\t(\S.*?)  `)
	if !slices.ContainsFunc(inPackageDoc, namesIt) && !slices.Contains(inPackageDoc, samples[base].listedAs) {
		t.Errorf("add a line for %s to the table under Types in doc.go", base)
	}
}

// firstCells returns the first group of each match of pattern in a file of the module.
func firstCells(t *testing.T, file, pattern string) (cells []string) {
	t.Helper()
	text := testkit.Must(os.ReadFile("../../../" + file))(t)
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
		cells = append(cells, string(match[1]))
	}
	return cells
}

// explainPanic turns a panic in a part of the row, or a call of one that it lacks, into
// advice. It must be deferred.
func explainPanic(t *testing.T, base typedesc.Base, part string) {
	t.Helper()
	if cause := recover(); cause != nil {
		t.Fatalf("%s needs a working %s %s: %v", base, part, inTable, cause)
	}
}

// ownConversion returns the conversion for the Go type in the row, without its pointer.
func ownConversion(base typedesc.Base) (scalar.Conversion, reflect.Type) {
	goType := gotype.Indirect(scalar.Of(base).GoType)
	return today.Convert(base.Type(), goType), goType
}

func checkGoType(t *testing.T, base typedesc.Base, s sample) {
	t.Helper()
	defer explainPanic(t, base, "convert")
	conv, goType := ownConversion(base)
	// Package bind has stand-ins, such as text methods, that would hide a missing conversion.
	byRow := today.ForBind(base.Type()).Table(goType)
	if byRow.Decode == nil || byRow.Encode == nil {
		t.Fatalf("%s needs a convert that both reads and writes its GoType, %s, %s", base, goType, inTable)
	}
	data := testkit.Hex(s.hex)
	value, err := decode(conv, goType, data)
	if err != nil {
		t.Fatalf("reading the sample %x into %s: %v; mend the sample, or convert %s", data, goType, err, inTable)
	}
	written, err := encode(conv, value)
	if err != nil || !bytes.Equal(written, data) {
		t.Fatalf("the sample %x is written back as %x, %v; mend convert %s", data, written, err, inTable)
	}
}

func checkWidth(t *testing.T, base typedesc.Base, s sample) {
	t.Helper()
	defer explainPanic(t, base, "check of the length in the convert")
	conv, goType := ownConversion(base)
	data := testkit.Hex(s.hex)
	width := scalar.Of(base).Width
	if width == 0 {
		zero, err := encode(conv, reflect.Zero(goType).Interface())
		if err == nil && len(zero) == len(data) {
			t.Errorf("%s needs Width: %d %s; if its size varies, choose a sample of another size", base, len(data), inTable)
		}
		return
	}
	if width != len(data) {
		t.Fatalf("the sample of %s has %d bytes; mend it, or Width %s", base, len(data), inTable)
	}
	for _, size := range []int{0, width - 1, width + 1} {
		resized := make([]byte, size)
		copy(resized, data)
		if _, err := decode(conv, goType, resized); err == nil {
			t.Errorf("%s has Width %d, but reads %d bytes; mend Width or convert %s", base, width, size, inTable)
		}
	}
}

func checkJSON(t *testing.T, base typedesc.Base, s sample) {
	t.Helper()
	defer explainPanic(t, base, "text or json")
	want := s.json
	if want == "" {
		want = `"` + s.text + `"`
	}
	got, err := scalar.Of(base).JSON()(nil, testkit.Hex(s.hex))
	withoutSpaces := strings.NewReplacer(", ", ",", ": ", ":").Replace
	if err != nil || withoutSpaces(string(got)) != withoutSpaces(want) {
		t.Errorf("the sample prints as %s, %v, want %s; mend the sample, or json or text %s", got, err, want, inTable)
	}
}

func checkText(t *testing.T, base typedesc.Base, s sample) {
	t.Helper()
	defer explainPanic(t, base, "text")
	goType := reflect.TypeFor[textOnly]()
	conv := today.Convert(base.Type(), goType)
	if conv.Decode == nil || conv.Encode == nil {
		t.Fatalf("%s needs text %s, so that types with text methods can hold it", base, inTable)
	}
	data := testkit.Hex(s.hex)
	want := textOnly{text: s.text}
	if got, err := decode(conv, goType, data); err != nil || got != want {
		t.Errorf("the sample has the text %q, %v, want %q; mend the sample, or text %s", got, err, want, inTable)
	}
	if got, err := encode(conv, want); err != nil || !bytes.Equal(got, data) {
		t.Errorf("the text %q is written as %x, %v, want %x; mend the sample, or text %s", s.text, got, err, data, inTable)
	}
}

func TestPostgresIDsAreDistinct(t *testing.T) {
	owners := map[uint32]string{}
	for _, pg := range scalar.PGTypes {
		for _, id := range []uint32{pg.OID, pg.Array, pg.Range, pg.Multirange} {
			if owner, ok := owners[id]; ok && id != 0 {
				t.Errorf("%s and %s both have the id %d in internal/codec/scalar/postgres.go", owner, pg.Name, id)
			}
			owners[id] = pg.Name
		}
	}
}
