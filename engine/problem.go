// Package engine states a tuning problem and the ask/tell contract between a run and a method.
//
// Methods are pure: no file, clock, terminal or global random source. They work in the unit cube
// and minimise. Problem is the one place where the user's units and signs are converted.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package engine

import (
	"math"

	"github.com/vernier/vernier/engine/space"
)

// The search space is part of the contract, so its types go by these names too.
type (
	Variable   = space.Variable
	Space      = space.Space
	Point      = space.Point
	Box        = space.Box
	Rules      = space.Rules
	Domain     = space.Domain
	Candidates = space.Candidates
)

// Inactive is what people are shown in place of an inactive knob's setting.
const Inactive = "inactive"

// Problem is a tuning problem in the user's terms.
type Problem struct {
	Name      string
	Space     Space
	Rules     Rules
	Objective Objective
	// Others are the objectives after the first, if there are several. Reference may then hold, by name,
	// the worst value of each that is still of interest.
	Others      []Objective
	Reference   map[string]float64
	Constraints []Constraint
	// Derived holds the readings that are calculated, whatever they are used for.
	Derived Derivations
	// Noise holds the known standard deviation of one measurement, by reading; 0 says exact.
	Noise map[string]float64
	// Units holds the unit of each reading that has one. They are only shown.
	Units map[string]string
	// NoiseReadings holds, by reading, where its deviation comes with each measurement.
	NoiseReadings map[string]NoiseReading
	// Context names the readings that matter but cannot be set.
	Context []string
	// Track asks that the machine be kept at its optimum, and not only that this be found.
	Track bool
	// Safe asks that no measurement cross a constraint.
	Safe bool
	// Start is measured first. It is nil if there is none.
	Start Point
}

// Objective is the reading to optimise.
type Objective struct {
	Name     string
	Maximize bool
	// Distance marks the distance from a target, which cannot be below 0.
	Distance bool
}

// Estimated turns a model's mean into a reading. A model of a distance may dip below 0 at the target.
func (o Objective) Estimated(mean float64) float64 {
	if o.Distance {
		return max(mean, 0)
	}
	return o.Orient(mean)
}

// Orient turns a reading into the value that methods minimise, and back.
func (o Objective) Orient(y float64) float64 {
	if o.Maximize {
		return 0 - y
	}
	return y
}

// Constraint keeps a reading within [Low, High]. An open side is infinite.
type Constraint struct {
	Name      string
	Low, High float64
}

// Limit is one side of a constraint.
type Limit struct {
	Name  string
	Bound float64
	// Upper is true if the reading must stay below Bound.
	Upper bool
	// OnObjective is true if the reading is the objective itself.
	OnObjective bool
	// Noise is the reading's standard deviation, or NaN if unknown.
	Noise float64
}

// Excess is how far a reading lies past the limit: the g ≤ 0 of the LineBO paper, eq. 1.
func (l Limit) Excess(reading float64) float64 {
	if l.Upper {
		return reading - l.Bound
	}
	return l.Bound - reading
}

// Reading is the inverse of Excess.
func (l Limit) Reading(excess float64) float64 {
	if l.Upper {
		return l.Bound + excess
	}
	return l.Bound - excess
}

// Limits lists the constraints' finite sides, in the order of Observation.G.
func (p *Problem) Limits() []Limit {
	var limits []Limit
	for _, c := range p.Constraints {
		for side, bound := range []float64{c.Low, c.High} {
			if Finite(bound) {
				limits = append(limits, Limit{c.Name, bound, side == 1, c.Name == p.Objective.Name, p.noise(c.Name)})
			}
		}
	}
	return limits
}

// Task restates the problem for a method.
func (p *Problem) Task(budget int, seed uint64) Task {
	task := Task{
		Space: p.Space, Box: p.Space.Box(nil, nil), Rules: p.Rules, Objective: p.Objective, Limits: p.Limits(),
		Noise: p.noise(p.Objective.Name), Budget: budget, Seed: seed, Derived: p.Derived, Parts: p.parts(),
	}
	task.Context, task.Track, task.NoiseReadings = p.Context, p.Track, p.noiseReadings(task.Limits)
	task.Candidates = p.Rules.Candidates()
	task.Safe = p.Safe && len(task.Limits) > 0
	task.addOthers(p)
	if p.Start != nil {
		task.Start = p.Space.Encode(p.Start)
	}
	return task
}

// lookup returns a named number, or NaN if it is missing or not finite.
func lookup(numbers map[string]float64, name string) float64 {
	if x, ok := numbers[name]; ok && Finite(x) {
		return x
	}
	return math.NaN()
}
