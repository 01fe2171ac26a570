package tui

import (
	"fmt"
	"strconv"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

func (c *controls) confirmBinding() widget.Binding {
	s, hint := c.run.snap, ""
	if s.State == sessions.Finished {
		hint = "confirm"
	}
	return widget.Binding{
		Keys: "C", Label: "C", Help: "confirm: measure the best point and the start afresh, in pairs",
		Hint: hint, Off: s.Best == nil || s.Start == nil, Do: widget.Do(c.askPairs),
	}
}

// askPairs asks how many pairs to measure, and once more if they call for more budget.
func (c *controls) askPairs() {
	p := &prompt{title: "Confirm the best point", verb: "confirm", input: &input{placeholder: strconv.Itoa(sessions.UsualPairs)}}
	p.text = "The knobs will go back and forth between the best point and the start, and end at the best. How many pairs?"
	p.accept = func() error {
		pairs, err := strconv.Atoi(p.input.value())
		if err != nil || pairs < record.LeastPairs || pairs > record.MostPairs {
			return fmt.Errorf("type a whole number from %d to %d, not %q", record.LeastPairs, record.MostPairs, p.input.value())
		}
		s := c.run.snap
		command, left := sessions.ConfirmBest{Pairs: pairs}, s.Budget-s.Evaluations
		if s.Best == nil || s.PairsCost(pairs) <= left {
			c.run.send(command)
			return nil
		}
		command.Extend = s.PairsCost(pairs) - left
		question := fmt.Sprintf("%d pairs take up to %s, and the budget has %d left. Extend it by what they need?", pairs, format.Count(s.PairsCost(pairs), "measurement"), left)
		c.dialog.confirm("Confirm the best point", question, "extend", func() { c.run.send(command) })
		return nil
	}
	c.dialog.prompt = p
}
