package composite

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
	// Candidates are drawn over the whole box, and around the best point at distances from
	// nearestScale to farthestScale of a range.
	wideCount, nearCount        = 64, 96
	nearestScale, farthestScale = 1e-4, 0.3
	// Climbs go by a few draws of their own, which are new at each step. All of the posterior's then judge
	// the finalists, so that none wins by suiting those few.
	climbDraws, climbEvaluations, finalists = 16, 30, 4
	// A climb on the parts' means is cheaper by the step, and has farther to go.
	meanEvaluations = 150
	// A promise is tested if it is worth so many times the highest expected improvement. One step in
	// cashEvery goes by the expected improvement all the same, if that takes no walk.
	promiseFactor, cashEvery = 5, 4
)

type candidate struct {
	x []float64
	// worth is the improvement for each measurement that it takes to get there.
	worth float64
}

// search is the work on one proposal.
type search struct {
	*method
	ctx  context.Context
	gain *improvement
}

// choose returns the point to go to and why, or no point if it finds none that would tell anything.
//
// Expected improvement looks one step ahead, so along a narrow, curved valley it creeps: any long step
// lands on a side. Where the parts' means promise far more, their best point is measured instead, as
// Gauss-Newton would. The step after that can then put right what it has missed.
func (m *method) choose(ctx context.Context) (x []float64, why string) {
	defer m.posterior.assume(m.pending)()
	key := m.told + (len(m.pending)+len(m.rejected))<<24
	s, random := search{m, ctx, m.improvement()}, engine.Stream(m.task.Seed, key)
	wide, near := m.wide(random), m.near(random)
	promising := s.byMeans(wide)
	expected := s.byExpectation(normals(m.task.Seed, key, climbDraws, len(m.posterior.parts)), promising.x, wide, near)
	if m.stalled(max(promising.worth, expected.worth)) {
		if x := s.elsewhere(); x != nil {
			return x, "look for a better optimum elsewhere"
		}
	}
	cashing := (m.told+len(m.pending))%cashEvery == 0 && expected.x != nil && m.steps.between(m.present, expected.x) == 1
	if promising.worth > promiseFactor*expected.worth && !cashing {
		return promising.x, "where the readings' models put the optimum"
	}
	return expected.x, "highest expected improvement of the formula"
}

// stalled reports whether a step of this worth is next to nothing beside the gain since the first
// results, while there is budget left to look elsewhere and come back.
func (m *method) stalled(worth float64) bool {
	const negligible, lastShare = 1e-6, 0.1
	if m.lowest == nil || float64(m.task.Budget-m.own) < lastShare*float64(m.task.Budget) {
		return false
	}
	early := slices.MinFunc(m.usable[:min(len(m.usable), m.designSize())], byValue)
	return worth < negligible*(early.Y-m.lowest.Y)
}

// elsewhere returns the worthiest of some random points. They stay the same for scoutSteps results,
// so that a walk holds its course.
func (s search) elsewhere() []float64 {
	const scoutSteps = 12
	key := -3 - s.told/scoutSteps
	return first(s.rank(s.wide(engine.Stream(s.task.Seed, key)), s.posterior.draws)).x
}

// byMeans finds the worthiest point as if the parts' means were the truth.
func (s search) byMeans(wide [][]float64) candidate {
	atMeans := [][]float64{make([]float64, len(s.posterior.parts))}
	starts := [][]float64{s.centre()}
	if s.present != nil && s.steps.between(s.present, s.centre()) > 1 {
		starts = append(starts, s.present)
	}
	if far := first(s.rank(wide, atMeans)); far.x != nil {
		starts = append(starts, far.x)
	}
	cost := s.gain.cost(atMeans)
	var points [][]float64
	for _, start := range starts {
		points = append(points, s.climb(cost, start, meanEvaluations))
	}
	return first(s.rank(points, atMeans))
}

// byExpectation climbs from the best of each set of points, and lets a hint compete.
func (s search) byExpectation(draws [][]float64, hint []float64, sets ...[][]float64) candidate {
	var points [][]float64
	if hint != nil {
		points = append(points, hint)
	}
	cost := s.gain.cost(draws)
	for _, set := range sets {
		ranked := s.rank(set, draws)
		for _, c := range ranked[:min(len(ranked), finalists)] {
			points = append(points, c.x)
		}
		if len(ranked) > 0 {
			points = append(points, s.climb(cost, ranked[0].x, climbEvaluations))
		}
	}
	return first(s.rank(points, s.posterior.draws))
}

func first(ranked []candidate) candidate {
	if len(ranked) == 0 {
		return candidate{}
	}
	return ranked[0]
}

// centre is the best point or, while there is none, where the knobs are.
func (m *method) centre() []float64 {
	switch {
	case m.best != nil:
		return m.best.X
	case m.present != nil:
		return m.present
	}
	return m.task.Place(m.design.At(0))
}

func (m *method) wide(random *rand.Rand) (points [][]float64) {
	for range wideCount {
		points = append(points, m.task.Draw(random))
	}
	return points
}

// near moves all knobs of the best point, or now and then draws one of them afresh.
func (m *method) near(random *rand.Rand) (points [][]float64) {
	const redrawEvery = 4
	for k := range nearCount {
		x := slices.Clone(m.centre())
		if k%redrawEvery == 0 {
			i := random.IntN(len(x))
			x[i] = m.task.Draw(random)[i]
		} else {
			scale := nearestScale * math.Pow(farthestScale/nearestScale, random.Float64())
			for i := range x {
				x[i] += scale * random.NormFloat64()
			}
		}
		points = append(points, m.task.Snap(x))
	}
	return points
}

// rank sorts the informative points, the worthiest first. It drops those where a measurement would
// probably be lost.
func (s search) rank(points, draws [][]float64) (ranked []candidate) {
	points = slices.DeleteFunc(slices.Clone(points), func(x []float64) bool { return !s.informative(x) })
	if len(points) == 0 {
		return nil
	}
	fails := s.posterior.failsAt(points)
	for j, parts := range s.posterior.partsAt(points) {
		if !fails(j) {
			ranked = append(ranked, candidate{points[j], s.gain.expected(points[j], parts, draws) / s.steps.between(s.present, points[j])})
		}
	}
	slices.SortStableFunc(ranked, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
	return ranked
}

// climb follows the gradient from start, with the labels as they are. Once the other discrete knobs
// are rounded, the continuous ones make up for that.
func (s search) climb(cost descend.Func, start []float64, evaluations int) []float64 {
	x := s.task.Snap(slices.Clone(start))
	box := engine.Box{Low: slices.Clone(s.task.Box.Low), High: slices.Clone(s.task.Box.High)}
	for _, held := range []func(*engine.Variable) bool{
		func(v *engine.Variable) bool { return v.Labels != nil },
		func(v *engine.Variable) bool { return v.Count() > 0 },
	} {
		for _, i := range box.Free() {
			if held(&s.task.Space[i]) {
				box.Low[i], box.High[i] = x[i], x[i]
			}
		}
		x = s.task.Snap((&bfgs{s.task.WithinRules(box, cost), box, evaluations}).minimise(s.ctx, x))
		if !slices.ContainsFunc(box.Free(), func(i int) bool { return s.task.Space[i].Count() > 0 }) {
			break
		}
	}
	return x
}
