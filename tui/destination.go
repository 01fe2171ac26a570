package tui

import (
	"fmt"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/views"
)

// askMove shows where a command would take the knobs, and in how many steps, before it is sent.
func (c *controls) askMove(target string, to engine.Point, command sessions.Command) {
	s := c.run.snap
	steps := s.StepsTo(to)
	question := fmt.Sprintf("Move the knobs to %s and pause there? That takes %s", target, format.Count(steps, "step"))
	switch {
	case steps == 0:
		question = "No straight way to " + target + " keeps to max_step. Try all the same?"
	case s.Safe() && steps > 1:
		question += ", or more if the straight way is not known to be safe."
	default:
		question += "."
	}
	if left := s.Budget - s.Evaluations; steps > left {
		question += fmt.Sprintf(" The budget has %d left: extend it with e.", left)
	}
	c.dialog.confirm("Go to "+target, question, "move", func() { c.run.send(command) })
	c.dialog.prompt.table = views.Moves(s, s.Present, to, "there")
}
