package sessions

import (
	"context"
	"slices"

	"github.com/vernier/vernier/sessions/journal"
)

// Role is what a remote person may do.
type Role int

const (
	// Viewer watches, and changes nothing.
	Viewer Role = iota
	// Operator acts while in control.
	Operator
)

func (r Role) String() string {
	if r == Operator {
		return "operator"
	}
	return "viewer"
}

// Guest is a remote person at one screen.
type Guest struct {
	// Name is the comment of the person's key, and Key its fingerprint.
	Name, Key string
	Role      Role
	// Seat tells screens apart, since one key may open several. Join sets it, counting from 1.
	Seat int
}

// Company is who is connected to a served run.
type Company struct {
	Guests []Guest
	// InControl is the one guest whose commands are obeyed. Its Seat is 0 if there is none.
	InControl Guest
	// Handover is the last change of control, as a sentence for all to see.
	Handover string
	// StoppedBy names the guest who stopped the run, if one did.
	StoppedBy string
}

type (
	// TakeControl makes an operator the one in control, whoever was before.
	TakeControl struct{}
	// ReleaseControl leaves nobody in control.
	ReleaseControl struct{}

	// signed is a command from a guest. Only the hub makes one, so no client can choose its sender.
	signed struct {
		Command
		from Guest
	}
	joined struct{}
	left   struct{}
	// inquiry asks for the summary so far. The channel has room for it.
	inquiry struct{ reply chan Summary }
)

func (TakeControl) command()    {}
func (ReleaseControl) command() {}
func (joined) command()         {}
func (left) command()           {}
func (inquiry) command()        {}

// room is the loop's knowledge of its guests.
type room struct {
	company Company
	// sender is the guest whose command is being obeyed, and lastActor the last one who acted.
	sender, lastActor Guest
	// refused holds the seats whose refusal is in the log, which a viewer must not be able to fill.
	refused map[int]bool
}

// Signed is an event's text, after the name of the guest who caused it if one did.
func (e Event) Signed() string {
	if e.By.Key == "" {
		return e.Text
	}
	return e.By.Name + ": " + e.Text
}

// Join adds a client that draws the run for a remote person, and returns its seat. An operator who
// joins while nobody is in control takes it.
func (r *Run) Join(guest Guest) (Client, int) { return r.hub.join(true, guest) }

// Status is the summary of the run so far.
func (r *Run) Status(ctx context.Context) (Summary, error) {
	ask := inquiry{make(chan Summary, 1)}
	r.hub.post(ask)
	select {
	case summary := <-ask.reply:
		return summary, nil
	case <-r.done:
		return r.summary, nil
	case <-ctx.Done():
		return Summary{}, ctx.Err()
	}
}

// admit is the one gate for commands. Those of the process itself pass. Of a guest's, whatever
// their type, only those from the operator in control do.
func (r *Run) admit(command Command) {
	switch c := command.(type) {
	case inquiry:
		c.reply <- r.summarise(r.recommendation())
	case signed:
		r.sender = c.from
		defer func() { r.sender = Guest{} }()
		r.admitGuest(c.Command, c.from)
	default:
		r.obey(command)
	}
}

func (r *Run) admitGuest(command Command, guest Guest) {
	inControl := guest.Seat == r.company.InControl.Seat
	switch command.(type) {
	case joined:
		r.welcome(guest)
		return
	case left:
		r.seeOff(guest)
		return
	case TakeControl:
		if guest.Role == Operator {
			r.giveControl(guest)
			return
		}
	case ReleaseControl:
		if inControl {
			r.handOver(Guest{}, "release-control", "gave up control")
			return
		}
	case Stop:
		if inControl {
			r.company.StoppedBy = guest.Name
			r.logf(Action, "stopped the run")
			command = Stop{} // a guest's stop is a choice, never the system's interruption
		}
	}
	switch {
	case inControl:
		r.lastActor = guest
		r.obey(command)
	case !r.refused[guest.Seat]:
		if r.refused == nil {
			r.refused = map[int]bool{}
		}
		r.refused[guest.Seat] = true
		r.logf(Warning, "not obeyed: only the operator in control can act")
	}
}

func (r *Run) welcome(guest Guest) {
	r.company.Guests = append(slices.Clip(r.company.Guests), guest)
	r.logf(Info, "joined as %s", guest.Role)
	if guest.Role == Operator && r.company.InControl.Seat == 0 {
		r.giveControl(guest)
	}
}

func (r *Run) seeOff(guest Guest) {
	r.company.Guests = slices.DeleteFunc(slices.Clone(r.company.Guests), func(g Guest) bool { return g.Seat == guest.Seat })
	delete(r.refused, guest.Seat)
	if guest.Seat == r.company.InControl.Seat {
		r.handOver(Guest{}, "leave", "left, and nobody is in control")
	} else {
		r.logf(Info, "left")
	}
}

func (r *Run) giveControl(guest Guest) {
	switch before := r.company.InControl; before.Seat {
	case guest.Seat:
	case 0:
		r.handOver(guest, "take-control", "took control")
	default:
		r.handOver(guest, "take-control", "took control from "+before.Name)
	}
}

// handOver changes who is in control. Approval of a whole line was given by one who meant to watch
// it, so it lapses. A step that awaits approval goes on waiting.
func (r *Run) handOver(to Guest, action, text string) {
	r.company.InControl, r.company.Handover = to, r.sender.Name+" "+text
	r.approvedLine = 0
	delete(r.refused, to.Seat)
	r.act(action, text)
}

// sign says whose key an entry is owed to. An operator's entry that needed a computation first is
// written after the command, and is the last actor's.
func (r *Run) sign(entry *journal.Entry) {
	guest := r.sender
	if guest.Seat == 0 && entry.Who == operator {
		guest = r.lastActor
	}
	entry.Key, entry.KeyName = guest.Key, guest.Name
}
