package scalars

import "github.com/gel/gel/internal/wire"

// parseInto is the body of each UnmarshalText. It leaves *v alone on failure.
func parseInto[T any](v *T, text []byte, parse func(string) (T, error)) error {
	parsed, err := parse(string(text))
	if err == nil {
		*v = parsed
	}
	return err
}

// textOf turns the result of an AppendText that cannot fail into a string.
func textOf(text []byte, _ error) string { return string(text) }

// notA returns the error for text that does not parse.
func notA(what, text, example string) error {
	return wire.Range("%s is not a valid %s, such as %s", wire.Excerpt(text), what, example)
}

// isNull reports the JSON value that, by convention, leaves a target alone.
func isNull(data []byte) bool { return string(data) == "null" }
