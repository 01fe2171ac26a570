package pareto

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/safety"
	"github.com/vernier/vernier/engine/sobol"
)

// lines is the method safe-pareto. It is the line.Guide of a SafeLineBO, which alone decides what is safe.
type lines struct {
	*models
	search engine.Method
	safe   *safety.Set
	aims   *sobol.Sequence
	// stepLimited is true if a move to another part of the front would cost measurements.
	stepLimited bool
}

const (
	// An aim holds for linesPerAim lines. Under max_step it glides to the next instead, over a line for
	// every budgetPerGlideLine measurements, up to longestGlide.
	linesPerAim, budgetPerGlideLine, longestGlide = 3, 16, 18
	// An aim at one objective's end gives up endSlack widths of the others. Each such aim is followed
	// by innerAims between the ends.
	endSlack, innerAims = 2.5, 2
	// sharpness rounds off the corner of the Chebyshev cost, within about its inverse of the front's width.
	sharpness = 20
	// augmentation is the weight of the objectives' sum, which keeps a gain in one that is not the worst.
	augmentation = 0.05
	// originCount bounds the points that are offered as a line's origin.
	originCount = 24
)

func newLines(task engine.Task, s engine.Settings) (engine.Method, error) {
	m := &lines{
		aims:        sobol.New(max(len(task.Others), 1), engine.Stream(task.Seed, -1)),
		stepLimited: slices.ContainsFunc(task.Space, func(v engine.Variable) bool { return v.MaxStep > 0 }),
	}
	m.search, m.safe = line.NewGuided(task.Single(0), s, m)
	m.models = newModels(task, s, m.safe.Model(), model.Local{})
	m.syncFirst, m.keepLimits = m.safe.Sync, m.admissible
	return m, nil
}

// Unwrap offers the line method's pictures and its judgement of safety.
func (m *lines) Unwrap() engine.Method { return m.search }

func (m *lines) Tell(o engine.Observation) {
	m.search.Tell(o)
	m.tell(o)
}

func (m *lines) Reject(x []float64) { m.search.Reject(x) }

func (m *lines) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	return m.search.Ask(ctx)
}

// admissible also passes the point that the line method would stand at, though its band may reach a limit.
func (m *lines) admissible(points [][]float64) []bool {
	f, kept := m.safe.Forecast(points...), make([]bool, len(points))
	for j := range points {
		kept[j] = f.Admissible(j) || !m.noisyLimits() && !f.Fails(j)
	}
	if !slices.Contains(kept, false) {
		return kept
	}
	if best := m.safe.Incumbent(); best.Feasible && f.Find(best.X) >= 0 {
		kept[f.Find(best.X)] = true
	}
	return kept
}

// Learning implements line.Guide.
func (m *lines) Learning() bool { return !m.ready() }

// Cost implements line.Guide.
func (m *lines) Cost(number int) line.Cost {
	if len(m.front) == 0 {
		return nil
	}
	c := &chebyshev{models: m.models}
	c.aim, c.widths = m.span()
	for k, slack := range m.slack(number) {
		c.aim[k] += slack * c.widths[k]
	}
	for k, worst := range m.task.Reference {
		if c.aim[k] > worst {
			c.aim[k] = worst
		}
	}
	return c
}

// slack says how much of each objective a line gives up, in widths of the front.
func (m *lines) slack(number int) []float64 {
	if !m.stepLimited {
		return m.aim((number - 1) / linesPerAim)
	}
	glide := min(max(m.task.Budget/budgetPerGlideLine, linesPerAim), longestGlide)
	leg, along := number/glide, float64(number%glide)/float64(glide)
	slack := m.aim(leg)
	floats.Scale(1-along, slack)
	floats.AddScaled(slack, along, m.aim(leg+1))
	return slack
}

// aim is the n-th slack: the middle first, and then round after round of each objective's own end, which
// is how the front grows, and some points between. Those cover the simplex evenly.
func (m *lines) aim(n int) []float64 {
	count, between := len(m.each), innerAims*len(m.each)
	if m.stepLimited {
		between = count - 1 // the glides pass the others
	}
	if n == 0 || count == 1 {
		return slices.Repeat([]float64{1 / float64(count)}, count)
	}
	round, turn := (n-1)/(count+between), (n-1)%(count+between)
	if turn < count {
		slack := slices.Repeat([]float64{endSlack}, count)
		slack[turn] = 0
		return slack
	}
	cuts := append(slices.Sorted(slices.Values(m.aims.At(round*between+turn-count))), 1)
	for k := count - 1; k > 0; k-- {
		cuts[k] -= cuts[k-1]
	}
	return cuts
}

// chebyshev is the worst objective's shortfall from an aim, in widths of the front. Unlike a weighted
// sum, it can be lowest at any point of a front, even a concave one.
type chebyshev struct {
	*models
	aim, widths []float64
}

// of returns the cost of values, and writes its derivative by each unless slopes is nil.
func (c *chebyshev) of(values, slopes []float64) float64 {
	var room [engine.MostObjectives]float64
	shortfalls := room[:len(values)]
	for k, y := range values {
		shortfalls[k] = sharpness * (y - c.aim[k]) / c.widths[k]
	}
	worst := floats.LogSumExp(shortfalls)
	for k := range slopes {
		slopes[k] = (math.Exp(shortfalls[k]-worst) + augmentation) / c.widths[k]
	}
	return (worst + augmentation*floats.Sum(shortfalls)) / sharpness
}

// At takes as the deviation what the cost would gain if every objective were one deviation better.
func (c *chebyshev) At(points [][]float64) []engine.Belief {
	batches := make([]*gp.Batch, len(c.each))
	for k, m := range c.each {
		batches[k] = m.Objective().At(points)
	}
	costs := make([]engine.Belief, len(points))
	means, hopes := make([]float64, len(batches)), make([]float64, len(batches))
	for j := range costs {
		for k, batch := range batches {
			b := c.each[k].InUnits(batch.Belief(0, j))
			means[k], hopes[k] = b.Mean, b.Mean-b.SD
		}
		costs[j].Mean = c.of(means, nil)
		costs[j].SD = costs[j].Mean - c.of(hopes, nil)
	}
	return costs
}

func (c *chebyshev) Mean() descend.Func {
	count := len(c.each)
	surfaces, gradients := make([]*gp.Surface, count), make([][]float64, count)
	for k, m := range c.each {
		surfaces[k], gradients[k] = m.Objective().Surface(0), make([]float64, c.task.Dim())
	}
	values, stretches, slopes := make([]float64, count), make([]float64, count), make([]float64, count)
	return func(x, gradient []float64) float64 {
		for k, surface := range surfaces {
			values[k], stretches[k] = c.each[k].Objective().Warps[0].Invert(surface.Mean(x, gradients[k]))
		}
		cost := c.of(values, slopes)
		clear(gradient)
		for k, slope := range slopes {
			floats.AddScaled(gradient, slope*stretches[k], gradients[k])
		}
		return cost
	}
}

func (c *chebyshev) Origins() (origins [][]float64) {
	type costed struct {
		x    []float64
		cost float64
	}
	var ranked []costed
	for _, p := range c.points {
		if p.count > 0 && p.feasible {
			ranked = append(ranked, costed{p.x, c.of(p.values, nil)})
		}
	}
	slices.SortStableFunc(ranked, func(a, b costed) int { return cmp.Compare(a.cost, b.cost) })
	for _, r := range ranked[:min(len(ranked), originCount)] {
		origins = append(origins, c.task.Snap(slices.Clone(r.x)))
	}
	return origins
}
