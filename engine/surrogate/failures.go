package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// A measurement is lost if it failed or lacks a limit's reading. Two things steer away from losses:
// a process fitted to them, which learns which knobs matter, and the nearest measurement, which
// keeps the unknown ground behind a loss closed.

func lost(o *engine.Observation) bool { return failureReading.of(o) == 1 }

func (m *Model) failures() *group {
	if last := m.groups[len(m.groups)-1]; last.readings[0] == failureReading {
		return last
	}
	return nil
}

// FailureChance estimates the chance that a measurement at point j is lost.
func (f *Forecast) FailureChance(j int) float64 {
	g := f.model.failures()
	if g == nil {
		return 0
	}
	if f.behindLoss == nil {
		f.behindLoss = make([]bool, len(f.Points))
		for i, x := range f.Points {
			f.behindLoss[i] = behindLoss(g.results, x)
		}
	}
	if f.behindLoss[j] {
		return 1
	}
	return f.batches[len(f.batches)-1].Belief(0, j).Mean
}

// Fails reports whether a measurement at point j is more likely to be lost than not.
func (f *Forecast) Fails(j int) bool { return f.FailureChance(j) > 0.5 }

// behindLoss reports whether the result nearest to x is a loss that was not a fluke. A fluke has a
// success for its own nearest neighbour, close by.
func behindLoss(results []*engine.Observation, x []float64) bool {
	const closeBy = 0.01
	loss, _ := nearest(results, x, nil)
	if loss == nil || !lost(loss) {
		return false
	}
	neighbour, distance := nearest(results, loss.X, loss)
	if neighbour == nil || lost(neighbour) || distance > closeBy {
		return true
	}
	// At the edge of a region of losses every one has a success close by, but they come in crowds.
	crowd := 0
	for _, o := range results {
		if floats.Distance(o.X, loss.X, 2) < 20*closeBy && lost(o) {
			crowd++
		}
	}
	return distance > 1e-9 && crowd > 2
}

// nearest returns the result closest to x, other than the one left out. A success wins a tie.
func nearest(results []*engine.Observation, x []float64, except *engine.Observation) (closest *engine.Observation, distance float64) {
	least := math.Inf(1)
	for _, o := range results {
		squares := 0.0
		for i, xi := range x {
			squares += (xi - o.X[i]) * (xi - o.X[i])
		}
		if o != except && (squares < least || squares == least && !lost(o)) {
			closest, least = o, squares
		}
	}
	return closest, math.Sqrt(least)
}

// FailureTolerance is how much more chance of a loss is worth taking than at the point searched
// from. It shrinks while measurements keep getting lost.
func (m *Model) FailureTolerance() float64 {
	tolerance := 0.25
	for i := max(len(m.history)-10, 0); i < len(m.history); i++ {
		if lost(&m.history[i]) {
			tolerance /= 3
		}
	}
	return max(tolerance, 0.02)
}
