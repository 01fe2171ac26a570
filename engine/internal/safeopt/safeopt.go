// Package safeopt is SafeOpt on a grid (Sui et al., 2015; algorithm 3 of the LineBO paper).
package safeopt

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/safety"
)

const mostKnobs = 3

// SafeOpt measures the most uncertain safe point that could be the best or widen the safe set.
var SafeOpt = engine.Spec{
	Name: "safeopt", Summary: "safe search of a whole grid; for up to 3 knobs",
	Abilities: engine.Abilities{Safe: true, Constraints: true, Noise: true, Discrete: true},
	Settings: slices.Concat([]engine.Setting{
		{Key: "beta", Default: "2", Min: 0.01, Max: 1e16, Help: "width of the objective's band, in deviations"},
		{Key: "grid", Min: 3, Max: 2000, Whole: true, Help: "grid points along each knob; follows the number of knobs if not set"},
		safety.Beta,
	}, model.Settings),
	Notices: safety.Notices,
	Roles:   func(task engine.Task, s engine.Settings) []engine.Role { return safety.New(task, s).Roles() },
	Check: func(task engine.Task) error {
		if knobs := len(task.Box.Free()); knobs > mostKnobs {
			return fmt.Errorf("safeopt searches a grid of up to %d knobs, and this problem has %d: use safe-linebo", mostKnobs, knobs)
		}
		return nil
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		points := s.Number("grid", []float64{1, 400, 150, 100}[min(len(task.Box.Free()), mostKnobs)])
		safe := safety.New(task, s)
		return &method{Set: safe, task: task, beta: s.Number("beta", 2), model: safe.Model(), lattice: newLattice(task, int(points))}, nil
	},
}

type method struct {
	*safety.Set
	task    engine.Task
	beta    float64
	model   *model.Model
	lattice lattice
}

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.Sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	if !m.model.Ready() {
		return m.model.Open(m.WasRejected)
	}
	cells, err := m.safeSet(ctx)
	if err != nil {
		return engine.Proposal{}, err
	}
	lowestUpper := math.Inf(1)
	for _, c := range cells {
		lowestUpper = min(lowestUpper, c.objective.Mean+m.beta*c.objective.SD)
	}
	var proposal engine.Proposal
	widest := -1.0
	for _, c := range cells {
		minimiser := c.objective.Mean-m.beta*c.objective.SD <= lowestUpper
		if (minimiser || c.expander) && c.uncertainty > widest && !m.WasRejected(c.x) && !(m.model.Exact() && m.model.Measured(c.x)) {
			proposal, widest = engine.Proposal{X: c.x, Why: "widen the safe set"}, c.uncertainty
			if minimiser {
				proposal.Why = "most uncertain point that could be the best"
			}
		}
	}
	if proposal.X == nil {
		return m.Hold()
	}
	return proposal, nil
}
