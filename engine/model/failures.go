package model

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Two things steer away from lost measurements: a process fitted to them, which learns which knobs
// matter, and the nearest measurement, which keeps the unknown ground behind a loss closed.

const (
	evenOdds = 0.5
	// A loss is a fluke if a measurement within flukeRadius worked. At the edge of a region of losses
	// that holds for every one, but there more than mostFlukes lie within crowdRadius.
	flukeRadius, crowdRadius, mostFlukes = 0.01, 0.2, 2
	// Two results nearer than this are at one point.
	samePlace = 1e-9
)

func (m *Model) failures() *Process {
	if last := m.processes[len(m.processes)-1]; last.Readings[0] == Failure {
		return last
	}
	return nil
}

// FailureChance estimates the chance that a measurement at point j is lost.
func (f *Forecast) FailureChance(j int) float64 {
	p := f.model.failures()
	if p == nil || !f.model.task.Safe && besideSuccess(f.model.task.Space, p.Results, f.Points[j]) {
		return 0
	}
	if f.behindLoss == nil {
		f.behindLoss = make([]bool, len(f.Points))
		for i, x := range f.Points {
			f.behindLoss[i] = behindLoss(p.Results, x)
		}
	}
	if f.behindLoss[j] {
		return 1
	}
	return p.InUnits(0, f.batches[len(f.batches)-1].Belief(0, j)).Mean
}

// Fails reports whether a measurement at point j is more likely to be lost than not.
func (f *Forecast) Fails(j int) bool { return f.FailureChance(j) > evenOdds }

// besideSuccess reports whether x is a result that worked, with one knob moved by one step of its grid to a setting
// that has never been lost. A grid has no shorter step by which to find the edge of the losses.
func besideSuccess(space engine.Space, results []*engine.Observation, x []float64) bool {
	for i := range space {
		v := &space[i]
		if v.Count() == 0 || v.Labels != nil {
			continue
		}
		steps := func(o *engine.Observation) int { return v.Index(v.Decode(o.X[i])) - v.Index(v.Decode(x[i])) }
		beside := func(o *engine.Observation) bool {
			return engine.SamePoint(o.X[:i], x[:i]) && engine.SamePoint(o.X[i+1:], x[i+1:]) && !lost(o) && max(steps(o), -steps(o)) == 1
		}
		if slices.ContainsFunc(results, beside) && !slices.ContainsFunc(results, func(o *engine.Observation) bool { return lost(o) && steps(o) == 0 }) {
			return true
		}
	}
	return false
}

// behindLoss reports whether the result nearest to x is a loss that was not a fluke.
func behindLoss(results []*engine.Observation, x []float64) bool {
	loss, _ := Nearest(results, x, nil)
	if loss == nil || !lost(loss) {
		return false
	}
	neighbour, distance := Nearest(results, loss.X, loss)
	if neighbour == nil || lost(neighbour) || distance > flukeRadius {
		return true
	}
	crowd := 0
	for _, o := range results {
		if lost(o) && math.Sqrt(squaredDistance(o.X, loss.X)) < crowdRadius {
			crowd++
		}
	}
	return distance > samePlace && crowd > mostFlukes
}

// RecentLosses counts the lost measurements among the last few.
func (m *Model) RecentLosses(last int) (count int) {
	for _, o := range m.history[max(len(m.history)-last, 0):] {
		if lost(o) {
			count++
		}
	}
	return count
}
