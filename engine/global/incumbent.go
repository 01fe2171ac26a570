package global

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// incumbents are the best results, by several measures. All may be nil.
type incumbents struct {
	// lowest is the best feasible reading of all.
	lowest *engine.Observation
	// best is the best of the model's results, with its value in the model's units.
	best      *engine.Observation
	bestValue float64
	// earlier is the best of those that restarts have made the model forget.
	earlier *engine.Estimate
}

// sync takes in the new results. After a cancelled call it can be called again.
func (m *method) sync(ctx context.Context) error {
	for m.ranked < len(m.history) {
		for m.told < len(m.history) && !m.collapsed {
			m.absorb(m.history[m.told])
		}
		if err := m.model.Sync(ctx); err != nil {
			return err
		}
		m.findBest()
		if m.collapsed {
			m.restart()
		}
		m.ranked = m.told
	}
	return ctx.Err()
}

func (m *method) absorb(o *engine.Observation) {
	m.told++
	m.model.Tell(*o)
	m.envelope.Add(*o)
	usable := o.Feasible() && m.task.Open(o)
	if usable && (m.lowest == nil || o.Y < m.lowest.Y) {
		m.lowest = o
	}
	if m.region != nil {
		m.collapsed = m.region.judge(o, usable, len(m.model.History()) > m.initial && !o.Imported)
	}
}

// restart begins again with a model that has forgotten the results.
func (m *method) restart() {
	if m.noisy() {
		m.earlier = better(m.earlier, m.believedBest())
	}
	m.model.Forget()
	m.best, m.collapsed = nil, false
}

func (m *method) noisy() bool { return m.model.Repeats().Noisy() }

func (m *method) findBest() {
	m.best = nil
	if !m.model.Ready() {
		return
	}
	objective := m.model.Objective()
	values := objective.Values(m.noisy())
	for i, o := range objective.Results {
		if (m.best == nil || values[i] < m.bestValue) && o.Feasible() && m.task.Open(o) && m.believedFeasible(o.X) {
			m.best, m.bestValue = o, values[i]
		}
	}
}

// believedFeasible keeps a lucky reading of a noisy limit from passing.
func (m *method) believedFeasible(x []float64) bool {
	for k, limit := range m.task.Limits {
		if p := m.model.Constraints()[k]; m.noisy() && limit.Noise != 0 && p.Predict(x)[0].Mean > p.Bound(0) {
			return false
		}
	}
	return true
}

func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	if err := m.sync(ctx); err != nil {
		return nil, err
	}
	if best := better(m.earlier, m.believedBest()); best != nil {
		return best, nil
	}
	if m.lowest == nil {
		return nil, nil
	}
	return &engine.Estimate{X: m.lowest.X, Belief: engine.Belief{Mean: m.lowest.Y}}, nil
}

// believedBest is the model's incumbent in the task's units; nil unless readings are noisy.
func (m *method) believedBest() *engine.Estimate {
	if m.best == nil || !m.noisy() {
		return nil
	}
	return &engine.Estimate{X: m.best.X, Belief: m.model.InUnits(m.model.Objective().Predict(m.best.X)[0])}
}

func better(a, b *engine.Estimate) *engine.Estimate {
	if a == nil || b != nil && b.Mean+b.SD < a.Mean+a.SD {
		return b
	}
	return a
}

// recent is the newest of the model's results, as many as its window holds.
func (m *method) recent() []*engine.Observation {
	results := m.model.History()
	return slices.Clip(results[max(len(results)-m.model.Window(), 0):])
}

// Warnings implements engine.Adviser.
func (m *method) Warnings() []string { return m.model.Warnings() }
