package client

import (
	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// encodeArguments encodes c.values, using the parameter types of c.statement.
func (c *call) encodeArguments() ([]byte, error) {
	s := c.statement
	var source any
	switch {
	case s.positional && len(c.values) != s.parameters:
		return nil, wire.Finish[gel.Error](wire.MismatchError("the query needs one argument for each positional parameter: it has %d, and got %d",
			s.parameters, len(c.values)), nil)
	case s.positional:
		source = &c.values
	case len(c.values) == 1:
		source = c.values[0]
	case len(c.values) > 1 && s.In.Kind() == gel.KindNone:
		return nil, wire.Finish[gel.Error](wire.MismatchError("the query has no parameters, but got %d arguments", len(c.values)), nil)
	case len(c.values) > 1:
		return nil, wire.Finish[gel.Error](wire.MismatchError("the query's parameters are named, so pass one struct or map, not %d arguments", len(c.values)), nil)
	}
	opts := make([]gel.Option, 0, 4) // A constant size keeps it off the heap.
	opts = append(opts, c.options.state.Codec()...)
	opts = append(opts, s.In)
	return gel.Marshal(source, opts...)
}
