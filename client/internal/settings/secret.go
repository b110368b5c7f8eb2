package settings

import (
	"fmt"
	"io"
	"log/slog"
)

// Hidden is what a Secret prints as, whether or not it is empty.
const Hidden = "[hidden]"

// A Secret is a password or a key. Only Reveal shows it: fmt, slog and encoding/json do not. The zero value is empty.
type Secret struct {
	// When a Secret is in an unexported field, package fmt cannot call its Format method,
	// and prints its fields by reflection. A pointer keeps the text hidden even then,
	// because fmt prints only its address.
	text *string
}

// NewSecret returns a Secret that holds text.
func NewSecret(text string) Secret {
	return Secret{text: &text}
}

// Reveal returns the secret's text.
func (s Secret) Reveal() string {
	if s.text == nil {
		return ""
	}
	return *s.text
}

// Format implements [fmt.Formatter]. It prints a placeholder for every verb.
func (Secret) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, Hidden)
}

// LogValue implements [slog.LogValuer]. It returns a placeholder.
func (Secret) LogValue() slog.Value {
	return slog.StringValue(Hidden)
}

// MarshalText implements [encoding.TextMarshaler]. It returns a placeholder.
func (Secret) MarshalText() ([]byte, error) {
	return []byte(Hidden), nil
}
