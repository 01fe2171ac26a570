package record

import (
	"fmt"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// A journal holds every point by name, so that its meaning never depends on the order of JSON keys.

// parsePoint is the inverse of Space.Values.
func parsePoint(space engine.Space, values map[string]any) (engine.Point, error) {
	x := make(engine.Point, len(space))
	var missing []int
	for i := range x {
		v := &space[i]
		value, ok := values[v.Name]
		if !ok {
			x[i], missing = v.Low, append(missing, i)
			continue
		}
		var err error
		if x[i], err = parseSetting(v, value); err != nil {
			return nil, err
		}
	}
	for _, i := range missing {
		if space.Active(i, x) {
			return nil, fmt.Errorf("the setting of %s is missing", space[i].Name)
		}
	}
	return space.Rest(x), nil
}

// parseSetting tries an exact match before Parse, which cannot tell the label "1" from the label 1.
func parseSetting(v *engine.Variable, value any) (float64, error) {
	if x, ok := value.(float64); ok && v.Labels == nil {
		return x, nil
	}
	for k, label := range v.Labels {
		if label == value {
			return float64(k), nil
		}
	}
	return v.Parse(value)
}

// nameVector gives each coordinate of a vector in the unit cube its variable's name.
func nameVector(space engine.Space, u []float64) map[string]float64 {
	values := make(map[string]float64, len(u))
	for i, x := range u {
		values[space[i].Name] = x
	}
	return values
}

// parseVector is the inverse of nameVector. It returns nil unless every variable has a number.
func parseVector(space engine.Space, values map[string]float64) []float64 {
	var u []float64
	for i := range space {
		x, ok := values[space[i].Name]
		if !ok {
			return nil
		}
		u = append(u, x)
	}
	return u
}

// LineEntry describes a search line for the journal.
func LineEntry(space engine.Space, line *engine.Line) journal.Entry {
	return journal.Entry{
		Kind: journal.Line, Line: line.Number, Oracle: line.Oracle,
		Origin: nameVector(space, line.Origin), Direction: nameVector(space, line.Direction),
	}
}

// parseLine is the inverse of LineEntry. It returns nil if a vector is incomplete.
func parseLine(space engine.Space, number int, origin, direction map[string]float64, oracle string) *engine.Line {
	line := &engine.Line{Number: number, Origin: parseVector(space, origin), Direction: parseVector(space, direction), Oracle: oracle}
	if line.Origin == nil || line.Direction == nil {
		return nil
	}
	return line
}

// ImportEntry describes a row for the journal.
func ImportEntry(space engine.Space, row objectives.Row) journal.Entry {
	return journal.Entry{Kind: journal.Import, X: space.Values(row.X), Readings: row.Readings, Failure: row.Failure, Source: row.Source}
}
