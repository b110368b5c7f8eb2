package generate

import (
	"errors"
	"strings"

	"github.com/gel/gel/internal/goprint"
	"github.com/gel/gel/internal/typedesc"
)

// ParseChoice reads SCALAR=TYPE, and returns a key and a value for [Config.Types]. A
// scalar with no module is a built-in one, or else is in the module default.
func ParseChoice(text string) (scalar string, goType goprint.Type, err error) {
	scalar, typeText, ok := strings.Cut(text, "=")
	if !ok || scalar == "" {
		return "", goprint.Type{}, errors.New("want SCALAR=TYPE, as in default::Money=example.com/money.Amount")
	}
	base := typedesc.BaseNamed(scalar)
	switch {
	case base != typedesc.Unknown:
		scalar = base.String()
	case !strings.Contains(scalar, "::"):
		scalar = "default::" + scalar
	}
	goType, err = goprint.ParseType(typeText)
	return scalar, goType, err
}
