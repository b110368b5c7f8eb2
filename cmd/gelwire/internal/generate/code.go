package generate

import (
	"fmt"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/bridge"
)

// A printer declares the functions of one file.
type printer struct {
	file        *goprint.File
	locals      localNames
	context     string // the name under which the file imports package context
	client      string // the name under which the file imports package client
	withOptions string // the name of the function in withOptionsSource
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

// printCode returns the source of the generated Go file. When two things want the same
// name, the order of priority is: the user's declarations, the query functions, the enums,
// and then the types of each query in turn.
func (c *Config) printCode(queries []*query) ([]byte, error) {
	pkg, err := c.readPackage()
	if err != nil {
		return nil, err
	}
	file := goprint.NewFile()
	file.Chosen = pkg.localize(c.Types)
	file.NamesArguments = true
	file.Names.Reserve(pkg.declared...)

	p := printer{file: file, locals: nameLocals(file.Chosen, file.Names)}
	p.context = file.Import("context")
	p.client = file.Import(goprint.ClientPath)
	p.withOptions = file.Names.Take("withOptions")
	functionNames := c.nameFunctions(queries, file.Names)

	var descriptors []*gel.Descriptor
	for _, q := range queries {
		descriptors = append(descriptors, q.types.In)
		if q.hasRows() {
			descriptors = append(descriptors, q.types.Out)
		}
	}
	file.DeclareEnums(descriptors)
	for _, q := range queries {
		p.declareFunction(functionNames[q], q)
	}
	file.Declare(fmt.Sprintf(withOptionsSource, p.withOptions, p.client))

	for _, scalar := range file.UnknownScalars() {
		c.warnf("the scalar %s has no Go type, so it is the []byte that the server sends; choose a type with --type", scalar)
	}
	for _, scalar := range file.UnusedChoices() {
		c.warnf("--type names %s, which no query uses", scalar)
	}
	return file.Source(pkg.name)
}

// hasRows reports whether the query has a result. It checks the cardinality as well as the
// type, because the server describes a row type even for SQL that gives no rows.
func (q *query) hasRows() bool {
	return q.types.Cardinality != gel.NoResult && q.types.Out.Kind() != gel.KindNone
}

// declareFunction declares a query's function, after the types that it needs.
func (p *printer) declareFunction(name string, q *query) {
	// Each query gets its own structs, even if another has the same types. If they were
	// shared, editing one query could rename the types of another.
	p.file.ForgetStructs()

	parameters := []string{
		fmt.Sprintf("%s %s.Context", p.locals.ctx, p.context),
		fmt.Sprintf("%s %s.Querier", p.locals.querier, p.client),
	}
	if len(q.types.In.Fields()) > 0 {
		argsType := p.file.Names.Take(name + "Args")
		p.file.DeclareType(argsType, fmt.Sprintf("%s holds the arguments of [%s].", argsType, name), q.types.In)
		parameters = append(parameters, p.locals.args+" "+argsType)
	}
	parameters = append(parameters, fmt.Sprintf("%s ...%s.Option", p.locals.opts, p.client))
	results, callee := p.resultsAndCallee(name, q)

	var source strings.Builder
	source.WriteString(goprint.Comment(p.doc(name, q)))
	fmt.Fprintf(&source, "func %s(%s) %s {\n", name, strings.Join(parameters, ", "), results)
	fmt.Fprintf(&source, "const %s = %s\n", p.locals.query, goprint.String(q.Body))
	fmt.Fprintf(&source, "return %s.%s(%s)\n}\n", p.client, callee, p.callArguments(q))
	p.file.Declare(source.String())
}

// resultsAndCallee returns the source of the function's results and of the function in
// package client that it calls, such as "([]ByGenreRow, error)" and "Query[ByGenreRow]".
// It declares the row type if one is needed.
func (p *printer) resultsAndCallee(name string, q *query) (results, callee string) {
	if !q.hasRows() {
		return "error", "Exec"
	}
	var row string
	if goprint.IsRecord(q.types.Out) {
		row = p.file.Names.Take(name + "Row")
		p.file.DeclareType(row, fmt.Sprintf("%s is a row of the result of [%s].", row, name), q.types.Out)
	} else {
		row = p.file.TypeOf(name+"Item", q.types.Out)
	}
	if q.types.Cardinality == gel.One || q.types.Cardinality == gel.AtMostOne {
		return "(" + row + ", error)", "QueryOne[" + row + "]"
	}
	return "([]" + row + ", error)", "Query[" + row + "]"
}

// callArguments returns what the function passes to package client.
func (p *printer) callArguments(q *query) string {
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
		p.locals.ctx, p.locals.querier, p.locals.query, p.withOptions, strings.Join(values, ", "))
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
