package generate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/typedesc"
)

// testSource is the generated test, less its imports. Each word after a $ stands for a name
// that the package does not use, except $CASES.
//
// A chosen type is checked in an empty array, which tests one direction with no value that
// the type could refuse. gel.Compile would pass a type that serves either direction.
const testSource = `// $OPTIONS are the options of [$TEST].
// If your client has hooks or variants, append them in an init function of another test file.
var $OPTIONS = []$GEL.Option{$GEL.Strict()}

// $TEST checks the Go types that you chose against the types in ` + descriptorsFile + `.
func $TEST($T *$TESTING.T) {
$CASES}

// $CHECK returns a test that calls check with $OPTIONS and a descriptor, which is in hex.
func $CHECK(check func([]$GEL.Option) error, descriptor string) func(*$TESTING.T) {
	return func(t *$TESTING.T) {
		data, err := $HEX.DecodeString(descriptor)
		if err != nil {
			t.Fatal(err)
		}
		d, err := $GEL.ParseDescriptor(data)
		if err != nil {
			t.Fatal(err)
		}
		if err := check(append([]$GEL.Option{d}, $OPTIONS...)); err != nil {
			t.Error(err)
		}
	}
}
`

// A check is a generic function in the generated test. It is printed only if a case calls it.
type check struct{ name, source string }

var (
	rowCheck = check{name: "$ROW", source: `// $ROW checks that a T can be read from a record.
func $ROW[T any](opts []$GEL.Option) error {
	codec, err := $GEL.Compile[T](opts...)
	if err != nil {
		return err
	}
	// A type that can only be written compiles, and is refused before any byte is read.
	var row T
	if err := codec.Unmarshal(nil, &row); $ERRORS.Is(err, $GEL.ErrMismatch) {
		return err
	}
	return nil
}
`}
	readCheck = check{name: "$READ", source: `// $READ checks that a T can be read from an element of an array.
func $READ[T any](opts []$GEL.Option) error {
	var emptyArray [12]byte
	return $GEL.Unmarshal(emptyArray[:], &[]T{}, opts...)
}
`}
	writeCheck = check{name: "$WRITE", source: `// $WRITE checks that a T can be written as an element of an array.
func $WRITE[T any](opts []$GEL.Option) error {
	_, err := $GEL.Marshal([]T{}, opts...)
	return err
}
`}
)

// A choiceUse is a scalar or an enum in the queries to which a --type applies.
type choiceUse struct {
	choice     string // the name in the flag: that of scalar, or of an ancestor
	scalar     *gel.Descriptor
	isArgument bool
}

// choiceUses returns the uses of --type, with each scalar once for each direction.
func (p *printer) choiceUses() (uses []choiceUse) {
	var visit func(d *gel.Descriptor, isArgument bool)
	visit = func(d *gel.Descriptor, isArgument bool) {
		if d.Elem() != nil {
			visit(d.Elem(), isArgument)
		}
		for _, element := range d.Fields() {
			visit(element.Type, isArgument)
		}
		isSame := func(use choiceUse) bool { return use.scalar.Name() == d.Name() && use.isArgument == isArgument }
		if choice, ok := p.file.ChoiceFor(d); ok && !slices.ContainsFunc(uses, isSame) {
			uses = append(uses, choiceUse{choice: choice, scalar: d, isArgument: isArgument})
		}
	}
	for _, q := range p.queries {
		visit(q.types.In, true)
		if q.hasRows() {
			visit(q.types.Out, false)
		}
	}
	slices.SortStableFunc(uses, func(a, b choiceUse) int { return cmp.Compare(a.scalar.Name(), b.scalar.Name()) })
	return uses
}

// A testCase checks one Go type against one descriptor.
type testCase struct {
	name     string
	check    check
	goType   goprint.Type
	wireType *typedesc.Type
}

// testCases returns a case for each query whose row type is the user's, and for each use.
func (p *printer) testCases(uses []choiceUse) (cases []testCase) {
	for _, q := range p.queries {
		if row := p.rows[q.Row]; row == nil || !row.isUsers {
			continue
		}
		c := testCase{name: q.Name(), check: rowCheck, goType: goprint.Type{Name: q.Row}, wireType: bridge.WireType(q.types.Out)}
		if !goprint.IsRecord(q.types.Out) {
			c.check = readCheck
			c.wireType = descfile.ArrayOf(q.types.Out)
		}
		cases = append(cases, c)
	}
	for _, use := range uses {
		array := descfile.ArrayOf(use.scalar)
		c := testCase{name: "reading " + use.scalar.Name(), check: readCheck, goType: p.file.Chosen[use.choice], wireType: array}
		if use.isArgument {
			c.name = "writing " + use.scalar.Name()
			c.check = writeCheck
		}
		cases = append(cases, c)
	}
	return cases
}

// printTest returns the source of a test for the types that the user chose, or nil if there
// are none. It must follow printCode, whose names it keeps clear of.
func (p *printer) printTest(uses []choiceUse) ([]byte, error) {
	cases := p.testCases(uses)
	if len(cases) == 0 || p.isFirstFormat {
		return nil, nil
	}
	file := p.file.Sibling()
	names := strings.NewReplacer(
		"$GEL", file.Import(goprint.GelPath),
		"$HEX", file.Import("encoding/hex"),
		"$TESTING", file.Import("testing"),
		"$TEST", file.Names.Take("TestGelwireTypes"),
		"$T", file.Names.Take("t"),
		"$OPTIONS", file.Names.Take("gelwireOptions"),
		"$CHECK", file.Names.Take("gelwireCheck"),
		"$ROW", file.Names.Take("gelwireRow"),
		"$READ", file.Names.Take("gelwireRead"),
		"$WRITE", file.Names.Take("gelwireWrite"),
	)

	var calls strings.Builder
	isUsed := map[check]bool{}
	for _, c := range cases {
		descriptor, err := c.wireType.Marshal(false)
		if err != nil {
			return nil, err
		}
		isUsed[c.check] = true
		call := names.Replace("$T.Run(%q, $CHECK(" + c.check.name + "[%s],\n\"%x\"))\n")
		fmt.Fprintf(&calls, call, c.name, file.Spell(c.goType), descriptor)
	}
	file.Declare(strings.Replace(names.Replace(testSource), "$CASES", calls.String(), 1))
	for _, c := range []check{rowCheck, readCheck, writeCheck} {
		if isUsed[c] {
			source := names.Replace(c.source)
			if c == rowCheck { // An import that is not used would not compile.
				source = strings.ReplaceAll(source, "$ERRORS", file.Import("errors"))
			}
			file.Declare(source)
		}
	}
	return file.Source(p.pkg.name)
}
