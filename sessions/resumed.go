package sessions

import (
	"slices"

	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// resumed is the first event of a run that goes on from its journal.
type resumed struct {
	// entries are the changes to make first.
	entries []journal.Entry
	// reopen keeps the open move open, and lets a walk go on. It is for runs that are asked and told.
	reopen bool
	// onScreen says that someone has opened the run at a screen.
	onScreen bool
	// found is where the knobs were read to stand, if the machine can be read.
	found position
}

func (e resumed) apply(c *core) {
	r := c.record
	for _, entry := range e.found.stretches {
		c.out.emit(write{entry})
	}
	var walk record.Walk
	if r.Last != nil && len(e.entries) == 0 {
		walk = r.LastWalk(r.Task.Space)
	}
	if c.driver.source() != fromCaller { // for a caller, opening the journal is not news
		c.write(journal.Entry{Kind: journal.Action, Who: journal.Operator, Action: journal.Resume})
	}
	for _, entry := range e.entries {
		entry.Who = journal.Operator
		c.write(entry)
	}
	e.logHistory(c)
	e.resumeRetreat(c)
	c.method.best = r.Best
	c.display.publish(r)
	if c.onPlates() {
		c.takeUpQuestions()
	} else if r.Last != nil && (e.reopen || c.driver.source() != fromEvaluator && r.Unanswered() && len(r.Repeats) > 0) {
		e.reopenMove(c, walk)
	}
	if e.found.x != nil {
		e.adoptPosition(c)
	}
	// Whoever opens a run at a screen may only want to look, and the machine may have changed meanwhile.
	// A server goes on by itself, unless the run was paused.
	asksAnyway := c.driver.source() != fromEvaluator || r.Approval && r.Outage == nil
	if c.driver.attended() && (r.Paused || e.onScreen && !asksAnyway) && !c.hold.active() && r.Remaining() > 0 {
		c.hold.pause(e.explainPause(c))
	}
}

func (resumed) explainPause(c *core) string {
	if goal := c.course.goal; goal.purpose == record.Retreat {
		return goal.alarm + ". The run is paused there: go on to get back within the limits"
	}
	return "the run has been resumed, and nothing moves until you go on"
}

// logHistory begins the log with the earlier changes, and with where the run stood.
func (resumed) logHistory(c *core) {
	r := c.record
	for _, change := range tail(r.Logbook, LogLength) {
		c.out.log(Event{Step: change.After, Time: change.Time, Kind: Action, Text: change.Text, By: change.By})
	}
	c.out.logf(Info, "resumed after %d of %d measurements", r.Evaluations, r.Task.Budget)
	switch open := r.Open(); {
	case c.onPlates():
	case len(open) > 1:
		c.out.logf(Info, "%d questions stay open: `vernier ask` lists them, and `vernier tell` takes their readings", len(open))
	case r.Task.Parallel > 1 && len(r.Pending) > 0:
		c.out.logf(Info, "measurements cut short so far, which the budget does not count: %d", len(r.Pending))
	case r.Unanswered() && len(r.Repeats) > 0:
		c.out.logf(Info, "%d of the repeats at %s have been typed, and are kept", len(r.Repeats), r.Task.Space.Describe(r.Last.X))
	case r.Unanswered():
		c.out.logf(Warning, "the machine was last sent %s, and no result was recorded there", r.Task.Space.Describe(r.Last.X))
	}
}

// resumeRetreat takes up a retreat that the run still owed.
func (resumed) resumeRetreat(c *core) {
	r := c.record
	switch last := r.Trials.Newest(); {
	case last == nil || !r.Task.Safe:
	case !last.Within:
		c.retreat(last.Breach(r.Task.Limits))
	case last.Purpose == record.Retreat && last.Walk:
		c.retreat("the run was stopped on its way back from a limit")
	}
}

// reopenMove restores what the loop otherwise keeps from one step to the next. A goal of the
// operator's ends with the process in which it was given.
func (resumed) reopenMove(c *core, walk record.Walk) {
	r, goal := c.record, c.course.goal.purpose
	for _, move := range r.Open() {
		if move != r.Last && c.driver.source() != fromCaller {
			continue // it is still the caller's to answer
		}
		step := guard.Step{ID: c.course.newID(), X: move.X, Why: move.Why, Expected: move.Expected, Repeated: len(r.Repeats)}
		c.course.underWay[move.ID] = &planner.Offer{Step: step, Walk: walk}
	}
	if last := r.Trials.Newest(); !r.Unanswered() && last != nil && r.Task.Safe && !last.Within {
		return
	}
	runsOwn := walk.Purpose == record.Search || walk.Purpose == record.Park || walk.Purpose == record.Retreat
	if len(walk.Stops) > 0 && runsOwn && (goal == record.Search || goal == walk.Purpose) {
		c.course.walk = &walk
	}
}

// adoptPosition goes on from where the knobs were found. Someone who moved them may have had a
// reason, so an operator is asked first.
func (e resumed) adoptPosition(c *core) {
	r, why := c.record, record.DescribeMoved(e.found.moved)
	if !slices.Equal(e.found.x, r.Present()) || r.Standing != nil && !slices.Equal(e.found.x, r.Standing) {
		c.write(journal.Entry{Kind: journal.Position, X: r.Task.Space.Values(e.found.x), Why: why})
		followLeftOut(c)
	}
	if why == "" {
		return
	}
	if r.Amendment != nil && r.Task.Safe && r.Trials.FewerThan(1) {
		dropResults(c, journal.Entry{Kind: journal.Restart, X: r.Task.Space.Values(r.Present()), Why: "the knobs were moved before any reading under the amended problem"})
	}
	if c.driver.attended() {
		c.pause(Warning, why+". Continue to go on from there")
	} else {
		c.out.logf(Warning, "%s. The run goes on from there", why)
	}
}
