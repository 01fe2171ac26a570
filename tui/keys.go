package tui

import (
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/widget"
)

// keyTable holds the keys that work in every view, in the order in which they take a key press and
// get room for a hint. The keys of the view in front come between its two parts.
type keyTable struct {
	// first are the keys that answer a step or hold the run, which no view may take over.
	first []widget.Binding
	rest  []widget.Binding
}

// runKeys chooses the table for a replay, a remote user or a local one.
func (m *model) runKeys() keyTable {
	s := m.run.snap
	viewing := append(m.tabs.Keys(s), m.saveBinding(), m.help.binding())
	quit := widget.Binding{Keys: "q", Label: "q", Help: "stop the run (ctrl+c: without asking)", Do: widget.Do(m.quit)}
	switch {
	case s.Replay != nil:
		return m.replay.keys(append(viewing, quit))
	case m.remote != nil:
		return m.remote.keys(m.controls.keys(), viewing)
	}
	table := m.controls.keys()
	table.rest = append(slices.Concat(table.rest, viewing), quit)
	if m.tour.hasMenu(s) {
		table.rest = append(table.rest, m.tour.binding(s))
	}
	return table
}

// bindings lists the keys of the run and of the view in front.
func (m *model) bindings() []widget.Binding {
	table, s := m.runKeys(), m.run.snap
	return slices.Concat(table.first, []widget.Binding{m.approval.Binding(s)}, m.tabs.Front(s).Keys(s), table.rest)
}

// press gives a key to whatever is in front: the menu, the help, a prompt, the readings form or the key table.
func (m *model) press(key tea.KeyPressMsg) {
	defer m.gate.record(key)
	name := key.String()
	m.dialog.notice = ""
	quit := false
	switch {
	case name == "ctrl+c" || name == "q" && m.run.snap == nil:
		m.stop(name != "q")
	case m.run.snap == nil:
	case m.tour.inMenu():
		m.tour.press(name)
	case m.help.open:
		m.help.press(name)
		quit = name == "q"
	case m.dialog.prompt != nil:
		quit = m.dialog.press(key)
	case m.plate.takes(name):
		m.plate.press(key)
	case m.entry.takes(name):
		m.entry.press(key)
	default:
		m.entry.clearProblem()
		widget.Press(m.bindings(), key)
	}
	if quit {
		m.quit()
	}
}

// focusedInput returns the field that typing goes to, or nil.
func (m *model) focusedInput() *input {
	switch {
	case m.help.open:
	case m.dialog.prompt != nil:
		return m.dialog.prompt.input
	case m.entry.hasFocus():
		return &m.entry.fields[m.entry.at].input
	}
	return nil
}

// quit does what q asks: a remote user leaves, and a local one stops the run, after a question if it is live.
func (m *model) quit() {
	switch s := m.run.snap; {
	case m.remote != nil:
		m.remote.leave()
	case s.State == sessions.Finished || s.Replay != nil:
		m.stop(false)
	default:
		const question = "Stop now? The knobs stay where they are, and the run can be resumed from its journal."
		m.dialog.confirm("Stop the run", question, "stop", func() { m.stop(false) })
		m.dialog.prompt.stops = true
	}
}

func (m *model) stop(interrupt bool) {
	m.stopping, m.dialog.prompt = true, nil
	if s := m.run.snap; interrupt && s != nil && s.Replay != nil {
		m.fault = ErrInterrupted // a live run says so in its summary, and a replay has none
	}
	m.run.send(sessions.Stop{Interrupt: interrupt})
}
