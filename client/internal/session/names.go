package session

import (
	"maps"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// checkNames returns an error for a setting or a global among elements that the state type
// d does not have. The codec would refuse it too, but as the key of a map.
func checkNames(elements map[string]any, d *gel.Descriptor) error {
	for _, part := range []struct{ element, problem, advice string }{
		{element: "config", problem: "a session has no setting of this name", advice: "check it against cfg::Config"},
		{element: "globals", problem: "the schema has no global of this name that can be set", advice: "check its name and its module"},
	} {
		given, _ := elements[part.element].(map[string]any)
		if len(given) == 0 {
			continue
		}
		var known []string
		for _, f := range elementType(d, part.element).Fields() {
			known = append(known, f.Name)
		}
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if slices.Contains(known, name) {
				continue
			}
			advice := part.advice
			if near := wire.NearNames(name, known); len(near) > 0 {
				advice = "did you mean " + wire.Printable(near[0]) + "?"
			}
			err := wire.MismatchError("%s; %s", part.problem, advice)
			return wire.InField(wire.InField(err, name), part.element)
		}
	}
	return nil
}
