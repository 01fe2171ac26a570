package safety

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/model"
)

// BarrierShare is the barrier's weight now, as a share of the objective's gain; 0 if no limit must hold.
func (s *Set) BarrierShare() float64 {
	if !s.band.corrected {
		return 0
	}
	share := barrierShare(len(s.model.History()), s.task.Budget, len(s.task.Box.Free()))
	if s.model.Drifting() {
		return max(share, driftBarrier)
	}
	return share
}

func barrierShare(count, budget, knobs int) float64 {
	span := float64(min(max(budget, 1), horizon+horizonPerKnob*knobs))
	ending := min(float64(budget-count)/(barrierEnding*span), 1)
	return firstBarrier * max(ending*math.Exp(-barrierDecay*float64(count)/span), barrierFloor)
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

// Penalised returns a cost plus the barrier, as a function for a search near x. A nil cost stands for the objective.
func (s *Set) Penalised(cost descend.Func, x []float64) descend.Func {
	// Only the limits with the least room at x count, to bound the work. Even without a barrier a step should
	// stop at a limit: leastWeight is in prior deviations.
	const mostLimits, leastWeight = 8, 1e-3
	type limit struct {
		*model.Process
		output int
		room   float64
		mean   descend.Func
	}
	var limits []limit
	s.watch(x).eachBarred(0, func(p *model.Process, k int, room float64) { limits = append(limits, limit{p, k, room, nil}) })
	slices.SortStableFunc(limits, func(a, b limit) int { return cmp.Compare(a.room, b.room) })
	limits = limits[:min(len(limits), mostLimits)]
	mean := s.means(x)
	for i, l := range limits {
		limits[i].mean = mean(l.Process, l.output)
	}
	if cost == nil {
		cost = mean(s.model.Objective(), 0)
	}
	fences := s.fences.standing()
	slope, weight := make([]float64, len(x)), max(s.Barrier, leastWeight*s.model.Objective().Outputs[0].Scale)
	return func(x, gradient []float64) float64 {
		value := cost(x, gradient)
		for _, l := range limits {
			height, steepness := barrier(l.Bound(l.output) - l.mean(x, slope))
			value += weight * height
			floats.AddScaled(gradient, -weight*steepness, slope)
		}
		for _, one := range fences {
			height, steepness := barrier((one.edge - floats.Dot(one.normal, x)) / fenceMargin)
			value += weight * height
			floats.AddScaled(gradient, -weight*steepness/fenceMargin, one.normal)
		}
		return value
	}
}

// Origin returns the point to search from: the incumbent, unless the barrier prefers a well-known one of the
// line that is further from the limits.
func (s *Set) Origin() []float64 {
	x, lowest := s.Incumbent.X, math.Inf(1)
	if s.Barrier == 0 || !s.Incumbent.Feasible {
		return x
	}
	for _, f := range []*Forecast{s.line(), s.watch(x)} {
		for j, point := range f.Points {
			if b := f.Objective(j); s.wellKnown(b) || engine.SamePoint(point, s.Incumbent.X) {
				if value := merit(b) + s.Barrier*f.Barrier(j); value < lowest && f.Admissible(j) {
					x, lowest = point, value
				}
			}
		}
	}
	return x
}
