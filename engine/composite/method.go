package composite

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/sobol"
)

type method struct {
	task      engine.Task
	posterior *posterior
	steps     steps
	design    *sobol.Sequence

	// visits knows which points were measured, and own counts the results that were not imported.
	visits    *model.Repeats
	told, own int
	// present is where the knobs were last sent, and lowest the best feasible reading. Both may be nil.
	present []float64
	lowest  *engine.Observation
	// usable holds the results that may be recommended.
	usable []*engine.Observation
	// best is the recommendation after so many results; it may be nil.
	best   *engine.Estimate
	ranked int
	// pending holds points proposed but not yet told, and rejected those turned down.
	pending, rejected [][]float64
}

func newMethod(task engine.Task, settings engine.Settings) *method {
	m := &method{task: task, steps: steps{task.Space}, visits: model.NewRepeats(task.Noise), present: task.Start}
	m.posterior, m.design = newPosterior(&m.task, settings), sobol.New(task.Dim(), engine.Stream(task.Seed, -1))
	return m
}

func (m *method) Tell(o engine.Observation) {
	m.pending, m.rejected = without(m.pending, o.Sent()), nil
	if m.task.Parallel <= 1 {
		m.pending = nil // nothing else is under way
	}
	m.visits.Tell(&o)
	m.told++
	if !o.Imported {
		m.own, m.present = m.own+1, o.Sent()
	}
	if o.Feasible() && m.task.Open(&o) {
		m.usable = append(m.usable, &o)
		if m.lowest == nil || o.Y < m.lowest.Y {
			m.lowest = &o
		}
	}
	m.posterior.tell(o, cmp.Or(m.lowest, &o).X)
}

func (m *method) Reject(x []float64) {
	m.pending, m.rejected = without(m.pending, x), append(m.rejected, x)
}

func without(points [][]float64, x []float64) [][]float64 {
	if i := engine.IndexOfPoint(points, x); i >= 0 {
		return slices.Delete(points, i, i+1)
	}
	return points
}

// open reports whether x is neither near a pending point nor rejected.
func (m *method) open(x []float64) bool {
	// Points of one batch that are nearer than this share of every range would only repeat each other.
	const leastGap = 0.005
	near := func(pending []float64) bool { return floats.Distance(x, pending, math.Inf(1)) < leastGap }
	return !slices.ContainsFunc(m.pending, near) && engine.IndexOfPoint(m.rejected, x) < 0
}

// informative reports whether x is open, and would tell something new.
func (m *method) informative(x []float64) bool {
	return m.open(x) && (m.visits.Visits(x) == 0 || m.posterior.noisy())
}

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	proposal := m.propose(ctx)
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if proposal.X == nil {
		return proposal, engine.ErrExhausted
	}
	// A question may stay unanswered for good.
	const mostPending = 256
	m.pending = append(m.pending[max(len(m.pending)+1-mostPending, 0):], proposal.X)
	return proposal, nil
}

func (m *method) propose(ctx context.Context) engine.Proposal {
	if m.task.Start != nil && m.own == 0 {
		if start := m.task.Snap(slices.Clone(m.task.Start)); m.informative(start) {
			return engine.Proposal{X: start, Why: "measure the start"}
		}
	}
	if !m.posterior.ready() || m.told+len(m.pending) < m.designSize() {
		return m.spread()
	}
	if x := m.repeatDue(); x != nil {
		return engine.Proposal{X: x, Why: "measure again, to see if readings repeat"}
	}
	target, why := m.choose(ctx)
	if target == nil {
		return m.spread()
	}
	// The way is planned anew after each step, with what that step has shown.
	if x := m.task.Snap(m.steps.towards(m.present, target)); !engine.SamePoint(x, target) && m.informative(x) {
		return engine.Proposal{X: x, Why: "one step on the way: " + why}
	}
	return engine.Proposal{X: target, Why: why}
}

// designSize is enough for the slope of each part along every knob, within a quarter of the budget.
func (m *method) designSize() int {
	const fewest, most = 3, 20
	return max(min(len(m.task.Box.Free())+2, most, m.task.Budget/4), fewest)
}

// spread proposes the next new point of a Sobol sequence: within one step, if there is such a point.
func (m *method) spread() engine.Proposal {
	const tries = 4096 // before a grid counts as used up
	first := m.told + len(m.pending)
	for index := first; index < first+tries; index++ {
		x := m.task.Place(m.design.At(index))
		if index < first+tries/2 {
			x = m.task.Snap(m.steps.towards(m.present, x))
		}
		if m.informative(x) {
			return engine.Proposal{X: x, Why: "spread the first points, to learn how the readings respond"}
		}
	}
	return engine.Proposal{}
}

// repeatDue returns a point to measure again while it is not known whether the parts are noisy.
func (m *method) repeatDue() []float64 {
	// A run with imported rows first tries what they suggest. Three visits settle any reading that came.
	const leastOwn, mostVisits = 3, 3
	if m.posterior.settled() || m.lowest == nil || m.own < leastOwn || len(m.pending) > 0 {
		return nil
	}
	x := m.lowest.Sent()
	if m.steps.limited() {
		x = m.usable[len(m.usable)-1].Sent()
	}
	x = m.task.Snap(slices.Clone(x))
	if !m.open(x) || m.visits.Visits(x) >= mostVisits {
		return nil
	}
	return x
}
