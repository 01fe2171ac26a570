// Package hybrid combines methods for users who choose none. It finds out whether readings repeat
// exactly and which knobs matter, and then lets bo, linebo and a trust region share the measurements by
// their success.
package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/region"
)

// Hybrid is what auto chooses when no limit must hold.
var Hybrid = engine.Spec{
	Name: "hybrid", Summary: "tests for noise and idle knobs, then shares the budget between bo and linebo",
	Abilities: engine.Abilities{Constraints: true, Noise: true, Discrete: true, Parallel: true, Screened: true, Rules: true, Coupling: true},
	Settings:  sharedSettings(),
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		task.Noise = s.Number("noise", task.Noise)
		m := &method{task: task, settings: s, opening: newOpening(task), screen: newScreen(task), excursion: region.NewExcursion(task, s)}
		m.screen.within = m.excursion.Box(task.Box)
		return m, nil
	},
}

// Plan says in words what the method will do on a task.
func Plan(task engine.Task) string {
	noisy, exact := "bo and linebo take turns", "bo and linebo share the budget by their success"
	if newTrustRegion(&task) != nil {
		exact = "bo, linebo and a trust region share the budget by their success"
	}
	if suitsLines(&task) {
		noisy = "linebo searches, with some scouting"
	}
	if !newScreen(task).abandoned {
		exact = "it finds which knobs matter, then " + exact
	}
	switch r := newOpening(task); {
	case r.noisy():
		return "As readings are noisy, " + noisy
	case r.exact():
		return "As readings are exact, " + exact
	}
	return "It measures one point twice: if the readings agree, " + exact + "; if not, " + noisy
}

type method struct {
	task      engine.Task
	settings  engine.Settings
	history   []engine.Observation
	opening   *opening
	screen    *screen
	progress  progress
	excursion *region.Excursion
	// team is nil until it is needed, and is built again whenever its premises change.
	team *team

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
	m.screen.tell(o)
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
	if engine.SamePoint(x, m.screen.next().X) {
		m.screen.abandon()
	}
	m.currentTeam().reject(x)
}

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if m.outstanding == nil {
		proposal := m.opening.next(m.progress.best, len(m.history))
		if proposal.X == nil && (m.opening.exact() || m.opening.noisy()) {
			proposal = m.screen.next()
		}
		m.outstanding = proposal.X
		if proposal.X != nil {
			return proposal, nil
		}
	}
	if p, err := m.askAimed(ctx); p.X != nil || err != nil {
		return p, err
	}
	return m.currentTeam().ask(ctx, m.outstanding)
}

// knobs lists those being searched. Knobs with a faint effect rejoin once the others have converged.
func (m *method) knobs() []int {
	if active := m.screen.active(); active != nil && !m.everyKnob && !(m.screen.faint && m.progress.converged) {
		return active
	}
	return m.task.Box.Free()
}

// currentTeam returns the team for the present premises, told all that it should know.
func (m *method) currentTeam() *team {
	now := premises{exact: m.opening.exact(), noisy: m.opening.noisy(), knobs: m.knobs()}
	if now.exact {
		now.epoch = m.progress.epoch
	}
	if t := m.team; t == nil || t.exact != now.exact || t.noisy != now.noisy || t.epoch != now.epoch || !slices.Equal(t.knobs, now.knobs) {
		m.team = newTeam(m.task, m.settings, now, m.screen.from)
	}
	m.team.catchUp(m.history)
	return m.team
}

func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	if m.opening.noisy() {
		return m.currentTeam().best(ctx)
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
