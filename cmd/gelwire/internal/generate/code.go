package generate

import (
	"fmt"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/bridge"
)

// A printer prints the Go files of one folder.
type printer struct {
	*folder
	pkg  goPackage
	rows map[string]*namedRow
	file *goprint.File

	// isFirstFormat asks for the code that goes with descfile.FirstFormat, for --check. It
	// has no exported constants, no required fields and no test.
	isFirstFormat bool

	functionNames map[*query]string
	locals        localNames
	context       string // the name under which the file imports package context
	client        string // the name under which the file imports package client
	withOptions   string // the name of the function in withOptionsSource
}

// A function is what is generated for a query, other than its types.
type function struct {
	*query
	name     string
	argsType string              // empty if the query has no parameters
	rowType  string              // empty if it has no result
	declare  func(source string) // puts it in its place in the file
}

// withOptionsSource is the source of a helper that every generated function calls. It is
// needed because Go cannot pass a []client.Option as a ...any.
const withOptionsSource = `// %[1]s returns the arguments of a call: values, and then opts.
func %[1]s(opts []%[2]s.Option, values ...any) []any {
	for _, opt := range opts {
		values = append(values, opt)
	}
	return values
}
`

func (f *folder) newPrinter(format int) (*printer, error) {
	pkg, err := f.readPackage()
	if err != nil {
		return nil, err
	}
	rows, err := findNamedRows(f.queries, pkg)
	if err != nil {
		return nil, err
	}
	file := goprint.NewFile()
	file.Chosen = pkg.localize(f.options.Types)
	file.NamesArguments = true
	file.JSONTags = f.options.JSONTags
	return &printer{folder: f, pkg: pkg, rows: rows, file: file, isFirstFormat: format == descfile.FirstFormat}, nil
}

// printCode returns the source of the generated Go file. When two things want the same
// name, the order of priority is: the user's declarations and row names, the query
// functions, the enums, the types of each query in turn, and then the constants. Programs
// depend on these names, so a new kind of declaration must come last.
func (p *printer) printCode() ([]byte, error) {
	file := p.file
	file.Names.Reserve(p.pkg.declared...)
	p.locals = nameLocals(p.bareTypeNames(), file.Names)
	p.context = file.Import("context")
	p.client = file.Import(goprint.ClientPath)
	p.withOptions = file.Names.Take("withOptions")
	p.functionNames = p.nameFunctions()

	var descriptors []*gel.Descriptor
	for _, q := range p.queries {
		descriptors = append(descriptors, q.types.In)
		if q.hasRows() {
			descriptors = append(descriptors, q.types.Out)
		}
	}
	file.DeclareEnums(descriptors)
	var functions []function
	for _, q := range p.queries {
		functions = append(functions, p.declareTypes(q))
	}
	for _, fn := range functions {
		fn.declare(p.source(fn))
	}
	file.Declare(fmt.Sprintf(withOptionsSource, p.withOptions, p.client))

	for _, scalar := range file.UnknownScalars() {
		p.warnf("the scalar %s has no Go type, so it is the []byte that the server sends; choose a type with --type", scalar)
	}
	return file.Source(p.pkg.name)
}

// hasRows reports whether the query has a result. It checks the cardinality as well as the
// type, because the server describes a row type even for SQL that gives no rows.
func (q *query) hasRows() bool {
	return q.types.Cardinality != gel.NoResult && q.types.Out.Kind() != gel.KindNone
}

// declareTypes declares the types that a query's function needs, and keeps the place after
// them for the function.
func (p *printer) declareTypes(q *query) function {
	// Each query gets its own structs, even if another has the same types. If they were
	// shared unasked, editing one query could rename the types of another.
	p.file.ForgetStructs()
	requires := requiresValues
	if p.isFirstFormat {
		requires = goprint.RequireNothing
	}

	name := p.functionNames[q]
	fn := function{query: q, name: name}
	if in := q.types.In; len(in.Fields()) > 0 {
		p.file.Requires = goprint.RequireNothing // Arguments are only written.
		if q.hasRows() && q.Row == "" && q.types.RowMirrorsArguments() {
			// The row type is then an alias of this one, and programs may pass one for
			// the other.
			in = q.types.Out
			p.file.Requires = requires
		}
		fn.argsType = p.file.Names.Take(name + "Args")
		p.file.DeclareType(fn.argsType, fmt.Sprintf("%s holds the arguments of [%s].", fn.argsType, name), in)
	}

	p.file.Requires = requires
	switch {
	case !q.hasRows():
	case q.Row != "":
		fn.rowType = q.Row
		p.declareNamedRow(q)
	case goprint.IsRecord(q.types.Out):
		fn.rowType = p.file.Names.Take(name + "Row")
		p.file.DeclareType(fn.rowType, fmt.Sprintf("%s is a row of the result of [%s].", fn.rowType, name), q.types.Out)
	default:
		fn.rowType = p.file.TypeOf(name+"Item", q.types.Out)
	}
	fn.declare = p.file.DeclareLater()
	return fn
}

// declareNamedRow declares the type q.Row, unless the user or an earlier query has done so.
func (p *printer) declareNamedRow(q *query) {
	row := p.rows[q.Row]
	if row.isUsers || row.queries[0] != q {
		return
	}
	var functions []string
	for _, sharer := range row.queries {
		functions = append(functions, "["+p.functionNames[sharer]+"]")
	}
	p.file.ForgetStructs()
	p.file.Requires = row.requires
	p.file.DeclareType(q.Row, fmt.Sprintf("%s is a row of the result of %s.", q.Row, strings.Join(functions, ", ")), q.types.Out)
}

// source returns a query's function, after the constant that holds its text.
func (p *printer) source(fn function) string {
	parameters := []string{
		fmt.Sprintf("%s %s.Context", p.locals.ctx, p.context),
		fmt.Sprintf("%s %s.Querier", p.locals.querier, p.client),
	}
	if fn.argsType != "" {
		parameters = append(parameters, p.locals.args+" "+fn.argsType)
	}
	parameters = append(parameters, fmt.Sprintf("%s ...%s.Option", p.locals.opts, p.client))
	results, callee := fn.resultsAndCallee()
	opening := fmt.Sprintf("%sfunc %s(%s) %s {\n", goprint.Comment(p.doc(fn.name, fn.query)), fn.name, strings.Join(parameters, ", "), results)

	constant := p.nameConstant(fn)
	text := fmt.Sprintf("const %s = %s\n", constant, goprint.String(fn.Body))
	closing := fmt.Sprintf("return %s.%s(%s)\n}\n", p.client, callee, p.callArguments(constant, fn.query))
	if p.isFirstFormat {
		return opening + text + closing
	}
	doc := fmt.Sprintf("%s is the text that [%s] sends.", constant, fn.name)
	if fn.IsSQL() {
		doc += " It needs the option [" + p.client + ".SQL]."
	}
	return goprint.Comment(doc) + text + "\n" + opening + closing
}

// resultsAndCallee returns the source of the function's results and of the function in
// package client that it calls, such as "([]ByGenreRow, error)" and "Query[ByGenreRow]".
func (fn function) resultsAndCallee() (results, callee string) {
	switch {
	case !fn.hasRows():
		return "error", "Exec"
	case fn.types.Cardinality == gel.One || fn.types.Cardinality == gel.AtMostOne:
		return "(" + fn.rowType + ", error)", "QueryOne[" + fn.rowType + "]"
	}
	return "([]" + fn.rowType + ", error)", "Query[" + fn.rowType + "]"
}

// callArguments returns what the function passes to package client.
func (p *printer) callArguments(constant string, q *query) string {
	values := []string{p.locals.opts}
	switch {
	case bridge.WireType(q.types.In).IsPositional():
		for _, field := range p.file.FieldNames(q.types.In) {
			values = append(values, p.locals.args+"."+field)
		}
	case len(q.types.In.Fields()) > 0:
		values = append(values, p.locals.args)
	}
	if q.IsSQL() {
		values = append(values, p.client+".SQL()")
	}
	return fmt.Sprintf("%s, %s, %s, %s(%s)...",
		p.locals.ctx, p.locals.querier, constant, p.withOptions, strings.Join(values, ", "))
}

// doc returns the function's comment, which by Go's custom starts with its name.
func (p *printer) doc(name string, q *query) string {
	summary := "runs " + q.Name() + "."
	if q.hasRows() && q.types.Cardinality == gel.AtMostOne {
		summary += " With no row, the error is [" + p.client + ".ErrNoRows]."
	}
	switch {
	case q.Comment == "":
		return name + " " + summary
	case strings.HasPrefix(q.Comment, name+" "):
		return q.Comment + "\n\nIt " + summary
	}
	return name + " " + summary + "\n\n" + q.Comment
}
