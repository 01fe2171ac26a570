package tui

import (
	"fmt"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// frontPicker sends the operator's choices on the front. It is a views.Picker.
type frontPicker struct{ *editor }

func (p frontPicker) Pick(t *record.Tradeoff) {
	if t == nil {
		p.send(sessions.Pick{})
		return
	}
	p.send(sessions.Pick{Index: t.Index})
}

func (p frontPicker) GoTo(t *record.Tradeoff) {
	question := fmt.Sprintf("Make measurement %d (%s) the best point, move the knobs there and pause?", t.Index, sessions.DescribeTradeoff(p.run.snap.Problem, t.Objectives))
	previewMove(p.dialog, p.run.snap, "Go to this point", question, t.X, func() { p.send(sessions.GoToPick{Index: t.Index}) })
}
