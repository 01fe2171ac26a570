package line

import (
	"context"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/safety"
)

type method struct {
	task engine.Task
	config
	model *model.Model
	safe  *safety.Set
	// envelope is nil unless Lipschitz bounds are switched on.
	envelope *acquire.Envelope
	// excursion is nil unless the run must keep near its start's reading.
	excursion *region.Excursion
	// spacing lays out one side of a line's grid, given the room on that side.
	spacing func(sign, room float64) []float64

	// search is the current line, or nil. Lines counts the lines begun, by oracle too.
	search   *search
	lines    int
	byOracle map[string]int
	// probed counts the probes since the last full line.
	probed int
	// origins holds those of the latest lines.
	origins [][]float64

	// aim is the knob that the operator chose for the next line, or nil.
	aim *int

	// present is where the machine stands, if that is known.
	present  []float64
	proposal *engine.Proposal
	rejected [][]float64
	// incumbent and the barrier's weight are kept until the next result.
	incumbent *safety.Incumbent
	barrier   float64
	// Under a Guide, cost stands in for the objective on a new line, and costs on the line's grid.
	cost  Cost
	costs []engine.Belief
}

func newMethod(task engine.Task, s engine.Settings) (engine.Method, error) {
	if s.AsPublished() {
		return newPaper(task, s)
	}
	return build(task, s, safety.Default), nil
}

func build(task engine.Task, s engine.Settings, policy safety.Policy) *method {
	safe := safety.New(task, s, policy)
	m := &method{task: task, config: readConfig(task, s), model: safe.Model(), safe: safe, envelope: acquire.NewEnvelope(s), byOracle: map[string]int{}}
	m.spacing, m.excursion = m.bunched, region.NewExcursion(task, s)
	return m
}

func (m *method) Tell(o engine.Observation) {
	m.model.Tell(o)
	m.envelope.Add(o)
	m.excursion.Tell(o)
	m.proposal, m.rejected, m.incumbent = nil, nil, nil
	if !o.Imported {
		m.present = o.Sent()
	}
	if o.Line == nil || len(o.Line.Origin) != m.task.Dim() {
		return
	}
	if o.Line.Number > m.lines {
		m.begin(o.Line)
		if !m.wouldChoose(o.Line) {
			m.search = nil
		}
	}
	if m.search != nil && m.search.line.Number == o.Line.Number {
		m.search.taken++
		m.search.latest = distanceAlong(o.Line, o.X)
	}
}

func (m *method) Reject(x []float64) {
	m.proposal, m.rejected = nil, append(m.rejected, x)
}

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) { return m.ask(ctx, m.propose) }

// ask keeps a proposal until it is answered.
func (m *method) ask(ctx context.Context, propose func(context.Context) (engine.Proposal, error)) (engine.Proposal, error) {
	if err := m.sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	if m.proposal == nil {
		proposal, err := propose(ctx)
		if err != nil {
			return proposal, err
		}
		m.proposal = &proposal
	}
	return *m.proposal, nil
}

// propose is the default's search. docs/methods/lines.md lists where it departs from paper's.
func (m *method) propose(ctx context.Context) (engine.Proposal, error) {
	if m.tracking() {
		if proposal, ok := m.track(); ok {
			return proposal, nil
		}
	}
	origin := func() []float64 { return m.safe.Origin(*m.incumbent, m.barrier, m.currentLine()...) }
	return m.alongLines(ctx, origin, m.choose)
}

// alongLines chooses a point on the current line or, once that is solved, on a new one through origin.
func (m *method) alongLines(ctx context.Context, origin func() []float64, choose func() (engine.Proposal, bool)) (engine.Proposal, error) {
	if !m.model.Ready() {
		return m.model.Open(m.wasRejected)
	}
	if m.search != nil && m.aim == nil && !m.solved() {
		if proposal, ok := choose(); ok {
			return proposal, nil
		}
	}
	// A line may offer nothing: no new grid point, or no safe one.
	for range linesTried(len(m.task.Box.Free())) {
		if err := ctx.Err(); err != nil {
			return engine.Proposal{}, err
		}
		line := m.lineThrough(origin())
		if line == nil {
			break
		}
		m.begin(line)
		if proposal, ok := choose(); ok {
			return proposal, nil
		}
	}
	m.search = nil
	if best := m.incumbent.X; !m.model.Exact() && !m.wasRejected(best) && (m.incumbent.Feasible || !m.task.Safe) {
		return engine.Proposal{X: best, Why: "measure the best point again"}, nil
	}
	if m.task.Safe {
		return m.safe.Hold(*m.incumbent, m.rejected != nil)
	}
	return m.model.Anywhere("no line offers a new point, so try elsewhere", m.wasRejected)
}

// linesTried bounds the lines of one step: enough for a sweep of up to 20 knobs, with the other kinds
// of line between.
func linesTried(knobs int) int {
	const mostKnobs, spare = 20, 8
	return 2*min(knobs, mostKnobs) + spare
}

func (m *method) wasRejected(x []float64) bool {
	return engine.IndexOfPoint(m.rejected, x) >= 0
}

// sync brings the model, the line's forecast and the incumbent up to date.
func (m *method) sync(ctx context.Context) error {
	if err := m.safe.Sync(ctx); err != nil || !m.model.Ready() || m.incumbent != nil {
		return err
	}
	best := m.safe.Incumbent(m.currentLine()...)
	m.incumbent, m.barrier = &best, m.safe.BarrierWeight(best)
	return nil
}

func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	if err := m.sync(ctx); err != nil {
		return nil, err
	}
	return m.safe.Estimate(m.incumbent), nil
}

func (m *method) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := m.sync(ctx); err != nil || !m.model.Ready() {
		return nil, err
	}
	return m.safe.Predict(x, *m.incumbent, m.currentLine()...), nil
}

func (m *method) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	return m.safe.Survey(ctx, points, m.beta)
}

func (m *method) Warnings() []string { return m.safe.Warnings() }

func (m *method) Drifting() bool { return m.model.Drifting() }

func (m *method) Untried() []engine.Change { return m.safe.Untried(m.incumbent) }
