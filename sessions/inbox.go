package sessions

import (
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/plots"
)

// Inbox is what has come from clients and from the evaluator since the loop last looked.
type Inbox struct {
	Orders []Order
	Output []string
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

func (in Inbox) apply(c *core) {
	c.display.watched = in.Watched
	c.display.plots.Want(in.Plots)
	for _, line := range in.Output {
		c.out.logf(Output, "%s", line)
	}
	for _, order := range in.Orders {
		order.apply(c)
	}
}

// apply is the one gate for commands.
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
	if err := o.obey(c); err != nil {
		c.display.refuse(err)
		c.out.logf(Warning, "%v", err)
	}
}

// allowed passes the commands of the process itself, and those of the operator in control.
func (o Order) allowed(control *access.Control) bool {
	switch o.Command.(type) {
	case joined, left:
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

// joined and left are what the hub says for a remote user.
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

// handOver records a change of control, if there was one. Approval of a whole line was given by one
// who meant to watch it, so it lapses. A step that awaits approval goes on waiting.
func handOver(c *core, handover *access.Handover) {
	if handover != nil {
		c.course.consent.EndLine()
		c.act(handover.Action, handover.Text)
	}
}
