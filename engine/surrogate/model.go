// Package surrogate is the self-scaling model behind the local and safe methods: Gaussian processes
// for the objective, each limit and the chance of failure, which need no hyperparameter from the
// user. It starts timid, and lets its lengthscales grow only as fast as the data bears out.
package surrogate

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Model is a function of the results told to it, in their order; when it is asked does not matter.
type Model struct {
	task engine.Task
	options
	history []engine.Observation
	// absorbed counts the results that the processes have taken in, and fitted those at the last fit.
	absorbed, fitted int

	baseline baseline
	// groups holds the objective's process, then the limits', then that of failures if any occurred.
	// It is nil until the baseline is known.
	groups  []*group
	record  bandRecord
	watched []*Forecast
	// fenced counts the results that have been searched for jumps.
	fenced int
	fences []fence
	// bias holds, by limit, how far its latest readings have run above their predictions.
	bias []float64
}

// New returns a model without data.
func New(task engine.Task, settings engine.Settings) *Model {
	m := &Model{task: task, options: readOptions(settings), bias: make([]float64, len(task.Limits))}
	if !math.IsNaN(m.noise) {
		m.task.Noise, m.task.Limits = m.noise, slices.Clone(task.Limits)
		for i, limit := range task.Limits {
			if limit.OnObjective {
				m.task.Limits[i].Noise = m.noise
			}
		}
	}
	return m
}

// Tell records a result. Sync takes it in.
func (m *Model) Tell(o engine.Observation) { m.history = append(m.history, o) }

// History returns all results told.
func (m *Model) History() []engine.Observation { return m.history }

// Ready reports whether Sync has found a baseline. Only then can the model be asked about points.
func (m *Model) Ready() bool { return m.groups != nil }

// Exact reports whether the objective's readings repeat exactly.
func (m *Model) Exact() bool { return m.baseline.exact }

const (
	// Between two fits the data grows by this share.
	refitGrowth = 0.2
	// A long backlog, as on resuming, is skipped through from fit to fit. Its last results are
	// still taken one by one, so that a recent surprise is not forgotten.
	backlog = 64
)

// Sync brings the processes up to date. After a cancelled call it can be called again.
func (m *Model) Sync(ctx context.Context) error {
	for m.absorbed < len(m.history) {
		if err := ctx.Err(); err != nil {
			return err
		}
		var err error
		switch next := m.absorbed + 1; {
		case !m.Ready():
			err = m.begin(ctx)
		case len(m.history)-next > backlog:
			err = m.refit(ctx, min(max(m.nextFit(), m.fitted+m.fitted/5), len(m.history)-backlog))
		default:
			err = m.absorb(ctx, next)
		}
		if err != nil {
			return err
		}
		if m.Ready() {
			m.raiseFences(m.absorbed)
		}
	}
	return ctx.Err()
}

// begin makes the first fit, as soon as the results give a baseline.
func (m *Model) begin(ctx context.Context) error {
	var count int
	if m.baseline, count = m.findBaseline(); !m.baseline.known {
		m.absorbed = len(m.history)
		return nil
	}
	m.absorbed = 0
	// Earlier results, such as imported ones, are gone through fit by fit, so that lengthscales can grow.
	return m.refit(ctx, min(count, mostRepeats))
}

func (m *Model) nextFit() int {
	if m.fitted >= m.window {
		return m.fitted + max(m.window/4, 2) // when the window is full again
	}
	return m.fitted + max(int(refitGrowth*float64(m.fitted)), 2)
}

// absorb takes in the count-th result: in O(n²), unless a fit is due or the result calls for one.
func (m *Model) absorb(ctx context.Context, count int) error {
	o := &m.history[count-1]
	probes := make([]gp.Probe, len(m.groups))
	for i, g := range m.groups {
		probes[i] = g.gp.Probe(o.X)
	}
	surprise, residuals := m.compare(o, probes)
	full := m.groups[0].gp.Len() >= m.window
	firstLoss := lost(o) && m.failures() == nil
	if count >= m.nextFit() || full || firstLoss || surprise.severe && count-m.fitted > min(m.fitted, m.window)/40 {
		if err := m.refit(ctx, count); err != nil {
			return err
		}
	} else {
		for i, g := range m.groups {
			g.add(o, probes[i])
		}
		m.absorbed = count
	}
	if o.Imported {
		return nil // it was not taken on this model's word, nor perhaps on today's machine
	}
	m.record.add(surprise)
	for k, residual := range residuals {
		m.bias[k] += (residual - m.bias[k]) / 8
	}
	if earlier := m.lastAt(o.X, count-1); earlier != nil && !o.Failed() && !earlier.Failed() && earlier.Y != o.Y && m.task.Noise != 0 {
		m.baseline.exact = false
	}
	return nil
}

// lastAt returns the latest of the first count results that was taken at x, looking back no further
// than a few windows.
func (m *Model) lastAt(x []float64, count int) *engine.Observation {
	for i := count - 1; i >= max(count-4*m.window, 0); i-- {
		if o := &m.history[i]; engine.SamePoint(o.X, x) || engine.SamePoint(o.Sent(), x) {
			return o
		}
	}
	return nil
}

// Measured reports whether x has been measured.
func (m *Model) Measured(x []float64) bool { return m.lastAt(x, len(m.history)) != nil }

// refit rebuilds every process from the first count results.
func (m *Model) refit(ctx context.Context, count int) error {
	kept := m.keep(count)
	groups := m.plan(kept)
	errs := make([]error, len(groups))
	engine.Each(len(groups), func(i int) { errs[i] = groups[i].fit(ctx, kept) })
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	m.groups, m.absorbed, m.fitted = groups, count, count
	return nil
}

// keep chooses the results for the window, with room for those that come before the next fit.
func (m *Model) keep(count int) []*engine.Observation {
	all := make([]*engine.Observation, count)
	for i := range all {
		all[i] = &m.history[i]
	}
	if count < m.window {
		return all
	}
	centre := m.baseline.x
	if m.Ready() {
		centre = m.Incumbent().X
	}
	return thin(all, centre, m.window-m.window/4)
}

// thin keeps, in order, the newest third of size results and those nearest to centre. Results past
// a limit or without readings count as much nearer: they are the ones not to forget.
func thin(all []*engine.Observation, centre []float64, size int) []*engine.Observation {
	if len(all) <= size {
		return all
	}
	older := len(all) - size/3
	order, distances := make([]int, older), make([]float64, older)
	for i, o := range all[:older] {
		order[i] = older - 1 - i
		for k, x := range o.X {
			distances[i] += (x - centre[k]) * (x - centre[k])
		}
		if !o.Feasible() {
			distances[i] /= 9
		}
	}
	sortBy(order, distances)
	order = order[:size-size/3]
	slices.Sort(order)
	kept := make([]*engine.Observation, 0, size)
	for _, i := range order {
		kept = append(kept, all[i])
	}
	return append(kept, all[older:]...)
}
