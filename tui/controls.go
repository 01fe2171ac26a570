package tui

import (
	"fmt"
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// controls are the keys that act on a live run.
type controls struct {
	run    *connection
	dialog *dialog
	gate   *gate
	entry  *entryForm
	plate  *plateForm
	edits  editMenu
}

func (c *controls) keys() keyTable {
	return keyTable{
		first: slices.Concat(c.approvalKeys(), []widget.Binding{c.entry.binding(), c.plate.binding(), c.edits.binding()}, c.pauseKeys()),
		rest:  slices.Concat(c.edits.shortcuts(), c.steeringKeys()),
	}
}

// approvalKeys answer the step on offer, which may be a point of the operator's own.
func (c *controls) approvalKeys() []widget.Binding {
	s := c.run.snap
	step := snapshot.AwaitedStep(s)
	// A step that is not known to be safe needs a second consent after its approval.
	confirming := step != nil && step.Confirming
	asking := step != nil && !confirming
	proposed := asking && s.Own == nil
	answer := func(command sessions.Command) func(tea.KeyPressMsg) {
		return func(key tea.KeyPressMsg) { c.answer(key, command) }
	}
	shown := c.gate.step
	return []widget.Binding{
		{
			Keys: "y enter", Label: "y", Help: "approve the step shown (enter does too)", Hint: "approve", Off: !asking,
			Do: answer(sessions.Approve{ID: shown}),
		},
		{
			Keys: "n", Label: "n", Help: "reject it, and be offered another", Hint: "reject", Off: !proposed,
			Do: answer(sessions.Reject{ID: shown}),
		},
		{
			Keys: "l", Label: "l", Help: "approve it and the rest of its line", Hint: "rest of line", Off: !proposed || s.Line == nil || s.InProcedure(),
			Do: answer(sessions.Approve{ID: shown, RestOfLine: true}),
		},
		{
			Keys: "!", Label: "!", Help: "send the point though it is not known to be safe (after y)", Hint: "send it anyway", Off: !confirming,
			Do: answer(sessions.ConfirmUnsafe{ID: shown}),
		},
		{
			Keys: "left right", Label: "← →", Help: "slide your point along the line", Hint: "slide", Off: s.Own == nil || !s.Own.Sliding,
			Do: func(key tea.KeyPressMsg) {
				by := 1
				if key.String() == "left" {
					by = -1
				}
				c.edits.slide(by)
			},
		},
		{Keys: "esc n", Label: "esc", Help: "drop the point on offer", Hint: "drop it", Off: s.Own == nil, Do: c.sends(sessions.DropPoint{})},
	}
}

func (c *controls) pauseKeys() []widget.Binding {
	s := c.run.snap
	paused := s.State.Held() || s.Pausing
	pauseHint, stepHint, toggle := "pause", "", sessions.Command(sessions.Pause{})
	if paused {
		pauseHint, stepHint, toggle = "go on", "step", sessions.Continue{}
	}
	return []widget.Binding{
		{
			Keys: "space p", Label: "space", Help: "pause, or go on (p does too)",
			Hint: pauseHint, Off: s.State == sessions.Finished,
			Do: c.sends(toggle),
		},
		{
			Keys: "s", Label: "s", Help: "take a single step, then pause",
			Hint: stepHint, Off: !paused && !snapshot.In(s, sessions.Thinking, sessions.Measuring, sessions.Waiting),
			Do: c.sends(sessions.SingleStep{}),
		},
	}
}

// steeringKeys change how the run goes on.
func (c *controls) steeringKeys() []widget.Binding {
	s := c.run.snap
	finished := s.State == sessions.Finished
	approvalHint := ""
	if !finished {
		approvalHint = "approval"
	}
	if s.Approval {
		approvalHint = "approval off"
	}
	return []widget.Binding{
		{
			Keys: "a", Label: "a", Help: "ask before each step: on or off",
			Hint: approvalHint, Do: widget.Do(func() { c.edits.editor.send(sessions.SetApproval{On: !s.Approval}) }),
		},
		paceBinding(c.run, c.dialog, "faster, slower", snapshot.In(s, sessions.Thinking, sessions.Measuring)),
		{
			Keys: "o", Label: "o", Help: "how the lines are chosen (the setting oracle)", Hint: "lines", Off: finished || len(s.Oracles) == 0,
			Do: widget.Do(c.askOracle),
		},
		{
			Keys: "b", Label: "b", Help: "move the knobs to the best point", Hint: "to best", Off: s.Best == nil,
			Do: widget.Do(func() { c.askMove("the best point", s.Best.X, sessions.GoToBest{}) }),
		},
		{
			Keys: "r", Label: "r", Help: "return the knobs to the start", Hint: "to start", Off: s.Start == nil,
			Do: widget.Do(func() { c.askMove("the start", s.Start, sessions.GoToStart{}) }),
		},
		c.confirmBinding(),
		{Keys: "e", Label: "e", Help: "extend the budget", Hint: "extend budget", Do: widget.Do(c.askBudget)},
	}
}

func (c *controls) sends(command sessions.Command) func(tea.KeyPressMsg) {
	return widget.Do(func() { c.run.send(command) })
}

// answer sends a decision on the awaited step, if the operator has had the chance to read it.
func (c *controls) answer(key tea.KeyPressMsg, command sessions.Command) {
	c.dialog.notice = c.gate.refusal(key, c.run.snap.Next.ID)
	if c.dialog.notice == "" {
		c.run.send(command)
	}
}

var oracleHelp = map[string]string{
	"random":     "a random direction: all knobs move together",
	"coordinate": "one knob at a time",
	"descent":    "along the slope that the model estimates",
	"conjugate":  "along combinations of knobs, once it has learnt them",
	"mixed":      "a mix of the other kinds",
}

func (c *controls) askOracle() {
	oracles := c.run.snap.Oracles
	p := &prompt{title: "Lines", text: "How should the direction of each new line be chosen?", verb: "choose"}
	for _, name := range oracles {
		p.choices = append(p.choices, fmt.Sprintf("%-11s %s", name, oracleHelp[name]))
	}
	p.chosen = max(slices.Index(oracles, c.run.snap.Settings["oracle"]), 0)
	p.accept = func() error {
		c.run.send(sessions.SetSetting{Key: "oracle", Value: oracles[p.chosen]})
		return nil
	}
	c.dialog.prompt = p
}

func (c *controls) askBudget() {
	usual := strconv.Itoa(int(plot.RoundUp(max(float64(c.run.snap.Budget)/4, 10))))
	p := &prompt{title: "Extend the budget", verb: "extend", input: &input{placeholder: usual}}
	p.text = fmt.Sprintf("The budget is %d measurements. How many more?", c.run.snap.Budget)
	p.accept = func() error {
		by, err := strconv.Atoi(p.input.value())
		if err != nil || by < 1 || by > 1e9 {
			return fmt.Errorf("type a whole number from 1 to 1000000000, not %q", p.input.value())
		}
		c.run.send(sessions.ExtendBudget{By: by})
		return nil
	}
	c.dialog.prompt = p
}
