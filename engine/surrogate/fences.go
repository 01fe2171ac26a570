package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// fence closes the half-space behind a reading that jumped past a limit. A smooth model cannot hold
// a cliff, and would walk over it again.
type fence struct {
	normal []float64
	edge   float64
	// at is the count of results when it went up.
	at int
}

// A lone fence may be due to a glitch, so it comes down after this many measurements. Each further
// fence keeps them all up for as long again.
const fenceLife = 50

// raiseFences looks for jumps among the first count results that it has not yet seen.
func (m *Model) raiseFences(count int) {
	for ; m.task.Safe && m.fenced < count; m.fenced++ {
		o := &m.history[m.fenced]
		if o.Imported || !slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 }) {
			continue
		}
		var feasible []*engine.Observation
		for i := max(m.fenced-m.window, 0); i < m.fenced; i++ {
			if m.history[i].Feasible() {
				feasible = append(feasible, &m.history[i])
			}
		}
		if from, distance := nearest(feasible, o.X, nil); from != nil && distance > 1e-9 && m.jumped(from, o) {
			normal := floats.SubTo(make([]float64, len(o.X)), o.X, from.X)
			floats.Scale(1/distance, normal)
			m.fences = append(m.fences[max(len(m.fences)-99, 0):], fence{normal, floats.Dot(normal, from.X) + distance/4, m.fenced})
			m.poolFences(from.X)
		}
	}
}

// jumped reports whether a reading went further past its limit than noise or a near miss explains.
func (m *Model) jumped(from, to *engine.Observation) bool {
	for k, l := range m.baseline.limits {
		if to.G[k] > max(4*l.noise, 0.25*math.Abs(l.mean), 0.5*math.Abs(from.G[k])) {
			return true
		}
	}
	return false
}

// fencedOff reports whether x lies behind a fence that is still up.
func (m *Model) fencedOff(x []float64) bool {
	return slices.ContainsFunc(m.fences, func(f fence) bool {
		return m.absorbed-f.at < fenceLife*len(m.fences) && floats.Dot(f.normal, x) > f.edge
	})
}

// poolFences adds a fence through a safe point, across the mean direction of the jumps. One jump
// says little about how a cliff runs; several say more.
func (m *Model) poolFences(through []float64) {
	if len(m.fences) < 2 {
		return
	}
	normal := make([]float64, len(through))
	for _, f := range m.fences {
		floats.Add(normal, f.normal)
	}
	floats.Scale(1/float64(len(m.fences)), normal)
	m.fences = append(m.fences, fence{normal, floats.Dot(normal, through) + 1e-9, m.fenced})
}
