package tui

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

const readingsTab = "Readings"

func readingsView() view {
	on := func(key, help, word string, suits func(*sessions.Measurement) bool, do func(*model)) binding {
		return binding{[]string{key}, key, help, says(word),
			func(m *model) bool {
				return m.canEdit() && m.selected() != nil && (suits == nil || suits(m.selected()))
			}, plain(do)}
	}
	heeded := func(r *sessions.Measurement) bool { return !r.Excluded }
	return view{
		name: readingsTab, draw: (*model).drawReadings,
		help: "Every measurement. The cursor follows the newest until you move it. * marks a corrected reading, and ! one past a limit.",
		keys: []binding{
			on("x", "exclude the measurement from the model", "exclude", heeded, (*model).askExclude),
			on("c", "correct its readings", "correct", heeded, (*model).askCorrect),
			on("u", "undo its exclusion or correction", "undo", func(r *sessions.Measurement) bool { return r.Excluded || r.Original != nil }, (*model).undo),
			on("A", "measure its point again", "again", nil, (*model).measureAgain),
			on("N", "add a note to it", "note", nil, (*model).askNote),
			{scrollKeys, "↑ ↓", "move the cursor (or pgup pgdown home end)", says("move"), nil, (*model).moveCursor},
		},
	}
}

// selected is the measurement under the cursor, or in another view the newest. It is nil if there is none.
func (m *model) selected() *sessions.Measurement {
	all := m.snap.Measurements
	switch {
	case len(all) == 0:
		return nil
	case m.tab != readingsTab || m.cursor == 0 || m.cursor > len(all):
		return &all[len(all)-1]
	}
	return &all[m.cursor-1]
}

func (m *model) moveCursor(key tea.KeyPressMsg) {
	if r, n := m.selected(), len(m.snap.Measurements); r != nil {
		if m.cursor = max(r.Index+m.scroll(readingsTab).stride(key.String()), 1); m.cursor > n {
			m.cursor = 0
		}
	}
}

// readingNames lists the objective, the limited readings and the observables, each once.
func (m *model) readingNames() []string {
	names := []string{m.snap.Problem.Objective.Name}
	for _, c := range m.snap.Problem.Constraints {
		names = append(names, c.Name)
	}
	var unique []string
	for _, name := range append(names, m.snap.Observables...) {
		if !slices.Contains(unique, name) {
			unique = append(unique, name)
		}
	}
	return unique
}

func (m *model) drawReadings(c canvas.Canvas) {
	r, position := m.selected(), m.scroll(readingsTab)
	if r == nil {
		placeholder(heading(c, titled(readingsTab, ""), nil), "No measurement yet.")
		return
	}
	if c.H >= 10 {
		var detail canvas.Canvas
		c, detail = c.Rows(c.H - 4)
		heading(detail, titled("Measurement "+strconv.Itoa(r.Index), r.Why), nil).Lines(m.detail(r, c.W))
	}
	from, to := position.around(r.Index-1, len(m.snap.Measurements), c.H-2)
	names := m.readingNames()
	t := table{columns: []column{{title: "  #", left: true}, {title: "status", left: true}}}
	for i, name := range names {
		t.columns = append(t.columns, column{title: canvas.Shorten(name, 14), spare: i})
	}
	t.columns = append(t.columns, column{title: "note", left: true, spare: len(names)})
	for i := from; i < to; i++ {
		t.add(m.readingRow(&m.snap.Measurements[i], names, i == r.Index-1)...)
	}
	t.draw(heading(c, titled(readingsTab, ""), muted(position.note())))
}

func (m *model) readingRow(r *sessions.Measurement, names []string, here bool) []canvas.Span {
	status := canvas.Muted.Of(choose(r.Imported, "imported", "ok"))
	switch {
	case r.Excluded:
		status = canvas.Warn.Of("excluded")
	case r.Crossed:
		status = (canvas.Bad | canvas.Bold).Of("crossed")
	case r.Failure != "":
		status = canvas.Warn.Of("failed")
	case r.Original != nil:
		status = canvas.Accent.Of("corrected")
	}
	row := []canvas.Span{choose(here, canvas.Accent|canvas.Bold|canvas.Reverse, canvas.Plain).Of(choose(here, "› ", "  ") + strconv.Itoa(r.Index)), status}
	for _, name := range names {
		value, read := r.Readings[name]
		text, style := choose(read, plot.Number(value, 4), "-"), choose(here, canvas.Bold, canvas.Plain)
		if read && slices.ContainsFunc(m.snap.Problem.Limits(), func(l engine.Limit) bool { return l.Name == name && l.Excess(value) > 0 }) {
			text, style = "!"+text, canvas.Bad|canvas.Bold
		}
		if r.Original != nil && r.Original.Readings[name] != value {
			text = "*" + text
		}
		row = append(row, choose(r.Excluded, canvas.Muted, style).Of(text))
	}
	return append(row, canvas.Plain.Of(canvas.Shorten(strings.Join(r.Notes, "; "), 12)))
}

// detail tells what the table has no room for: the failure, the original readings, notes and settings.
func (m *model) detail(r *sessions.Measurement, w int) (lines []canvas.Line) {
	var facts, settings []string
	if r.Failure != "" {
		facts = append(facts, "failed: "+r.Failure)
	}
	if r.Original != nil {
		for _, name := range slices.Sorted(maps.Keys(r.Readings)) {
			if was, read := r.Original.Readings[name]; !read || was != r.Readings[name] {
				facts = append(facts, name+" was "+choose(read, plot.Number(was, 6), "missing"))
			}
		}
	}
	if facts = append(facts, r.Notes...); facts != nil {
		lines = canvas.Wrap(strings.Join(facts, "; "), w, canvas.Accent)
	}
	for i, x := range r.X {
		v := &m.snap.Problem.Space[i]
		settings = append(settings, v.Name+"="+settingTexts(v, x)[0])
	}
	return append(lines, canvas.Wrap(strings.Join(settings, " "), w, canvas.Muted)...)
}

// amend sends a change to a measurement, after which the model is told other readings.
func (m *model) amend(r *sessions.Measurement, after map[string]float64, verb string, build func(confirmed bool) sessions.Command) {
	risk := r.Hides(m.snap.Problem.Limits(), after)
	if risk != "" {
		risk = fmt.Sprintf("In measurement %d, %s. Without that reading the model is less cautious, and may go there again. Go on only if the reading was wrong.", r.Index, risk)
	}
	m.editWarily(risk, verb, build)
}

func (m *model) askExclude() {
	r := m.selected()
	m.fill(fmt.Sprint("Exclude measurement ", r.Index), "The model will forget it. The journal keeps it, and u brings it back.", "exclude",
		[]field{prefilled("why", "", "optional")}, func(p *prompt) error {
			m.amend(r, nil, "exclude it", func(confirmed bool) sessions.Command {
				return sessions.Exclude{Index: r.Index, Why: p.fields[0].value(), Confirmed: confirmed}
			})
			return nil
		})
}

func (m *model) askCorrect() {
	r := m.selected()
	var fields []field
	for _, name := range m.readingNames() {
		value, read := r.Readings[name]
		fields = append(fields, prefilled(name, choose(read, plot.Number(value, 6), ""), ""))
	}
	m.fill(fmt.Sprint("Correct measurement ", r.Index), "Type over what is wrong. The journal keeps the original.", "correct", fields, func(p *prompt) (err error) {
		typed, after := map[string]float64{}, map[string]float64{}
		for i, f := range p.fields {
			if strings.TrimSpace(f.text) != "" {
				if typed[f.name], err = p.number(i); err != nil {
					return err
				}
			}
		}
		if len(typed) == 0 {
			return errors.New("type a new value for a reading, or press esc")
		}
		maps.Copy(after, r.Readings)
		maps.Copy(after, typed)
		m.amend(r, after, "correct it", func(confirmed bool) sessions.Command {
			return sessions.Correct{Index: r.Index, Readings: typed, Confirmed: confirmed}
		})
		return nil
	})
}

func (m *model) undo() {
	r := m.selected()
	m.amend(r, r.Undone(), "undo it", func(confirmed bool) sessions.Command { return sessions.Undo{Index: r.Index, Confirmed: confirmed} })
}

func (m *model) measureAgain() { m.edit(sessions.MeasureAgain{Index: m.selected().Index}) }

func (m *model) askNote() {
	index, title := 0, "Note"
	if r := m.selected(); r != nil {
		index, title = r.Index, fmt.Sprint("Note on measurement ", r.Index)
	}
	p := &prompt{title: title, text: "It goes in the journal, the log and the exports.", verb: "add", input: &input{}}
	p.accept = func() error {
		m.edit(sessions.AddNote{Index: index, Text: p.input.value()})
		return nil
	}
	m.prompt = p
}
