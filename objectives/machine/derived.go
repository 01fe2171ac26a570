package machine

import (
	"errors"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// valueOf returns a reading, given the values of channels with the knobs at x. A list gives the element
// nearest to its limit. A derived reading has the fault of its first part that has one. It is not known while a part has no value, or if it needs x and
// that is nil.
func valueOf(def *objectives.Definition, name string, x engine.Point, values map[string]Value) (value Value, known bool) {
	if value, known = values[name]; known && value.List == nil {
		return value, known
	}
	sources := objectives.Result{Readings: map[string]float64{}}
	for _, source := range def.Sources(name) {
		if value, known = values[source]; !known {
			return value, false
		}
		if value.List == nil {
			value.Number, value.Err = number(source, value)
		}
		if value.Err != nil {
			return value, true
		}
		value.addTo(&sources, source)
	}
	y, failure := def.Value(name, x, sources)
	if failure != "" {
		return Value{Err: errors.New(failure)}, true
	}
	return Value{Number: y, Text: engine.Text(y)}, !math.IsNaN(y)
}

// addTo makes a sound value one of a result's readings.
func (v Value) addTo(result *objectives.Result, name string) {
	if v.List == nil {
		result.Readings[name] = v.Number
		return
	}
	if result.Lists == nil {
		result.Lists = map[string]objectives.List{}
	}
	result.Lists[name] = v.List
}

// Readings works out all that follows from some channels, with the knobs at x.
func Readings(def *objectives.Definition, x engine.Point, seen []Observation) map[string]float64 {
	result := objectives.Result{Readings: map[string]float64{}}
	for _, o := range seen {
		if o.Err == nil {
			o.addTo(&result, o.Name)
		}
	}
	return def.Derive(x, result).Readings
}

// constrains reports whether any of the constraints is on a channel, or on a formula of it.
func constrains(def *objectives.Definition, constraints []engine.Constraint, channel string) bool {
	return slices.ContainsFunc(constraints, func(c engine.Constraint) bool { return def.Needs(c.Name, channel) })
}

func namesOf(constraints []engine.Constraint) (names []string) {
	for _, c := range constraints {
		names = append(names, c.Name)
	}
	return names
}
