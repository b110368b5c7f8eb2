package client

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
)

// A call is one query of the application's, with its arguments, the destination of its
// rows, and the state of the current attempt to run it.
type call struct {
	options  *options
	key      statementKey
	values   []any // the arguments, without the options
	sink     sink  // nil if the rows are not wanted
	position int   // the query's number in its batch, from 1; 0 outside a batch

	// These fields are set again for each attempt.
	statement *statement
	cached    bool         // the statement is from the cache, so a migration may have outdated it
	arguments []byte       // values, as bind encoded them
	unmatched reflect.Type // a struct in the sink's type with no field for any element, or nil
	received
}

// A resultForm is the way in which a call wants its rows.
type resultForm struct {
	format    message.Format
	atMostOne bool
}

var (
	manyRows = resultForm{format: message.Binary}
	oneRow   = resultForm{format: message.Binary, atMostOne: true}
	jsonRows = resultForm{format: message.JSON}
	noRows   = resultForm{format: message.NoOutput}
)

// init sets up c to run the query text on q. Each [Option] among args is applied on top of
// q's options, and the other args become the query's arguments.
func (c *call) init(q Querier, where place, text string, args []any, form resultForm) error {
	var opts []Option
	c.values, opts = splitArguments(args)
	o, err := q.optionsFor(opts, where)
	switch {
	case err != nil:
		return err
	case text == "":
		return errors.New("gel: the query is empty")
	case o.sql && form == jsonRows:
		return fault.New(fault.UnsupportedFeature, "the server has no JSON output for SQL; read the rows as gel.Raw, which prints as JSON")
	case slices.ContainsFunc(c.values, isCodecOption):
		return errors.New("gel: an option of package gel is among the arguments; wrap it in client.Codec")
	}
	c.options = o
	c.key = statementKey{
		Query: message.Query{
			Text:          text,
			Language:      message.EdgeQL,
			Format:        form.format,
			AtMostOne:     form.atMostOne && !o.sql, // The server cannot check that for SQL.
			TypeNames:     o.codec.HasVariants(),
			ImplicitLimit: o.implicitLimit,
		},
		scope: o.state.Scope(),
	}
	if o.sql {
		c.key.Language = message.SQL
	}
	return nil
}

// splitArguments separates a call's options from its values. It leaves args as it is.
func splitArguments(args []any) (values []any, opts []Option) {
	if !slices.ContainsFunc(args, isOption) {
		return args, nil
	}
	for _, arg := range args {
		if opt, ok := arg.(Option); ok {
			opts = append(opts, opt)
		} else {
			values = append(values, arg)
		}
	}
	return values, opts
}

func isOption(arg any) bool {
	_, ok := arg.(Option)
	return ok
}

func isCodecOption(arg any) bool {
	_, ok := arg.(gel.Option)
	return ok
}

// bind encodes c.values into c.arguments, using the parameter types of c.statement. It
// also checks that the statement's rows can be decoded into the sink's Go type.
func (c *call) bind() error {
	arguments, err := c.encodeArguments()
	if err != nil {
		return err
	}
	c.arguments = arguments
	if c.sink == nil {
		return nil
	}
	c.unmatched, err = c.options.codec.Check(c.statement.Out, c.sink.rowType())
	return err
}

// annotateError adds the query's position and text to err, if the query is part of a
// batch. Otherwise, or if c or err is nil, it returns err unchanged.
func (c *call) annotateError(err error) error {
	const maxShown = 200
	if c == nil || c.position == 0 || err == nil {
		return err
	}
	return fmt.Errorf("%w (in query %d of the batch: %.*s)", err, c.position, maxShown, c.key.Text)
}
