package safety

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// Incumbent is the best point of the set.
type Incumbent struct {
	X []float64
	// Belief is about the objective, in the model's units.
	Belief engine.Belief
	// Feasible is false if no point is believed to keep the limits; X is then the nearest miss.
	Feasible bool
	// Reading is the objective as measured at X if readings are exact, and otherwise NaN.
	Reading float64
}

const (
	// shortlist is how many measured points are examined in full.
	shortlist = 2
	// fallbackResults is how many of the latest are examined when none is admissible.
	fallbackResults = 200
	// With exact readings a point is well known within this share of the prior deviation.
	wellKnownShare = 0.01
)

// Incumbent returns the best admissible point among those measured and, with noise, those of the
// given forecasts.
func (s *Set) Incumbent(others ...*Forecast) Incumbent {
	m := s.model
	best := Incumbent{Reading: math.NaN()}
	consider := func(f *Forecast, j int) {
		if b := f.Objective(j); (!best.Feasible || merit(b) < merit(best.Belief)) && f.Admissible(j) {
			best.X, best.Belief, best.Feasible = f.Points[j], b, true
		}
	}
	considerOthers := func() {
		if m.RecentLosses(m.Window()) > 0 && s.task.Safe {
			return // only a reading shows on which side of a loss a point lies
		}
		for _, f := range others {
			for j := range f.Points {
				if !m.Exact() && s.wellKnown(f.Objective(j)) {
					consider(f, j)
				}
			}
		}
	}
	// In a long run the whole window may lie against a limit. Searching it for an admissible point
	// would cost more than the rest of the step, and the line usually has one.
	long := len(m.History()) > m.Window()
	if long {
		considerOthers()
	}
	ranked := m.Ranked(shortlist + 1)
	for from, size := 0, 1; from < len(ranked) && (!best.Feasible || from < shortlist); from += size {
		if from == shortlist { // it rarely comes to the rest
			ranked = s.likelyFirst(m.Ranked(m.Objective().Len()))
		}
		var f *Forecast
		if from < 2*shortlist {
			f = s.watch(s.settings(ranked[from : from+1])[0])
		} else {
			size = min(2*from, len(ranked)-from)
			f = s.Forecast(s.settings(ranked[from : from+size])...)
		}
		for j, o := range ranked[from : from+size] {
			if !m.Exact() {
				consider(f, j)
			} else if f.Admissible(j) || s.exactLimits() && !f.Fails(j) {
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
	return s.fallback()
}

// merit is the value expected, with one deviation held against uncertainty.
func merit(b engine.Belief) float64 { return b.Mean + b.SD }

// wellKnown reports whether a belief is about as sure as a measurement would make it. Only such a
// point may stand in for a measured one.
func (s *Set) wellKnown(b engine.Belief) bool {
	return b.SD <= max(s.model.Noise(), wellKnownShare*s.model.Objective().Outputs[0].Scale)
}

func (s *Set) exactLimits() bool {
	return !slices.ContainsFunc(s.model.Baseline().Limits, func(l model.Level) bool { return l.Noise > 0 })
}

// likelyFirst moves back, behind the first few, the points whose own readings were within the noise
// of a limit. A run that has settled on a limit has hundreds, and hardly any is admissible.
func (s *Set) likelyFirst(ranked []*engine.Observation) []*engine.Observation {
	var likely, doubtful []*engine.Observation
	for i, o := range ranked {
		tight := false
		for k, l := range s.model.Baseline().Limits {
			tight = tight || !s.task.Limits[k].OnObjective && o.G[k] > -s.policy.Band.Beta*l.Noise
		}
		if tight && s.task.Safe && i >= shortlist {
			doubtful = append(doubtful, o)
		} else {
			likely = append(likely, o)
		}
	}
	return append(likely, doubtful...)
}

// settings returns the allowed points nearest to where the results were taken.
func (s *Set) settings(results []*engine.Observation) [][]float64 {
	points := make([][]float64, len(results))
	for j, o := range results {
		points[j] = s.task.Snap(slices.Clone(o.X))
	}
	return points
}

// fallback is the point most likely to keep the limits. A safe run counts it as feasible if it is
// expected to: the machine has to stand somewhere, and measuring there again is how it recovers.
func (s *Set) fallback() Incumbent {
	m := s.model
	results := m.Objective().Results
	points := append(s.settings(results[max(len(results)-fallbackResults, 0):]), s.task.Snap(slices.Clone(m.Baseline().X)))
	f, best, most := s.Forecast(points...), len(points)-1, math.Inf(-1)
	for j, x := range points {
		if chance := f.LogFeasibility(j); chance >= most && !f.Fails(j) && (!s.task.Safe || m.Measured(x)) {
			best, most = j, chance
		}
	}
	return Incumbent{points[best], f.Objective(best), f.Excess(best, 0) <= 0 && m.Measured(points[best]), math.NaN()}
}

// Estimate states an incumbent in the task's units; nil if it is not feasible. Before the model is
// Ready there is no incumbent, and the estimate is provisional.
func (s *Set) Estimate(best *Incumbent) *engine.Estimate {
	switch {
	case !s.model.Ready():
		return s.model.Provisional()
	case !best.Feasible:
		return nil
	case !math.IsNaN(best.Reading):
		return &engine.Estimate{X: best.X, Belief: engine.Belief{Mean: best.Reading}}
	}
	belief := best.Belief
	belief.SD *= selectionFactor(min(s.model.Repeats().Points(), len(s.task.Box.Free())))
	if s.model.Drifting() { // the posterior takes the fitted velocity for exact
		belief.SD = math.Hypot(belief.SD, s.model.TrackingLoss())
	}
	return &engine.Estimate{X: best.X, Belief: s.model.InUnits(belief)}
}

// selectionFactor widens the deviation of the best of n rivals. A model that takes some noise for
// structure favours the luckiest, and the largest of n errors is about √(2 ln n) deviations. Near an
// optimum each knob offers one rival.
func selectionFactor(n int) float64 { return math.Sqrt(1 + 2*math.Log(float64(max(n, 1)))) }
