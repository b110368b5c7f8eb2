package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

// parseArguments turns name=value pairs into the arguments of a call: one map for
// named parameters, or the values of positional ones.
func parseArguments(pairs []string, in *gel.Descriptor) ([]any, error) {
	values, err := parsePairs(pairs, in)
	if err != nil {
		return nil, err
	}
	// Marshal names a parameter that is missing, unknown or out of range.
	if _, err := gel.Marshal(values, in); err != nil {
		return nil, err
	}
	isPositional := typeOf(in, "0") != nil
	if !isPositional {
		return []any{values}, nil
	}
	var positional []any
	for _, parameter := range in.Fields() {
		positional = append(positional, values[parameter.Name])
	}
	return positional, nil
}

// parsePairs returns the value of each name=value pair, by its name.
func parsePairs(pairs []string, in *gel.Descriptor) (map[string]any, error) {
	values := map[string]any{}
	for _, pair := range pairs {
		name, text, ok := strings.Cut(strings.TrimPrefix(pair, "$"), "=")
		_, isRepeated := values[name]
		if !ok || isRepeated {
			return nil, fmt.Errorf("%q is not of the form name=value, or repeats a name", pair)
		}
		var err error
		values[name], err = parseValue(text, typeOf(in, name))
		if err != nil {
			return nil, fmt.Errorf("argument %s: %w", name, err)
		}
	}
	return values, nil
}

// typeOf returns the type of the named element of d, or nil.
func typeOf(d *gel.Descriptor, name string) *gel.Descriptor {
	fields := d.Fields()
	i := slices.IndexFunc(fields, func(f gel.Field) bool { return f.Name == name })
	if i >= 0 {
		return fields[i].Type
	}
	return nil
}

// A literal is any scalar in the server's text form, which Marshal converts.
type literal struct{ text string }

func (l literal) MarshalText() ([]byte, error) { return []byte(l.text), nil }

func (l *literal) UnmarshalJSON(data []byte) error {
	l.text = unquoted(data)
	return nil
}

// unquoted returns what a JSON string holds, and any other JSON as it is.
func unquoted(data []byte) (text string) {
	if json.Unmarshal(data, &text) != nil {
		return string(data)
	}
	return text
}

// parseValue reads a value of type d from the command line. D is nil for a name that the
// query does not have, which Marshal then reports.
func parseValue(text string, d *gel.Descriptor) (any, error) {
	switch d.Kind() {
	case gel.KindArray, gel.KindMultirange, gel.KindTuple, gel.KindNamedTuple:
		return parseJSON([]byte(text), d)
	case gel.KindRange:
		return parseRange(text)
	}
	if isJSON(d) {
		return json.RawMessage(text), nil
	}
	return literal{text: text}, nil
}

// isJSON reports whether d is std::json or std::pg::json, or extends one.
func isJSON(d *gel.Descriptor) bool { return strings.HasSuffix(d.Base(), "::json") }

// parseRange takes interval notation, or the server's JSON.
func parseRange(text string) (r scalars.Range[literal], err error) {
	if strings.HasPrefix(text, "{") {
		err = json.Unmarshal([]byte(text), &r)
		return r, err
	}
	return scalars.ParseRange[literal](text)
}

// parseJSON reads a value of type d that is, or is inside, an array or a tuple.
func parseJSON(data []byte, d *gel.Descriptor) (any, error) {
	switch {
	case isJSON(d):
		return json.RawMessage(data), nil
	case string(data) == "null":
		return nil, nil // Marshal writes nil as an absent value.
	case d.Kind() == gel.KindNamedTuple:
		return parseObject(data, d)
	case d.Kind() == gel.KindArray || d.Kind() == gel.KindMultirange || d.Kind() == gel.KindTuple:
		return parseList(data, d)
	}
	return parseValue(unquoted(data), d)
}

// parseList reads an array, a multirange or an unnamed tuple from a JSON array.
func parseList(data []byte, d *gel.Descriptor) (_ []any, err error) {
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return nil, fmt.Errorf("%s takes a JSON array: %w", d, err)
	}
	values := make([]any, len(items))
	for i, item := range items {
		switch d.Kind() {
		case gel.KindTuple:
			values[i], err = parseJSON(item, typeOf(d, strconv.Itoa(i)))
		case gel.KindMultirange:
			values[i], err = parseRange(unquoted(item))
		default:
			values[i], err = parseJSON(item, d.Elem())
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// parseObject reads a named tuple from a JSON object.
func parseObject(data []byte, d *gel.Descriptor) (_ map[string]any, err error) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil {
		return nil, fmt.Errorf("%s takes a JSON object: %w", d, err)
	}
	values := map[string]any{}
	for name, member := range members {
		values[name], err = parseJSON(member, typeOf(d, name))
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}
