// Package composite tunes an objective that is a formula of other readings. It models each of those
// parts and puts the formula on top (Astudillo and Frazier, 2019): a smooth error that passes through
// zero is far easier to learn than the crease that abs makes of it.
package composite

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// Composite maximises the expected improvement of a formula.
var Composite = engine.Spec{
	Name: "composite", Summary: "models the readings that a formula or a target is made of, and puts the formula on top",
	Abilities: engine.Abilities{Constraints: true, Noise: true, Discrete: true, Parallel: true, Screened: true, Rules: true},
	Settings:  []engine.Setting{gp.KernelSetting(gp.Matern52), model.WindowSetting(schedule)},
	Notices: func(task engine.Task) []string {
		if task.Parts != nil {
			return nil
		}
		return []string{fmt.Sprintf("composite gains nothing here, since %s is no formula of other readings: bo does the same job better", task.Objective.Name)}
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) { return newMethod(task, s), nil },
}

// Beyond these sizes a step takes seconds, since each part has a fit with a lengthscale for each knob.
const mostParts, mostKnobs = 32, 50

// Suits reports whether a task's objective has a crease or a hollow that its parts lack: whether it both
// falls and rises as one of them grows, as the distance from a target does. A sum or a ratio is as
// smooth as its parts, and the general methods do better on it.
func Suits(task engine.Task) bool {
	d := task.Derived.Find(task.Objective.Name)
	if d == nil || len(task.Parts) > mostParts || len(task.Box.Free()) > mostKnobs {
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
