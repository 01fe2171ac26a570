package line

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
)

const (
	// A point is well known once its deviation is below this share of the noise: after two readings.
	wellKnownShare = 0.7
	// The slope at the origin is taken between the grid points this many to either side.
	slopeSpan = 2
	// leastImprovement, in the model's units, keeps PI from creeping by the grid's smallest step.
	leastImprovement = 0.01
	// UCB and Thompson sampling pass over points that are less likely than this to keep the limits.
	leastFeasibility = 0.3
	// These scores put such points, and then those that Lipschitz bounds rule out, after all others.
	unlikelyScore, ruledOutScore = -1e6, -1e9
)

// oneStepLines are the kinds of line that are not searched: they take one step, as far as they may.
// Each maps to its purpose in the operator's words.
var oneStepLines = map[string]string{conjugate: "learn how the knobs act together", diagonal: "pin down the slope of every knob"}

// choose picks the current line's next point, if it has one: the most promising or, in a safe run, an end
// of the safe interval.
func (m *method) choose() (engine.Proposal, bool) {
	s, f := m.search, m.forecast()
	first, last := m.interval()
	open := m.candidates(first, last)
	if len(open) == 0 {
		return engine.Proposal{}, false
	}
	if s.line.Oracle == probe {
		pick, why := descentProbe(open)
		return engine.Proposal{X: f.Points[pick], Why: why, Line: s.line}, true
	}
	if why, ok := oneStepLines[s.line.Oracle]; ok {
		pick := s.farEnd(open)
		return engine.Proposal{X: f.Points[pick], Why: why, Line: s.line}, pick != s.origin
	}
	pick, why := argmax(open, m.scores()), "most promising point on the line"
	expanding := false
	for _, end := range []int{open[0], open[len(open)-1]} {
		if m.task.Safe && end != s.origin && f.Uncertainty(end) >= f.Uncertainty(pick) && m.worthExpanding(end) {
			pick, why, expanding = end, "widen the safe interval", true
		}
	}
	// One more noisy reading of a well-known point teaches little. The minimum is placed better by
	// the reading that says most about the slope at the origin.
	if !expanding && !m.model.Exact() && m.Incumbent.Feasible && f.Objective(pick).SD < wellKnownShare*m.model.Noise() {
		allowed := slices.DeleteFunc(open, func(j int) bool { return j != pick && !f.Admissible(j) })
		pick, why = argmax(allowed, f.SlopeInformation(max(s.origin-slopeSpan, 0), min(s.origin+slopeSpan, len(s.t)-1))), "pin down the slope"
	}
	if pick == s.origin {
		why = "measure the line's origin"
	}
	return engine.Proposal{X: f.Points[pick], Why: why, Line: s.line}, true
}

// stepOf proposes the open point of the current line that is nearest to a distance along it.
func (m *method) stepOf(distance float64, why string) (engine.Proposal, bool) {
	s, f := m.search, m.forecast()
	open := m.candidates(m.interval())
	if len(open) == 0 {
		return engine.Proposal{}, false
	}
	pick := slices.MinFunc(open, func(a, b int) int { return cmp.Compare(math.Abs(s.t[a]-distance), math.Abs(s.t[b]-distance)) })
	return engine.Proposal{X: f.Points[pick], Why: why, Line: s.line}, true
}

// farEnd picks the last of the open points, or the first if that is clearly further out. A second reading takes the other.
func (s *search) farEnd(open []int) int {
	const clearly = 1.2
	first, last := open[0], open[len(open)-1]
	if s.taken > 0 && s.latest > 0 || s.taken == 0 && -s.t[first] > clearly*s.t[last] {
		return first
	}
	return last
}

func argmax(indices []int, scores []float64) int {
	return slices.MaxFunc(indices, func(a, b int) int { return cmp.Compare(scores[a], scores[b]) })
}

// candidates lists the grid points between first and last that are worth proposing. They lie visibly apart from
// those that are pending, or that the operator turned down.
func (m *method) candidates(first, last int) (open []int) {
	const apart = 0.5 // of such a point's distance from the origin
	s, f, taken := m.search, m.forecast(), slices.Concat(m.Rejected, m.pending)
	for j := first; j <= last; j++ {
		x := f.Points[j]
		known := m.model.Exact() && m.model.Measured(x)
		unsafe := m.task.Safe && j == s.origin && !f.Admissible(j) && !(m.Incumbent.Feasible && engine.SamePoint(x, m.Incumbent.X))
		near := func(other []float64) bool {
			return floats.Distance(x, other, 2) <= apart*floats.Distance(f.Points[s.origin], other, 2)+1e-11
		}
		if !known && !unsafe && !f.Fails(j) && !slices.ContainsFunc(taken, near) {
			open = append(open, j)
		}
	}
	return open
}

// scores is the acquisition function on the grid. Where limits may be crossed, it favours the
// points that are likely to keep them.
func (m *method) scores() []float64 {
	f := m.forecast()
	scores, best := make([]float64, len(f.Points)), m.target()
	if m.acquisition == "ts" {
		floats.ScaleTo(scores, -1, f.Sample(engine.Stream(m.task.Seed, len(m.model.History()))))
	}
	for j := range scores {
		b := m.merit(j)
		switch m.acquisition {
		case "ts":
			scores[j] -= b.Mean - f.Forecast.Objective(j).Mean
		case "ucb":
			scores[j] = acquire.UCB(b, m.beta)
		case "ei":
			scores[j], _, _ = acquire.LogEI(b, best)
		case "pi":
			scores[j], _, _ = acquire.LogPI(b, best-max(m.model.Noise(), leastImprovement))
		}
		if m.envelope != nil {
			lower, upper := m.envelope.At(f.Points[j])
			bounded := m.envelope.Score(m.acquisition, b, -scores[j], best, m.model.FromUnits(lower), m.model.FromUnits(upper))
			// Among points that are all ruled out, the best mean is the least bad.
			scores[j] = max(bounded, ruledOutScore-b.Mean)
		}
		if m.task.Safe || len(m.task.Limits) == 0 {
			continue
		}
		switch feasibility := f.LogFeasibility(j); {
		case !m.Incumbent.Feasible:
			scores[j] = feasibility
		case m.acquisition == "ei" || m.acquisition == "pi":
			scores[j] += feasibility
		case feasibility < math.Log(leastFeasibility):
			scores[j] = unlikelyScore + feasibility
		}
	}
	return scores
}

// worthExpanding reports whether a point beyond an end of the interval could be both safe and
// better than the incumbent.
func (m *method) worthExpanding(end int) bool {
	s, f := m.search, m.forecast()
	step := 1
	if end < s.origin {
		step = -1
	}
	target := m.target()
	for j := end + step; j >= 0 && j < len(s.t) && f.Excess(j, -m.beta) <= 0 && !f.Fails(j); j += step {
		if -acquire.UCB(m.merit(j), m.beta) < target {
			return true
		}
	}
	return false
}

// merit is the objective at grid point j with the barrier added.
func (m *method) merit(j int) engine.Belief {
	f := m.search.forecast
	b := f.Objective(j)
	if m.costs != nil {
		b = m.costs[j]
	}
	if m.Barrier > 0 {
		b.Mean += m.Barrier * f.Barrier(j)
	}
	return b
}

// target is the merit to improve on.
func (m *method) target() float64 {
	best := m.merit(m.search.origin).Mean
	for j := range m.search.t {
		if m.search.forecast.Admissible(j) {
			best = min(best, m.merit(j).Mean)
		}
	}
	return best
}
