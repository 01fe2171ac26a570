package tui

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/views"
)

// askMove asks before a command takes the knobs to a target.
func (c *controls) askMove(target string, to engine.Point, command sessions.Command) {
	question := "Move the knobs to " + target + " and pause there?"
	previewMove(c.dialog, c.run.snap, "Go to "+target, question, to, func() { c.run.send(command) })
}

// previewMove asks a question, and shows where a yes would take the knobs and in how many steps.
func previewMove(d *dialog, s *sessions.Snapshot, title, question string, to engine.Point, move func()) {
	steps := s.StepsTo(to)
	switch {
	case steps == 0:
		question += " No straight way there keeps to max_step."
	case s.Safe() && steps > 1:
		question += fmt.Sprintf(" That takes %d steps, or more if the straight way is not known to be safe.", steps)
	case slices.Equal(s.Present, to):
		question += " They are there already."
	default:
		question += " That takes " + format.Count(steps, "step") + "."
	}
	if left := s.Budget - s.Evaluations; steps > left {
		question += fmt.Sprintf(" The budget has %d left: extend it with e.", left)
	}
	d.confirm(title, question, "move", move)
	d.prompt.table = views.Moves(s, s.Present, to, "there")
}
