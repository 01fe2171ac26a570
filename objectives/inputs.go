package objectives

import (
	"maps"

	"github.com/vernier/vernier/engine"
)

// JSON is a constant that is a list, a map or null. It is sent as it is.
type JSON string

// MarshalJSON returns the text itself.
func (j JSON) MarshalJSON() ([]byte, error) { return []byte(j), nil }

// Inputs is all that an evaluator is sent at x: active variables other than multiknobs, constants and linked variables.
func (d *Definition) Inputs(x engine.Point) map[string]any {
	values := d.Problem.Space.Values(x)
	maps.Copy(values, d.Constants)
	for name, source := range d.Linked {
		if value, sent := values[source]; sent {
			values[name] = value
		}
	}
	for _, m := range d.Multiknobs {
		delete(values, d.Problem.Space[m.Knob].Name)
	}
	return values
}
