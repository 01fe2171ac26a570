package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// entryForm is the form in which the readings of a manual run are typed.
type entryForm struct {
	run    *connection
	dialog *dialog
	// open is true while the run awaits readings. A pause closes the form, but keeps what was typed.
	open bool
	// focused is true while typing goes to the form and not to the key table.
	focused bool

	// step is the ID of the step that the fields are for, and at indexes the field being typed in.
	step    int
	fields  []field
	at      int
	problem string
	// position scrolls the list of settings.
	position widget.Scroll
}

// follow opens and closes the form, and empties it for each new step.
func (e *entryForm) follow(s *sessions.Snapshot) {
	e.open = snapshot.AwaitsReadings(s)
	if e.open && (e.fields == nil || e.step != s.Next.ID) {
		*e = entryForm{run: e.run, dialog: e.dialog, open: true, focused: true, step: s.Next.ID, fields: readingFields(s)}
	}
}

// readingFields has a field for each reading that is not derived.
func readingFields(s *sessions.Snapshot) (fields []field) {
	names, required := s.Typed()
	for _, name := range names {
		fields = append(fields, field{name: name, optional: !slices.Contains(required, name)})
	}
	return fields
}

func (e *entryForm) hasFocus() bool { return e.open && e.focused }

func (e *entryForm) binding() widget.Binding {
	return widget.Binding{
		Keys: "enter", Label: "enter", Help: "type the readings of a manual run", Hint: "type readings", Off: !e.open,
		Do: widget.Do(func() { e.focused = true }),
	}
}

// takes reports whether a key is for the form. Nearly all are while it has the focus, so that a word
// typed in place of a number is not run as commands.
func (e *entryForm) takes(name string) bool {
	return e.hasFocus() && !slices.Contains([]string{"?", "q", "B", "left", "right"}, name)
}

// clearProblem removes a focused form's error message. It is called for keys that the form does not take.
func (e *entryForm) clearProblem() {
	if e.hasFocus() {
		e.problem = ""
	}
}

// press handles a key that the form takes.
func (e *entryForm) press(key tea.KeyPressMsg) {
	e.problem = ""
	switch name, empty := key.String(), e.fields[e.at].text == ""; {
	case name == "esc":
		e.focused = false
	case name == "f" && empty:
		e.askFailure()
	case name == "w" && empty:
		e.askWait()
	case name == "up" || name == "shift+tab":
		e.at = (e.at + len(e.fields) - 1) % len(e.fields)
	case name == "down" || name == "tab":
		e.at = (e.at + 1) % len(e.fields)
	case name == "pgup" || name == "pgdown":
		e.position.Move(name)
	case name == "enter":
		e.enterField()
	default:
		e.fields[e.at].press(key)
	}
}

// enterField checks the fields so far, then moves on or, from the last, sends the readings.
func (e *entryForm) enterField() {
	readings, ok := e.readings(e.at+1, false)
	switch {
	case !ok:
	case e.at+1 < len(e.fields):
		e.at++
	default:
		e.run.send(sessions.EnterReadings{ID: e.step, Readings: readings})
	}
}

// readings parses the first n fields. If one is wrong, the form moves to it and says why.
func (e *entryForm) readings(n int, allowGaps bool) (map[string]float64, bool) {
	readings := map[string]float64{}
	for i, f := range e.fields[:n] {
		if f.value() == "" && (allowGaps || f.optional) {
			continue
		}
		x, err := parseReading(f.value())
		if err != nil {
			e.at, e.problem = i, format.Sentence(err.Error())
			return nil, false
		}
		readings[f.name] = x
	}
	return readings, true
}

func (e *entryForm) askFailure() {
	p := &prompt{title: "Failed measurement", verb: "record as failed", input: &input{placeholder: "no reading"}}
	p.text = "What went wrong? The readings typed so far are kept."
	e.askReason(p, func(why string) sessions.EnterReadings { return sessions.EnterReadings{Failure: why} })
}

func (e *entryForm) askWait() {
	p := &prompt{title: "Machine not ready", verb: "record as void", input: &input{placeholder: "not ready"}}
	p.text = "What are you waiting for? A void measurement costs no budget, and the model does not hear of it."
	e.askReason(p, func(why string) sessions.EnterReadings { return sessions.EnterReadings{Wait: why} })
}

// askReason opens a prompt whose answer goes to the run with the readings typed so far.
func (e *entryForm) askReason(p *prompt, answer func(why string) sessions.EnterReadings) {
	readings, ok := e.readings(len(e.fields), true)
	if !ok {
		return
	}
	step := e.step // the form may be on another step by the time of the answer
	p.accept = func() error {
		command := answer(p.input.value())
		command.ID, command.Readings = step, readings
		e.run.send(command)
		return nil
	}
	e.dialog.prompt = p
}

func (e *entryForm) hints() []canvas.Line {
	enterHint := "record"
	if e.at+1 < len(e.fields) {
		enterHint = "next"
	}
	return []canvas.Line{
		widget.Hint("enter", enterHint), widget.Hint("↑ ↓", "field"),
		widget.Hint("f", "it failed"), widget.Hint("w", "not ready"), widget.Hint("esc", "other keys"), widget.Hint("B", "plate"),
	}
}

// draw puts the settings to make and the form at the foot of c, and returns the room above.
func (e *entryForm) draw(c canvas.Canvas) canvas.Canvas {
	settings := settingsToMake(e.run.snap, c.W-4)
	form := e.formLines(c.W-4, max(c.H/3, 1))
	above, rest := c.Rows(c.H - len(settings) - len(form) - 4)
	first, second := rest.Rows(rest.H - len(form) - 2)
	from, to := e.position.Window(len(settings), first.H-2)
	title := "1. Set the knobs (* changes)"
	if to-from < len(settings) {
		title += fmt.Sprintf(": rows %d-%d of %d, pgdown for more", from+1, to, len(settings))
	}
	first.Box(title, canvas.Next).Lines(settings[from:to])
	title = "2. Type the readings"
	if s := e.run.snap; s.Repeats > 1 {
		title += fmt.Sprintf(": repeat %d of %d", s.Next.Repeated+1, s.Repeats)
	}
	border := canvas.Muted
	if e.focused {
		border = canvas.Accent
	}
	second.Box(title, border).Lines(form)
	return above
}

// settingsToMake lists the exact settings of the next step, those that change first.
func settingsToMake(s *sessions.Snapshot, w int) []canvas.Line {
	values, nameW, valueW := make([]string, len(s.Next.X)), 0, 0
	for i, v := range s.Problem.Space {
		values[i] = strings.TrimSpace(v.Text(s.Next.X[i]) + " " + v.Unit)
		if !s.Problem.Space.Active(i, s.Next.X) {
			values[i] = engine.Inactive
		}
		nameW, valueW = max(nameW, canvas.Width(v.Name)), max(valueW, canvas.Width(values[i]))
	}
	nameW = min(nameW, max(w-valueW-4, 8))
	var changed, kept []canvas.Line
	for i, v := range s.Problem.Space {
		name, value := format.Fit(v.Name, nameW, s.Problem.Space.Names())+"  ", format.PadRight(values[i], valueW)
		if s.Next.Repeated == 0 && s.Problem.Space.Moves(i, snapshot.KnobsBeforeStep(s), s.Next.X) {
			changed = append(changed, canvas.Line{canvas.Next.Of("* "), canvas.Plain.Of(name), canvas.Bold.Of(value)})
		} else {
			kept = append(kept, canvas.Line{canvas.Muted.Of("  " + name + value)})
		}
	}
	lines := canvas.Flow(append(changed, kept...), w, 4)
	if candidate := s.Problem.Rules.Candidates().Describe(s.Next.X); candidate != "" {
		return append(canvas.Wrap(candidate, w, canvas.Bold), lines...)
	}
	return lines
}

// formLines shows at most rows fields, around the present one.
func (e *entryForm) formLines(w, rows int) (lines []canvas.Line) {
	names, nameW := fieldNames(e.fields, w)
	for i := max(e.at-rows+1, 0); i < len(e.fields) && len(lines) < rows; i++ {
		f, here := e.fields[i], i == e.at && e.focused
		line := canvas.Line{canvas.Accent.Of(widget.Cursor(here)), canvas.Plain.Of(format.Fit(f.name, nameW, names) + "  ")}
		line = append(line, f.line(w-nameW-4, here)...)
		gap := strings.Repeat(" ", max(nameW+22-line.Width(), 2))
		lines = append(lines, append(line, canvas.Plain.Of(gap), fieldNote(e.run.snap, f)))
	}
	lines = append(lines, e.derivedLines(w, max(rows-len(lines), 1))...)
	if e.problem != "" {
		lines = append(lines, canvas.Wrap(e.problem, w, canvas.Bad|canvas.Bold)...)
	}
	return lines
}

// derivedLines shows at most rows of the readings that follow from what is typed, so that a slip shows
// before it is recorded. Those past a limit come first.
func (e *entryForm) derivedLines(w, rows int) []canvas.Line {
	s, readings := e.run.snap, map[string]float64{}
	for _, f := range e.fields {
		if x, err := parseReading(f.value()); err == nil {
			readings[f.name] = x
		}
	}
	var urgent, others []canvas.Line
	if undefined := s.Problem.Derived.Calculate(s.Next.X, readings); undefined != "" {
		urgent = append(urgent, canvas.Line{canvas.Bad.Of("  ! " + undefined)})
	}
	for _, d := range s.Problem.Derived {
		x, known := readings[d.Name]
		if !known {
			continue
		}
		line := canvas.Line{canvas.Muted.Of("  " + canvas.Shorten(d.Name, w/3) + " = " + plot.Number(x, 6) + "  ")}
		if note, past := limitNote(s, d.Name, x); past {
			urgent = append(urgent, append(line, note))
		} else {
			others = append(others, append(line, note))
		}
	}
	lines := append(urgent, others...)
	return lines[:min(len(lines), rows)]
}

// fieldNote says what a field is for, and points out a typed value past its limit before that is recorded.
func fieldNote(s *sessions.Snapshot, f field) canvas.Span {
	x, err := parseReading(f.value())
	if err != nil {
		x = math.NaN()
	}
	note, _ := limitNote(s, f.name, x)
	part := slices.IndexFunc(s.Problem.Derived, func(d engine.Derived) bool { return slices.Contains(d.Parts, f.name) })
	switch {
	case note.Text != "":
		return note
	case f.optional:
		return canvas.Muted.Of("optional")
	case part >= 0 && !slices.Contains(s.Problem.ObjectiveNames(), f.name):
		return canvas.Muted.Of("for " + s.Problem.Derived[part].Name)
	}
	return canvas.Muted.Of("to " + format.Goal(s, f.name))
}

// limitNote gives a reading's limit or ready condition, if it has one, and whether x is past the limit.
func limitNote(s *sessions.Snapshot, name string, x float64) (note canvas.Span, past bool) {
	for _, c := range s.Problem.Constraints {
		switch {
		case c.Name != name:
		case x < c.Low || x > c.High:
			return (canvas.Bad | canvas.Bold).Of("! past the limit " + format.Limit(c.Low, c.High)), true
		default:
			return canvas.Muted.Of("limit " + format.Limit(c.Low, c.High)), false
		}
	}
	for _, c := range s.Ready {
		if c.Name == name {
			return canvas.Muted.Of("ready if " + format.Limit(c.Low, c.High)), false
		}
	}
	return note, false
}
