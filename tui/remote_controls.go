package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
)

// remoteControls are what a remote user's screen has beyond a local one: keys to take and give up
// control, and a row that says who has it.
type remoteControls struct {
	run    *connection
	dialog *dialog
	// left is true once the user has asked to leave.
	left bool
}

func (r *remoteControls) leave() { r.left = true }

// keys offers the keys that act on the run only to the user in control, and the viewing keys to all.
// Here q leaves, and stopping has its own key.
func (r *remoteControls) keys(acting keyTable, viewing []widget.Binding) keyTable {
	viewing = append(viewing, widget.Binding{Keys: "q", Label: "q", Help: "leave; the run goes on (ctrl+c does too)", Do: widget.Do(r.leave)})
	if r.run.inControl() {
		acting.rest = append(slices.Concat(acting.rest, viewing),
			widget.Binding{Keys: "T", Label: "T", Help: "give up control", Do: widget.Do(r.askRelease)},
			widget.Binding{Keys: "Q", Label: "Q", Help: "stop the run and the server, for everyone", Do: widget.Do(r.askStopForAll)})
		return acting
	}
	var keys []widget.Binding
	if r.run.user.Role == access.Operator {
		keys = append(keys, widget.Binding{Keys: "T", Label: "T", Help: "take control", Hint: "take control", Do: widget.Do(r.takeControl)})
	}
	refused := widget.Binding{Keys: "T Q", Label: "others", Help: "only for the operator in control", Do: widget.Do(r.run.refuse)}
	for _, b := range slices.Concat(acting.first, acting.rest) {
		refused.Keys += " " + b.Keys
	}
	return keyTable{rest: append(slices.Concat(keys, viewing), refused)}
}

// hints are those that keep their place at the right of the last row.
func (r *remoteControls) hints(w int) canvas.Line {
	hints := []canvas.Line{widget.Hint("?", "help"), widget.Hint("q", "leave")}
	if r.run.inControl() && (w >= 100 || r.run.snap.State == sessions.Finished) {
		hints = append(hints, widget.Hint("Q", "stop run"))
	}
	return canvas.Flow(hints, w, 2)[0]
}

func (r *remoteControls) takeControl() {
	take := func() { r.run.send(sessions.TakeControl{}) }
	if roster := r.run.snap.Roster; roster.HeldByAnother(*r.run.user) {
		r.dialog.confirm("Take control", roster.InControl.Name+" is in control. Take it over? Everyone will see that you did.", "take control", take)
	} else {
		take()
	}
}

func (r *remoteControls) askRelease() {
	const question = "Leave nobody in control? The run goes on as it is, and a step that needs approval waits."
	r.dialog.confirm("Give up control", question, "give up control", func() { r.run.send(sessions.ReleaseControl{}) })
}

func (r *remoteControls) askStopForAll() {
	const question = "Stop the run and disconnect everyone? The knobs stay where they are. It can be started again only at the server."
	r.dialog.confirm("Stop the run", question, "stop", func() { r.run.send(sessions.Stop{}) })
}

// drawUsers fills a row with this user's role, the last change of control, and who is connected.
func (r *remoteControls) drawUsers(c canvas.Canvas) {
	company := r.run.snap.Roster
	badge := (canvas.Muted | canvas.Reverse).Of(" VIEWER ")
	if r.run.inControl() {
		badge = (canvas.Good | canvas.Reverse | canvas.Bold).Of(" IN CONTROL ")
	} else if r.run.user.Role == access.Operator {
		badge = (canvas.Warn | canvas.Reverse | canvas.Bold).Of(" STANDING BY ")
	}
	news := cmp.Or(company.Handover, "nobody is in control")
	newsStyle := canvas.Plain
	if company.InControl.Screen == 0 {
		newsStyle = canvas.Warn
	}
	x := c.Line(0, 0, canvas.Line{badge, newsStyle.Of(" " + news)})
	var names []string
	for _, user := range company.Users {
		role := ""
		if user.Role == access.Viewer {
			role = " (viewer)"
		}
		names = append(names, user.Name+role)
	}
	for _, here := range []string{"here: " + strings.Join(names, ", "), fmt.Sprint(len(names), " here")} {
		if at := c.W - canvas.Width(here); at >= x+2 {
			c.Text(at, 0, here, canvas.Muted)
			return
		}
	}
}
