package sessions

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// State is what a run is doing.
type State int

const (
	// Thinking: the method is choosing a point, or the run waits out its pace.
	Thinking State = iota
	Measuring
	Paused
	AwaitingApproval
	// AwaitingReadings: the operator is to set the knobs to Next and type the readings.
	AwaitingReadings
	// Finished: the budget is spent. An attended run still takes commands.
	Finished
	// Stopped: the loop has ended, and this snapshot is the last.
	Stopped
)

// classify works out the state. The first case that holds decides.
func (c *core) classify() State {
	switch {
	case c.end != nil:
		return Stopped
	case c.sent() != nil && c.mode.typed:
		return AwaitingReadings
	case c.sent() != nil:
		return Measuring
	case !c.method.assessed:
		return Thinking
	case c.finished() && c.hold.kind != halted:
		return Finished
	case c.hold.active():
		return Paused
	case c.course.offer != nil && !c.method.busy && !c.course.permitted(c.record):
		return AwaitingApproval
	case len(c.course.underWay) > 0:
		return Measuring
	}
	return Thinking
}

// reason says why the run is in its state, and what to do about it.
func (c *core) reason() string {
	switch {
	case c.state == Paused:
		return c.hold.reason
	case c.state == AwaitingApproval:
		return c.course.goal.alarm
	case c.state == Stopped && c.end.err != nil:
		return c.end.err.Error()
	case c.state == Stopped && !c.finished():
		return "stopped"
	case c.state != Finished && c.state != Stopped:
		return ""
	case c.record.Remaining() > 0:
		return engine.ErrExhausted.Error()
	case c.course.goal.purpose == record.Retreat:
		return c.course.goal.alarm + ", and no budget is left to go back: extend it"
	}
	return "the budget is spent"
}
