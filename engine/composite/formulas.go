package composite

import (
	"slices"

	"github.com/vernier/vernier/engine"
)

// formulas turns readings of the parts into the objective and the limits' excesses. It serves one goroutine.
type formulas struct {
	task  *engine.Task
	parts []engine.Part
	// outputs holds the objective, as it is minimised, and then the excess over each limit.
	outputs   []output
	usesKnobs bool
}

type output func(x engine.Point, parts []float64) float64

// newFormulas takes the objective and the limits as their own parts, if the task has no others.
func newFormulas(task *engine.Task) *formulas {
	f := &formulas{task: task, parts: task.Parts}
	if task.Parts == nil {
		f.parts = []engine.Part{{Name: task.Objective.Name, Noise: task.Noise}}
		for _, limit := range task.Limits {
			f.parts = append(f.parts, engine.Part{Name: limit.Name, Noise: limit.Noise})
		}
		for k := range f.parts {
			f.outputs = append(f.outputs, func(_ engine.Point, parts []float64) float64 { return parts[k] })
		}
		return f
	}
	f.add(task.Objective.Name, task.Objective.Orient)
	for _, limit := range task.Limits {
		f.add(limit.Name, limit.Excess)
	}
	return f
}

func (f *formulas) add(name string, convert func(reading float64) float64) {
	var indices []int
	for _, used := range f.task.Derived.Parts(name) {
		indices = append(indices, slices.IndexFunc(f.parts, func(part engine.Part) bool { return part.Name == used }))
	}
	value := func(_ engine.Point, own []float64) float64 { return own[0] }
	if d := f.task.Derived.Find(name); d != nil {
		value, f.usesKnobs = d.Value, f.usesKnobs || d.UsesKnobs
	}
	own := make([]float64, len(indices))
	f.outputs = append(f.outputs, func(x engine.Point, parts []float64) float64 {
		for i, k := range indices {
			own[i] = parts[k]
		}
		return convert(value(x, own))
	})
}

// read returns a result's parts.
func (f *formulas) read(o *engine.Observation) []float64 {
	if f.task.Parts == nil {
		return append([]float64{o.Y}, o.G...)
	}
	return o.Parts
}

// settings is the x of a point of the unit cube; nil if no formula uses it.
func (f *formulas) settings(u []float64) engine.Point {
	if !f.usesKnobs {
		return nil
	}
	return f.task.Space.Decode(u)
}
