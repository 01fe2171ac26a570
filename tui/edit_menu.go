package tui

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/views"
)

// editMenu lists the edits that suit the run. Their keys work outside the menu too.
type editMenu struct {
	editor *editor
	tabs   *views.Tabs
}

// editAction is one row of the edit menu.
type editAction struct {
	key, words string
	// suits is false if the run has no use for the action.
	suits bool
	do    func()
}

func (u editMenu) actions() []editAction {
	s := u.editor.run.snap
	readings, knobs, settings := readingEditor{u.editor}, knobEditor{u.editor}, settingEditor{u.editor}
	measured := len(s.Measurements) > 0
	// A choice may come many snapshots after the menu was opened.
	selected := func() *record.Measurement { return u.tabs.Selected(u.editor.run.snap) }
	return []editAction{
		{"R", "Readings: exclude, correct or undo", measured, func() { u.tabs.Chosen = views.ReadingsTab }},
		{"A", "Measure a point again", measured, func() { readings.MeasureAgain(selected()) }},
		{"N", "Add a note", true, func() { readings.AddNote(selected()) }},
		{"P", "Enter a point of your own", true, knobs.askPoint},
		{">", "Slide the proposal along the line", s.Line != nil, func() { u.slide(0) }},
		{"G", "Choose the group of knobs to tune", len(s.Problem.Space) > 1, viewPrompts{u.editor}.SelectKnobs},
		{"O", "Scan one knob", true, viewPrompts{u.editor}.askScan},
		{"F", "Freeze or release a knob", true, knobs.askFreeze},
		{"W", "Narrow or widen a knob's range", true, knobs.askRange},
		{"K", "Pick the next line's knob", s.Aims, knobs.askAim},
		{"L", "Change a limit", len(s.Problem.Constraints) > 0, settings.askLimit},
		{"S", "Change a setting: beta, lengthscale, noise ...", len(s.Tunable) > 0, settings.askSetting},
		{"M", "Switch method, and keep the data", true, settings.askMethod},
		{"D", "Amend the problem: ranges, knobs, limits, objective", s.Amendable(), problemEditor{u.editor}.open},
	}
}

func (u editMenu) binding() widget.Binding {
	return widget.Binding{Keys: "E", Label: "E", Help: "edit: readings, your own point, knobs, limits, the model", Hint: "edit", Do: widget.Do(u.open)}
}

// shortcuts are the direct keys to the menu's actions.
func (u editMenu) shortcuts() []widget.Binding {
	actions := u.actions()
	var letters []string
	for _, a := range actions {
		if a.key != ">" {
			letters = append(letters, a.key)
		}
	}
	return []widget.Binding{
		{
			Keys: strings.Join(letters, " "), Label: "A-Z", Help: "the edit menu's capitals work at once: R readings, P point, F freeze, N note ...",
			Do: func(key tea.KeyPressMsg) {
				for _, a := range actions {
					if a.suits && a.key == key.String() {
						a.do()
					}
				}
			},
		},
		{
			Keys: "< > , .", Label: "< >", Help: "slide the proposal along the line (then ← → too)", Off: u.editor.run.snap.Line == nil,
			Do: func(key tea.KeyPressMsg) {
				by := 1
				if strings.Contains("<,", key.String()) {
					by = -1
				}
				u.slide(by)
			},
		},
	}
}

func (u editMenu) open() {
	u.editor.dialog.offer("Edit", "Each change goes in the journal. The keys work outside this menu too.", u.actions())
}

// offer asks for one of the actions that suit the run.
func (d *dialog) offer(title, text string, actions []editAction) {
	actions = slices.DeleteFunc(actions, func(a editAction) bool { return !a.suits })
	var words, letters []string
	for _, a := range actions {
		words, letters = append(words, a.words), append(letters, a.key)
	}
	d.pick(title, text, words, func(i int) { actions[i].do() })
	d.prompt.letters = letters
}

// slide moves the operator's point along the line, and brings up a view in which that is seen.
func (u editMenu) slide(by int) {
	u.tabs.ShowLine(u.editor.run.snap)
	u.editor.send(sessions.Slide{By: by})
}
