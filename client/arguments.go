package client

import (
	"errors"
	"reflect"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/govalue/fields"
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
	arguments, err := gel.Marshal(source, opts...)
	if err != nil {
		return nil, inTermsOfParameters(err, s.In, source)
	}
	return arguments, nil
}

// inTermsOfParameters rewords an error from encoding source as the parameters in. The codec
// speaks of records and their elements, which the writer of a query knows as parameters.
// An error from deeper inside an argument is returned as it is.
func inTermsOfParameters(err error, in *gel.Descriptor, source any) error {
	var failure *gel.Error
	if !errors.As(err, &failure) || !errors.Is(err, gel.ErrMismatch) {
		return err
	}
	var names []string
	for _, parameter := range in.Fields() {
		if isInside(failure.Path, parameter.Name) {
			return err
		}
		names = append(names, "$"+parameter.Name)
	}
	reworded := *failure
	switch {
	case len(names) == 0 && source != nil:
		reworded.Err = wire.MismatchError("the query has no parameters, but got an argument of type %s; "+
			"remove it, or use a parameter such as <str>$0 or <str>$name in the query", typeName(source))
	case errors.Is(err, wire.ErrUnknownKey):
		reworded.Err = wire.MismatchError("the query has no parameter of this name; its parameters are %s", wire.Choices(names))
	case errors.Is(err, wire.ErrNoField):
		reworded.Err = wire.MismatchError("%s has no field for the parameter $%s; add one, or mend a name or tag", typeName(source), failure.Path)
	case failure.Path == "" && source != nil && !hasNames(reflect.TypeOf(source)):
		reworded.Err = wire.MismatchError("the query's parameters are named, so pass a struct or a map with %s, not a bare %s", wire.Choices(names), typeName(source))
	default:
		return err
	}
	return &reworded
}

// isInside reports whether an error's path leads into the value of the named parameter.
func isInside(path, parameter string) bool {
	name := wire.Printable(parameter)
	return strings.HasPrefix(path, name+".") || strings.HasPrefix(path, name+"[")
}

// hasNames reports whether t is a struct or a map, or points to one.
func hasNames(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct || t.Kind() == reflect.Map
}

func typeName(v any) string { return fields.TypeName(reflect.TypeOf(v)) }
