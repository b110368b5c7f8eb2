package client

import (
	"context"
	"encoding/json"
	"log/slog"
	"reflect"

	"github.com/gel/gel"
)

// isFirstWarning reports whether a warning about s has not been logged yet, and notes that
// it now is. The subject is the struct that it concerns, or nil for the server's warnings.
func (s *statement) isFirstWarning(subject reflect.Type) bool {
	_, logged := s.warned.LoadOrStore(subject, struct{}{})
	return !logged
}

// warnOfUnmatched logs a struct, among c's arguments or in its rows, that has no field in
// common with the query. That is allowed, but is nearly always a mistake.
func (c *call) warnOfUnmatched(ctx context.Context, logger *slog.Logger) {
	warn := func(t reflect.Type, text string) {
		if t != nil && c.statement.isFirstWarning(t) {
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
	if s == nil || s.warnings == nil || !s.isFirstWarning(nil) {
		return
	}
	var warnings []struct {
		Message, Hint string
		Line, Col     int
	}
	if err := json.Unmarshal(s.warnings, &warnings); err != nil {
		logger.WarnContext(ctx, "gel: cannot read the server's warnings", "error", err, "query", query)
		return
	}
	for _, w := range warnings {
		attributes := []slog.Attr{slog.String("query", query)}
		if w.Line > 0 {
			attributes = append(attributes, slog.Int("line", w.Line), slog.Int("column", w.Col))
		}
		if w.Hint != "" {
			attributes = append(attributes, slog.String("hint", w.Hint))
		}
		logger.LogAttrs(ctx, slog.LevelWarn, "gel: "+w.Message, attributes...)
	}
}
