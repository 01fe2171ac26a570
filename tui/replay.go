package tui

import (
	"fmt"
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// replayKeys stand in for the run's keys in a replay. Of those it keeps the few that only look.
func replayKeys() []binding {
	skip := func(by int, back ...string) func(*model, tea.KeyPressMsg) {
		return func(m *model, key tea.KeyPressMsg) {
			m.seek(sessions.Skip{By: choose(slices.Contains(back, key.String()), -by, by)})
		}
	}
	keys := []binding{
		{[]string{"left", "right", "s"}, "← →", "one measurement back, or on", says("step"), nil, skip(1, "left")},
		{[]string{"space", "p"}, "space", "play, or pause (p does too)",
			func(m *model) string { return choose(m.snap.Replay.Playing, "pause", "play") }, nil,
			plain(func(m *model) {
				m.seek(choose[sessions.Command](m.snap.Replay.Playing, sessions.Pause{}, sessions.Continue{}))
			})},
		{[]string{"+", "=", "-", "_"}, "+ -", "play faster, slower",
			func(m *model) string { return choose(m.snap.Replay.Playing, "speed", "") }, nil, (*model).changePace},
		{[]string{"g"}, "g", "go to a measurement by its number", says("go to"), nil, plain((*model).askPosition)},
		{[]string{"<", ">", ",", ".", "shift+left", "shift+right"}, ", .", "ten back, or on (shift with an arrow too)", says("ten"), nil, skip(10, "<", ",", "shift+left")},
		{[]string{"[", "]"}, "[ ]", "to the start of the last line, or the next", says("line"), func(m *model) bool { return hasLines(m.snap) },
			func(m *model, key tea.KeyPressMsg) { m.seek(sessions.SkipLine{Back: key.Text == "["}) }},
		{[]string{"home", "end"}, "home end", "to the start, or the end (the Log scrolls)", says("jump"), func(m *model) bool { return m.view().name != "Log" },
			func(m *model, key tea.KeyPressMsg) {
				m.seek(sessions.Seek{To: choose(key.String() == "end", m.snap.Replay.Length, 0)})
			}},
	}
	for _, b := range bindings() {
		switch b.label {
		case "tab":
			b.help = "next view (or its number)"
		case "↑ ↓":
			b.help = "scroll (or pgup pgdown)"
		case "q":
			b.help = "leave the replay"
		case "z", "?":
		default:
			continue
		}
		keys = append(keys, b)
	}
	return keys
}

// seek moves the playhead, and lets a log that was scrolled back follow it again.
func (m *model) seek(command sessions.Command) {
	delete(m.scrolls, "Log")
	m.client.Send(command)
}

func (m *model) askPosition() {
	length := m.snap.Replay.Length
	p := &prompt{title: "Go to", verb: "go", input: &input{placeholder: strconv.Itoa(m.snap.Evaluations)}}
	p.text = fmt.Sprintf("Show the run after how many measurements? It has %d.", length)
	p.accept = func() error {
		to, err := strconv.Atoi(p.input.value())
		if err != nil || to < 0 || to > length {
			return fmt.Errorf("type a whole number from 0 to %d, not %q", length, p.input.value())
		}
		m.seek(sessions.Seek{To: to})
		return nil
	}
	m.prompt = p
}

func (m *model) replayStatus() (state string, style canvas.Style, why string) {
	s := m.snap
	switch {
	case s.Replay.Rebuilding:
		why = "Rebuilding the model."
	case s.Evaluations == s.Replay.Length:
		why = "The end. Space plays it from the start."
	case s.Next != nil:
		why = fmt.Sprintf("Step %d: %s.", s.Evaluations+1, s.Next.Why)
	}
	return "REPLAY", choose(s.Replay.Playing, canvas.Good, canvas.Accent), why
}

// recordedAt is when the newest result shown came in, or "" if that is not known.
func (m *model) recordedAt() string {
	all := m.snap.Measurements
	if m.snap.Replay == nil || len(all) == 0 || all[len(all)-1].Time.IsZero() {
		return ""
	}
	return all[len(all)-1].Time.Format("2006-01-02 15:04:05")
}
