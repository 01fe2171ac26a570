package line

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/safety"
	"github.com/vernier/vernier/engine/utility"
)

// Guide gives each line a cost to lower in place of the objective. It has no say in what is safe.
type Guide interface {
	// Learning reports whether it needs more repeats of the baseline.
	Learning() bool
	// Cost returns that of the line with a number, as of the last result; nil if it has none yet.
	Cost(number int) *utility.Chebyshev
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

// guidedGain stands in for the objective's gain in the barrier's weight. A cost's good gain is about 1.
const guidedGain = 0.3

// NewGuided returns SafeLineBO on a guide's costs, and the set by which it judges safety. It reads GuidedSettings.
func NewGuided(task engine.Task, s engine.Settings, guide Guide) (engine.Method, *safety.Set) {
	m := build(task, SafeLineBO.Complete(s))
	// A line starts at the admissible point where its cost and the barrier are lowest.
	origin := func() []float64 {
		cost := guide.Cost(m.lines + 1)
		f, x, lowest := m.Forecast(append(cost.Origins(), m.Incumbent.X)...), m.Incumbent.X, math.Inf(1)
		for j, b := range cost.At(f.Points) {
			if value := b.Mean + b.SD + m.Barrier*f.Barrier(j); value < lowest && f.Admissible(j) {
				x, lowest = f.Points[j], value
			}
		}
		m.cost = cost.Mean()
		return x
	}
	choose := func() (engine.Proposal, bool) {
		m.costs = guide.Cost(m.search.line.Number).At(m.forecast().Points)
		defer func() { m.cost, m.costs = nil, nil }()
		return m.choose()
	}
	m.propose = func(ctx context.Context) (engine.Proposal, error) {
		switch {
		case !m.model.Ready():
		case guide.Learning():
			if x := task.Snap(slices.Clone(m.model.Baseline().X)); !m.WasRejected(x) {
				return engine.Proposal{X: x, Why: "measure again, to learn the noise"}, nil
			}
		case guide.Cost(m.lines+1) != nil:
			m.Barrier = guidedGain * m.BarrierShare()
			return m.alongLines(ctx, origin, choose)
		}
		return m.byDefault(ctx)
	}
	return m, m.Set
}
