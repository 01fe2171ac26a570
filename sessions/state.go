package sessions

import (
	"time"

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
	// Halted is a pause on an error, which Reason gives.
	Halted
	// Waiting: the machine is not ready. The run looks again by itself.
	Waiting
	AwaitingApproval
	// AwaitingReadings: the operator is to set the knobs to Next and type the readings, or to answer the Plate.
	AwaitingReadings
	// Finished: the budget is spent. An attended run still takes commands.
	Finished
	// Stopped: the loop has ended, and this snapshot is the last.
	Stopped
)

var stateNames = [...]string{"thinking", "measuring", "paused", "halted", "waiting", "awaiting-approval", "awaiting-readings", "finished", "stopped"}

func (s State) String() string { return stateNames[s] }

// Held reports whether nothing is sent until an operator goes on.
func (s State) Held() bool { return s == Paused || s == Halted }

// classify works out the state. The first case that holds decides.
func (c *core) classify() State {
	asks := c.course.offer != nil && !c.method.busy && !c.course.permitted(c.record)
	waits := c.course.waits(c.record) && !c.hold.active() && !asks
	switch {
	case c.end != nil:
		return Stopped
	case c.sent() != nil && c.driver.source() != fromEvaluator:
		return AwaitingReadings
	case c.awaitsPlate():
		return AwaitingReadings
	case waits && !c.finished():
		return Waiting
	case c.sent() != nil:
		return Measuring
	case !c.method.assessed:
		return Thinking
	case c.hold.kind == halted:
		return Halted
	case c.finished():
		return Finished
	case c.hold.active() && !(asks && c.course.offer.Goal != nil): // approving one's own point lifts the pause
		return Paused
	case asks:
		return AwaitingApproval
	case len(c.course.underWay) > 0 && !c.onPlates():
		return Measuring
	}
	return Thinking
}

// reason says why the run is in its state, and what to do about it.
func (c *core) reason() string {
	switch {
	case c.state.Held():
		return c.hold.reason
	case c.state == Waiting, c.state == AwaitingApproval && c.course.waits(c.record):
		return DescribeOutage(c.record.Outage)
	case c.state == AwaitingApproval:
		return c.course.goal.alarm
	case c.state == AwaitingReadings && c.onPlates():
		return c.describePlate()
	case c.state == Stopped && c.end.err != nil:
		return c.end.err.Error()
	case c.state == Stopped && !c.finished():
		return "stopped"
	case c.state != Finished && c.state != Stopped:
		return ""
	case c.record.Outcome != "":
		return c.record.Outcome
	case c.record.Stopping != "":
		return c.record.Stopping
	case c.record.Remaining() > 0 && c.record.Remaining() <= c.course.kept(c.record):
		return "the rest of the budget is kept for the open questions"
	case c.record.Remaining() > 0 && c.hold.reason != "":
		return c.hold.reason + "; " + engine.ErrExhausted.Error()
	case c.record.Remaining() > 0 && c.record.Task.Candidates != nil:
		return "the list of candidates is exhausted: every one that the ranges allow has been measured"
	case c.record.Remaining() > 0:
		return engine.ErrExhausted.Error()
	case c.course.goal.purpose == record.Retreat:
		return c.course.goal.alarm + ", and no budget is left to go back: extend it"
	}
	return "the budget is spent"
}

// DescribeOutage says what a run waits for, and since when.
func DescribeOutage(o *record.Outage) string {
	return o.Why + ": waiting for the machine since " + o.Since.Format(time.TimeOnly)
}

// DescribeReadiness is the line of the log for an outage that has begun or, with nil, ended.
func DescribeReadiness(o *record.Outage) Event {
	if o == nil {
		return Event{Kind: Info, Text: "the machine is ready again"}
	}
	return Event{Kind: Warning, Text: DescribeOutage(o)}
}
