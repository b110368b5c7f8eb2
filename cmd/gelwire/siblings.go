package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/scalars"
)

// This file serves the formats js-binary and TDX.

// readSchema reads the file of --schema.
func (inv *invocation) readSchema() (*jsbinary.Schema, error) {
	text, err := os.ReadFile(inv.schema)
	if err != nil {
		return nil, err
	}
	schema, err := jsbinary.ParseSchema(text)
	if err != nil {
		return nil, fmt.Errorf("--schema %s: %w", inv.schema, err)
	}
	return schema, nil
}

func (inv *invocation) decodeJSBinary() error {
	schema, err := inv.readSchema()
	if err != nil {
		return err
	}
	check := func(data []byte) error { return jsbinary.Unmarshal(data, new(any), schema) }
	return inv.withValue(check, func(data []byte) error {
		var v any
		if err := jsbinary.Unmarshal(data, &v, schema); err != nil {
			return err
		}
		return inv.printValue(v)
	})
}

func (inv *invocation) describeJSBinary() error {
	schema, err := inv.readSchema()
	if err != nil {
		return err
	}
	fmt.Fprintf(inv.out, "%s\nhash %x\n", controls.Escape(schema.String()), schema.Hash())
	return nil
}

func (inv *invocation) decodeTDX(r io.Reader) error {
	decoder := tdx.NewDecoder(r)
	for {
		var v any
		err := decoder.Decode(&v)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := inv.printValue(v); err != nil {
			return err
		}
	}
}

func (inv *invocation) describeTDX(r io.Reader) error {
	schemas, err := tdx.NewDecoder(r).Schemas()
	for _, schema := range schemas {
		fmt.Fprintln(inv.out, "schema", schema.ID)
		for _, c := range schema.Constraints {
			fmt.Fprintf(inv.out, "  %d %s: %s\n", c.ID, controls.Escape(c.Key), c.Type)
		}
	}
	return err
}

// printValue prints a decoded value as a line of JSON.
func (inv *invocation) printValue(v any) error {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(forJSON(v)); err != nil {
		return err
	}
	return inv.printJSON(strings.TrimSuffix(line.String(), "\n"))
}

// forJSON replaces what encoding/json refuses, or would print obscurely.
func forJSON(v any) any {
	switch v := v.(type) {
	case []any:
		return listForJSON(v)
	case []tdx.Value:
		return listForJSON(v)
	case map[string]any:
		return mapForJSON(v)
	case map[uint16]any:
		return mapForJSON(v)
	case float32:
		return floatForJSON(v)
	case float64:
		return floatForJSON(v)
	case *apd.Decimal:
		return scalars.Decimal{Decimal: *v}
	case time.Time:
		return v.Format(time.RFC3339Nano)
	case time.Duration:
		return v.String()
	case tdx.Value:
		return forJSON(v.Data)
	case tdx.Member:
		byID := map[uint16]any{}
		for _, p := range v.Properties {
			byID[p.ID] = p.Value
		}
		return forJSON(byID)
	case tdx.BlobRef:
		return map[string]any{"partition": v.Partition, "file": v.File}
	case tdx.Link:
		link := map[string]any{"table": v.Table, "constraint": v.Constraint, "value": forJSON(v.Value), "link": v.Name}
		if v.Declared {
			link["link"] = v.ID
		}
		return link
	}
	return v
}

func listForJSON[T any](list []T) []any {
	out := make([]any, len(list))
	for i, item := range list {
		out[i] = forJSON(item)
	}
	return out
}

// mapForJSON changes m in place.
func mapForJSON[K comparable](m map[K]any) map[K]any {
	for key, value := range m {
		m[key] = forJSON(value)
	}
	return m
}

// floatForJSON returns a string for a float that is not finite, as Gel's JSON has it.
func floatForJSON[T float32 | float64](f T) any {
	v := float64(f)
	switch {
	case math.IsNaN(v):
		return "NaN"
	case math.IsInf(v, 1):
		return "Infinity"
	case math.IsInf(v, -1):
		return "-Infinity"
	}
	return f
}
