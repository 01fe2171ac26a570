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

// Suits reports whether the parts of a task's objective say more than its value does.
func Suits(task engine.Task) bool {
	d := task.Derived.Find(task.Objective.Name)
	if d == nil || len(d.Parts) == 0 || len(task.Parts) > mostParts || len(task.Box.Free()) > mostKnobs {
		return false
	}
	return len(d.Parts) > 1 || d.UsesKnobs || turns(d)
}

// turns reports whether a formula of one reading both rises and falls, as the distance from a target
// does. One that does not, such as a logarithm, only restates its reading.
func turns(d *engine.Derived) bool {
	const decades, perDecade = 30, 4
	var readings []float64
	for k := -decades * perDecade; k <= decades*perDecade; k++ {
		size := math.Pow(10, float64(k)/perDecade)
		readings = append(readings, size, -size)
	}
	slices.Sort(readings)
	rises, falls, last := false, false, math.NaN()
	for _, reading := range readings {
		y := d.Value(nil, []float64{reading})
		// A pole at zero is no turn: the readings of 1/x keep to one side of it.
		pole := math.Abs(reading) < 1 && y*last < 0
		if !pole {
			rises, falls = rises || y > last, falls || y < last
		}
		last = y
	}
	return rises && falls
}
