package search

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/safety"
	"github.com/vernier/vernier/engine/sobol"
	"github.com/vernier/vernier/engine/utility"
)

// guide is the method safe-pareto. It is the line.Guide of a SafeLineBO, which alone decides what is safe.
type guide struct {
	// Method is that SafeLineBO.
	engine.Method
	fronts
	task engine.Task
	safe *safety.Set
	aims *sobol.Sequence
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
)

func newGuide(task engine.Task, s engine.Settings) (engine.Method, error) {
	m := &guide{
		task: task, aims: sobol.New(max(len(task.Others), 1), engine.Stream(task.Seed, -1)),
		stepLimited: slices.ContainsFunc(task.Space, func(v engine.Variable) bool { return v.MaxStep > 0 }),
	}
	m.Method, m.safe = line.NewGuided(task.Single(0), s, m)
	m.fronts = fronts{utility.NewFrontBeside(&m.task, s, m.safe.Model(), model.Local{}, m.admissible), m.syncAll}
	return m, nil
}

// Unwrap offers the line method's pictures and its judgement of safety.
func (m *guide) Unwrap() engine.Method { return m.Method }

func (m *guide) Tell(o engine.Observation) {
	first, _ := o.OfFirst() // the limits' readings always count
	m.Method.Tell(first)
	m.front.Tell(o)
}

func (m *guide) syncAll(ctx context.Context) error {
	if err := m.safe.Sync(ctx); err != nil {
		return err
	}
	return m.front.Sync(ctx)
}

func (m *guide) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.syncAll(ctx); err != nil {
		return engine.Proposal{}, err
	}
	return m.Method.Ask(ctx)
}

func (m *guide) Best(ctx context.Context) (*engine.Estimate, error) {
	if err := m.syncAll(ctx); err != nil {
		return nil, err
	}
	return m.front.Best(), nil
}

// admissible also passes the point that the line method would stand at, though its band may reach a limit.
func (m *guide) admissible(points [][]float64) []bool {
	f, best, kept := m.safe.Forecast(points...), m.safe.Incumbent, make([]bool, len(points))
	for j := range points {
		kept[j] = f.Admissible(j) || m.safe.ExactLimits() && !f.Fails(j) || best.Feasible && engine.SamePoint(points[j], best.X)
	}
	return kept
}

// Learning implements line.Guide.
func (m *guide) Learning() bool { return !m.front.Models().Ready() }

// Cost implements line.Guide.
func (m *guide) Cost(number int) *utility.Chebyshev {
	if len(m.front.Anchors()) == 0 {
		return nil
	}
	return m.front.Chebyshev(m.slack(number))
}

// slack says how much of each objective a line gives up, in widths of the front.
func (m *guide) slack(number int) []float64 {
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
func (m *guide) aim(n int) []float64 {
	count := len(m.front.Models())
	between := innerAims * count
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
