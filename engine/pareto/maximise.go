package pareto

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

const (
	// The best few of the candidates are improved by gradient search.
	candidateCount, climbs, climbEvaluations = 480, 5, 30
	// Steps away from the front have deviations from widestSpread down to spreadRange times that.
	widestSpread, spreadRange = 0.3, 0.03
	// rejectionRadius keeps a replacement visibly apart from what the operator turned down.
	rejectionRadius = 0.01
	// Where no reference is given, it lies beyond the front by the share usualMargin of its width, which
	// favours filling it in. One step in wideEvery has wideMargin, which favours its ends.
	usualMargin, wideMargin, wideEvery = 0.1, 2, 3
)

// acquisition is the logarithm of the expected improvement times the chance of keeping the limits.
type acquisition struct {
	// improvement is nil while no point is feasible. Only the limits count then.
	improvement        *improvement
	objectives, limits []*model.Process
}

// maximise returns the best new point by the acquisition function, or nil if it finds none.
func (m *search) maximise(ctx context.Context, source *rand.Rand) []float64 {
	a := &acquisition{limits: m.first().Constraints()}
	var warps []model.Warp
	for _, one := range m.each {
		a.objectives, warps = append(a.objectives, one.Objective()), append(warps, one.Objective().Warps[0])
		defer one.Objective().Truncate(one.Objective().Len())
	}
	if len(m.front) > 0 {
		reference, widths := m.reference()
		a.improvement = newImprovement(append(valuesOf(m.front), m.fantasise()...), reference, widths, warps)
	}
	points := m.candidates(source)
	scores := a.scores(points)
	reached := make([][]float64, climbs)
	order := descending(scores)
	engine.Each(climbs, func(i int) { reached[i] = m.climb(ctx, a.negated(m.task.Dim()), points[order[i]]) })
	points, scores = append(points, reached...), append(scores, a.scores(reached)...)
	for _, j := range descending(scores) {
		x := points[j]
		nearRejected := slices.ContainsFunc(m.rejected, func(r []float64) bool { return floats.Distance(r, x, math.Inf(1)) <= rejectionRadius })
		if !nearRejected && (m.fresh(x) || m.noisy() && m.open(x)) {
			return x
		}
	}
	return nil
}

func descending(scores []float64) []int {
	order := make([]int, len(scores))
	floats.ArgsortStable(floats.ScaleTo(make([]float64, len(scores)), -1, scores), order)
	return order
}

// reference completes the task's, and returns the front's widths too.
func (m *search) reference() (reference, widths []float64) {
	ideal, widths := m.span()
	margin := usualMargin
	if (len(m.first().History())+len(m.pending))%wideEvery == 0 {
		margin = wideMargin
	}
	reference = floats.AddScaledTo(make([]float64, len(ideal)), ideal, 1+margin, widths)
	for k, given := range m.task.Reference {
		if !math.IsNaN(given) {
			reference[k] = given
		}
	}
	return reference, widths
}

// fantasise has the objectives' processes believe their own means at the points that are pending or
// have failed, so that those stop looking uncertain. It returns the values expected of the pending ones.
func (m *search) fantasise() (expected [][]float64) {
	believe := func(x []float64) (values []float64) {
		for _, one := range m.each {
			b := one.Objective().Predict(x)[0]
			one.Objective().Add(x, b.Mean)
			values = append(values, one.InUnits(b).Mean)
		}
		return values
	}
	for _, x := range m.pending {
		expected = append(expected, believe(x))
	}
	for _, p := range m.points[max(len(m.points)-m.first().Window(), 0):] {
		if p.count == 0 {
			believe(p.x)
		}
	}
	return expected
}

// candidates are allowed points: in turn a uniform one, one near a point of the front, and one near the
// line through two of them, since neighbours on a front tend to have neighbouring settings.
func (m *search) candidates(source *rand.Rand) [][]float64 {
	const uniform, between, kinds = 0, 1, 3
	free, points := m.task.Box.Free(), make([][]float64, candidateCount)
	for j := range points {
		points[j] = m.task.Draw(source)
		if j%kinds == uniform || len(m.front) == 0 {
			continue
		}
		at, gap := source.IntN(len(m.front)), int(math.Pow(float64(len(m.front)), source.Float64()))
		from, to := m.front[at].x, m.front[min(max(at+gap*(2*source.IntN(2)-1), 0), len(m.front)-1)].x
		along, spread := 0.0, widestSpread*math.Pow(spreadRange, source.Float64())
		if j%kinds == between {
			along, spread = source.NormFloat64(), spread*spreadRange*source.Float64()
		}
		for _, i := range free {
			v := &m.task.Space[i]
			switch {
			case v.Count() > 0 && source.IntN(len(free)) == 0: // it keeps its uniform setting
			case v.Labels != nil:
				points[j][i] = from[i]
			default:
				points[j][i] = from[i] + along*(to[i]-from[i]) + spread*source.NormFloat64()
			}
		}
		m.task.Snap(points[j])
	}
	return points
}

// climb follows the gradient from a point, along the knobs that have an order.
func (m *search) climb(ctx context.Context, cost descend.Func, from []float64) []float64 {
	box, x := m.task.Box, slices.Clone(from)
	climb := descend.Search{Low: slices.Clone(box.Low), High: slices.Clone(box.High), Evaluations: climbEvaluations, Tolerance: 1e-4, FirstStep: 0.02}
	for i, v := range m.task.Space {
		if v.Labels != nil {
			climb.Low[i], climb.High[i] = x[i], x[i]
		}
	}
	climb.Minimize(ctx, m.task.WithinRules(engine.Box{Low: climb.Low, High: climb.High}, cost), x)
	return m.task.Snap(x)
}

func (a *acquisition) scores(points [][]float64) []float64 {
	scores := make([]float64, len(points))
	for _, limit := range a.limits {
		batch := limit.At(points)
		for j := range scores {
			chance, _, _ := acquire.LogPI(batch.Belief(0, j), limit.Bound(0))
			scores[j] += chance
		}
	}
	if a.improvement == nil {
		return scores
	}
	batches := make([]*gp.Batch, len(a.objectives))
	for k, p := range a.objectives {
		batches[k] = p.At(points)
	}
	score, beliefs := a.improvement.scorer(), make([]engine.Belief, len(batches))
	for j := range scores {
		for k, batch := range batches {
			beliefs[k] = batch.Belief(0, j)
		}
		scores[j] += score(beliefs, nil)
	}
	return scores
}

// negated is the acquisition function for one gradient search.
func (a *acquisition) negated(dim int) descend.Func {
	processes, count := slices.Concat(a.objectives, a.limits), len(a.objectives)
	var surfaces []*gp.Surface
	var ofMean, ofSD [][]float64
	for _, p := range processes {
		surfaces, ofMean, ofSD = append(surfaces, p.Surface(0)), append(ofMean, make([]float64, dim)), append(ofSD, make([]float64, dim))
	}
	score := func([]engine.Belief, []gain) float64 { return 0 }
	if a.improvement != nil {
		score = a.improvement.scorer()
	}
	beliefs, slopes := make([]engine.Belief, len(processes)), make([]gain, len(processes))
	return func(x, gradient []float64) float64 {
		for i, surface := range surfaces {
			beliefs[i] = surface.Belief(x, ofMean[i], ofSD[i])
		}
		total := score(beliefs[:count], slopes[:count])
		for i := count; i < len(processes); i++ {
			slopes[i].value, slopes[i].byMean, slopes[i].bySD = acquire.LogPI(beliefs[i], processes[i].Bound(0))
			total += slopes[i].value
		}
		clear(gradient)
		for i, slope := range slopes {
			floats.AddScaled(gradient, -slope.byMean, ofMean[i])
			floats.AddScaled(gradient, -slope.bySD, ofSD[i])
		}
		return -total
	}
}
