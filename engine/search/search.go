// Package search is the one loop of Bayesian optimisation (LineBO paper, algorithm 2): fit, choose, measure. Its
// methods differ only in their parts: a utility with its models, a region and an acquisition.
package search

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/sobol"
	"github.com/vernier/vernier/engine/utility"
)

// Search is an engine.Method, Predictor, Surveyor and Adviser.
type Search struct {
	task engine.Task
	parts
	// build makes the parts: at first, and again when a trust region has collapsed.
	build func(*engine.Task) parts
	// retired holds the utilities from before such restarts, until their best point is in earlier.
	retired []utility.Utility
	earlier *engine.Estimate

	ledger
	design design
	// beta is the width of the band that views draw, in deviations.
	beta float64
}

func newSearch(task engine.Task, s engine.Settings, build builder) *Search {
	task.Noise, task.Rules = s.Number("noise", task.Noise), task.Rules.BesideCandidates() // the region keeps to the rows
	m := &Search{task: task, build: func(task *engine.Task) parts { return build(task, s) }, beta: s.Number("beta", 2)}
	m.parts, m.ledger, m.design = m.build(&m.task), newLedger(&m.task), design{&m.task, sobol.New(task.Dim(), engine.Stream(task.Seed, -1))}
	return m
}

// Tell implements engine.Method.
func (m *Search) Tell(o engine.Observation) {
	m.record(&o)
	m.utility.Tell(o)
	m.region.Tell(o, m.sinceRestart > m.designSize && !o.Imported)
	if m.region.Trust.Collapsed() {
		steps := m.region.Steps
		m.retired, m.parts, m.sinceRestart = append(m.retired, m.utility), m.build(&m.task), 0
		m.region.Steps = steps
	}
}

// Ask implements engine.Method.
func (m *Search) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.utility.Sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	if len(m.pending) > 0 && m.task.Parallel > 1 && m.task.Space.PerBatch() {
		defer func(whole engine.Box) { m.task.Box = whole }(m.task.Box)
		m.task.Box = m.task.Space.BatchBox(m.task.Box, m.pending[0]) // all the parts see this task
	}
	for _, propose := range []func(context.Context) engine.Proposal{m.start, m.open, m.repeat, m.choose, m.spread} {
		p := propose(ctx)
		if err := ctx.Err(); err != nil {
			return engine.Proposal{}, err
		}
		if p.X != nil {
			m.Await(p.X)
			return p, nil
		}
	}
	return engine.Proposal{}, engine.ErrExhausted
}

// start proposes the start before anything else is measured.
func (m *Search) start(context.Context) (p engine.Proposal) {
	if m.task.Start != nil && m.own == 0 {
		if x := m.task.Snap(slices.Clone(m.task.Start)); m.fresh(x) {
			return engine.Proposal{X: x, Why: "measure the start"}
		}
	}
	return p
}

// open proposes the design, until the models can take over.
func (m *Search) open(ctx context.Context) (p engine.Proposal) {
	if m.utility.Models().Ready() && m.sinceRestart+len(m.pending) >= m.designSize {
		return p
	}
	return m.spread(ctx)
}

// spread proposes the next new point of the design: within one step, if there is such a point. Once a grid is
// used up, noisy readings are still worth repeating.
func (m *Search) spread(context.Context) (p engine.Proposal) {
	const tries = 4096 // before a grid counts as used up
	first := m.told + len(m.pending)
	for try := range tries {
		x := m.region.Excursion.Shrink(m.design.at(first + try))
		if try == 0 {
			x = m.design.cover(x, m.tried(), engine.Stream(m.task.Seed, first))
			x = m.design.switchOff(x, m.tried(), m.region.Excursion.Box(m.task.Box))
		}
		if try < tries/2 {
			x = m.task.Snap(m.region.Steps.Towards(x))
		}
		if m.task.Candidates != nil {
			rows := region.NearestRows(&m.task, x, 1, m.fresh)
			if rows == nil && m.task.Candidates.Complete(m.task.Box) {
				return p
			} else if rows == nil {
				continue
			}
			x = rows[0]
		}
		if m.fresh(x) {
			return engine.Proposal{X: x, Why: "spread the first points over the space"}
		}
	}
	if x := m.design.at(first); m.utility.Models().Noisy() && m.free(x) && m.task.Candidates == nil {
		return engine.Proposal{X: x, Why: "measure again, against the noise"}
	}
	return p
}

// repeat proposes the best point again while it is not known whether readings are noisy, or under max_step the
// present one. The best of single readings may be only the luckiest.
func (m *Search) repeat(context.Context) (p engine.Proposal) {
	// A run with imported rows first tries what they suggest. A few repeats settle any reading that comes.
	const leastOwn, mostRepeats = 3, 3
	models, best := m.utility.Models(), m.utility.Best()
	if models.Settled() || best == nil || m.own < leastOwn || m.repeats >= mostRepeats || slices.ContainsFunc(m.pending, m.measured) {
		return p
	}
	if m.task.Candidates != nil || m.task.Parallel > 1 && m.task.Space.PerBatch() && (len(m.pending) == 0 || !m.task.Contains(best.X)) {
		return p // it would use a candidate twice, or decide a setting for the whole batch
	}
	for _, o := range slices.Backward(models.Recent()) {
		if m.region.Steps.From != nil && o.Feasible() || engine.SamePoint(o.X, best.X) {
			if x := m.task.Snap(slices.Clone(o.Sent())); m.free(x) {
				return engine.Proposal{X: x, Why: "measure again, to see if readings repeat"}
			}
			break
		}
	}
	return p
}

// choose proposes the acquisition's point, or the first step on the way there. The way is planned anew after
// each step, with what that step has shown.
func (m *Search) choose(ctx context.Context) (p engine.Proposal) {
	models := m.utility.Models()
	if !models.Ready() {
		return p
	}
	box := m.region.Around(m.utility.Anchors(), models[0].Objective().Lengthscales)
	var within acquire.Region = box
	if m.task.Candidates != nil {
		within = region.Among(box, m.informative)
	}
	p = m.acquisition.Choose(ctx, acquire.Round{
		Region: within, Present: m.region.Steps.From,
		Count: m.told + len(m.pending), Random: engine.Stream(m.task.Seed, m.told+(len(m.pending)+len(m.rejected))<<32),
		Pending: m.pending, Rejected: m.rejected, Informative: m.informative,
	})
	if p.X != nil && m.region.Steps.To(p.X) > 1 {
		if x := m.task.Snap(m.region.Steps.Towards(p.X)); m.informative(x) {
			return engine.Proposal{X: x, Why: "one step on the way: " + p.Why}
		}
	}
	return p
}

// informative reports whether measuring x would tell something new. A candidate is proposed only once.
func (m *Search) informative(x []float64) bool {
	return m.apart(x) && (!m.measured(x) || m.utility.Models().Noisy() && m.task.Candidates == nil)
}

// tried lists the points of the recent results, and those pending.
func (m *Search) tried() [][]float64 {
	tried := slices.Clone(m.pending)
	for _, o := range m.utility.Models().Recent() {
		tried = append(tried, o.X)
	}
	return tried
}
