package utility

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
)

// Outputs turns readings of the parts into the objective and the limits' excesses. It serves one goroutine.
type Outputs struct {
	// Of holds the objective, as it is minimised, and then the excess over each limit. They take x from Settings.
	Of []func(x engine.Point, parts []float64) float64
	// UsesKnobs is true if any depends on x.
	UsesKnobs bool
	task      *engine.Task
}

// NewOutputs returns those of a task that has Parts.
func NewOutputs(task *engine.Task) *Outputs {
	o := &Outputs{task: task}
	o.add(task.Objective.Name, task.Objective.Orient)
	for _, limit := range task.Limits {
		o.add(limit.Name, limit.Excess)
	}
	return o
}

func (o *Outputs) add(name string, convert func(reading float64) float64) {
	var indices []int
	for _, used := range o.task.Derived.Parts(name) {
		indices = append(indices, slices.IndexFunc(o.task.Parts, func(part engine.Part) bool { return part.Name == used }))
	}
	value := func(_ engine.Point, own []float64) float64 { return own[0] }
	if d := o.task.Derived.Find(name); d != nil {
		value, o.UsesKnobs = d.Value, o.UsesKnobs || d.UsesKnobs
	}
	own := make([]float64, len(indices))
	o.Of = append(o.Of, func(x engine.Point, parts []float64) float64 {
		for i, k := range indices {
			own[i] = parts[k]
		}
		return convert(value(x, own))
	})
}

// Settings is the x of a point of the unit cube; nil if no formula uses it.
func (o *Outputs) Settings(u []float64) engine.Point {
	if !o.UsesKnobs {
		return nil
	}
	return o.task.Space.Decode(u)
}

// Sample writes the parts that one draw stands for, and returns them.
func Sample(parts []float64, beliefs []engine.Belief, draw []float64) []float64 {
	for k, b := range beliefs {
		parts[k] = b.Mean + b.SD*draw[k]
	}
	return parts
}

// beliefs returns the mean and deviation of each output at u, over the draws for which its formula has a value.
// Without any such draw they are NaN.
func (o *Outputs) beliefs(u []float64, ofParts []engine.Belief, draws [][]float64) []engine.Belief {
	x, parts := o.Settings(u), make([]float64, len(ofParts))
	beliefs, values := make([]engine.Belief, len(o.Of)), make([]float64, 0, len(draws))
	for i, output := range o.Of {
		values = values[:0]
		for _, draw := range draws {
			if y := output(x, Sample(parts, ofParts, draw)); engine.Finite(y) {
				values = append(values, y)
			}
		}
		beliefs[i].Mean, beliefs[i].SD = stat.PopMeanStdDev(values, nil)
	}
	return beliefs
}

// Creased reports whether a task's objective has a crease or a hollow that its parts lack: whether it both
// falls and rises as one of them grows, as the distance from a target does. A sum or a ratio is as smooth as
// its parts, and is better modelled as one Reading.
func Creased(task *engine.Task) bool {
	d := task.Derived.Find(task.Objective.Name)
	if d == nil {
		return false
	}
	middle := task.Space.Decode(slices.Repeat([]float64{0.5}, task.Dim()))
	for k := range d.Parts {
		parts := slices.Repeat([]float64{1}, len(d.Parts))
		along := func(reading float64) float64 {
			parts[k] = reading
			return d.Value(middle, parts)
		}
		if turns(along) {
			return true
		}
	}
	return false
}

// turns tries a function on numbers of every size and both signs.
func turns(f func(float64) float64) bool {
	const decades, perDecade, roundoff = 30, 4, 1e-9
	var readings []float64
	for k := -decades * perDecade; k <= decades*perDecade; k++ {
		size := math.Pow(10, float64(k)/perDecade)
		readings = append(readings, size, -size)
	}
	slices.Sort(readings)
	rises, falls, last := false, false, math.NaN()
	for _, reading := range readings {
		y := f(reading)
		// A change of sign may be a pole, which is no turn: real readings keep to one side of it.
		if engine.Finite(y) && engine.Finite(last) && y*last >= 0 {
			least := roundoff * max(math.Abs(y), 1)
			rises, falls = rises || y > last+least, falls || y < last-least
		}
		last = y
	}
	return rises && falls
}
