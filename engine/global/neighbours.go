package global

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// untriedNeighbour second-guesses a model that only wants to polish the incumbent, as it may be
// overconfident about choices that it saw under poor settings of the other knobs. It returns the most
// hopeful point that differs from the incumbent in one discrete knob and has not been tried, or nil.
func (m *method) untriedNeighbour(wanted []float64) []float64 {
	const polishRadius = 0.005
	if m.best == nil || !m.within(wanted, m.best.X, polishRadius) {
		return nil
	}
	return m.mostHopeful(m.untriedNeighbours())
}

// untriedNeighbours lists the incumbent's neighbours that no result has come close to.
func (m *method) untriedNeighbours() [][]float64 {
	const triedRadius = 0.03
	return slices.DeleteFunc(m.neighbours(m.best.X, m.task.Box), func(x []float64) bool {
		tried := func(o *engine.Observation) bool { return m.within(o.X, x, triedRadius) && m.sameSettings(o.X, x) }
		return !m.fresh(x) || slices.ContainsFunc(m.recent(), tried)
	})
}

// mostHopeful returns the point with the best optimistic bound, or nil if there are none.
func (m *method) mostHopeful(points [][]float64) []float64 {
	if len(points) == 0 {
		return nil
	}
	return points[ranking(m.scores("ucb", points, nil))[0]]
}

// otherSettings lists every other value of a knob that has no order or few settings, or else the two
// beside u on a coarse grid.
func otherSettings(v *engine.Variable, u float64) (others []float64) {
	const few, coarse = 5, 50
	if v.Count() == 0 || v.Labels == nil && v.Count() > coarse {
		return nil
	}
	at := v.Index(v.Decode(u))
	for k := range v.Count() {
		if k == at-1 || k == at+1 || (v.Labels != nil || v.Count() <= few) && k != at {
			others = append(others, v.Encode(v.Setting(k)))
		}
	}
	return others
}

// sameSettings reports whether two points agree in every knob that has otherSettings.
func (m *method) sameSettings(a, b []float64) bool {
	return !slices.ContainsFunc(m.free, func(i int) bool {
		v := &m.task.Space[i]
		return v.Decode(a[i]) != v.Decode(b[i]) && otherSettings(v, a[i]) != nil
	})
}

// within reports whether no knob differs by more than a share of its range.
func (m *method) within(a, b []float64, share float64) bool {
	return !slices.ContainsFunc(m.free, func(i int) bool { return math.Abs(a[i]-b[i]) > share })
}
