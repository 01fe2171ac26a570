package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// secondGuess may replace the acquisition's proposal by an untried change of one discrete knob at the best point.
// A setting's only trial may have been spoilt by the other knobs, and the model would hold that against it for
// good. It does so when the model only wants to polish the best point and, on every other step, while that of a
// problem with choices has stalled. Only the first point of a batch is replaced, so that the batch spreads.
func (m *Search) secondGuess(p engine.Proposal) engine.Proposal {
	const polishRadius, stallSteps = 0.005, 2
	anchors := m.utility.Anchors()
	if p.X == nil || len(anchors) != 1 || len(m.pending) > 0 {
		return p
	}
	best, recent, choices := anchors[0], m.utility.Models().Recent(), m.task.Space.Choices(m.task.Box)
	found := slices.IndexFunc(recent, func(o *engine.Observation) bool { return engine.SamePoint(o.X, best) })
	var points [][]float64
	if len(choices) > 0 && m.told%2 == 0 && len(recent)-1-found >= stallSteps {
		points = slices.DeleteFunc(m.untriedNeighbours(best), func(x []float64) bool {
			return slices.ContainsFunc(choices, func(i int) bool { return x[i] != best[i] && m.trials(i, x[i]) > 1 })
		})
	}
	if len(points) == 0 && anyWithin(anchors, p.X, polishRadius) {
		points = m.untriedNeighbours(best)
	}
	if len(points) == 0 {
		return p
	}
	return engine.Proposal{X: points[floats.MaxIdx(m.acquisition.Hope(points))], Why: "try another value of one knob at the best point"}
}

// untriedNeighbours lists a point's neighbours that no recent result with the same discrete settings has come close to.
func (m *Search) untriedNeighbours(of []float64) (untried [][]float64) {
	const triedRadius = 0.03
	space, tried := m.task.Space, m.tried()
	for _, x := range space.Neighbours(m.task.Box, of) {
		near := func(other []float64) bool {
			for i := range space {
				if v := &space[i]; math.Abs(x[i]-other[i]) > triedRadius || v.Decode(x[i]) != v.Decode(other[i]) && v.Alternatives(x[i]) != nil {
					return false
				}
			}
			return true
		}
		if m.fresh(m.task.Snap(x)) && !slices.ContainsFunc(tried, near) {
			untried = append(untried, x)
		}
	}
	return untried
}

// trials counts the recent results at which a knob had the setting u.
func (m *Search) trials(knob int, u float64) (count int) {
	v := &m.task.Space[knob]
	for _, o := range m.utility.Models().Recent() {
		if v.Decode(o.X[knob]) == v.Decode(u) {
			count++
		}
	}
	return count
}
