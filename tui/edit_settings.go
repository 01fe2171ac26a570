package tui

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/format"
)

// settingEditor has the prompts that change a limit, a setting or the method.
type settingEditor struct{ *editor }

func (e settingEditor) askLimit() {
	constraints := e.run.snap.Problem.Constraints
	var rows []string
	for _, c := range constraints {
		rows = append(rows, c.Name+" "+format.Limit(c.Low, c.High))
	}
	e.dialog.pick("Change a limit", "", rows, func(i int) { e.askBounds(constraints[i]) })
}

func (e settingEditor) askBounds(old engine.Constraint) {
	limit := old
	var fields []field
	var sides []*float64
	for i, side := range []*float64{&limit.Low, &limit.High} {
		if engine.Finite(*side) {
			label := "at most"
			if i == 0 {
				label = "at least"
			}
			fields, sides = append(fields, prefilled(label, engine.Text(*side), "")), append(sides, side)
		}
	}
	e.dialog.fill("Limit on "+old.Name, "The model is rebuilt with the new limit.", "change", fields, func(p *prompt) (err error) {
		for i, side := range sides {
			*side, err = p.number(i)
			if err != nil {
				return err
			}
		}
		e.send(sessions.SetLimit{Limit: limit})
		return nil
	})
}

// commonSettings come first in the list.
var commonSettings = []string{"beta", "safety_beta", "lengthscale", "noise"}

func (e settingEditor) askSetting() {
	rank := func(s engine.Setting) int {
		if i := slices.Index(commonSettings, s.Key); i >= 0 {
			return i
		}
		return len(commonSettings)
	}
	settings := slices.SortedStableFunc(slices.Values(e.run.snap.Tunable), func(a, b engine.Setting) int { return rank(a) - rank(b) })
	var rows []string
	for _, s := range settings {
		value := e.run.snap.Settings[s.Key]
		rows = append(rows, fmt.Sprintf("%-12s %-9s %s", s.Key, cmp.Or(value, "auto"), s.Help))
	}
	e.dialog.pick("Settings of "+e.run.snap.Method, "", rows, func(i int) { e.askValue(settings[i]) })
}

func (e settingEditor) askValue(s engine.Setting) {
	set := func(value string) { e.send(sessions.SetSetting{Key: s.Key, Value: value}) }
	now := e.run.snap.Settings[s.Key]
	if s.Choices != nil {
		e.dialog.pick(s.Key, format.Sentence(s.Help), s.Choices, func(i int) { set(s.Choices[i]) })
		return
	}
	text := format.Sentence(s.Help) + " Type auto for the default."
	e.dialog.fill("Change "+s.Key, text, "change", []field{prefilled(s.Key, cmp.Or(now, "auto"), "")}, func(p *prompt) error {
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

// askMethod asks for another method. In a safe run, the safe ones come first. The run explains any refusal.
func (e settingEditor) askMethod() {
	safe := e.run.snap.Safe()
	var names, rows []string
	for _, able := range []bool{true, false} {
		for _, spec := range methods.All() {
			if able == (!safe || spec.Abilities.Safe) && spec.Abilities.Several == e.run.snap.Problem.Several() {
				names = append(names, spec.Name)
				caveat := ""
				if !able {
					caveat = "(not safe) "
				}
				rows = append(rows, fmt.Sprintf("%-13s %s%s", spec.Name, caveat, spec.Summary))
			}
		}
	}
	e.dialog.pick("Switch method", "The new method is told every result. Settings that it lacks are dropped.", rows,
		func(i int) { e.send(sessions.SetMethod{Name: names[i]}) })
	e.dialog.prompt.chosen = max(slices.Index(names, e.run.snap.Method), 0)
}
