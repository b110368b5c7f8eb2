package client

import (
	"context"
	"encoding/json"
	"log/slog"
	"reflect"

	"github.com/gel/gel"
)

// A warning is one of the client's about a struct. The zero warning stands for all the server's.
type warning struct {
	text    string
	subject reflect.Type
}

// isFirstWarning reports whether w has not been logged for s yet, and notes that it now is.
func (s *statement) isFirstWarning(w warning) bool {
	_, logged := s.warned.LoadOrStore(w, struct{}{})
	return !logged
}

// warnOfUnmatched logs a struct, among c's arguments or in its rows, that has no field in
// common with the query. That is allowed, but is nearly always a mistake.
func (c *call) warnOfUnmatched(ctx context.Context, logger *slog.Logger) {
	warn := func(t reflect.Type, text string) {
		if t != nil && c.statement.isFirstWarning(warning{text: text, subject: t}) {
			logger.WarnContext(ctx, text, "query", c.key.Text, "type", t.String())
		}
	}
	warn(c.unusedArguments(), "gel: the query has no parameters, so the struct of arguments is ignored")
	warn(c.unmatched, "gel: no field of the struct matches an element of the query's result, so it stays zero")
}

// unusedArguments returns the type of a struct with fields that was passed to a query with
// no parameters, or nil.
func (c *call) unusedArguments() reflect.Type {
	if len(c.values) != 1 || c.statement.In.Kind() != gel.KindNone {
		return nil
	}
	v := reflect.ValueOf(c.values[0])
	for v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	if v.Kind() != reflect.Struct || v.NumField() == 0 {
		return nil
	}
	return v.Type()
}

// logServerWarnings logs what the server has warned of in c's query, unless that has been
// logged before.
func (c *call) logServerWarnings(ctx context.Context, logger *slog.Logger) {
	s, query := c.statement, c.key.Text
	if s == nil || s.warnings == nil || !s.isFirstWarning(warning{}) {
		return
	}
	var warnings []struct {
		Message, Hint string
		Line, Col     int
		Start         int
	}
	if err := json.Unmarshal(s.warnings, &warnings); err != nil {
		logger.WarnContext(ctx, "gel: cannot read the server's warnings", "error", err, "query", query)
		return
	}
	for _, w := range warnings {
		attributes := []slog.Attr{slog.String("query", query)}
		if w.Line > 0 {
			attributes = append(attributes, slog.Int("line", w.Line), slog.Int("column", w.Col), slog.Int("offset", w.Start))
		}
		if w.Hint != "" {
			attributes = append(attributes, slog.String("hint", w.Hint))
		}
		logger.LogAttrs(ctx, slog.LevelWarn, "gel: "+w.Message, attributes...)
	}
}
