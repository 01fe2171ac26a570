package safety

import (
	"context"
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
	// Beyond manyResults, ranking them costs a tenth of a step, and the line through the last best point will do.
	manyResults = 300
	// fallbackResults is how many of the latest are examined when none is admissible.
	fallbackResults = 200
	// With exact readings a point is well known within this share of the prior deviation.
	wellKnownShare = 0.01
)

// findIncumbent returns the best admissible point among those measured and, with noise, those of the line.
func (s *Set) findIncumbent() *Incumbent {
	m, best := s.model, &Incumbent{Reading: math.NaN()}
	consider := func(f *Forecast, j int) {
		if b := f.Objective(j); (!best.Feasible || merit(b) < merit(best.Belief)) && f.Admissible(j) {
			best.X, best.Belief, best.Feasible = f.Points[j], b, true
		}
	}
	// Only a reading shows on which side of a loss a point lies.
	if f := s.line(); !m.Exact() && !(s.task.Safe && m.RecentLosses(m.Window()) > 0) {
		for j := range f.Points {
			if s.wellKnown(f.Objective(j)) {
				consider(f, j)
			}
		}
	}
	// It rarely comes to more than the shortlist. The others are examined in ever larger batches.
	if best.Feasible && m.Objective().Len() > manyResults {
		return best
	}
	ranked := m.Ranked(shortlist + 1)
	for from, size := 0, 1; from < len(ranked) && (!best.Feasible || from < shortlist); from += size {
		var f *Forecast
		if from < shortlist {
			f = s.watch(s.settings(ranked[from : from+1])[0])
		} else {
			ranked = m.Ranked(3*from + 1)
			size = min(2*from, len(ranked)-from)
			f = s.Forecast(s.settings(ranked[from : from+size])...)
		}
		for j, o := range ranked[from : from+size] {
			if !m.Exact() {
				consider(f, j)
			} else if f.Admissible(j) || s.ExactLimits() && !f.Fails(j) {
				return &Incumbent{f.Points[j], f.Objective(j), true, o.Y}
			}
		}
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

// ExactLimits reports whether no reading within the limits can be luck.
func (s *Set) ExactLimits() bool {
	return !slices.ContainsFunc(s.model.Baseline().Limits, func(l model.Level) bool { return l.Noise > 0 })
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
func (s *Set) fallback() *Incumbent {
	m := s.model
	results := m.Objective().Results
	points := append(s.settings(results[max(len(results)-fallbackResults, 0):]), s.task.Snap(slices.Clone(m.Baseline().X)))
	f, best, most := s.Forecast(points...), len(points)-1, math.Inf(-1)
	for j, x := range points {
		if chance := f.LogFeasibility(j); chance >= most && !f.Fails(j) && (!s.task.Safe || m.Measured(x)) {
			best, most = j, chance
		}
	}
	return &Incumbent{points[best], f.Objective(best), f.Excess(best, 0) <= 0 && m.Measured(points[best]), math.NaN()}
}

// Best is the incumbent in the task's units, if it is feasible. Before the model is Ready it is provisional.
func (s *Set) Best(ctx context.Context) (*engine.Estimate, error) {
	err := s.Sync(ctx)
	best := s.Incumbent
	switch {
	case err != nil || best != nil && !best.Feasible:
		return nil, err
	case best == nil:
		return s.model.Provisional(), nil
	case !math.IsNaN(best.Reading):
		return &engine.Estimate{X: best.X, Belief: engine.Belief{Mean: best.Reading}}, nil
	}
	return &engine.Estimate{X: best.X, Belief: s.model.Claim(best.Belief)}, nil
}
