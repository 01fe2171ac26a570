package tui

import "github.com/vernier/vernier/sessions"

// editor sends changes to the run, and shows whether the run accepted them.
type editor struct {
	run    *connection
	dialog *dialog
	// waiting is true from an edit until the run gives a verdict newer than lastVerdict.
	waiting     bool
	lastVerdict int
}

// send passes on a command whose verdict is to be shown.
func (e *editor) send(command sessions.Command) {
	e.waiting, e.lastVerdict = true, e.run.snap.Verdict.Serial
	e.run.send(command)
}

// showVerdict shows the outcome of this screen's last edit.
func (e *editor) showVerdict() {
	v := e.run.snap.Verdict
	if !e.waiting || v.Serial == e.lastVerdict {
		return
	}
	e.waiting = false
	if v.Refused && e.dialog.prompt == nil {
		e.dialog.prompt = &prompt{title: "Not done", text: v.Text + ".", message: true, accept: func() error { return nil }}
	} else if v.Text != "" {
		e.dialog.notice = choose(v.Refused, "Not done: ", "Done: ") + v.Text
	}
}

// sendWithConsent sends the command that build returns. If risk is not empty, the operator must accept it first.
func (e *editor) sendWithConsent(risk, verb string, build func(confirmed bool) sessions.Command) {
	if risk == "" {
		e.send(build(false))
		return
	}
	e.dialog.confirm("Less cautious", risk, verb, func() { e.send(build(true)) })
	e.dialog.prompt.risky = true
}
