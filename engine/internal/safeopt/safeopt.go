// Package safeopt is SafeOpt (Sui et al., 2015; algorithm 3 of the LineBO paper), on a grid or by swarms.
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
	Abilities: abilities, Presets: presets, Notices: safety.Notices, Roles: roles,
	Settings: settings(engine.Setting{Key: "grid", Min: 3, Max: 2000, Whole: true, Help: "grid points along each knob; follows the number of knobs if not set"}),
	Check: func(task engine.Task) error {
		if knobs := len(task.Box.Free()); knobs > mostKnobs {
			return fmt.Errorf("safeopt searches a grid of up to %d knobs, and this problem has %d: use safe-linebo", mostKnobs, knobs)
		}
		return nil
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		points := s.Number("grid", []float64{1, 400, 150, 100}[min(len(task.Box.Free()), mostKnobs)])
		return &method{newBase(task, s), newLattice(task, int(points))}, nil
	},
}

const whyMinimiser, whyExpander = "most uncertain point that could be the best", "widen the safe set"

var (
	abilities = engine.Abilities{Safe: true, Constraints: true, Noise: true, Discrete: true}
	presets   = map[string]engine.Settings{engine.PaperPreset: {safety.Beta.Key: "2"}}
)

func settings(own ...engine.Setting) []engine.Setting {
	return slices.Concat([]engine.Setting{
		{Key: engine.PresetKey, Default: "default", Choices: []string{"default", engine.PaperPreset}, Help: "paper takes the model's band as it is, 2 deviations wide, with no corrections"},
		{Key: "beta", Default: "2", Min: 0.01, Max: 1e16, Help: "width of the objective's band, in deviations"},
	}, own, []engine.Setting{safety.Beta}, model.Settings)
}

func roles(task engine.Task, s engine.Settings) []engine.Role { return safety.New(task, s).Roles() }

// base is what the grid and the swarms share.
type base struct {
	*safety.Set
	task  engine.Task
	beta  float64
	model *model.Model
}

func newBase(task engine.Task, s engine.Settings) base {
	safe := safety.New(task, s)
	return base{safe, task, s.Number("beta", 2), safe.Model()}
}

// hopeful reports whether point j could keep the limits.
func (b *base) hopeful(f *safety.Forecast, j int) bool {
	return f.Excess(j, -b.beta) <= 0 && !f.Fails(j)
}

// allowed reports whether point j is safe or, where limits may be crossed, hopeful.
func (b *base) allowed(f *safety.Forecast, j int) bool {
	return f.Admissible(j) || !b.task.Safe && b.hopeful(f, j)
}

func (b *base) worthMeasuring(x []float64) bool {
	return !b.WasRejected(x) && !(b.model.Exact() && b.model.Measured(x))
}

type method struct {
	base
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
		if (minimiser || c.expander) && c.uncertainty > widest && m.worthMeasuring(c.x) {
			proposal, widest = engine.Proposal{X: c.x, Why: whyExpander}, c.uncertainty
			if minimiser {
				proposal.Why = whyMinimiser
			}
		}
	}
	if proposal.X == nil {
		return m.Hold()
	}
	return proposal, nil
}
