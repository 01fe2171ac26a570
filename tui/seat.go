package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// seat is what a remote person's screen knows beyond a local one.
type seat struct {
	guest sessions.Guest
	left  bool
}

func (m *model) leave() { m.seat.left = true }

// inControl is true at a local screen too.
func (m *model) inControl() bool {
	return m.seat == nil || m.snap != nil && m.snap.Company.InControl.Seat == m.seat.guest.Seat
}

// powerless says why this screen cannot act.
func (m *model) powerless() string {
	if m.seat.guest.Role == sessions.Operator {
		return "You are not in control: press T to take it."
	}
	return "You are a viewer: you can look, but change nothing."
}

// lookingKeys are the labels of the run's keys that change only this screen.
var lookingKeys = []string{"tab", "↑ ↓", "z", "?"}

// seatKeys are the run's keys for a remote person. Here q leaves, and stopping has its own key.
func (m *model) seatKeys() (keys []binding) {
	var acting []string
	for _, b := range bindings() {
		switch {
		case b.label == "q":
		case m.inControl() || slices.Contains(lookingKeys, b.label):
			keys = append(keys, b)
		default:
			acting = append(acting, b.keys...)
		}
	}
	keys = append(keys, binding{[]string{"q"}, "q", "leave; the run goes on (ctrl+c does too)", nil, nil, plain((*model).leave)})
	if m.inControl() {
		return append(keys,
			binding{[]string{"T"}, "T", "give up control", nil, nil, plain((*model).askRelease)},
			binding{[]string{"Q"}, "Q", "stop the run and the server, for everyone", nil, nil, plain((*model).askStopForAll)})
	}
	if m.seat.guest.Role == sessions.Operator {
		keys = slices.Insert(keys, 0, binding{[]string{"T"}, "T", "take control", says("take control"), nil, plain((*model).takeControl)})
	}
	return append(keys, binding{append(acting, "T", "Q"), "others", "only for the operator in control", nil, nil,
		plain(func(m *model) { m.notice = m.powerless() })})
}

// seatHints are the hints that are always in sight.
func (m *model) seatHints(w int) canvas.Line {
	hints := []canvas.Line{hint("?", "help"), hint("q", "leave")}
	if m.inControl() && (w >= 100 || m.in(sessions.Finished)) {
		hints = append(hints, hint("Q", "stop run"))
	}
	return canvas.Flow(hints, w, 2)[0]
}

func (m *model) takeControl() {
	take := func() { m.client.Send(sessions.TakeControl{}) }
	if holder := m.snap.Company.InControl; holder.Seat != 0 {
		m.confirm("Take control", holder.Name+" is in control. Take it over? Everyone will see that you did.", "take control", take)
	} else {
		take()
	}
}

func (m *model) askRelease() {
	const question = "Leave nobody in control? The run goes on as it is, and a step that needs approval waits."
	m.confirm("Give up control", question, "give up control", func() { m.client.Send(sessions.ReleaseControl{}) })
}

func (m *model) askStopForAll() {
	const question = "Stop the run and disconnect everyone? The knobs stay where they are. It can be started again only at the server."
	m.confirm("Stop the run", question, "stop", func() { m.client.Send(sessions.Stop{}) })
}

// drawCompany fills a row with this screen's part, the last change of control, and who is here.
func (m *model) drawCompany(c canvas.Canvas) {
	company := m.snap.Company
	badge := (canvas.Muted | canvas.Reverse).Of(" VIEWER ")
	if m.inControl() {
		badge = (canvas.Good | canvas.Reverse | canvas.Bold).Of(" IN CONTROL ")
	} else if m.seat.guest.Role == sessions.Operator {
		badge = (canvas.Warn | canvas.Reverse | canvas.Bold).Of(" STANDING BY ")
	}
	news := choose(company.Handover == "", "nobody is in control", company.Handover)
	x := c.Line(0, 0, canvas.Line{badge, choose(company.InControl.Seat == 0, canvas.Warn, canvas.Plain).Of(" " + news)})
	var names []string
	for _, guest := range company.Guests {
		names = append(names, guest.Name+choose(guest.Role == sessions.Viewer, " (viewer)", ""))
	}
	for _, here := range []string{"here: " + strings.Join(names, ", "), fmt.Sprint(len(names), " here")} {
		if at := c.W - canvas.Width(here); at >= x+2 {
			c.Text(at, 0, here, canvas.Muted)
			return
		}
	}
}
