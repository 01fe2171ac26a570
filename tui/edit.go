package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions"
)

// editAction is one row of the edit menu. Its key works outside the menu too.
type editAction struct {
	key, words string
	// suits says whether the run has any use for it; nil is always.
	suits func(*sessions.Snapshot) bool
	do    func(*model)
}

func editActions() []editAction {
	measured := func(s *sessions.Snapshot) bool { return len(s.Measurements) > 0 }
	return []editAction{
		{"R", "Readings: exclude, correct or undo", measured, func(m *model) { m.tab = readingsTab }},
		{"A", "Measure a point again", measured, (*model).measureAgain},
		{"N", "Add a note", nil, (*model).askNote},
		{"P", "Enter a point of your own", nil, (*model).askPoint},
		{">", "Slide the proposal along the line", func(s *sessions.Snapshot) bool { return s.Line != nil }, func(m *model) { m.slide(0) }},
		{"F", "Freeze or release a knob", nil, (*model).askFreeze},
		{"W", "Narrow or widen a knob's range", nil, (*model).askRange},
		{"K", "Pick the next line's knob", func(s *sessions.Snapshot) bool { return s.Aims }, (*model).askAim},
		{"L", "Change a limit", func(s *sessions.Snapshot) bool { return len(s.Problem.Constraints) > 0 }, (*model).askLimit},
		{"S", "Change a setting: beta, lengthscale, noise ...", func(s *sessions.Snapshot) bool { return len(s.Tunable) > 0 }, (*model).askSetting},
		{"M", "Switch method, and keep the data", nil, (*model).askMethod},
	}
}

func (m *model) editActions() []editAction {
	return slices.DeleteFunc(editActions(), func(a editAction) bool { return a.suits != nil && !a.suits(m.snap) })
}

// editKeys are the direct keys to the menu's actions.
func editKeys() []binding {
	var letters []string
	for _, a := range editActions() {
		if a.key != ">" {
			letters = append(letters, a.key)
		}
	}
	return []binding{
		{letters, "A-Z", "the edit menu's capitals work at once: R readings, P point, F freeze, N note ...", nil, nil,
			func(m *model, key tea.KeyPressMsg) {
				for _, a := range m.editActions() {
					if a.key == key.String() {
						a.do(m)
					}
				}
			}},
		{[]string{"<", ">", ",", "."}, "< >", "slide the proposal along the line (then ← → too)", nil, func(m *model) bool { return m.snap.Line != nil },
			func(m *model, key tea.KeyPressMsg) { m.slide(choose(strings.Contains("<,", key.String()), -1, 1)) }},
	}
}

func (m *model) canEdit() bool { return m.snap.Replay == nil && m.inControl() }

func (m *model) askEdit() {
	actions := m.editActions()
	var words, letters []string
	for _, a := range actions {
		words, letters = append(words, a.words), append(letters, a.key)
	}
	m.pick("Edit", "Each change goes in the journal. The keys work outside this menu too.", words, func(i int) { actions[i].do(m) })
	m.prompt.letters = letters
}

// edit sends a command whose verdict is to be shown.
func (m *model) edit(command sessions.Command) {
	m.editing, m.judged = true, m.snap.Verdict.Serial
	m.client.Send(command)
}

// followVerdict shows the outcome of this screen's last edit.
func (m *model) followVerdict() {
	v := m.snap.Verdict
	if !m.editing || v.Serial == m.judged {
		return
	}
	m.editing = false
	if v.Refused && m.prompt == nil {
		m.prompt = &prompt{title: "Not done", text: v.Text + ".", tells: true, accept: func() error { return nil }}
	} else if v.Text != "" {
		m.notice = choose(v.Refused, "Not done: ", "Done: ") + v.Text
	}
}

// editWarily asks first if there is a risk to tell of.
func (m *model) editWarily(risk, verb string, build func(confirmed bool) sessions.Command) {
	if risk == "" {
		m.edit(build(false))
		return
	}
	m.confirm("Less cautious", risk, verb, func() { m.edit(build(true)) })
	m.prompt.wary = true
}

func (m *model) askLimit() {
	constraints := m.snap.Problem.Constraints
	var rows []string
	for _, c := range constraints {
		rows = append(rows, c.Name+" "+limitText(c.Low, c.High))
	}
	m.pick("Change a limit", "", rows, func(i int) { m.askBounds(constraints[i]) })
}

func (m *model) askBounds(old engine.Constraint) {
	limit := old
	var fields []field
	var sides []*float64
	for i, side := range []*float64{&limit.Low, &limit.High} {
		if engine.Finite(*side) {
			fields, sides = append(fields, prefilled(choose(i == 0, "at least", "at most"), engine.Text(*side), "")), append(sides, side)
		}
	}
	m.fill("Limit on "+old.Name, "The model is rebuilt with the new limit.", "change", fields, func(p *prompt) (err error) {
		for i, side := range sides {
			if *side, err = p.number(i); err != nil {
				return err
			}
		}
		risk := ""
		if (sessions.SetLimit{Limit: limit}).Loosens(m.snap.Problem) {
			risk = fmt.Sprintf("This loosens the limit on %s from %s to %s. The run will take the machine where the old limit forbade.",
				old.Name, limitText(old.Low, old.High), limitText(limit.Low, limit.High))
		}
		m.editWarily(risk, "loosen it", func(confirmed bool) sessions.Command { return sessions.SetLimit{Limit: limit, Confirmed: confirmed} })
		return nil
	})
}

// commonSettings come first in the list.
var commonSettings = []string{"beta", "safety_beta", "lengthscale", "noise"}

func (m *model) askSetting() {
	rank := func(s engine.Setting) int {
		return choose(slices.Contains(commonSettings, s.Key), slices.Index(commonSettings, s.Key), len(commonSettings))
	}
	settings := slices.SortedStableFunc(slices.Values(m.snap.Tunable), func(a, b engine.Setting) int { return rank(a) - rank(b) })
	var rows []string
	for _, s := range settings {
		value := m.snap.Settings[s.Key]
		rows = append(rows, fmt.Sprintf("%-12s %-9s %s", s.Key, choose(value == "", "auto", value), s.Help))
	}
	m.pick("Settings of "+m.snap.Method, "", rows, func(i int) { m.askValue(settings[i]) })
}

func (m *model) askValue(s engine.Setting) {
	set := func(value string) {
		risk := ""
		if (sessions.SetSetting{Key: s.Key, Value: value}).Loosens(m.snap.Settings) {
			risk = "A narrower safety band lets the run go nearer the limits, and cross them more often."
		}
		m.editWarily(risk, "narrow it", func(confirmed bool) sessions.Command {
			return sessions.SetSetting{Key: s.Key, Value: value, Confirmed: confirmed}
		})
	}
	now := m.snap.Settings[s.Key]
	if s.Choices != nil {
		m.pick(s.Key, sentence(s.Help), s.Choices, func(i int) { set(s.Choices[i]) })
		return
	}
	text := sentence(s.Help) + " Type auto for the default."
	if m.snap.Problem.Safe && (s.Key == "lengthscale" || s.Key == "noise") {
		text += " Too long a lengthscale or too little noise makes the model overconfident."
	}
	m.fill("Change "+s.Key, text, "change", []field{prefilled(s.Key, choose(now == "", "auto", now), "")}, func(p *prompt) error {
		value := p.fields[0].value()
		if value == "auto" {
			value = ""
		} else if err := s.Check(value); err != nil {
			return err
		}
		set(value)
		return nil
	})
}

// askMethod lists the methods that can keep a safe run safe first. The run explains any refusal.
func (m *model) askMethod() {
	safe := m.snap.Problem.Safe && len(m.snap.Problem.Constraints) > 0
	var names, rows []string
	for _, able := range []bool{true, false} {
		for _, spec := range methods.All() {
			if able == (!safe || spec.Abilities.Safe) {
				names = append(names, spec.Name)
				rows = append(rows, fmt.Sprintf("%-12s %s%s", spec.Name, choose(able, "", "(not safe) "), spec.Summary))
			}
		}
	}
	m.pick("Switch method", "The new method is told every result. Settings that it lacks are dropped.", rows,
		func(i int) { m.edit(sessions.SetMethod{Name: names[i]}) })
	m.prompt.chosen = max(slices.Index(names, m.snap.Method), 0)
}
