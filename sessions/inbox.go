package sessions

import (
	"fmt"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/plots"
)

// Inbox is what has come from clients and from the evaluator since the loop last looked.
type Inbox struct {
	Orders []Order
	Output []string
	// Awaiting is what the evaluator is waiting for now.
	Awaiting string
	// Watched is true if a client draws the line. Plots is what all of them look at.
	Watched bool
	Plots   []plots.Request
}

// Order is a command and its sender. Only the hub makes one, so no client can choose its sender.
type Order struct {
	Command
	// From has Screen 0 for a client of the process itself.
	From access.User
}

// withEvents returns the inbox and the other events, in the order in which to apply them. An evaluator's output
// comes before its result. Commands come last, since they may overturn what a task has just worked out.
func (in Inbox) withEvents(others ...event) []event {
	events := append([]event{news(in)}, others...)
	for _, order := range in.Orders {
		events = append(events, order)
	}
	return events
}

// news is the event for everything in an inbox other than its orders.
type news Inbox

func (n news) apply(c *core) {
	c.display.watched, c.display.awaiting = n.Watched, n.Awaiting
	c.display.plots.Want(n.Plots)
	for _, line := range n.Output {
		c.out.logf(Output, "%s", line)
	}
}

// apply obeys an order if its sender may give it. Every command passes through here.
func (o Order) apply(c *core) {
	if c.end != nil {
		return
	}
	c.out.sender = o.From
	defer func() { c.out.sender = access.User{} }()
	if !o.allowed(&c.control) {
		if c.control.Refuse(o.From) {
			c.out.logf(Warning, "not obeyed: only the operator in control can act")
		}
		return
	}
	if _, stops := o.Command.(Stop); stops && o.From.Screen != 0 {
		c.control.StoppedBy = o.From.Name
		c.out.logf(Action, "stopped the run")
		o.Command = Stop{} // a remote user's stop is a choice, never the system's interruption
	}
	if err := o.obeyCautiously(c); err != nil {
		c.display.refuse(err)
		c.out.logf(Warning, "%v", err)
	}
}

// obeyCautiously refuses a command that makes the run less cautious, unless it is Confirmed.
func (o Order) obeyCautiously(c *core) error {
	command, confirmed := o.Command, false
	if wrapped, ok := command.(Confirmed); ok {
		command, confirmed = wrapped.Command, true
	}
	now := NewSnapshot(c.record, c.method.plan)
	now.Plate = c.plate()
	risk := Risk(now, command)
	if risk != "" && !confirmed {
		return fmt.Errorf("%s That is less cautious, so it must be confirmed", risk)
	}
	c.out.confirmed = risk != ""
	defer func() { c.out.confirmed = false }()
	return command.obey(c)
}

// allowed reports whether an order comes from the process itself, or from the operator in control.
func (o Order) allowed(control *access.Control) bool {
	switch o.Command.(type) {
	case joined, left, CutOff:
		return true
	case TakeControl:
		return o.From.Role == access.Operator
	case ReleaseControl:
		return o.From.Screen != 0 && control.HeldBy(o.From)
	}
	return o.From.Screen == 0 || control.HeldBy(o.From)
}

// TakeControl makes an operator the one in control, whoever was before.
type TakeControl struct{}

func (TakeControl) obey(c *core) error {
	handOver(c, c.control.Take(c.out.sender))
	return nil
}

// ReleaseControl leaves nobody in control.
type ReleaseControl struct{}

func (ReleaseControl) obey(c *core) error {
	handOver(c, c.control.Release())
	return nil
}

// CutOff says that its sender's connection has been lost, and pauses the run if they were in control.
type CutOff struct{}

func (CutOff) obey(c *core) error {
	if c.out.sender.Screen != 0 && c.control.HeldBy(c.out.sender) && !c.hold.active() && !c.finished() {
		c.hold.pause(c.out.sender.Name + " was cut off while in control")
		c.act("pause", "was cut off, so the run is paused")
	}
	return nil
}

// joined and left are the commands that the hub sends when a remote user connects and disconnects.
type (
	joined struct{}
	left   struct{}
)

func (joined) obey(c *core) error {
	c.out.logf(Info, "joined as %s", c.out.sender.Role)
	handOver(c, c.control.Join(c.out.sender))
	return nil
}

func (left) obey(c *core) error {
	handover := c.control.Leave(c.out.sender)
	if handover == nil {
		c.out.logf(Info, "left")
	}
	handOver(c, handover)
	return nil
}

// handOver records a change of control, if there was one. It ends the approval of a line or a walk, since whoever
// gave that no longer watches. A step that awaits approval goes on waiting.
func handOver(c *core, handover *access.Handover) {
	if handover != nil {
		c.course.consent.KeepStepOnly()
		c.act(handover.Action, handover.Text)
	}
}
