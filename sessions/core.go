// Package sessions is a tuning run. Its core is a state machine that touches no file, clock or
// program: step takes events, and returns effects. A loop, on one goroutine, carries them out.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package sessions

import (
	"math"
	"time"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// core is the state of a run. docs/architecture.md has its diagram.
type core struct {
	record *record.Record
	driver driver
	// pace is the least time between two measurements, in seconds.
	pace float64
	// state is what the run is doing. Only step sets it, from the fields below.
	state State
	// hold says whether the run may send anything, and course where it is going.
	hold   hold
	course course
	// end is nil until the run is to end.
	end *ending

	method   methodState
	display  display
	lookout  lookout
	amending amending
	control  access.Control
	out      outbox
}

// ending is why a run ends. Err is nil if nothing went wrong.
type ending struct {
	err         error
	interrupted bool
}

// event is something that has happened to a run. Each type holds its own transition.
type event interface{ apply(*core) }

// step takes the events that came together, starts whatever is then due, and returns the effects to
// carry out, in order.
func (c *core) step(now time.Time, events ...event) []effect {
	c.out.now = now
	for _, e := range events {
		e.apply(c)
	}
	wait := c.advance()
	if c.end == nil {
		c.plot(wait)
	}
	c.state = c.classify()
	c.lookout.lookIfDue(c)
	return c.out.flush()
}

// advance takes the run as far as it can go now. A positive result is the time until the next step.
func (c *core) advance() time.Duration {
	for c.end == nil && c.driver.demand() != demandNothing {
		searching := c.driver.demand() >= demandSteps && c.sent() == nil
		switch {
		case searching && c.driver.reasonToHalt(c) != nil:
			c.halt(c.driver.reasonToHalt(c))
		case c.method.busy:
			return 0
		case !c.method.assessed:
			c.start(assessTask{c.situation()})
		case c.amending.due(c):
			c.start(readProblemTask{c.amending.request, c.record.Definition, presentValues(c.record)})
		case searching && c.dueToStop() != "":
			stopSearching(c, c.dueToStop())
		case searching && len(c.course.underWay) == 0 && duePairs(c) != nil:
			beginPairs(c, duePairs(c))
		case searching && c.method.stalled != c.version() && duePairs(c) != nil:
			c.method.stalled = c.version() // a result that is still to come may be the best
		case searching && c.atGoal():
			c.arrive()
		case searching && c.finished() && c.driver.demand() == demandEnd:
			c.end = &ending{}
		case searching && untriedIsDue(c):
			offerUntried(c)
		case searching && c.needsProposal():
			c.start(proposeTask{c.situation(), c.course.request(c.record), c.version()})
		case c.display.watched && !c.display.drawn:
			c.start(drawTask{c.situation(), c.course.position()})
		case !searching || !c.maySend():
			return 0
		case c.untilDue() > 0:
			c.out.emit(wake{c.untilDue()})
			return c.untilDue()
		default:
			c.send()
		}
	}
	return 0
}

// plot starts to draw the plots that are out of date, if the method is idle. Wait is how long the run will not
// need the method.
func (c *core) plot(wait time.Duration) {
	if c.method.busy || !c.method.assessed || c.display.plotting {
		return
	}
	if wait == 0 && len(c.course.underWay) == 0 {
		wait = math.MaxInt64 // the run waits for the operator
	}
	requests, rest := c.display.plots.Due(c.out.now, c.version(), wait)
	if rest > 0 {
		c.out.emit(wake{rest})
	}
	if len(requests) > 0 {
		c.display.plotting = true
		c.out.emit(compute{newPlotTask(c, requests)})
	}
}

// sent is the step being measured. A parallel run has none, since it goes on meanwhile.
func (c *core) sent() *planner.Offer {
	if c.record.Task.Parallel > 1 || c.record.Last == nil {
		return nil
	}
	return c.course.underWay[c.record.Last.ID]
}

func (c *core) finished() bool {
	r := c.record
	if r.InProcedure() && c.course.goal.purpose == record.Search && !c.course.waits(r) {
		return false // it says itself when it is over
	}
	cannotPark := r.Stopping != "" && !r.InProcedure() && c.course.waits(r) && len(c.course.underWay) == 0
	return r.Remaining() <= c.course.kept(r) || cannotPark || c.method.exhausted && c.course.goal.purpose == record.Search
}

func (c *core) dueToStop() string {
	if c.finished() || c.record.InProcedure() {
		return ""
	}
	return ruleThatHolds(c)
}

func (c *core) needsProposal() bool {
	awaitsResult := len(c.course.underWay) > 0 && (c.method.stalled == c.version() || c.record.InProcedure())
	return c.course.offer == nil && !c.finished() && c.hold.kind != halted && c.course.hasRoom(c.record) && !awaitsResult
}

func (c *core) maySend() bool {
	return c.course.offer != nil && c.record.Remaining() > 0 && !c.hold.active() && c.course.permitted(c.record) && c.course.hasRoom(c.record)
}

// untilDue is the time until the step on offer may be sent. The pace does not hold up a step that the operator has
// just asked for, or a retreat. Looks at a machine that is not ready are `retry` apart.
func (c *core) untilDue() time.Duration {
	r, offer := c.record, c.course.offer
	paced := c.course.sentAt.Add(time.Duration(c.pace * float64(time.Second))).Sub(c.out.now)
	switch {
	case c.course.consent.Approved(&offer.Step) || c.hold.kind == oneStep:
		return 0
	case r.Outage != nil && c.course.retries(r) && c.driver.source() == fromEvaluator:
		retry := r.Definition.Evaluator.RetryAfter()
		return max(paced, min(r.Outage.Looked.Add(retry).Sub(c.out.now), retry))
	case offer.Walk.Purpose == record.Retreat || offer.Walk.Purpose == record.Wait:
		return 0
	}
	return paced
}

func (c *core) situation() *planner.Situation {
	return planner.NewSituation(c.record, c.method.plan, c.method.best)
}

// start has a task done beside the loop, so that commands are obeyed at once.
func (c *core) start(t task) {
	c.method.busy = true
	c.out.emit(compute{t})
}

// cancelWork drops the task and the plots under way, since the run has changed.
func (c *core) cancelWork() {
	if c.method.busy || c.display.plotting {
		c.method.busy, c.display.plotting = false, false
		c.out.emit(cancel{})
	}
}

// write puts an entry into effect and into the journal. The loop carries out no later effect until
// the entry is written.
func (c *core) write(entry journal.Entry) {
	c.out.sign(&entry)
	if err := c.record.Apply(entry); err != nil {
		c.fail(err)
		return
	}
	c.out.emit(write{entry})
}

// act records something that the operator did.
func (c *core) act(action, text string) {
	c.write(journal.Entry{Kind: journal.Action, Who: journal.Operator, Action: action})
	c.out.logf(Action, "%s", text)
}

// pause holds the run, and says why.
func (c *core) pause(kind EventKind, reason string) {
	c.hold.pause(reason)
	c.out.logf(kind, "%s", reason)
}

// fail ends the run. The first error is the one reported.
func (c *core) fail(err error) {
	if c.end == nil {
		c.end = &ending{}
	}
	if c.end.err == nil {
		c.end.err = err
	}
}
