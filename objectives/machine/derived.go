package machine

import (
	"errors"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// valueOf returns a reading, given the values of channels with the knobs at x. A derived one has the
// fault of its first part that has one. It is not known while a part has no value, or if it needs x and
// that is nil.
func valueOf(def *objectives.Definition, name string, x engine.Point, values map[string]Value) (value Value, known bool) {
	derived := def.Problem.Derived.Find(name)
	if derived == nil {
		value, known = values[name]
		return value, known
	}
	readings := map[string]float64{}
	for _, part := range derived.Parts {
		value, known = values[part]
		if !known {
			return value, false
		}
		value.Number, value.Err = number(part, value)
		if value.Err != nil {
			return value, true
		}
		readings[part] = value.Number
	}
	if undefined := (engine.Derivations{*derived}).Calculate(x, readings); undefined != "" {
		return Value{Err: errors.New(undefined)}, true
	}
	y, known := readings[name]
	return Value{Number: y, Text: engine.Text(y)}, known
}

// constrains reports whether any of the constraints is on a channel, or on a formula of it.
func constrains(def *objectives.Definition, constraints []engine.Constraint, channel string) bool {
	return slices.ContainsFunc(constraints, func(c engine.Constraint) bool { return def.Problem.Derived.Needs(c.Name, channel) })
}

func namesOf(constraints []engine.Constraint) (names []string) {
	for _, c := range constraints {
		names = append(names, c.Name)
	}
	return names
}
