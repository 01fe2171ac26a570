package objectives

import (
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/pareto"
)

// Truth is what only a simulation knows. Methods never see it. Its functions are safe for concurrent use.
//
// A simulation's clock is the evaluator's step. What happens to the machine belongs in Change, and
// runs are judged by it. What happens only to the readings belongs in Disturb.
type Truth struct {
	// Name rebuilds the problem together with the run's seed.
	Name string
	// Readings and Optimum are the State before the first step.
	Readings func(engine.Point) map[string]float64
	Optimum  float64
	// Hypervolume is that of the true front within the problem's reference, if it has several objectives.
	// Reference stands in for a problem that declares none.
	Hypervolume float64
	Reference   []float64
	// Earlier names the problem whose run a benchmark starts from, if any.
	Earlier string
	// Parallel is how many measurements a benchmark keeps under way; 0 means 1.
	Parallel int
	// Change gives the state at a step. It is nil for a machine that stays as it is.
	Change func(step int) State
	// Noise holds the usual deviation of each reading.
	Noise map[string]float64
	// Disturb turns true readings into measured ones, in place. If it is nil, Gaussian Noise is added.
	Disturb func(step int, readings map[string]float64, random *rand.Rand)
	// NewInstrument, unless nil, stands in for Disturb where readings depend on earlier measurements.
	// Each evaluator makes its own, so a resumed run begins without that memory.
	NewInstrument func() Instrument
}

// Instrument gives the measured readings at a step. It is called for one measurement at a time.
type Instrument func(step int, x engine.Point, random *rand.Rand) map[string]float64

// State is a simulated machine at one moment.
type State struct {
	// Readings returns the noise-free readings.
	Readings func(engine.Point) map[string]float64
	// Optimum is the best feasible objective.
	Optimum float64
}

// At returns the machine as it is at a step of the run.
func (t *Truth) At(step int) State {
	if t.Change == nil {
		return State{t.Readings, t.Optimum}
	}
	return t.Change(step)
}

// Observe is the noise-free result at x.
func (s State) Observe(task *engine.Task, x engine.Point) engine.Observation {
	return task.Observe(x, s.Readings(x), false)
}

// Regret is how far the true objective at x falls short of the optimum.
func (s State) Regret(task *engine.Task, x engine.Point) float64 {
	return s.Observe(task, x).Y - task.Objective.Orient(s.Optimum)
}

// Missed is the share of the true Hypervolume that some values of the objectives leave uncovered.
func (t *Truth) Missed(task *engine.Task, points [][]float64) float64 {
	reference := t.Reference
	if reference == nil {
		reference = task.Reference
	}
	return 1 - pareto.Hypervolume(points, reference)/t.Hypervolume
}
