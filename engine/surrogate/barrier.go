package surrogate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
)

// A search that stands right at a limit jams: no step along the limit can be shown safe. So, as in
// an interior-point method, it works from a point that a fading barrier holds back from the limits.

// BarrierWeight is the barrier's weight now, in the objective's model units: a share of the gain so
// far, which fades over the budget, or over the measurements that this many knobs usually take.
func (m *Model) BarrierWeight(best Incumbent) float64 {
	if !m.task.Safe {
		return 0
	}
	horizon := float64(min(max(m.task.Budget, 1), 100+25*len(m.task.Box.Free())))
	gain := max(m.groups[0].warps[0].apply(m.baseline.objective.mean)-best.Belief.Mean, m.Noise())
	ending := min(float64(m.task.Budget-m.absorbed)/(0.3*horizon), 1)
	return 0.5 * gain * max(ending*math.Exp(-1.5*float64(m.absorbed)/horizon), 1e-3)
}

// barrier is −ln(room) made to end smoothly at the usual margin, 1, and to stay finite at 0.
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

// Barrier is the sum of the limits' barriers at point j. A floor on the objective needs none.
func (f *Forecast) Barrier(j int) (sum float64) {
	f.eachLimit(j, func(g *group, k int, b engine.Belief, limit float64) {
		if !f.model.task.Limits[g.readings[k]].OnObjective {
			value, _ := barrier(limit - b.Mean)
			sum += value
		}
	})
	return sum
}

// Aim is the step from x to the nearby point where the objective's mean plus the barrier is lowest.
func (m *Model) Aim(x []float64, weight float64) []float64 {
	reach := 0.4 // lengthscales
	if m.task.Safe {
		reach = 0.25
	}
	search := descend.Search{Low: slices.Clone(x), High: slices.Clone(x), Evaluations: 20, Tolerance: 1e-9, FirstStep: 0.02}
	for _, i := range m.task.Box.Free() {
		if m.task.Space[i].Labels == nil {
			radius := reach * min(m.Objective().Lengthscales[i], 1)
			search.Low[i], search.High[i] = max(x[i]-radius, m.task.Box.Low[i]), min(x[i]+radius, m.task.Box.High[i])
		}
	}
	walls, objective := m.walls(x), m.Objective().Surface(0)
	slope, target := make([]float64, len(x)), slices.Clone(x)
	weight = max(weight, 1e-3*m.Objective().Outputs[0].Scale)
	search.Minimize(context.Background(), func(x, gradient []float64) float64 {
		value := objective.Mean(x, gradient)
		for _, w := range walls {
			cost, steepness := barrier(w.limit - w.surface.Mean(x, slope))
			value += weight * cost
			floats.AddScaled(gradient, -weight*steepness, slope)
		}
		return value
	}, target)
	floats.Sub(target, x)
	return target
}

// wall is a limit's mean as a smooth function.
type wall struct {
	surface *gp.Surface
	limit   float64
}

// walls returns the limits with the least room at x.
func (m *Model) walls(x []float64) (walls []wall) {
	const most = 8
	var all []func() wall
	var order []int
	var rooms []float64
	m.watch(x).eachLimit(0, func(g *group, k int, b engine.Belief, limit float64) {
		if !m.task.Limits[g.readings[k]].OnObjective {
			order, rooms = append(order, len(all)), append(rooms, limit-b.Mean)
			all = append(all, func() wall { return wall{g.gp.Surface(k), limit} })
		}
	})
	sortBy(order, rooms)
	for _, i := range order[:min(len(order), most)] {
		walls = append(walls, all[i]())
	}
	return walls
}
