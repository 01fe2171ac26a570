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

const (
	// The search has converged once its last few results (stallSteps, and one for every two knobs) have
	// added a negligible share to the gain so far, and more than loneResults lie within the share nearShare
	// of the best.
	negligible, stallSteps, loneResults, nearShare = 3e-3, 4, 3, 0.02
	// One step in polishEvery stays with the best point, and so does that share of the budget at its end,
	// or leastPolish steps.
	polishEvery, leastPolish = 6, 8
	// A detour needs stepsPerKnob to get anywhere.
	stepsPerKnob = 4
)

// detourStep proposes a step of a detour, if one is due.
func (m *method) detourStep(ctx context.Context) (p engine.Proposal, ok bool) {
	left := m.task.Budget - len(m.history)
	if !m.detours || m.noisy() || len(m.task.Limits) > 0 || m.lowest == nil || left <= max(m.task.Budget/polishEvery, leastPolish) {
		return p, false
	}
	gain, recent := m.gainSince(m.initial), m.gainSince(len(m.history)-stallSteps-len(m.free)/2)
	if m.detour != nil && m.lowest.Y < m.detour.bottom.Y-negligible*gain {
		m.detour = nil
	}
	if m.detour == nil && engine.Finite(gain) && recent < negligible*gain && left > stepsPerKnob*len(m.free) && m.nearBest(nearShare*gain) > loneResults {
		m.detour = m.newDetour()
	}
	if m.detour == nil || len(m.history)%polishEvery == 0 || len(m.pending)+len(m.rejected) > 0 {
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
	for _, o := range m.model.Objective().Results {
		if o.Y-m.lowest.Y < margin {
			count++
		}
	}
	return count
}

func (m *method) newDetour() *detour {
	task := m.task
	task.Seed, task.Noise = task.Seed+1, 0
	search := newMethod(task, m.settings)
	search.design = m.design
	var first []float64
	for _, o := range m.model.Objective().Results[:min(m.initial, len(m.model.Objective().Results))] {
		first = append(first, o.Y)
	}
	slices.Sort(first)
	return &detour{search, m.lowest, m.model.Objective().Lengthscales, first[len(first)/2]}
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
