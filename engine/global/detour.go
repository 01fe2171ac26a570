package global

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// detour looks for a second optimum once the first has converged, since a model that has seen one
// deep well is slow to believe in another. It is a second search, to which the known well looks
// filled in, out to one lengthscale.
type detour struct {
	search       *method
	bottom       *engine.Observation
	lengthscales []float64
	// level is what the well is filled up to.
	level float64
}

// negligible is the share of the gain so far below which progress counts as converged.
const negligible = 3e-3

// stray proposes a step of a detour, if one is due. Every sixth step, and the end of the budget,
// stay with the best point.
func (m *method) stray(ctx context.Context) (p engine.Proposal, ok bool) {
	left := m.task.Budget - len(m.history)
	if !m.strays || m.noisy || len(m.task.Limits) > 0 || m.lowest == nil || left <= max(min(m.task.Budget, 200)/6, 8) {
		return p, false
	}
	gain, recent := m.gainSince(m.initial), m.gainSince(len(m.history)-4-len(m.free)/2)
	if m.detour != nil && m.lowest.Y < m.detour.bottom.Y-negligible*gain {
		m.detour = nil
	}
	if m.detour == nil && engine.Finite(gain) && recent < negligible*gain && left > 4*len(m.free) && m.nearBest(0.02*gain) > 3 {
		m.detour = m.newDetour()
	}
	if m.detour == nil || len(m.history)%6 == 0 || len(m.pending)+len(m.rejected) > 0 {
		return p, false
	}
	search := m.detour.search
	for _, o := range m.history[len(search.history):] {
		search.Tell(m.detour.filled(*o))
	}
	search.pending = nil
	p, err := search.Ask(ctx)
	p.Why = "the best point has converged, so look for another optimum"
	return p, err == nil
}

// nearBest counts the readings within a margin of the best. A lone one is luck, not convergence.
func (m *method) nearBest(margin float64) (count int) {
	for _, o := range m.objective.results {
		if o.Y-m.lowest.Y < margin {
			count++
		}
	}
	return count
}

// gainSince is how far the best reading has fallen since the first count results.
func (m *method) gainSince(count int) float64 {
	lowest := math.Inf(1)
	for _, o := range m.history[:min(max(count, 0), len(m.history))] {
		lowest = min(lowest, rank(o))
	}
	return lowest - m.lowest.Y
}

func (m *method) newDetour() *detour {
	search := &method{task: m.task, config: m.config, free: m.free, design: m.design, ledger: newLedger(0)}
	search.task.Seed++
	var first []float64
	for _, o := range m.objective.results[:min(m.initial, len(m.objective.results))] {
		first = append(first, o.Y)
	}
	slices.Sort(first)
	return &detour{search, m.lowest, m.objective.gp.Lengthscales, first[len(first)/2]}
}

func (d *detour) filled(o engine.Observation) engine.Observation {
	squares := 0.0
	for i, l := range d.lengthscales {
		squares += math.Pow((o.X[i]-d.bottom.X[i])/l, 2)
	}
	if squares < 1 && o.Y < d.level {
		o.Y = d.level
	}
	return o
}
