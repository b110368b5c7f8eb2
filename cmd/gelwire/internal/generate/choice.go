package generate

import (
	"errors"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/codec/typedesc"
)

// ParseChoice parses the value of a --type flag, SCALAR=TYPE, into a key and a value for
// [Config.Types]. A SCALAR with no module means the built-in scalar of that name if there
// is one, and otherwise a scalar in the module named default.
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
