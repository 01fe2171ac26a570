package tui

import "github.com/vernier/vernier/sessions"

// editor sends changes to the run, and shows whether the run accepted them.
type editor struct {
	run    *connection
	dialog *dialog
	// waiting is true from an edit until the run gives a verdict newer than lastVerdict.
	waiting     bool
	lastVerdict int
	// amending is true if that edit is an amendment, whose verdict is an offer.
	amending bool
}

// CanEdit is false in a replay, and for a remote user who is not in control.
func (e *editor) CanEdit() bool { return e.run.snap.Replay == nil && e.run.inControl() }

// send passes on a command, and asks first if it would make the run less cautious.
func (e *editor) send(command sessions.Command) {
	risk := sessions.Risk(e.run.snap, command)
	if risk == "" {
		e.await(command)
		return
	}
	e.dialog.confirm("Less cautious", risk, "go ahead", func() { e.await(sessions.Confirmed{Command: command}) })
	e.dialog.prompt.risky = true
}

// await passes on a command whose verdict is to be shown.
func (e *editor) await(command sessions.Command) {
	e.waiting, e.lastVerdict = true, e.run.snap.Verdict.Serial
	if _, e.amending = command.(sessions.Amend); e.amending {
		e.dialog.notice = "Working out the amendment, once no measurement is under way ..."
	}
	e.run.send(command)
}

// showVerdict shows the outcome of this screen's last edit.
func (e *editor) showVerdict() {
	v := e.run.snap.Verdict
	if !e.waiting || v.Serial == e.lastVerdict {
		return
	}
	if e.waiting = false; e.amending {
		e.dialog.notice = ""
	}
	if offer := e.run.snap.Amendment; offer != nil && !v.Refused && v.Text == "" && e.amending {
		problemEditor{e}.askToAccept(offer)
	} else if v.Refused && e.dialog.prompt == nil {
		e.dialog.prompt = &prompt{title: "Not done", text: v.Text + ".", message: true, accept: func() error { return nil }}
	} else if v.Text != "" {
		outcome := "Done: "
		if v.Refused {
			outcome = "Not done: "
		}
		e.dialog.notice = outcome + v.Text
	}
}
