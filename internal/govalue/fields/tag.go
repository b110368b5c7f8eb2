package fields

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// The options that every format has.
const (
	optionInline   = "inline"
	optionOmitZero = "omitzero"
	optionRequired = "required"
)

// A tag is the parsed struct tag of one field.
type tag struct {
	isNative bool // the tag is under one of Syntax.Keys, and not under Syntax.Borrowed
	skip     bool // the tag is "-"
	name     string
	named    bool // the tag gives a name, which in quotes may be empty
	options  map[string]string
}

func (t tag) has(option string) bool {
	_, ok := t.options[option]
	return ok
}

// parseTag reads the first of the format's tags that a field has.
func (s *Syntax) parseTag(tags reflect.StructTag) (tag, error) {
	for _, key := range s.Keys {
		if text, ok := tags.Lookup(key); ok {
			return s.parseText(text, true)
		}
	}
	if text, ok := tags.Lookup(s.Borrowed); ok {
		return s.parseText(text, false)
	}
	return tag{}, nil
}

// fallbackNames returns the name that each of the Fallback tags gives a field.
func (s *Syntax) fallbackNames(tags reflect.StructTag) map[string]string {
	names := map[string]string{}
	for _, key := range s.Fallback {
		text := tags.Get(key)
		name, _, _ := strings.Cut(text, ",")
		if name != "" && text != "-" {
			names[key] = name
		}
	}
	return names
}

// parseText parses the value of a tag, such as "name,omitzero". An unknown option is an
// error if the tag is native, and is ignored if it is borrowed.
func (s *Syntax) parseText(text string, isNative bool) (tag, error) {
	if alias, ok := s.Aliases[text]; ok {
		text = alias
	}
	name, options, err := cutName(text)
	if err != nil {
		return tag{}, err
	}
	t := tag{
		isNative: isNative,
		skip:     text == "-",
		name:     name,
		named:    text != "" && text[0] != ',',
		options:  map[string]string{},
	}
	known := append([]string{optionOmitZero, optionInline}, s.Options...)
	if isNative { // In another package's tag the word is meant for that package, or for a validator.
		known = append(known, optionRequired)
	}
	for option := range strings.SplitSeq(options, ",") {
		if err := t.addOption(option, known); err != nil {
			return tag{}, err
		}
	}
	return t, nil
}

// addOption records an option, which is a word such as omitzero or a pair such as type=str.
// The slice known lists the valid options in the form of [Syntax.Options].
func (t tag) addOption(option string, known []string) error {
	key, value, hasValue := strings.Cut(option, "=")
	withoutValue := strings.TrimSuffix(option, value) // such as "omitzero" or "type="
	isKnown := slices.Contains(known, withoutValue)
	switch {
	case option == "", !isKnown && !t.isNative:
		return nil
	case !isKnown:
		return fmt.Errorf("unknown tag option %q; the options are %s", option, strings.Join(known, ", "))
	case hasValue && value == "":
		return fmt.Errorf("tag option %q needs a value", option)
	case t.has(key):
		return fmt.Errorf("tag option %q is given twice", key)
	}
	t.options[key] = value
	return nil
}

// cutName splits a tag into its name and options. A name in single quotes may
// hold commas and the escapes of a Go string.
func cutName(text string) (name, options string, err error) {
	rest, quoted := strings.CutPrefix(text, "'")
	if !quoted {
		name, options, _ = strings.Cut(text, ",")
		return name, options, nil
	}
	var unquoted strings.Builder
	for !strings.HasPrefix(rest, "'") {
		r, _, tail, err := strconv.UnquoteChar(rest, '\'')
		if err != nil {
			return "", "", errors.New("the quoted name in the tag is not closed, or has a bad escape")
		}
		unquoted.WriteRune(r)
		rest = tail
	}
	options, ok := strings.CutPrefix(rest[1:], ",")
	if !ok && options != "" {
		return "", "", errors.New("a comma must follow the quoted name in the tag")
	}
	return unquoted.String(), options, nil
}
