package tui

import (
	"fmt"
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/plot"
)

// binding is one row of the key table.
type binding struct {
	// keys are bubbletea's names, and label is how the screen writes them.
	keys        []string
	label, help string
	// hint is the word beside the key in the last row; nil or "" shows none.
	hint func(*model) string
	// when says if the key works now; nil is always.
	when func(*model) bool
	do   func(m *model, key tea.KeyPressMsg)
}

func (b *binding) works(m *model) bool { return b.when == nil || b.when(m) }

func says(word string) func(*model) string { return func(*model) string { return word } }

func plain(action func(*model)) func(*model, tea.KeyPressMsg) {
	return func(m *model, _ tea.KeyPressMsg) { action(m) }
}

// bindings lists the keys of the view in front and of the run. The keys that answer a step or
// hold the run come before the view's, and so cannot be taken from it.
func (m *model) bindings() []binding {
	keys := m.runKeys()
	return slices.Insert(keys, slices.IndexFunc(keys, func(b binding) bool { return b.label == "s" || b.label == "[ ]" })+1, m.view().keys...)
}

// runKeys are the keys that work in every view.
func (m *model) runKeys() []binding {
	switch {
	case m.snap.Replay != nil:
		return replayKeys()
	case m.seat != nil:
		return m.seatKeys()
	case m.hasMenu():
		return append(bindings(), menuKey())
	}
	return bindings()
}

// truthKey is for the views that can show a simulation's true function.
func truthKey() binding {
	return binding{[]string{"t"}, "t", "show or hide the true function (built-in problems)",
		func(m *model) string { return choose(m.truth, "hide truth", "truth") },
		func(m *model) bool { return m.snap.Offers.Has(sessions.TruthLook) }, plain(func(m *model) { m.truth = !m.truth })}
}

// bindings is the key table, in the order in which hints get their room.
func bindings() []binding {
	running := func(m *model) bool { return !m.in(sessions.Finished) }
	asking := func(m *model) bool { return m.awaitedStep() != nil && !m.confirming() }
	theirs := func(m *model) bool { return asking(m) && m.snap.Own == nil }
	return slices.Concat([]binding{
		{[]string{"y", "enter"}, "y", "approve the step shown (enter does too)", says("approve"), asking,
			func(m *model, key tea.KeyPressMsg) { m.answer(key, sessions.Approve{ID: m.gate.step}) }},
		{[]string{"n"}, "n", "reject it, and be offered another", says("reject"), theirs,
			func(m *model, key tea.KeyPressMsg) { m.answer(key, sessions.Reject{ID: m.gate.step}) }},
		{[]string{"l"}, "l", "approve it and the rest of its line", says("rest of line"),
			func(m *model) bool { return theirs(m) && m.snap.Line != nil },
			func(m *model, key tea.KeyPressMsg) {
				m.answer(key, sessions.Approve{ID: m.gate.step, RestOfLine: true})
			}},
	}, ownKeys(), []binding{
		{[]string{"enter"}, "enter", "type the readings of a manual run", says("type readings"),
			func(m *model) bool { return m.entry != nil }, plain(func(m *model) { m.entry.focused = true })},
		{[]string{"E"}, "E", "edit: readings, your own point, knobs, limits, the model", says("edit"), nil, plain((*model).askEdit)},
		{[]string{"space", "p"}, "space", "pause, or go on (p does too)",
			func(m *model) string { return choose(m.in(sessions.Paused), "go on", "pause") }, running, plain((*model).togglePause)},
		{[]string{"s"}, "s", "take a single step, then pause",
			func(m *model) string { return choose(m.in(sessions.Paused), "step", "") },
			func(m *model) bool { return m.in(sessions.Paused, sessions.Thinking, sessions.Measuring) },
			plain(func(m *model) { m.client.Send(sessions.SingleStep{}) })},
	}, editKeys(), []binding{
		{[]string{"a"}, "a", "ask before each step: on or off",
			func(m *model) string {
				return choose(m.snap.Approval, "approval off", choose(running(m), "approval", ""))
			}, nil, (*model).toggleApproval},
		{[]string{"+", "=", "-", "_"}, "+ -", "faster, slower",
			func(m *model) string { return choose(m.in(sessions.Thinking, sessions.Measuring), "speed", "") }, nil, (*model).changePace},
		{[]string{"o"}, "o", "oracle: how the lines are chosen", says("oracle"),
			func(m *model) bool { return running(m) && len(m.snap.Oracles) > 0 }, plain((*model).askOracle)},
		{[]string{"b"}, "b", "move the knobs to the best point", says("to best"),
			func(m *model) bool { return m.snap.Best != nil },
			plain(func(m *model) { m.askMove("the best point", sessions.GoToBest{}) })},
		{[]string{"r"}, "r", "return the knobs to the start", says("to start"),
			func(m *model) bool { return m.snap.Start != nil },
			plain(func(m *model) { m.askMove("the start", sessions.GoToStart{}) })},
		{[]string{"e"}, "e", "extend the budget", says("extend budget"), nil, plain((*model).askBudget)},
		{[]string{"tab", "right", "shift+tab", "left", "1", "2", "3", "4", "5", "6", "7", "8", "9"}, "tab",
			"next view (or ← →, or its number)", says("view"), nil, (*model).changeTab},
		{scrollKeys, "↑ ↓", "scroll (or pgup pgdown home end)", says("scroll"), nil,
			func(m *model, key tea.KeyPressMsg) { m.scroll(m.view().name).move(key.String()) }},
		{[]string{"z"}, "z", "zoom in on the safe interval, or out",
			func(m *model) string { return choose(m.zoom, "zoom out", "zoom") },
			func(m *model) bool { return m.snap.Line != nil && (m.tabIndex() == 0 || m.tab == "Line") }, plain(func(m *model) { m.zoom = !m.zoom })},
		{[]string{"?", "f1"}, "?", "this help", nil, nil, plain(func(m *model) { m.help = true })},
		{[]string{"q"}, "q", "stop the run (ctrl+c: without asking)", nil, nil, plain((*model).askStop)},
	})
}

// press gives a key to whatever is in front: the help, a prompt, the readings form or the key table.
func (m *model) press(key tea.KeyPressMsg) {
	defer m.gate.record(key, m.now())
	name := key.String()
	m.notice = ""
	switch {
	case name == "ctrl+c" || name == "q" && m.snap == nil:
		m.stop(name != "q")
	case m.snap == nil:
	case m.inMenu:
		m.pressInMenu(name)
	case m.help && slices.Contains(scrollKeys, name):
		m.scroll("help").move(name)
	case m.help:
		if m.help = false; name == "q" {
			m.askStop()
		}
	case m.prompt != nil:
		m.pressInPrompt(key)
	case m.entry != nil && m.entry.focused && m.pressInEntry(key):
	default:
		for _, b := range m.bindings() {
			if slices.Contains(b.keys, name) && b.works(m) {
				b.do(m, key)
				return
			}
		}
	}
}

func (m *model) togglePause() {
	m.client.Send(choose[sessions.Command](m.in(sessions.Paused), sessions.Continue{}, sessions.Pause{}))
}

// toggleApproval treats turning approval off as an answer to a waiting step, which it lets through.
func (m *model) toggleApproval(key tea.KeyPressMsg) {
	if command := (sessions.SetApproval{On: !m.snap.Approval}); m.awaitedStep() != nil && m.snap.Own == nil {
		m.answer(key, command)
	} else {
		m.client.Send(command)
	}
}

// paces are the waits between measurements that the speed keys step through, in seconds.
var paces = []float64{0, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10}

// nextPace steps through paces. At either end it keeps the pace, and says so.
func nextPace(pace float64, faster bool) (next float64, notice string) {
	i, exact := slices.BinarySearch(paces, pace)
	if faster {
		i--
	} else if exact {
		i++
	}
	if i < 0 || i >= len(paces) {
		return pace, "This is the " + choose(i < 0, "fastest", "slowest") + " pace."
	}
	return paces[i], ""
}

func (m *model) changePace(key tea.KeyPressMsg) {
	var pace float64
	if pace, m.notice = nextPace(m.snap.Pace, key.Text == "+" || key.Text == "="); m.notice == "" {
		m.client.Send(sessions.SetPace{Seconds: pace})
	}
}

var oracleHelp = map[string]string{
	"random":     "a random direction: all knobs move together",
	"coordinate": "one knob at a time",
	"descent":    "along the slope that the model estimates",
	"mixed":      "a mix of the other kinds",
}

func (m *model) askOracle() {
	oracles := m.snap.Oracles
	p := &prompt{title: "Oracle", text: "How should the direction of each new line be chosen?", verb: "choose"}
	for _, name := range oracles {
		p.choices = append(p.choices, fmt.Sprintf("%-11s %s", name, oracleHelp[name]))
	}
	p.chosen = max(slices.Index(oracles, m.snap.Settings["oracle"]), 0)
	p.accept = func() error {
		m.client.Send(sessions.SetSetting{Key: "oracle", Value: oracles[p.chosen]})
		return nil
	}
	m.prompt = p
}

func (m *model) askMove(target string, command sessions.Command) {
	m.confirm("Go to "+target, "Move the knobs to "+target+" and pause there?", "move", func() { m.client.Send(command) })
}

func (m *model) askStop() {
	if m.seat != nil {
		m.leave()
		return
	}
	if m.in(sessions.Finished) || m.snap.Replay != nil {
		m.stop(false)
		return
	}
	const question = "Stop now? The knobs stay where they are, and the run can be resumed from its journal."
	m.confirm("Stop the run", question, "stop", func() { m.stop(false) })
	m.prompt.stops = true
}

func (m *model) askBudget() {
	usual := strconv.Itoa(int(plot.RoundUp(max(float64(m.snap.Budget)/4, 10))))
	p := &prompt{title: "Extend the budget", verb: "extend", input: &input{placeholder: usual}}
	p.text = fmt.Sprintf("The budget is %d measurements. How many more?", m.snap.Budget)
	p.accept = func() error {
		by, err := strconv.Atoi(p.input.value())
		if err != nil || by < 1 || by > 1e9 {
			return fmt.Errorf("type a whole number from 1 to 1000000000, not %q", p.input.value())
		}
		m.client.Send(sessions.ExtendBudget{By: by})
		return nil
	}
	m.prompt = p
}
