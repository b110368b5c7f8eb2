package goprint

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A fieldTag has the values of the keys in a struct tag. An empty json is left out.
type fieldTag struct{ gel, json string }

// String returns the tag's literal.
func (t fieldTag) String() string {
	text := "gel:" + strconv.Quote(t.gel)
	if t.json != "" {
		text += " json:" + strconv.Quote(t.json)
	}
	// The tag is a raw string, so it cannot hold a backquote. Its values are quoted Go
	// strings, which reflect.StructTag unquotes, so a backquote can be written as an
	// escape.
	return "`" + strings.ReplaceAll(text, "`", `\x60`) + "`"
}

// ignored returns a tag with the same keys that leaves its field out.
func (t fieldTag) ignored() fieldTag {
	if t.json == "" {
		return fieldTag{gel: "-"}
	}
	return fieldTag{gel: "-", json: "-"}
}

// gelName returns the name in a gel tag that matches key exactly.
func gelName(key string) string {
	if key == "" || key == "-" || key == "$inline" || strings.ContainsAny(key, ",'") {
		return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(key) + "'"
	}
	return key
}

// jsonName returns the value of the json tag for key, which is one of a record's keys. It is
// "" if encoding/json cannot take that name from a tag.
func jsonName(key string, keys []string) string {
	name := strings.TrimPrefix(key, "@")
	if slices.Contains(keys, name) {
		name = key
	}
	isRefused := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("!#$%&()*+-./:;<=>?@[]^_{|}~ ", c)
	}
	switch {
	case strings.ContainsFunc(name, isRefused):
		return ""
	case name == "-":
		return "-,"
	}
	return name
}
