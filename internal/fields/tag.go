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
)

// A tag is the parsed struct tag of one field.
type tag struct {
	own     bool // present, and not borrowed from another package
	skip    bool
	name    string
	named   bool
	options map[string]string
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

func (s *Syntax) parseText(text string, own bool) (tag, error) {
	if alias, ok := s.Aliases[text]; ok {
		text = alias
	}
	t := tag{own: own, skip: text == "-", options: map[string]string{}}
	name, options, err := cutName(text)
	if err != nil {
		return t, err
	}
	t.name, t.named = name, text != "" && text[0] != ','
	known := append([]string{optionOmitZero, optionInline}, s.Options...)
	for option := range strings.SplitSeq(options, ",") {
		key, value, valued := strings.Cut(option, "=")
		spelling := key
		if valued {
			spelling += "="
		}
		switch {
		case option == "":
		case !slices.Contains(known, spelling):
			if own {
				return t, fmt.Errorf("unknown tag option %q; the options are %s", option, strings.Join(known, ", "))
			}
		case valued && value == "":
			return t, fmt.Errorf("tag option %q needs a value", option)
		case t.has(key):
			return t, fmt.Errorf("tag option %q is given twice", key)
		default:
			t.options[key] = value
		}
	}
	return t, nil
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
		var r rune
		if r, _, rest, err = strconv.UnquoteChar(rest, '\''); err != nil {
			return "", "", errors.New("the quoted name in the tag is not closed, or has a bad escape")
		}
		unquoted.WriteRune(r)
	}
	options, ok := strings.CutPrefix(rest[1:], ",")
	if !ok && options != "" {
		return "", "", errors.New("a comma must follow the quoted name in the tag")
	}
	return unquoted.String(), options, nil
}
