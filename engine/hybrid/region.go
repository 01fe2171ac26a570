package hybrid

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/quadratic"
)

const (
	// The trust region waits for readingsPerKnob beyond the opening: enough for each knob's slope and
	// bend. Begun sooner, it settles in the first well that it meets.
	readingsPerKnob = 2
	// It then gets from leastRegionShare to mostRegionShare of the measurements,
	// by its gains beside the others', and convergedShare once it has found the bottom of its well.
	leastRegionShare, mostRegionShare, convergedShare = 0.4, 0.95, 0.25
	// The others' gains count for this share only: its steps that gain nothing still teach the metric.
	othersWeight = 0.4
)

// trustRegion is the team's member for exact readings of continuous knobs: a search that learns how they
// are coupled. A nil one never claims a turn.
type trustRegion struct {
	search *quadratic.Search
	// free holds the knobs that are not fixed.
	free subspace
	// step is the search's answer since the last result, if asked is set. It is offered only once.
	step           *quadratic.Step
	asked, offered bool
	// own and others are recent gains, and credit is the claim on the next measurement.
	own, others, credit float64
	lowest              float64
	heard               int
}

// newTrustRegion returns nil if the task does not suit one.
func newTrustRegion(task *engine.Task) *trustRegion {
	knobs := task.Box.Free()
	discrete := slices.ContainsFunc(knobs, func(i int) bool { return task.Space[i].Count() > 0 })
	if discrete || len(knobs) < 2 || len(knobs) > quadratic.MostKnobs || len(task.Limits) > 0 || task.Ruled() || task.Parallel > 1 {
		return nil
	}
	box := engine.Box{Low: pick(task.Box.Low, knobs), High: pick(task.Box.High, knobs)}
	return &trustRegion{search: quadratic.NewSearch(box, task.Coupling.Among(knobs)), free: subspace{kept: knobs, rest: task.Box.Low}, lowest: math.Inf(1)}
}

// next proposes a step if it is this member's turn. Its X is nil otherwise.
func (r *trustRegion) next() engine.Proposal {
	if r == nil || r.credit < 1 {
		return engine.Proposal{}
	}
	if !r.asked {
		r.step, r.asked = r.search.Next(), true
	}
	switch {
	case r.step == nil:
		return engine.Proposal{}
	case r.step.Newton:
		return engine.Proposal{X: r.free.lift(r.step.X), Why: "best point of a quadratic through the nearest readings"}
	}
	return engine.Proposal{X: r.free.lift(r.step.X), Why: "probe where the quadratic's slope is least known"}
}

// offer is next, unless that step is under way.
func (r *trustRegion) offer() engine.Proposal {
	p := r.next()
	if p.X == nil || r.offered {
		return engine.Proposal{}
	}
	r.offered = true
	return p
}

// reject gives up the turn, if x was its step.
func (r *trustRegion) reject(x []float64) {
	if engine.SamePoint(x, r.next().X) {
		r.step = nil
	}
}

// tell takes in a result, and reports whether it answers this member's step. That step is worked out
// again if need be, so that a resumed run arrives at the same state.
func (r *trustRegion) tell(o engine.Observation, task *engine.Task) (own bool) {
	if r == nil {
		return false
	}
	own = !o.Imported && o.Line == nil && engine.SamePoint(o.Sent(), r.next().X)
	if own {
		r.search.Judge(r.step, o.Y)
	}
	gain := 0.0
	if !o.Failed() && task.Open(&o) {
		r.search.Tell(r.free.project(o.X), o.Y)
		if o.Y < r.lowest && !math.IsInf(r.lowest, 1) {
			gain = math.Sqrt(r.lowest - o.Y)
		}
		r.lowest = min(r.lowest, o.Y)
	}
	r.asked, r.offered = false, false
	r.account(gain, own)
	return own
}

// account spends the turn, whoever took it, and earns a share of the next.
func (r *trustRegion) account(gain float64, own bool) {
	r.heard++
	if r.heard < openingSteps+readingsPerKnob*len(r.free.kept) {
		return
	}
	r.own, r.others = gainMemory*r.own, gainMemory*r.others
	if own {
		r.own += gain
	} else {
		r.others += othersWeight * gain
	}
	merit := 0.5
	if total := r.own + r.others; total > 0 && engine.Finite(total) {
		merit = r.own / total
	}
	share := leastRegionShare + (mostRegionShare-leastRegionShare)*merit
	if r.search.Converged() {
		share = convergedShare
	}
	r.credit = math.Mod(r.credit, 1) + share
}

// coupling is the curvature at the best point, or nil.
func (r *trustRegion) coupling() engine.Coupling {
	if r == nil {
		return nil
	}
	return r.search.Coupling().Spread(r.free.kept, len(r.free.rest))
}
