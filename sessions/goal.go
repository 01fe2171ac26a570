package sessions

import (
	"slices"

	"github.com/vernier/vernier/sessions/record"
)

// head turns the run to a goal, and drops the work on the old one.
func (c *core) head(g goal) {
	if c.method.busy || g.purpose == record.Retreat {
		c.cancelWork()
	}
	if c.record.Task.Parallel > 1 && g.purpose != record.Search {
		c.out.emit(forget{}) // or the method would wait for ever on the proposal that is withdrawn
	}
	c.course.head(g)
}

// retreat has a safe run go back to its best point. It goes ahead even in a pause, though not unapproved.
func (c *core) retreat(alarm string) {
	pauseAfter := c.hold.active()
	if c.course.goal.purpose == record.Retreat {
		pauseAfter = c.course.goal.pauseAfter
	}
	c.hold.lift()
	c.head(goal{purpose: record.Retreat, alarm: alarm, pauseAfter: pauseAfter})
}

// atGoal reports whether the machine is already where it is to be sent.
func (c *core) atGoal() bool {
	purpose, best := c.course.goal.purpose, c.method.best
	switch {
	case purpose != record.Retreat && purpose != record.ToBest:
		return false
	case c.course.walk != nil || c.course.offer != nil || c.record.Unanswered():
		return false
	case best == nil:
		return purpose == record.ToBest || slices.Equal(c.record.Present(), c.record.Task.Space.Round(c.record.Start()))
	}
	return slices.Equal(c.record.Present(), best.Send)
}

// arrive ends a goal, and returns to the search.
func (c *core) arrive() {
	reached := c.course.goal
	c.head(search)
	switch {
	case reached.purpose == record.ToStart:
		c.pause(Info, "the machine is back at the start")
	case reached.purpose == record.ToBest && c.method.best == nil:
		c.pause(Warning, "there is no best point to go to")
	case reached.purpose == record.ToBest:
		c.pause(Info, "the machine is at the best point")
	case reached.purpose != record.Retreat || c.method.best == nil:
		// Whether the start is safe is for the method to judge, from more readings.
		if reached.pauseAfter {
			c.hold.pause("")
		}
	case c.mode.attended && c.hold.kind != halted:
		c.pause(Warning, reached.alarm+"; the machine is now at the best safe point")
	default:
		c.out.logf(Info, "the machine is now at the best safe point")
	}
}
