package tui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// entry is the form for the readings of one step of a manual run.
type entry struct {
	step   int
	fields []field
	at     int
	// focused is true while typing goes to the form and not to the key table.
	focused bool
	problem string
}

type field struct {
	name     string
	optional bool
	// note stands beside a field of a prompt.
	note string
	input
}

// followEntry opens a form for each new step that awaits readings. A pause keeps what was typed.
func (m *model) followEntry() {
	s := m.snap
	m.entry = nil
	if s.State != sessions.AwaitingReadings || s.Next == nil {
		return
	}
	if m.draft == nil || m.draft.step != s.Next.ID {
		m.draft = newEntry(s)
		m.scroll("entry").top = 0
	}
	m.entry = m.draft
}

func newEntry(s *sessions.Snapshot) *entry {
	e := &entry{step: s.Next.ID, focused: true}
	add := func(name string, optional bool) {
		if !slices.ContainsFunc(e.fields, func(f field) bool { return f.name == name }) {
			e.fields = append(e.fields, field{name: name, optional: optional})
		}
	}
	add(s.Problem.Objective.Name, false)
	for _, c := range s.Problem.Constraints {
		add(c.Name, false)
	}
	for _, name := range s.Observables {
		add(name, true)
	}
	return e
}

// pressInEntry reports whether the form took the key. It takes nearly all, so that a word typed
// in place of a number is not run as commands.
func (m *model) pressInEntry(key tea.KeyPressMsg) bool {
	e := m.entry
	e.problem = ""
	switch name, empty := key.String(), e.fields[e.at].text == ""; {
	case name == "?" || name == "q" || name == "left" || name == "right":
		return false
	case name == "esc":
		e.focused = false
	case name == "f" && empty:
		m.askFailure()
	case name == "up" || name == "shift+tab":
		e.at = (e.at + len(e.fields) - 1) % len(e.fields)
	case name == "down" || name == "tab":
		e.at = (e.at + 1) % len(e.fields)
	case name == "pgup" || name == "pgdown":
		m.scroll("entry").move(name)
	case name == "enter":
		m.enterField()
	default:
		e.fields[e.at].press(key)
	}
	return true
}

// enterField checks the fields so far, then moves on or, from the last, sends the readings.
func (m *model) enterField() {
	e := m.entry
	readings, ok := e.readings(e.at+1, false)
	switch {
	case !ok:
	case e.at+1 < len(e.fields):
		e.at++
	default:
		m.client.Send(sessions.EnterReadings{ID: e.step, Readings: readings})
	}
}

// readings parses the first n fields. If one is wrong, the form moves to it and says why.
func (e *entry) readings(n int, allowGaps bool) (map[string]float64, bool) {
	readings := map[string]float64{}
	for i, f := range e.fields[:n] {
		if f.value() == "" && (allowGaps || f.optional) {
			continue
		}
		x, err := parseReading(f.value())
		if err != nil {
			e.at, e.problem = i, sentence(err.Error())
			return nil, false
		}
		readings[f.name] = x
	}
	return readings, true
}

func parseReading(text string) (float64, error) {
	if text == "" {
		return 0, errors.New("type the reading, or press f if the measurement failed")
	}
	return textfile.ParseNumber(text)
}

func (m *model) askFailure() {
	e := m.entry
	readings, ok := e.readings(len(e.fields), true)
	if !ok {
		return
	}
	p := &prompt{title: "Failed measurement", verb: "record as failed", input: &input{placeholder: "no reading"}}
	p.text = "What went wrong? The readings typed so far are kept."
	p.accept = func() error {
		m.client.Send(sessions.EnterReadings{ID: e.step, Readings: readings, Failure: p.input.value()})
		return nil
	}
	m.prompt = p
}

func (e *entry) hints() []canvas.Line {
	return []canvas.Line{
		hint("enter", choose(e.at+1 < len(e.fields), "next", "record")), hint("↑ ↓", "field"),
		hint("f", "it failed"), hint("esc", "other keys"),
	}
}

// drawEntry puts the settings to make and the form at the foot of c, and returns the room above.
func (m *model) drawEntry(c canvas.Canvas) canvas.Canvas {
	e := m.entry
	settings := m.settingsToMake(c.W - 4)
	form := m.formLines(c.W-4, max(c.H/3, 1))
	above, rest := c.Rows(c.H - len(settings) - len(form) - 4)
	first, second := rest.Rows(rest.H - len(form) - 2)
	from, to := m.scroll("entry").window(len(settings), first.H-2)
	title := "1. Set the knobs (* changes)"
	if to-from < len(settings) {
		title += fmt.Sprintf(": rows %d-%d of %d, pgdown for more", from+1, to, len(settings))
	}
	first.Box(title, canvas.Next).Lines(settings[from:to])
	title = "2. Type the readings"
	if s := m.snap; s.Repeats > 1 {
		title += fmt.Sprintf(": repeat %d of %d", s.Next.Repeated+1, s.Repeats)
	}
	second.Box(title, choose(e.focused, canvas.Accent, canvas.Muted)).Lines(form)
	return above
}

// settingsToMake lists the exact settings of the next step, those that change first.
func (m *model) settingsToMake(w int) []canvas.Line {
	s := m.snap
	values, nameW, valueW := make([]string, len(s.Next.X)), 0, 0
	for i, v := range s.Problem.Space {
		values[i] = strings.TrimSpace(v.Text(s.Next.X[i]) + " " + v.Unit)
		nameW, valueW = max(nameW, canvas.Width(v.Name)), max(valueW, canvas.Width(values[i]))
	}
	nameW = min(nameW, max(w-valueW-4, 8))
	var changed, kept []canvas.Line
	for i, v := range s.Problem.Space {
		name, value := fit(v.Name, nameW)+"  ", padRight(values[i], valueW)
		if s.Next.Repeated == 0 && at(m.standing(), i) != s.Next.X[i] {
			changed = append(changed, canvas.Line{canvas.Next.Of("* "), canvas.Plain.Of(name), canvas.Bold.Of(value)})
		} else {
			kept = append(kept, canvas.Line{canvas.Muted.Of("  " + name + value)})
		}
	}
	return canvas.Flow(append(changed, kept...), w, 4)
}

// formLines shows at most rows fields, around the present one.
func (m *model) formLines(w, rows int) (lines []canvas.Line) {
	e, nameW := m.entry, 0
	for _, f := range e.fields {
		nameW = min(max(nameW, canvas.Width(f.name)), w/3)
	}
	for i := max(e.at-rows+1, 0); i < len(e.fields) && len(lines) < rows; i++ {
		f, here := e.fields[i], i == e.at && e.focused
		line := canvas.Line{canvas.Accent.Of(choose(here, "› ", "  ")), canvas.Plain.Of(fit(f.name, nameW) + "  ")}
		line = append(line, f.line(w-nameW-4, here)...)
		gap := strings.Repeat(" ", max(nameW+22-line.Width(), 2))
		lines = append(lines, append(line, canvas.Plain.Of(gap), m.fieldNote(f)))
	}
	if e.problem != "" {
		lines = append(lines, canvas.Wrap(e.problem, w, canvas.Bad|canvas.Bold)...)
	}
	return lines
}

// fieldNote gives a field's limit, and points out a typed value past it before that is recorded.
func (m *model) fieldNote(f field) canvas.Span {
	for _, c := range m.snap.Problem.Constraints {
		if c.Name != f.name {
			continue
		}
		if x, err := parseReading(f.value()); err == nil && (x < c.Low || x > c.High) {
			return (canvas.Bad | canvas.Bold).Of("! past the limit " + limitText(c.Low, c.High))
		}
		return canvas.Muted.Of("limit " + limitText(c.Low, c.High))
	}
	return canvas.Muted.Of(choose(f.optional, "optional", "to "+m.goal()))
}
