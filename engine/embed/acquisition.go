package embed

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/model"
)

const (
	// Candidates are drawn across the polytope and near the best point.
	farCandidates, nearCandidates = 1000, 100
	// The near ones lie from widestStep down to stepRange times that away, evenly in the logarithm.
	widestStep, stepRange = 0.5, 0.01
	// Local searches use a few of the metrics; the best of them are finished with all.
	farSearches, nearSearches, finished = 8, 2, 2
	roughMetrics, searchEvaluations     = 4, 40
)

// factor is one reading's part in the acquisition: expected improvement, or the chance that a
// limit holds.
type factor struct {
	fitted *gp.GP
	mixture
	logarithm func(b engine.Belief, threshold float64) (value, byMean, bySD float64)
	threshold float64
}

type acquisition struct {
	factors []factor
	// incumbent is the best feasible point. While it is nil, only feasibility counts.
	incumbent []float64
}

// newAcquisition builds the acquisition function on a ready model.
func newAcquisition(m *model.Model) *acquisition {
	a, objective := &acquisition{}, m.Objective()
	lowest := math.Inf(1)
	for i, value := range objective.Values(true) {
		if o := objective.Results[i]; o.Feasible() && value < lowest {
			a.incumbent, lowest = o.X, value
		}
	}
	if a.incumbent != nil {
		a.factors = append(a.factors, factor{objective.GP, newMixture(objective.Ensemble()), acquire.LogEI, lowest})
	}
	for _, p := range m.Constraints() {
		a.factors = append(a.factors, factor{p.GP, newMixture(p.Ensemble()), acquire.LogPI, p.Bound(0)})
	}
	return a
}

// cost is minus the logarithm of the acquisition, under at most the given number of metrics.
func (a *acquisition) cost(metrics int) descend.Func {
	return func(y, gradient []float64) (total float64) {
		clear(gradient)
		for _, f := range a.factors {
			b, meanGradient, sdGradient := f.mixture[:min(metrics, len(f.mixture))].belief(y)
			value, byMean, bySD := f.logarithm(b, f.threshold)
			total -= value
			linalg.AddScaled(gradient, -byMean, meanGradient)
			linalg.AddScaled(gradient, -bySD, sdGradient)
		}
		return total
	}
}

type candidate struct {
	y    []float64
	cost float64
}

func byCost(a, b candidate) int { return cmp.Compare(a.cost, b.cost) }

// rank orders points by their cost under the best fit.
func (a *acquisition) rank(ys [][]float64) []candidate {
	ranked := make([]candidate, len(ys))
	for i, y := range ys {
		ranked[i].y = y
	}
	for _, f := range a.factors {
		batch := f.fitted.At(ys)
		for i := range ys {
			value, _, _ := f.logarithm(batch.Belief(0, i), f.threshold)
			ranked[i].cost -= value
		}
	}
	slices.SortFunc(ranked, byCost)
	return ranked
}

// maximize solves eq. 1. It returns the best point first, then others to fall back on.
func (a *acquisition) maximize(ctx context.Context, region polytope, random *rand.Rand) []candidate {
	far := a.rank(region.sample(farCandidates, 1, random))
	found := slices.Clone(far[:farSearches])
	if a.incumbent != nil {
		near := make([][]float64, nearCandidates)
		for i := range near {
			near[i] = slices.Clone(a.incumbent)
			linalg.AddScaled(near[i], widestStep*math.Pow(stepRange, random.Float64()), direction(len(a.incumbent), random))
			region.pullIn(near[i])
		}
		found = append(found, a.rank(near)[:nearSearches]...)
	}
	rough, full := a.cost(roughMetrics), a.cost(math.MaxInt)
	search := descend.BFGS{Within: region.slabs(), Evaluations: searchEvaluations, Tolerance: 1e-3, FirstStep: 0.1}
	for i := range found {
		y := slices.Clone(found[i].y)
		search.Minimize(ctx, rough, y)
		found[i] = candidate{y, full(y, make([]float64, len(y)))}
	}
	slices.SortFunc(found, byCost)
	search.Evaluations /= 2
	for i := range finished {
		found[i].cost = search.Minimize(ctx, full, found[i].y)
	}
	slices.SortFunc(found, byCost)
	return append(found, far...)
}
