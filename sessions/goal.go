package sessions

import (
	"slices"

	"github.com/vernier/vernier/sessions/record"
)

// setGoal changes where the run is going, and cancels the work on the old goal.
func (c *core) setGoal(g goal) {
	if c.method.busy || g.purpose == record.Retreat {
		c.cancelWork()
	}
	if c.record.Task.Parallel > 1 && g.purpose != record.Search {
		c.out.emit(forget{}) // or the method would wait for ever on the proposal that is withdrawn
	}
	c.course.setGoal(g)
}

// retreat has a safe run get back within its limits. Like any step, that waits for a pause to be
// lifted and for its approval. It keeps the reason for which it began.
func (c *core) retreat(alarm string) {
	before := c.course.goal
	if before.purpose == record.Retreat {
		alarm = before.alarm
	}
	c.setGoal(goal{purpose: record.Retreat, alarm: alarm, pauseAfter: before.pauseAfter})
	if c.hold.active() {
		c.hold.pause(alarm + ". The run is paused there: go on to get back within the limits")
	}
}

// atGoal reports whether the machine is already where it is to be sent.
func (c *core) atGoal() bool {
	r, purpose, best := c.record, c.course.goal.purpose, c.method.best
	switch {
	case purpose != record.Retreat && purpose != record.ToBest:
		return false
	case c.course.walk != nil || c.course.offer != nil || r.Unanswered():
		return false
	case purpose == record.Retreat && !r.Trials.EverKept(nil):
		// Whether the start is safe is for the method to judge, from more readings.
		return slices.Equal(r.Present(), r.SearchStart())
	case best == nil:
		return purpose == record.ToBest
	case purpose == record.Retreat && !r.Trials.Newest().Within:
		return false
	}
	return slices.Equal(r.Present(), r.Task.Space.Round(best.X)) && r.Confirmed()
}

// arrive ends a goal, and returns to the search.
func (c *core) arrive() {
	reached, best := c.course.goal, c.method.best
	c.setGoal(search)
	where := "the machine now reads within the limits"
	if best != nil && slices.Equal(c.record.Present(), c.record.Task.Space.Round(best.X)) {
		where = "the machine is now at the best safe point"
	}
	switch {
	case reached.purpose == record.ToStart:
		c.pause(Info, "the machine is back at the start")
	case reached.purpose == record.ToBest && best == nil:
		c.pause(Warning, "there is no best point to go to")
	case reached.purpose == record.ToBest:
		c.pause(Info, "the machine is at the best point")
	case reached.purpose != record.Retreat || best == nil:
		if reached.pauseAfter && !c.hold.active() {
			c.hold.pause("")
		}
	case c.driver.attended():
		c.pause(Warning, reached.alarm+"; "+where)
	default:
		c.out.logf(Info, "%s", where)
	}
}
