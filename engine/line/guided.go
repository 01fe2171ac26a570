package line

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/safety"
)

// Guide gives each line a cost to lower in place of the objective. It has no say in what is safe.
type Guide interface {
	// Learning reports whether it needs more repeats of the baseline.
	Learning() bool
	// Cost returns that of the line with a number, as of the last result; nil if it has none yet.
	Cost(number int) Cost
}

// Cost is a function of the knobs, in units in which a good gain is about 1.
type Cost interface {
	At(points [][]float64) []engine.Belief
	Mean() descend.Func
	// Origins lists the measured points where it is lowest.
	Origins() [][]float64
}

// GuidedSettings are those of SafeLineBO that do not speak of one objective.
var GuidedSettings = func() (kept []engine.Setting) {
	for _, setting := range SafeLineBO.Settings {
		switch setting.Key {
		case "oracle":
			setting.Choices = []string{mixed, random, coordinate}
			kept = append(kept, setting)
		case "beta", "line_max", "reach", "kernel", "lengthscale", "window", safety.Beta.Key:
			kept = append(kept, setting)
		}
	}
	return kept
}()

// guidedGain stands in for the objective's gain in the barrier's weight.
const guidedGain = 0.3

// guided is SafeLineBO on a guide's costs.
type guided struct {
	*method
	guide Guide
}

// NewGuided returns the method, and the set by which it judges safety. It reads GuidedSettings.
func NewGuided(task engine.Task, s engine.Settings, guide Guide) (engine.Method, *safety.Set) {
	m := build(task, SafeLineBO.Complete(s), safety.Default)
	return &guided{m, guide}, m.safe
}

func (g *guided) Ask(ctx context.Context) (engine.Proposal, error) { return g.ask(ctx, g.propose) }

func (g *guided) propose(ctx context.Context) (engine.Proposal, error) {
	g.cost, g.costs = nil, nil
	if !g.model.Ready() || !g.guide.Learning() && g.guide.Cost(g.lines+1) == nil {
		return g.method.propose(ctx)
	}
	if g.guide.Learning() {
		if x := g.task.Snap(slices.Clone(g.model.Baseline().X)); !g.wasRejected(x) {
			return engine.Proposal{X: x, Why: "measure again, to learn the noise"}, nil
		}
		return g.method.propose(ctx)
	}
	g.barrier = guidedGain * g.safe.BarrierShare()
	return g.alongLines(ctx, g.origin, g.choose)
}

// origin is the admissible point where the next line's cost and the barrier are lowest.
func (g *guided) origin() []float64 {
	g.cost = g.guide.Cost(g.lines + 1)
	f := g.safe.Forecast(append(g.cost.Origins(), g.incumbent.X)...)
	x, lowest := g.incumbent.X, math.Inf(1)
	for j, b := range g.cost.At(f.Points) {
		if value := b.Mean + b.SD + g.barrier*f.Barrier(j); value < lowest && f.Admissible(j) {
			x, lowest = f.Points[j], value
		}
	}
	return x
}

func (g *guided) choose() (engine.Proposal, bool) {
	g.costs = g.guide.Cost(g.search.line.Number).At(g.forecast().Points)
	defer func() { g.costs = nil }()
	return g.method.choose()
}
