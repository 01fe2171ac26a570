package safety

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/model"
)

// Forecast is a model's forecast, with the policy's judgement of its points.
type Forecast struct {
	*model.Forecast
	set *Set
	// ofParts, and by point the formulas' beliefs, are worked out when first needed. They allow for so many results.
	ofParts  *model.Forecast
	formulas [][]engine.Belief
	count    int
}

// Forecast returns the set at the points.
func (s *Set) Forecast(points ...[]float64) *Forecast { return s.Recycle(nil, points) }

// Recycle is Forecast, in the memory of one that is no longer needed. That may be nil.
func (s *Set) Recycle(old *Forecast, points [][]float64) *Forecast {
	return &Forecast{Forecast: s.model.Forecast(cmp.Or(old, &Forecast{}).Forecast, points), set: s}
}

// watch is Forecast for one of the few points that are asked about step after step. It keeps the
// latest ones, since following a point costs O(n) and starting afresh O(n²).
func (s *Set) watch(x []float64) *Forecast {
	const kept = 12
	if i := slices.IndexFunc(s.watched, func(f *Forecast) bool { return f.Find(x) == 0 }); i >= 0 {
		s.watched[i].Update()
		return s.watched[i]
	}
	f := s.Forecast(x)
	s.watched = append(s.watched[max(len(s.watched)+1-kept, 0):], f)
	return f
}

// eachLimit is EachLimit with the band's corrections. A limit that is a formula must hold by its parts too: they
// show a reading on the rise while it is still hidden beneath a maximum.
func (f *Forecast) eachLimit(j int, visit func(p *model.Process, k int, b engine.Belief)) {
	band := &f.set.band
	f.EachLimit(j, func(p *model.Process, k int, b engine.Belief) {
		if other, ok := f.byParts(j, p, k); ok && other.Mean+band.width*other.SD > b.Mean+band.width*b.SD {
			b = other
		}
		if band.corrected {
			// An earlier run can only make a point less safe, and only as far as today's readings leave room for doubt.
			if earlier := f.Earlier(p, k, j); earlier > b.Mean {
				b.Mean = min(earlier, b.Mean+earlierDeviations*b.SD)
			}
			b = cautious(b, p.Noise(k), band.drift[p.Readings[k]])
		}
		visit(p, k, b)
	})
}

// Excess is the worst limit's mean + beta·SD past its bound at point j; −Inf without limits.
func (f *Forecast) Excess(j int, beta float64) float64 {
	worst := math.Inf(-1)
	f.eachLimit(j, func(p *model.Process, k int, b engine.Belief) { worst = max(worst, b.Mean+beta*b.SD-p.Bound(k)) })
	return worst
}

// LogFeasibility is the log probability that every limit holds at point j.
func (f *Forecast) LogFeasibility(j int) (sum float64) {
	f.eachLimit(j, func(p *model.Process, k int, b engine.Belief) {
		value, _, _ := acquire.LogPI(b, p.Bound(k))
		sum += value
	})
	return sum
}

// feasibleBeta is the band of a recommendation where limits may be crossed: odds of about five to one.
const feasibleBeta = 1

// Admissible reports whether point j may be recommended: in a safe run, whether it is safe.
func (f *Forecast) Admissible(j int) bool {
	if f.set.task.Safe {
		return f.holds(j, f.set.band.beta())
	}
	return f.holds(j, feasibleBeta)
}

func (f *Forecast) holds(j int, beta float64) bool {
	return !f.set.fences.closes(f.Points[j]) && f.Excess(j, beta) <= 0 && !f.Fails(j)
}

// Describe returns the prediction at point j in the task's units.
func (f *Forecast) Describe(j int) engine.Prediction {
	s := f.set
	prediction := engine.Prediction{
		Objective: s.model.InUnits(f.Objective(j)), Limits: make([]engine.Belief, len(s.task.Limits)), Beta: s.band.beta(),
	}
	f.eachLimit(j, func(p *model.Process, k int, b engine.Belief) {
		prediction.Limits[p.Readings[k]] = bandInUnits(p.Warps[k], b, prediction.Beta)
	})
	prediction.Safe = f.holds(j, prediction.Beta)
	return prediction
}

// bandInUnits converts a belief so that Mean + beta·SD stays exact, since that edge decides what is
// safe. Only far past the limit is the edge held back, where its exponential would mean nothing.
func bandInUnits(w model.Warp, b engine.Belief, beta float64) engine.Belief {
	const mostStretch = 2
	mean, slope := w.Invert(b.Mean)
	edge, _ := w.Invert(b.Mean + beta*b.SD)
	return engine.Belief{Mean: mean, SD: min((edge-mean)/beta, mostStretch*slope*b.SD)}
}
