package surrogate

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Incumbent is the point to work from.
type Incumbent struct {
	X []float64
	// Belief is about the objective, in the model's units.
	Belief engine.Belief
	// Feasible is false if no point is believed to keep the limits; X is then the nearest miss.
	Feasible bool
	// Reading is the objective as measured at X if readings are exact, and otherwise NaN.
	Reading float64
}

// shortlist is how many measured points are examined in full.
const shortlist = 2

// Incumbent returns the best admissible point among those measured and, with noise, those of the
// given forecasts.
func (m *Model) Incumbent(others ...*Forecast) Incumbent {
	best := Incumbent{Reading: math.NaN()}
	consider := func(f *Forecast, j int) {
		if b := f.Objective(j); (!best.Feasible || m.merit(b) < m.merit(best.Belief)) && f.Admissible(j) {
			best.X, best.Belief, best.Feasible = f.Points[j], b, true
		}
	}
	considerOthers := func() {
		for _, f := range others {
			for j := range f.Points {
				if !m.Exact() && m.wellKnown(f.Objective(j)) {
					consider(f, j)
				}
			}
		}
	}
	// In a long run the whole window may lie against a limit. Searching it for an admissible point
	// would cost more than the rest of the step, and the line usually has one.
	long := len(m.history) > m.window
	if long {
		considerOthers()
	}
	ranked := m.likelyFirst(m.ranked())
	for from, size := 0, 1; from < len(ranked) && (!best.Feasible || from < shortlist); from += size {
		var f *Forecast
		if from < 2*shortlist {
			f = m.watch(m.settings(ranked[from : from+1])[0])
		} else {
			size = min(2*from, len(ranked)-from)
			f = m.Forecast(m.settings(ranked[from : from+size])...)
		}
		for j, o := range ranked[from : from+size] {
			if !m.Exact() {
				consider(f, j)
			} else if f.Admissible(j) || m.exactLimits() && !f.Fails(j) {
				return Incumbent{f.Points[j], f.Objective(j), true, o.Y}
			}
		}
	}
	if !long {
		considerOthers()
	}
	if best.Feasible {
		return best
	}
	return m.fallback()
}

// merit is the value expected, with one deviation held against uncertainty.
func (m *Model) merit(b engine.Belief) float64 { return b.Mean + b.SD }

func (m *Model) exactLimits() bool {
	return !slices.ContainsFunc(m.baseline.limits, func(l level) bool { return l.noise > 0 })
}

// ranked lists the distinct measured points of the box that may be feasible, best first.
func (m *Model) ranked() (results []*engine.Observation) {
	g := m.groups[0]
	values := g.first
	if !m.Exact() {
		values = g.gp.Fitted(0, g.first)
	}
	var order []int
	for i, o := range g.results {
		if o.Feasible() && m.task.Open(o) {
			order = append(order, i)
		}
	}
	sortBy(order, values)
	for _, i := range order {
		if n := len(results); n == 0 || !engine.SamePoint(results[n-1].X, g.results[i].X) {
			results = append(results, g.results[i])
		}
	}
	return results
}

// likelyFirst moves back, behind the first few, the points whose own readings were within the noise
// of a limit. A run that has settled on a limit has hundreds, and hardly any is admissible.
func (m *Model) likelyFirst(ranked []*engine.Observation) []*engine.Observation {
	var likely, doubtful []*engine.Observation
	for i, o := range ranked {
		tight := false
		for k, l := range m.baseline.limits {
			tight = tight || !m.task.Limits[k].OnObjective && o.G[k] > -m.safetyBeta*l.noise
		}
		if tight && m.task.Safe && i >= shortlist {
			doubtful = append(doubtful, o)
		} else {
			likely = append(likely, o)
		}
	}
	return append(likely, doubtful...)
}

// settings returns the allowed points nearest to where the results were taken.
func (m *Model) settings(results []*engine.Observation) [][]float64 {
	points := make([][]float64, len(results))
	for j, o := range results {
		points[j] = m.task.Snap(slices.Clone(o.X))
	}
	return points
}

// fallback is the point most likely to keep the limits. A safe run counts it as feasible if it is
// expected to: the machine has to stand somewhere, and measuring there again is how it recovers.
func (m *Model) fallback() Incumbent {
	results := m.groups[0].results
	points := append(m.settings(results[max(len(results)-200, 0):]), m.task.Snap(slices.Clone(m.baseline.x)))
	f, best, most := m.Forecast(points...), len(points)-1, math.Inf(-1)
	for j, x := range points {
		if chance := f.LogFeasibility(j); chance >= most && !f.Fails(j) && (!m.task.Safe || m.Measured(x)) {
			best, most = j, chance
		}
	}
	return Incumbent{points[best], f.Objective(best), f.Excess(best, 0) <= 0 && m.Measured(points[best]), math.NaN()}
}

// Estimate states an incumbent in the task's units; nil if it is not feasible. Before the model is
// Ready there is no incumbent, and the estimate is provisional.
func (m *Model) Estimate(best *Incumbent) *engine.Estimate {
	switch {
	case !m.Ready():
		return m.provisional()
	case !best.Feasible:
		return nil
	case !math.IsNaN(best.Reading):
		return &engine.Estimate{X: best.X, Belief: engine.Belief{Mean: best.Reading}}
	}
	return &engine.Estimate{X: best.X, Belief: m.InUnits(best.Belief)}
}

// provisional is the recommendation before the model is Ready: the best feasible reading, or the
// baseline's mean. A safe run has only its baseline, while every reading there has kept the limits.
func (m *Model) provisional() (best *engine.Estimate) {
	for _, o := range m.history {
		value, atBaseline := o.Y, engine.SamePoint(o.Sent(), m.baseline.x)
		switch {
		case m.task.Safe && atBaseline && !o.Feasible():
			return nil
		case m.task.Safe && !atBaseline:
			continue
		case atBaseline && m.baseline.objective.count > 0:
			value = m.baseline.objective.mean
		}
		if o.Feasible() && m.task.Open(&o) && (best == nil || value < best.Mean) {
			best = &engine.Estimate{X: o.X, Belief: engine.Belief{Mean: value}}
		}
	}
	return best
}

// Foothold returns the point to search from: the incumbent, unless the barrier prefers one further
// from the limits among the points of the given forecasts.
func (m *Model) Foothold(best Incumbent, weight float64, others ...*Forecast) []float64 {
	if weight == 0 || !best.Feasible {
		return best.X
	}
	if !slices.ContainsFunc(others, func(f *Forecast) bool { return f.Find(best.X) >= 0 }) {
		others = append(slices.Clip(others), m.watch(best.X))
	}
	x, lowest := best.X, math.Inf(1)
	for _, f := range others {
		for j, point := range f.Points {
			b := f.Objective(j)
			if !m.wellKnown(b) && !engine.SamePoint(point, best.X) {
				continue
			}
			if value := m.merit(b) + weight*f.Barrier(j); value < lowest && f.Admissible(j) {
				x, lowest = point, value
			}
		}
	}
	return x
}

// wellKnown reports whether a belief is about as sure as a measurement would make it. Only such a
// point may stand in for a measured one.
func (m *Model) wellKnown(b engine.Belief) bool {
	return b.SD <= max(m.Noise(), 0.01*m.Objective().Outputs[0].Scale)
}
