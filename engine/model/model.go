// Package model turns results into Gaussian processes for the objective, each limit and the chance of
// failure, with no hyperparameter from the user. Every method that needs a posterior gets it here.
package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Model is a function of the results told to it, in their order. Unless it has fallen behind by more
// than its schedule's backlog, it does not matter when it is brought up to date.
type Model struct {
	task engine.Task
	options
	scaling  Scaling
	schedule Schedule
	watcher  Watcher
	focus    func(count int) []float64

	history []*engine.Observation
	// These count results: those that repeats has heard, those that the processes have taken in, and
	// those at the last fit and the last fit from scratch.
	heard, absorbed, fitted, restarted int

	covariates
	repeats  *Repeats
	baseline Baseline
	// fallen is zero unless the noise has fallen since the baseline.
	fallen   Scatter
	coupling Coupling
	// past is nil unless the task has earlier runs.
	past  *past
	shift *shift
	// processes holds the objective's, then the limits', then that of failures if any occurred. It is
	// nil before the first fit.
	processes []*Process
}

// Scaling is how a model finds its units and priors: Local or Global.
type Scaling interface {
	schedule() Schedule
	// begin returns how many results the first fit takes, or 0 while they are too few.
	begin(m *Model) int
	// layout groups the limits into processes.
	layout(m *Model) [][]Reading
	// prepare sets a new process's warps and results, and plans its fit. Last is the process that it
	// replaces, or nil.
	prepare(m *Model, p, last *Process, next fitting) fitPlan
}

// Watcher hears how each result compared with the prediction made before it. It does not hear of the
// results that are skipped in a backlog.
type Watcher interface {
	// Urgent reports whether a fit should not wait. It must change nothing.
	Urgent([]Residual) bool
	// Record is called once the result has been taken in.
	Record(*engine.Observation, []Residual)
}

// Residual compares one reading with its prediction, in the model's units.
type Residual struct {
	Reading          Reading
	Value, Predicted float64
	// Z is the difference in deviations, noise included; NaN if the reading is missing.
	Z float64
	// Earlier is what an earlier run suggested of a safe run's limit; else NaN.
	Earlier float64
}

// New returns a model without data. It reads the keys of Settings that are given.
func New(task engine.Task, settings engine.Settings, scaling Scaling) *Model {
	schedule := scaling.schedule()
	m := &Model{task: task, options: readOptions(settings, schedule.Window), scaling: scaling, schedule: schedule}
	if !math.IsNaN(m.noise) {
		m.task.Noise, m.task.Limits = m.noise, slices.Clone(task.Limits)
		for i, limit := range task.Limits {
			if limit.OnObjective {
				m.task.Limits[i].Noise = m.noise
			}
		}
	}
	if global, ok := scaling.(Global); ok && !global.Adapts {
		m.adapts = false
	}
	m.repeats = NewRepeats(&m.task)
	if _, local := scaling.(Local); local && !settings.AsPublished() {
		m.coupling.Knobs, _ = MetricKnobs(&task)
	}
	if task.Track {
		m.repeats.varies = true
		m.startDrifting()
	}
	return m
}

// InCoordinates restates a task for a model of points that a method has mapped to its own coordinates.
func InCoordinates(task engine.Task, dim int) engine.Task {
	task.Space, task.Start, task.Earlier = slices.Repeat(engine.Space{{High: 1}}, dim), nil, nil
	task.Box = engine.Box{Low: slices.Repeat([]float64{math.Inf(-1)}, dim), High: slices.Repeat([]float64{math.Inf(1)}, dim)}
	return task
}

// Watch sets the model's one watcher.
func (m *Model) Watch(w Watcher) { m.watcher = w }

// Tell records a result. Sync takes it in.
func (m *Model) Tell(o engine.Observation) { m.history = append(m.history, &o) }

// History returns all results told.
func (m *Model) History() []*engine.Observation { return m.history }

// Forget drops the results of a synced model and all that was fitted to them. It keeps its Repeats.
func (m *Model) Forget() {
	*m = Model{task: m.task, options: m.options, scaling: m.scaling, schedule: m.schedule, watcher: m.watcher, repeats: m.repeats, covariates: m.covariates}
}

// Ready reports whether Sync has made a first fit. Only then can the model be asked about points.
func (m *Model) Ready() bool { return m.processes != nil }

// Repeats says which points were measured and whether readings are noisy, as of the last Sync.
func (m *Model) Repeats() *Repeats { return m.repeats }

// Exact reports whether the objective's readings are known to repeat exactly.
func (m *Model) Exact() bool { return m.repeats.Exact() }

// Measured reports whether x has been measured.
func (m *Model) Measured(x []float64) bool { return m.repeats.Visits(x) > 0 }

// Window is the most results that a process holds.
func (m *Model) Window() int { return m.window }

// Objective is the objective's process.
func (m *Model) Objective() *Process { return m.processes[0] }

// Constraints are the limits' processes and, once a measurement has been lost, that of failures.
func (m *Model) Constraints() []*Process { return m.processes[1:] }

// Sync brings the processes up to date. After a cancelled call it can be called again.
func (m *Model) Sync(ctx context.Context) error {
	if err := m.recall(ctx); err != nil {
		return err
	}
	for m.absorbed < len(m.history) {
		if err := ctx.Err(); err != nil {
			return err
		}
		var err error
		switch next := m.absorbed + 1; {
		case !m.Ready():
			err = m.begin(ctx)
		case len(m.history)-next > m.schedule.Backlog:
			err = m.refit(ctx, m.nextCatchUp())
		default:
			err = m.absorb(ctx, next)
		}
		if err != nil {
			return err
		}
		m.learnCoupling()
	}
	m.updatePresent(len(m.history))
	m.updateShift()
	return ctx.Err()
}

// begin makes the first fit, as soon as there are results enough.
func (m *Model) begin(ctx context.Context) error {
	count := m.scaling.begin(m)
	if count == 0 {
		m.hear(len(m.history))
		m.absorbed = len(m.history)
		return nil
	}
	m.absorbed = 0
	return m.refit(ctx, count)
}

// hear tells repeats of the first count results.
func (m *Model) hear(count int) {
	for ; m.heard < count; m.heard++ {
		m.repeats.Tell(m.history[m.heard])
	}
}

// absorb takes in the count-th result: in O(n²), unless a fit is due or the result calls for one.
func (m *Model) absorb(ctx context.Context, count int) error {
	m.hear(count)
	o := m.history[count-1]
	probes := make([]gp.Probe, len(m.processes))
	for i, p := range m.processes {
		probes[i] = p.Probe(p.input(o, p.Covariates))
		probes[i].NoiseFactor = p.foresee(o, probes[i])
	}
	residuals := m.residuals(o, probes)
	if m.fitDue(count, residuals) {
		if err := m.refit(ctx, count); err != nil {
			return err
		}
	} else {
		for i, p := range m.processes {
			p.add(o, probes[i])
		}
		m.absorbed = count
	}
	if m.watcher != nil {
		m.watcher.Record(o, residuals)
	}
	return nil
}

func (m *Model) residuals(o *engine.Observation, probes []gp.Probe) (residuals []Residual) {
	at := &Forecast{Points: [][]float64{o.X}, model: m}
	for i, p := range m.processes {
		for k, r := range p.Readings {
			if r != Failure {
				value, b := p.Warps[k].Apply(r.Of(o)), probes[i].Beliefs[k]
				z := (value - b.Mean) / math.Hypot(b.SD, p.Noise(k)*math.Sqrt(probes[i].NoiseFactor))
				residuals = append(residuals, Residual{r, value, b.Mean, z, at.Earlier(p, k, 0)})
			}
		}
	}
	return residuals
}

// fitting is the occasion of a fit.
type fitting struct {
	// count is the number of results so far, and results are those in the window.
	count   int
	results []*engine.Observation
	// restart asks for starts from scratch too, in case the last optimum has become a poor local one.
	restart bool
	// drifting makes time an input.
	drifting bool
}

// refit rebuilds every process from the first count results: a second time, if that shows drift.
func (m *Model) refit(ctx context.Context, count int) error {
	m.hear(count)
	m.followNoise()
	next := fitting{count: count, results: m.keep(count), restart: m.restartDue(count), drifting: m.drifting}
	processes, err := m.fitAll(ctx, next)
	if err == nil && !m.drifting && m.showsDrift(processes, count) {
		next.drifting = true
		processes, err = m.fitAll(ctx, next)
	}
	if err != nil {
		return err
	}
	if next.drifting {
		m.startDrifting()
	}
	m.processes, m.absorbed, m.fitted = processes, count, count
	if next.restart {
		m.restarted = count
	}
	return nil
}

func (m *Model) fitAll(ctx context.Context, next fitting) ([]*Process, error) {
	layout := append([][]Reading{{Objective}}, m.scaling.layout(m)...)
	if slices.ContainsFunc(next.results, lost) {
		layout = append(layout, []Reading{Failure})
	}
	processes, errs := make([]*Process, len(layout)), make([]error, len(layout))
	engine.Each(len(layout), func(i int) {
		p, next := &Process{Readings: layout[i], runs: m.runs(layout[i][0])}, next
		last := m.inherited(p)
		if i < len(m.processes) {
			last = m.processes[i]
		}
		if p.runs > 0 {
			next.results = m.withEarlier(next.results)
		}
		plan := m.scaling.prepare(m, p, last, next)
		m.shareNoise(p, &plan, last)
		m.addCovariates(p, &plan, last, next)
		processes[i], errs[i] = p, p.fit(ctx, plan)
	})
	return processes, cmp.Or(errs...)
}
