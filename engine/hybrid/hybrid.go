// Package hybrid combines methods for users who choose none. It finds out whether readings repeat
// exactly and which knobs matter, and then lets bo, linebo and a trust region share the measurements by
// their success.
package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
)

// Hybrid is what auto chooses when no limit must hold.
var Hybrid = engine.Spec{
	Name: "hybrid", Summary: "tests for noise and idle knobs, then shares the budget between bo and linebo",
	Abilities: engine.Abilities{Constraints: true, Noise: true, Discrete: true, Parallel: true, HealthChecked: true, Rules: true, Coupling: true},
	Settings:  sharedSettings(), Roles: roles,
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		task.Noise = s.Number("noise", task.Noise)
		m := &method{task: task, settings: s, opening: newOpening(task), bifurcation: newBifurcation(task), excursion: region.NewExcursion(task, s)}
		m.bifurcation.within = m.excursion.Box(task.Box)
		return m, nil
	},
}

func roles(task engine.Task, _ engine.Settings) []engine.Role {
	o, withNoise, ifExact := newOpening(task), "takes turns with bo", "shares the budget by its gains"
	if suitsLines(&task) {
		withNoise = "searches alone but for some random points"
	}
	if onlyChoices(&task) {
		ifExact = "leaves the choices to bo"
	}
	lines, declared := "if readings are exact, "+ifExact+"; if not, "+withNoise, ""
	_, noTrust := model.MetricKnobs(&task)
	switch {
	case o.noisy() || task.Context != nil:
		lines, declared, noTrust = withNoise, "the readings are taken as noisy", "it needs exact readings"
	case o.exact():
		lines, declared = ifExact, "the readings are declared exact"
	}
	return []engine.Role{
		engine.RoleUnless(declared, "noise test", "measures one point twice"),
		engine.RoleUnless(newBifurcation(task).unsuited(), "bifurcation", "finds which knobs matter, if few do and there is little noise"),
		{Part: "bo", Text: "searches the whole space"}, {Part: "linebo", Text: lines},
		engine.RoleUnless(noTrust, "trust region", "if readings are exact, follows valleys in the knobs of the metric"),
	}
}

type method struct {
	task        engine.Task
	settings    engine.Settings
	history     []engine.Observation
	opening     *opening
	bifurcation *bifurcation
	progress    progress
	excursion   *region.Excursion
	// portfolio is nil until it is needed, and is built again whenever its findings change.
	portfolio *portfolio

	// outstanding is the opening's proposal that has no result yet.
	outstanding []float64
	// aim is the knob that the operator chose for the next line, or nil. If that knob seemed idle,
	// everyKnob is searched from then on.
	aim       *int
	everyKnob bool
}

func (m *method) Tell(o engine.Observation) {
	m.history = append(m.history, o)
	if m.task.Parallel <= 1 || engine.SamePoint(o.Sent(), m.outstanding) {
		m.outstanding = nil
	}
	m.opening.tell(o)
	m.bifurcation.tell(o)
	m.excursion.Tell(o)
	m.progress.stays = m.excursion.Exceeded()
	m.progress.tell(o, &m.task, len(m.history), len(m.knobs()))
}

func (m *method) Reject(x []float64) {
	if engine.SamePoint(x, m.outstanding) {
		m.outstanding = nil
	}
	// A rebuilt method hears of rejections without having been asked.
	m.opening.skip(x)
	if engine.SamePoint(x, m.bifurcation.next().X) {
		m.bifurcation.abandon()
	}
	m.currentPortfolio().reject(x)
}

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if m.outstanding == nil {
		proposal := m.opening.next(m.progress.best, len(m.history))
		if proposal.X == nil && (m.opening.exact() || m.opening.noisy()) {
			proposal = m.bifurcation.next()
		}
		m.outstanding = proposal.X
		if proposal.X != nil {
			return proposal, nil
		}
	}
	p := m.currentPortfolio()
	if m.outstanding != nil {
		p.bo.Await(p.project(m.outstanding))
	}
	if m.aim != nil && m.modelled() != nil && p.lineBusy == nil && slices.Contains(p.knobs, *m.aim) {
		if proposal, err := p.askAimed(ctx, *m.aim); err == nil {
			if proposal.Line != nil {
				m.aim = nil
			}
			return p.proposal(proposal), nil
		}
	}
	proposal, err := p.ask(ctx, m.outstanding != nil)
	if err != nil {
		return proposal, err
	}
	return p.proposal(proposal), nil
}

// Aim implements engine.Aimer. The line comes once the opening tests are over, even along a knob
// that they found idle.
func (m *method) Aim(knob int) {
	m.aim = &knob
	if active := m.bifurcation.active(); active != nil && !slices.Contains(active, knob) {
		m.everyKnob = true
	}
}

// knobs lists those being searched. Knobs with a faint effect rejoin once the others have converged.
func (m *method) knobs() []int {
	if active := m.bifurcation.active(); active != nil && !m.everyKnob && !(m.bifurcation.faint && m.progress.converged) {
		return active
	}
	return m.task.Box.Free()
}

// currentPortfolio returns the portfolio for the present findings, told all that it should know.
func (m *method) currentPortfolio() *portfolio {
	now := findings{exact: m.opening.exact(), noisy: m.opening.noisy(), knobs: m.knobs()}
	if now.exact {
		now.epoch = m.progress.epoch
	}
	if t := m.portfolio; t == nil || t.exact != now.exact || t.noisy != now.noisy || t.epoch != now.epoch || !slices.Equal(t.knobs, now.knobs) {
		m.portfolio = newPortfolio(m.task, m.settings, now, m.bifurcation.from)
	}
	m.portfolio.catchUp(m.history)
	return m.portfolio
}

func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	if m.opening.noisy() {
		p := m.currentPortfolio()
		best, err := p.leader().Best(ctx)
		if best == nil {
			return nil, err
		}
		return &engine.Estimate{X: p.lift(best.X), Belief: best.Belief}, err
	}
	if m.progress.best == nil {
		return nil, nil
	}
	return &engine.Estimate{X: m.progress.best.X, Belief: engine.Belief{Mean: m.progress.best.Y}}, nil
}

// progress follows the best reading, and starts a new epoch when the search has stopped gaining.
type progress struct {
	best *engine.Observation
	// epoch is the count of results at the last restart; first and lowest are readings since then.
	epoch, lastGain int
	first, lowest   float64
	started         bool
	converged       bool
	// stays rules out a restart, which would jump across the ranges.
	stays bool
}

const (
	// A gain counts if it adds the share leastGain to that so far: about all that a model can resolve.
	leastGain = 1e-7
	// The search has stalled after so many results without one: a few sweeps of the knobs.
	leastPatience, patiencePerKnob = 15, 4
)

func (p *progress) tell(o engine.Observation, task *engine.Task, count, knobs int) {
	usable := o.Feasible() && task.Open(&o)
	if usable && (p.best == nil || o.Y < p.best.Y) {
		p.best = &o
	}
	switch {
	case usable && !p.started:
		p.first, p.lowest, p.started, p.lastGain = o.Y, o.Y, true, count
	case usable && o.Y < p.lowest-leastGain*math.Abs(p.first-p.lowest):
		p.lowest, p.lastGain = o.Y, count
	case o.Imported:
		p.lastGain = count
	}
	patience := leastPatience + patiencePerKnob*knobs
	if stalled := count-p.lastGain >= patience; stalled && p.started {
		// The first stall only lets faint knobs back in; a restart needs budget enough to get somewhere.
		if p.converged && !p.stays && task.Budget-count >= 2*patience {
			p.epoch, p.started = count, false
		}
		p.converged, p.lastGain = true, count-patience/2
	}
}
