package global

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
)

const (
	candidateCount = 480
	// The best few candidates are improved by gradient search.
	climbs, climbEvaluations = 4, 40
	// Perturbations of the incumbent have deviations from widestSpread down to spreadRange times that,
	// evenly in the logarithm. The first has polishSpread. Each moves about perturbedKnobs, as in TuRBO.
	widestSpread, spreadRange, polishSpread, perturbedKnobs = 0.3, 0.01, 1e-3, 20
	// rejectionRadius keeps a replacement visibly apart from what the operator turned down.
	rejectionRadius = 0.01
)

// maximise returns the best new point by the acquisition function, or nil if it finds none.
func (m *method) maximise(ctx context.Context, source *rand.Rand) []float64 {
	defer m.fantasise()()
	box := m.excursion.Box(m.task.Box)
	if m.region != nil && m.best != nil {
		box = m.region.box(box, m.best.X, m.model.Objective().Lengthscales)
	}
	points := m.candidates(box, source)
	if x := m.bestOf(ctx, m.acquisition, points, box, source); x != nil || m.envelope == nil {
		return x
	}
	// The bounds reject every value if the band is far too wide. Truncated EI needs no band.
	return m.bestOf(ctx, "ei", points, box, source)
}

func (m *method) bestOf(ctx context.Context, acquisition string, points [][]float64, box engine.Box, source *rand.Rand) []float64 {
	scores := m.scores(acquisition, points, source)
	if acquisition != "ts" {
		order := ranking(scores)
		// One climb starts beside the incumbent, where the peak is too narrow for candidates to hit.
		starts := [][]float64{points[0]}
		for _, j := range order[:min(climbs-1, len(order))] {
			starts = append(starts, points[j])
		}
		reached := make([][][]float64, len(starts))
		engine.Each(len(starts), func(i int) { reached[i] = m.climb(ctx, acquisition, starts[i], box) })
		more := slices.Concat(reached...)
		points, scores = slices.Concat(points, more), append(scores, m.scores(acquisition, more, source)...)
	}
	for _, j := range ranking(scores) {
		if x := points[j]; scores[j] > math.Inf(-1) && m.worthMeasuring(x) && !m.nearRejected(x) {
			return x
		}
	}
	return nil
}

// ranking lists indices from the highest score to the lowest.
func ranking(scores []float64) []int {
	order := make([]int, len(scores))
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
	return order
}

func (m *method) nearRejected(x []float64) bool {
	return slices.ContainsFunc(m.rejected, func(r []float64) bool { return m.within(r, x, rejectionRadius) })
}

// fantasise has the objective's GP believe its own mean, or at best the incumbent's value, at points
// that are pending, rejected or failed, so that they stop looking uncertain. It returns the undoing.
func (m *method) fantasise() (undo func()) {
	g := m.model.Objective()
	size, points := g.Len(), slices.Concat(m.pending, m.rejected)
	for _, o := range m.recent() {
		if o.Failed() {
			points = append(points, o.X)
		}
	}
	for _, x := range points {
		value := g.Predict(x)[0].Mean
		if m.best != nil {
			value = max(value, m.bestValue)
		}
		g.Add(x, value)
	}
	return func() { g.Truncate(size) }
}

// candidates are allowed points of the box: perturbations of the incumbent at all scales first, then
// uniform ones. With many knobs only some are changed at a time, as in TuRBO.
func (m *method) candidates(box engine.Box, source *rand.Rand) [][]float64 {
	points := make([][]float64, candidateCount)
	for j := range points {
		near := m.best != nil && j < candidateCount/2 && (m.region == nil || m.acquisition != "ts")
		if m.best == nil || !near && m.region == nil {
			points[j] = m.excursion.Shrink(m.task.Draw(source))
			continue
		}
		x, scale := slices.Clone(m.best.X), widestSpread*math.Pow(spreadRange, source.Float64())
		if j == 0 {
			scale = polishSpread
		}
		for _, i := range m.free {
			if source.Float64()*float64(len(m.free)) > perturbedKnobs {
				continue
			}
			v := &m.task.Space[i]
			switch jump := source.Float64() < 1/float64(len(m.free)); {
			case v.Count() > 0 && j > 0 && jump && (v.Labels != nil || source.IntN(2) == 0):
				x[i] = source.Float64()
			case v.Count() > 0 && j > 0 && jump:
				x[i] = v.Encode(v.Setting(min(max(v.Index(v.Decode(x[i]))+2*source.IntN(2)-1, 0), v.Count()-1)))
			case near:
				x[i] = min(max(x[i]+scale*source.NormFloat64(), box.Low[i]), box.High[i])
			default:
				x[i] = box.Low[i] + source.Float64()*(box.High[i]-box.Low[i])
			}
		}
		points[j] = m.task.Snap(x)
	}
	return points
}

// climb follows the gradient from a point. Knobs on a grid are then rounded and held while the others
// settle again. It returns the allowed points reached.
func (m *method) climb(ctx context.Context, acquisition string, from []float64, box engine.Box) [][]float64 {
	search := descend.Search{Low: slices.Clone(box.Low), High: slices.Clone(box.High), Evaluations: climbEvaluations, Tolerance: 1e-4, FirstStep: 0.02}
	x, score := slices.Clone(from), m.task.WithinRules(engine.Box{Low: search.Low, High: search.High}, m.negatedScore(acquisition))
	hold := func(held func(*engine.Variable) bool) (count int) {
		for _, i := range m.free {
			if held(&m.task.Space[i]) {
				search.Low[i], search.High[i], count = x[i], x[i], count+1
			}
		}
		return count
	}
	hold(func(v *engine.Variable) bool { return v.Labels != nil })
	search.Minimize(ctx, score, x)
	reached := [][]float64{slices.Clone(m.task.Snap(x))}
	if held := hold(func(v *engine.Variable) bool { return v.Count() > 0 }); held > 0 && held < len(m.free) {
		search.Minimize(ctx, score, x)
		reached = append(reached, m.task.Snap(x))
	}
	return append(reached, m.switchSettings(acquisition, slices.Clone(reached[len(reached)-1]), box)...)
}
