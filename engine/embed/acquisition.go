package embed

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/internal/acquire"
	"github.com/vernier/vernier/engine/linalg"
)

const (
	// Candidates are drawn across the polytope and near the best point.
	farCandidates, nearCandidates = 1000, 100
	// Local searches use a few of the metrics; the best of them are finished with all.
	farSearches, nearSearches, finished = 8, 2, 2
	roughMetrics, searchEvaluations     = 4, 40
)

// factor is one outcome's part in the acquisition: expected improvement, or the chance that a
// limit holds.
type factor struct {
	mixture
	logarithm func(b engine.Belief, threshold float64) (value, byMean, bySD float64)
	threshold float64
}

type acquisition struct {
	fits    []*hypers
	factors []factor
	// incumbent is the best feasible point. While it is nil, only feasibility counts.
	incumbent []float64
}

// acquisition brings the subspace's fits up to date, and builds the acquisition function on them.
func (m *method) acquisition(ctx context.Context, s *subspace, random *rand.Rand) (*acquisition, error) {
	fits, a := make([]*hypers, len(m.outcomes)), &acquisition{}
	for k, o := range m.outcomes {
		h, err := m.refit(ctx, s, k, refitGrowth, m.samples, random)
		if err != nil {
			return nil, err
		}
		if fits[k] = h; h == nil {
			continue
		}
		f := factor{h.condition(o, s.points, m.samples), acquire.LogPI, h.scaling.apply(0)}
		if k == 0 {
			f.logarithm = acquire.LogEI
			if a.incumbent, f.threshold = incumbent(f.mixture[0], s.points); a.incumbent == nil {
				continue
			}
		}
		a.factors = append(a.factors, f)
	}
	a.fits = fits
	return a, nil
}

func incumbent(objective member, points []point) (y []float64, lowest float64) {
	for _, p := range points {
		if p.Feasible() {
			if mean := objective.surface.Mean(apply(objective.metric, p.y), nil); y == nil || mean < lowest {
				y, lowest = p.y, mean
			}
		}
	}
	return y, lowest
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
		for i, b := range f.beliefs(ys) {
			value, _, _ := f.logarithm(b, f.threshold)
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
			linalg.AddScaled(near[i], 0.5*math.Pow(0.01, random.Float64()), direction(len(a.incumbent), random))
			region.pullIn(near[i])
		}
		found = append(found, a.rank(near)[:nearSearches]...)
	}
	rough, full := a.cost(roughMetrics), a.cost(math.MaxInt)
	for i := range found {
		y := slices.Clone(found[i].y)
		region.minimize(ctx, rough, y, searchEvaluations)
		found[i] = candidate{y, full(y, make([]float64, len(y)))}
	}
	slices.SortFunc(found, byCost)
	for i := range finished {
		found[i].cost = region.minimize(ctx, full, found[i].y, searchEvaluations/2)
	}
	slices.SortFunc(found, byCost)
	return append(found, far...)
}
