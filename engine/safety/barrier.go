package safety

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// share is the barrier's weight after so many results, as a share of the gain.
func (b *Barrier) share(count, budget, knobs int) float64 {
	horizon := float64(min(max(budget, 1), b.Horizon+b.HorizonPerKnob*knobs))
	ending := min(float64(budget-count)/(b.Ending*horizon), 1)
	return b.Weight * max(ending*math.Exp(-b.Decay*float64(count)/horizon), b.Floor)
}

// BarrierWeight is the barrier's weight now, in the objective's model units; 0 if no limit must hold.
func (s *Set) BarrierWeight(best Incumbent) float64 {
	if s.BarrierShare() == 0 {
		return 0
	}
	m := s.model
	gain := max(m.FromUnits(m.Baseline().Objective.Mean)-best.Belief.Mean, m.Noise())
	return gain * s.BarrierShare()
}

// BarrierShare is that weight as a share of the gain.
func (s *Set) BarrierShare() float64 {
	if !s.task.Safe || s.policy.Barrier.Weight == 0 {
		return 0
	}
	share := s.policy.Barrier.share(len(s.model.History()), s.task.Budget, len(s.task.Box.Free()))
	if s.model.Drifting() {
		return max(share, driftBarrier)
	}
	return share
}

// barrier is −ln(room) made to end smoothly at the usual margin, 1, and to go on as a parabola where
// hardly any room is left.
func barrier(room float64) (value, slope float64) {
	const least = 0.01
	switch {
	case room >= 1:
		return 0, 0
	case room >= least:
		return room - 1 - math.Log(room), 1 - 1/room
	}
	value, slope = barrier(least)
	past := (room - least) / least
	return value + slope*(room-least) + past*past/2, slope + past/least
}

// eachBarred visits the room to each limit that has a barrier. A floor on the objective needs none.
func (f *Forecast) eachBarred(j int, visit func(p *model.Process, k int, room float64)) {
	f.eachLimit(j, func(p *model.Process, k int, b engine.Belief) {
		if !f.set.task.Limits[p.Readings[k]].OnObjective {
			visit(p, k, p.Bound(k)-b.Mean)
		}
	})
}

// Barrier is the sum of the limits' barriers at point j.
func (f *Forecast) Barrier(j int) (sum float64) {
	f.eachBarred(j, func(_ *model.Process, _ int, room float64) {
		value, _ := barrier(room)
		sum += value
	})
	return sum
}

// Penalised returns a cost plus the barrier, as a smooth function for a search near x.
func (s *Set) Penalised(objective descend.Func, x []float64, weight float64) descend.Func {
	const (
		// Only the limits with the least room at x count, to bound the cost.
		mostLimits = 8
		// Even without a barrier a step should stop at a limit. This is in prior deviations.
		leastWeight = 1e-3
	)
	type limit struct {
		process *model.Process
		output  int
		room    float64
		surface *gp.Surface
	}
	var limits []limit
	s.watch(x).eachBarred(0, func(p *model.Process, k int, room float64) {
		limits = append(limits, limit{process: p, output: k, room: room})
	})
	slices.SortStableFunc(limits, func(a, b limit) int { return cmp.Compare(a.room, b.room) })
	limits = limits[:min(len(limits), mostLimits)]
	for i, l := range limits {
		limits[i].surface = l.process.Surface(l.output)
	}
	slope := make([]float64, len(x))
	weight = max(weight, leastWeight*s.model.Objective().Outputs[0].Scale)
	return func(x, gradient []float64) float64 {
		value := objective(x, gradient)
		for _, l := range limits {
			cost, steepness := barrier(l.process.Bound(l.output) - l.surface.Mean(x, slope))
			value += weight * cost
			floats.AddScaled(gradient, -weight*steepness, slope)
		}
		return value
	}
}

// Origin returns the point to search from: the incumbent, unless the barrier prefers one further from
// the limits among the points of the given forecasts.
func (s *Set) Origin(best Incumbent, weight float64, others ...*Forecast) []float64 {
	if weight == 0 || !best.Feasible {
		return best.X
	}
	if !slices.ContainsFunc(others, func(f *Forecast) bool { return f.Find(best.X) >= 0 }) {
		others = append(slices.Clip(others), s.watch(best.X))
	}
	x, lowest := best.X, math.Inf(1)
	for _, f := range others {
		for j, point := range f.Points {
			b := f.Objective(j)
			if !s.wellKnown(b) && !engine.SamePoint(point, best.X) {
				continue
			}
			if value := merit(b) + weight*f.Barrier(j); value < lowest && f.Admissible(j) {
				x, lowest = point, value
			}
		}
	}
	return x
}
