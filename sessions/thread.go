package sessions

import (
	"context"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// haltAction records that a row of failures was reported, after which the count starts again.
const haltAction = "halt"

// thread is what the loop otherwise keeps in memory from one step to the next. A run that is asked
// and told, each time by a new process, picks it up from the journal.
type thread struct {
	// onward is the rest of the last move's walk; broken, whether anything has since called it off.
	onward *journal.Onward
	broken bool
	// searching is true if the last move served the method.
	searching          bool
	failures, refusals int
}

func (t *thread) follow(e journal.Entry) {
	switch e.Kind {
	case journal.Move:
		t.onward, t.broken, t.searching = e.Onward, false, purpose(e.Purpose) == search
	case journal.Result:
		if t.failures++; e.Failure == "" {
			t.failures = 0
		}
		if t.searching {
			t.refusals = 0
		}
	case journal.Reject:
		t.broken = true
		t.refusals = (t.refusals + 1) % maxRefusals
	case journal.Best, journal.Line:
	default:
		t.broken = true
		if e.Action == haltAction {
			t.failures = 0
		}
	}
}

// onward describes the rest of a step's walk, if the step is not measured by an evaluator.
func (r *Run) onward(step *offer) *journal.Onward {
	if r.evaluator != nil || step.arrives() {
		return nil
	}
	j := &step.journey
	rest := &journal.Onward{Asked: r.asked(j), Why: j.proposal.Why}
	for _, s := range j.stops {
		rest.Stops = append(rest.Stops, journal.Stop{X: r.task.Space.Values(s.x), Retraced: s.retraced})
	}
	if line := j.proposal.Line; line != nil {
		rest.Line, rest.Origin, rest.Direction, rest.Oracle = line.Number, r.named(line.Origin), r.named(line.Direction), line.Oracle
	}
	return rest
}

// lastJourney is the inverse of onward. A damaged walk comes back as one that has arrived.
func (c *record) lastJourney(rest *journal.Onward) journey {
	arrived := journey{purpose: c.last.purpose, goal: c.last.x}
	if rest == nil || len(rest.Stops) == 0 {
		return arrived
	}
	j := journey{purpose: c.last.purpose, proposal: engine.Proposal{X: c.vector(rest.Asked), Why: rest.Why}}
	for _, s := range rest.Stops {
		x, err := c.point(s.X)
		if err != nil {
			return arrived
		}
		j.goal, j.stops = x, append(j.stops, stop{x: x, retraced: s.Retraced})
	}
	if origin, direction := c.vector(rest.Origin), c.vector(rest.Direction); origin != nil && direction != nil {
		j.proposal.Line = &engine.Line{Number: rest.Line, Origin: origin, Direction: direction, Oracle: rest.Oracle}
	}
	return j
}

// takeUp follows pickUp in a run whose caller measures: the open question stays open, and a walk
// goes on to its goal.
func (r *Run) takeUp(t thread) {
	r.evaluator, r.refusals = nil, t.refusals
	if r.last == nil {
		return
	}
	j, open := r.lastJourney(t.onward), r.unanswered()
	if open {
		r.offers++
		r.sent = &offer{Step: Step{ID: r.offers, X: r.last.x, Why: r.last.why, Expected: r.last.expected}, journey: j}
	}
	crossed := !open && r.task.Safe && !r.visits[len(r.visits)-1].within
	// An operator's errand ends with the session in which it was given.
	runsOwn := j.purpose == search || j.purpose == park || j.purpose == retreat
	if len(j.stops) > 0 && runsOwn && !t.broken && !crossed && (r.errand == "" || r.errand == j.purpose) {
		r.journey = &j
	}
}

// caller stands in for the evaluator while a run whose caller measures is set up, so that the
// problem's own is neither needed nor started. takeUp removes it.
type caller struct{}

func (caller) Measure(context.Context, int, engine.Point) objectives.Result {
	return objectives.Result{Failure: "the problem has no evaluator"}
}

func (caller) Close() error { return nil }

// callerMeasures reports whether the recorded problem has no way of its own to be measured.
func (c *record) callerMeasures() bool {
	return c.header.Builtin == "" && len(obstacles(c.def, false)) > len(obstacles(c.def, true))
}
