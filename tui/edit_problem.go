package tui

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/format"
)

// problemEditor has the prompts that amend the problem. The run works out what each would do, and asks again.
type problemEditor struct{ *editor }

func set(value any, path ...string) problemfile.Edit {
	return problemfile.Edit{Path: path, Value: value}
}

func unset(path ...string) problemfile.Edit { return problemfile.Edit{Path: path} }

func (e problemEditor) amend(edits ...problemfile.Edit) { e.await(sessions.Amend{Edits: edits}) }

// open lists the amendments. A remote user is not offered those that bring in a file or a knob.
func (e problemEditor) open() {
	def, local := e.run.snap.Definition, e.run.user == nil
	listed := func(v engine.Variable) bool { return v.Labels != nil || v.Levels != nil }
	actions := []editAction{
		{"R", "Widen or re-centre a range", slices.ContainsFunc(def.RealKnobs(), func(v engine.Variable) bool { return !listed(v) }), func() {
			e.pickKnob("Widen or re-centre", func(v engine.Variable) bool { return !listed(v) }, knobEditor(e).askEnds)
		}},
		{"C", "Add or drop a choice", slices.ContainsFunc(def.RealKnobs(), listed), func() { e.pickKnob("Choices", listed, e.askChoice) }},
		{"K", "Add a knob", local, e.askNewKnob},
		{"D", "Drop a knob", len(def.RealKnobs()) > 1, func() { e.pickKnob("Drop a knob", func(engine.Variable) bool { return true }, e.dropKnob) }},
		{"L", "Add or drop a limit", true, e.askLimit},
		{"O", "Add or drop an observable", true, e.askObservable},
		{"M", "Change the objective to another reading", true, e.askObjective},
		{"F", "Take the problem from a file", local, e.askFile},
	}
	e.dialog.offer("Amend the problem", "The run pauses, and shows what becomes of its results before anything changes.", actions)
}

func (e problemEditor) pickKnob(title string, suits func(engine.Variable) bool, then func(int, *engine.Variable)) {
	var knobs []int
	for i, v := range e.run.snap.Definition.RealKnobs() {
		if suits(v) {
			knobs = append(knobs, i)
		}
	}
	knobEditor(e).pickAmong(title, "", knobs, then)
}

// setRange gives knob i a range that may lie beyond the problem's.
func (e problemEditor) setRange(i int, low, high float64) {
	s := e.run.snap
	name := s.Problem.Space[i].Name
	edits := []problemfile.Edit{set([]float64{low, high}, "variables", name, "domain")}
	if s.Definition.IsMultiknob(i) {
		edits[0].Path[0] = "multiknobs"
	} else if s.Multiknobs == nil {
		edits = append(edits, unset("variables", name, "start")) // the run keeps its own, if it can
	}
	e.amend(edits...)
}

func (e problemEditor) askChoice(_ int, v *engine.Variable) {
	var values []any
	rows := []string{"add one"}
	for k := range v.Count() {
		values, rows = append(values, v.Value(v.Setting(k))), append(rows, "drop "+v.Text(v.Setting(k)))
	}
	change := func(values []any) {
		e.amend(set(values, "variables", v.Name, "values"), unset("variables", v.Name, "start"))
	}
	e.dialog.pick("Choices of "+v.Name, "", rows, func(k int) {
		if k > 0 {
			change(slices.Delete(values, k-1, k))
			return
		}
		e.askText("New choice of "+v.Name, "value", func(text string) { change(append(values, typedValue(text))) })
	})
}

// typedValue is a number or a truth value if the text is one.
func typedValue(text string) any {
	if x, err := textfile.ParseNumber(text); err == nil {
		return x
	}
	if text == "true" || text == "false" {
		return text == "true"
	}
	return text
}

func (e problemEditor) askText(title, label string, then func(string)) {
	e.dialog.fill(title, "", "preview", []field{{name: label}}, func(p *prompt) error {
		if p.fields[0].value() == "" {
			return errors.New("type the " + label)
		}
		then(p.fields[0].value())
		return nil
	})
}

func (e problemEditor) askNewKnob() {
	fields := []field{{name: "name"}, {name: "low"}, {name: "high"}, {name: "max_step", note: "may be left empty"}}
	if !e.run.snap.Definition.Evaluator.Abilities().ReadsSettings {
		fields = append(fields, field{name: "start", note: "where it has stood so far"})
	}
	e.dialog.fill("Add a knob", "For a list of choices or a grid, take the problem from a file.", "preview", fields, func(p *prompt) error {
		name, def := p.fields[0].value(), e.run.snap.Definition
		if name == "" || slices.Contains(def.Problem.Space.Names(), name) {
			p.chosen = 0
			return errors.New("type a name that no knob has")
		}
		knob, ends := map[string]any{}, [2]float64{}
		for i, f := range p.fields[1:] {
			if i >= len(ends) && f.value() == "" {
				continue
			}
			x, err := p.number(i + 1)
			if err != nil {
				return err
			}
			if i < len(ends) {
				ends[i] = x
			} else {
				knob[f.name] = x
			}
		}
		knob["domain"] = ends
		e.amend(set(knob, "variables", name), unset("constants", name), set(without(def.Observables, name), "observables"), unset("noise", name), unset("units", name))
		return nil
	})
}

func without(names []string, name string) []string {
	return slices.DeleteFunc(append([]string{}, names...), func(other string) bool { return other == name })
}

// dropKnob makes it a constant where it stands, so that nothing moves and programs still get it.
func (e problemEditor) dropKnob(i int, v *engine.Variable) {
	x := v.Decode(0.5)
	for _, point := range []engine.Point{e.run.snap.Start, e.run.snap.Present} {
		if point != nil {
			x = v.Round(point[i])
		}
	}
	e.amend(unset("variables", v.Name), set(v.Value(x), "constants", v.Name))
}

// readings lists those of the problem, and any others that the newest measurement gave.
func (e problemEditor) readings() []string {
	s := e.run.snap
	names := s.Definition.ReadingNames()
	if n := len(s.Measurements); n > 0 {
		for _, name := range slices.Sorted(maps.Keys(s.Measurements[n-1].Readings)) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// observing returns the edit by which a reading that loses its role is still read, and one that gains a role is
// no observable.
func (e problemEditor) observing(loses []string, gains string) problemfile.Edit {
	names := without(e.run.snap.Observables, gains)
	for _, name := range loses {
		if name != gains && !slices.Contains(e.run.snap.Problem.Space.Names(), name) {
			names = append(names, name)
		}
	}
	return set(names, "observables")
}

func (e problemEditor) askLimit() {
	problem := e.run.snap.Problem
	rows := []string{"add one"}
	for _, c := range problem.Constraints {
		rows = append(rows, "drop "+c.Name+" "+format.Limit(c.Low, c.High))
	}
	e.dialog.pick("Add or drop a limit", "", rows, func(k int) {
		if k == 0 {
			e.askNewLimit()
			return
		}
		name := problem.Constraints[k-1].Name
		edits := []problemfile.Edit{unset("constraints", name)}
		if !slices.Contains(problem.ObjectiveNames(), name) {
			edits = append(edits, e.observing([]string{name}, ""))
		}
		e.amend(edits...)
	})
}

func (e problemEditor) askNewLimit() {
	text := "Give one side or both. The run has read " + strings.Join(e.readings(), ", ") + "."
	e.dialog.fill("Add a limit", text, "preview", []field{{name: "reading"}, {name: "at least"}, {name: "at most"}}, func(p *prompt) error {
		name, form := p.fields[0].value(), []any{"bounds"}
		for i := 1; i <= 2; i++ {
			if p.fields[i].value() == "" {
				form[0] = []string{"less_than", "greater_than"}[i-1]
				continue
			}
			x, err := p.number(i)
			if err != nil {
				return err
			}
			form = append(form, x)
		}
		if name == "" || len(form) == 1 {
			return errors.New("type the name of a reading, and one side at least")
		}
		edits := []problemfile.Edit{set(form, "constraints", name), e.observing(nil, name)}
		if len(e.run.snap.Problem.Constraints) == 0 {
			edits = append(edits, unset("safe")) // as in a file, a first limit makes the run safe
		}
		e.amend(edits...)
		return nil
	})
}

func (e problemEditor) askObservable() {
	observables, rows := e.run.snap.Observables, []string{"add one"}
	for _, name := range observables {
		rows = append(rows, "drop "+name)
	}
	e.dialog.pick("Add or drop an observable", "An observable is recorded and shown, but not tuned.", rows, func(k int) {
		if k == 0 {
			e.askText("Add an observable", "name", func(name string) { e.amend(set(append(without(observables, name), name), "observables")) })
			return
		}
		name := observables[k-1]
		e.amend(e.observing(nil, name), unset("noise", name), unset("units", name), unset("derived", name))
	})
}

func (e problemEditor) askObjective() {
	names, problem := e.readings(), e.run.snap.Problem
	e.dialog.pick("Change the objective", "", names, func(i int) {
		directions := []string{"minimize", "maximize"}
		e.dialog.pick("Objective "+names[i], "", directions, func(k int) {
			limited := func(name string) bool {
				return slices.ContainsFunc(problem.Constraints, func(c engine.Constraint) bool { return c.Name == name })
			}
			former := slices.DeleteFunc(problem.ObjectiveNames(), limited)
			e.amend(set(map[string]string{names[i]: directions[k]}, "objectives"), e.observing(former, names[i]), unset("reference"), unset("stop", "reaches"))
		})
	})
}

func (e problemEditor) askFile() {
	e.askText("Take the problem from a file", "path", func(path string) { e.await(sessions.Amend{File: path}) })
}

// askToAccept shows what the amendment on offer would do.
func (e problemEditor) askToAccept(offer *sessions.AmendmentOffer) {
	e.dialog.confirm("Amend the problem?", "", "amend", func() { e.await(sessions.Confirmed{Command: sessions.AcceptAmendment{ID: offer.ID}}) })
	e.dialog.prompt.risky, e.dialog.prompt.paragraphs = true, offer.Lines()
}
