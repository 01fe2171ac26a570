package problemfile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// isTarget is true of [target, X], and of what is meant as that.
func isTarget(e yamldoc.Entry) bool {
	return yamldoc.Keyword(e.Value) == "target" || e.Value.Kind == yaml.SequenceNode && len(e.Value.Content) > 0 && yamldoc.Keyword(e.Value.Content[0]) == "target"
}

// goal reads an entry of objectives. A target becomes a derived reading, the distance from it, which
// is minimised.
func (r *reader) goal(e yamldoc.Entry) engine.Objective {
	if !isTarget(e) {
		return engine.Objective{Name: e.Name, Maximize: directions[yamldoc.Keyword(e.Value)]}
	}
	if len(e.Value.Content) != 2 {
		r.Fail(e.Value, "the target of %s is %s: write [target, X]%s", e.Name, yamldoc.Describe(e.Value), commaHint(e.Value, 2))
		return engine.Objective{Name: e.Name}
	}
	value, _ := r.Number(e.Value.Content[1], "the target of "+e.Name)
	offset := " - "
	if value < 0 {
		offset = " + "
	}
	offset += engine.Text(math.Abs(value))
	name := "|" + e.Name + offset + "|"
	r.declare(e.Key, name, aReading)
	r.targets = append(r.targets, target{e.Name, yamldoc.Entry{Name: name, Key: e.Key, Value: yamldoc.NewWord(e.Value, "abs("+formula.Quote(e.Name)+offset+")")}})
	return engine.Objective{Name: name, Distance: true}
}

// target is a reading that has one, and the formula of its distance from it.
type target struct {
	reading  string
	distance yamldoc.Entry
}

// targetUnits gives the distance from a target the unit of its reading.
func (r *reader) targetUnits() {
	for _, t := range r.targets {
		if unit := r.def.Problem.Units[t.reading]; unit != "" {
			r.def.Problem.Units[t.distance.Name] = unit
		}
	}
}

// derived comes after all that names a reading. It records the derived readings and their parts as
// observables, unless they are recorded anyway.
func (r *reader) derived(n, root *yaml.Node) {
	if !r.withinCount(n, "derived readings", maxDerived) {
		return
	}
	entries := r.Entries(n, "derived")
	for _, t := range r.targets {
		r.record(t.reading)
		entries = append(entries, t.distance)
	}
	entries = append(entries, r.formulasAsNames(root)...)
	formulas := map[string]*formula.Formula{}
	var sound []yamldoc.Entry
	for _, e := range entries {
		r.declare(e.Key, e.Name, aReading)
		text, ok := r.Text(e.Value, "the formula of "+e.Name)
		if !ok || formulas[e.Name] != nil {
			continue
		}
		f, err := r.def.ParseFormula(text)
		if err != nil {
			r.Fail(e.Value, "%s: %v", derivedTitle(e), err)
			continue
		}
		formulas[e.Name], sound = f, append(sound, e)
	}
	// The other formulas take a reduction for a measured reading.
	reductions, others := r.findReductions(formulas), maps.Clone(formulas)
	maps.DeleteFunc(others, func(name string, _ *formula.Formula) bool { return reductions[name] })
	for _, e := range sound {
		add, known := r.addDerived, others
		if reductions[e.Name] {
			add, known = r.addReduction, formulas
		}
		if err := add(e, known); err != nil {
			r.Fail(e.Value, "%s: %v", derivedTitle(e), err)
		}
	}
	r.pointOutFormulas()
}

func derivedTitle(e yamldoc.Entry) string { return "derived " + yamldoc.Describe(e.Key) }

func (r *reader) addDerived(e yamldoc.Entry, formulas map[string]*formula.Formula) error {
	whole, err := formulas[e.Name].Inline(formulas)
	if err != nil {
		return err
	}
	derived, err := r.def.NewDerived(e.Name, whole)
	if err != nil {
		return err
	}
	r.def.Problem.Derived = append(r.def.Problem.Derived, derived)
	for _, name := range append(slices.Clone(derived.Parts), e.Name) {
		r.declare(e.Value, name, aReading)
		r.record(name)
	}
	return nil
}

// record makes a reading an observable, unless it is recorded anyway or is a knob.
func (r *reader) record(name string) {
	if r.roles[name] != aVariable && !slices.Contains(r.def.ReadingNames(), name) {
		r.def.Observables = append(r.def.Observables, name)
	}
}

// formulasAsNames finds the readings whose names have backticks: as in Badger, such a name is its own
// formula. A stored problem lists all its formulas, and may be older than this rule.
func (r *reader) formulasAsNames(root *yaml.Node) (entries []yamldoc.Entry) {
	if !r.checkRegistry {
		return nil
	}
	for _, name := range r.def.ReadingNames() {
		if strings.Count(name, "`") >= 2 {
			word := yamldoc.NewWord(placeOf(root, name), name)
			entries = append(entries, yamldoc.Entry{Name: name, Key: word, Value: word})
		}
	}
	return entries
}

// placeOf finds a name in the sections that declare readings, or else returns the root.
func placeOf(root *yaml.Node, name string) *yaml.Node {
	for _, section := range []string{"objectives", "constraints", "observables", "ready"} {
		if n := yamldoc.Peek(root, section); n != nil {
			if i := slices.IndexFunc(n.Content, func(key *yaml.Node) bool { return strings.TrimSpace(key.Value) == name }); i >= 0 {
				return n.Content[i]
			}
		}
	}
	return root
}

// pointOutFormulas tells of limits on the knobs alone, and of names that look as if they were calculated.
func (r *reader) pointOutFormulas() {
	problem := &r.def.Problem
	for _, c := range problem.Constraints {
		derived := problem.Derived.Find(c.Name)
		switch {
		case derived != nil && derived.Parts == nil:
			r.Notice("the limit on %s needs no measurement, yet the run would learn it by measuring, and may cross it. "+
				"As a rule between knobs it is never broken: %s", c.Name, asRule(derived.Formula, c))
		case derived == nil && r.calculatesFrom(c.Name, aVariable):
			r.Notice("%q is taken as the name of a reading that the evaluator must report, and is not computed. "+
				"To keep the knobs within it, write a rule in its place: %s", c.Name, asRule(c.Name, c))
		}
	}
	for _, name := range r.def.MeasuredNames() {
		if r.calculatesFrom(name, aReading) {
			r.Notice("%q is taken as the name of a reading that the evaluator must report, and is not computed. "+
				"To have it computed, name it under `derived`: {NAME: %[1]q}", name)
		}
	}
}

// calculatesFrom reports whether a name reads as a formula of declared names, one of them with the role
// and, for a variable, none of them a reading.
func (r *reader) calculatesFrom(name string, wanted role) bool {
	if !strings.ContainsAny(name, "+-*/(^") {
		return false
	}
	f, err := r.def.ParseFormula(name)
	if err != nil {
		return false
	}
	var roles []role
	for _, used := range f.Names() {
		roles = append(roles, r.roles[used])
	}
	return slices.Contains(roles, wanted) && !slices.Contains(roles, "") && (wanted == aReading || !slices.Contains(roles, aReading))
}

func asRule(text string, c engine.Constraint) string {
	switch {
	case !engine.Finite(c.High):
		text += " >= " + engine.Text(c.Low)
	case !engine.Finite(c.Low):
		text += " <= " + engine.Text(c.High)
	default:
		text = engine.Text(c.Low) + " <= " + text + " <= " + engine.Text(c.High)
	}
	return fmt.Sprintf("rules: [%q]", text)
}

// writeDerived leaves out the knobs that are objectives, which reading the file adds again.
func writeDerived(def *objectives.Definition) (out ordered) {
	problem := &def.Problem
	for _, reduction := range def.Reductions {
		out = append(out, member{reduction.Name, reduction.Formula.String()})
	}
	for _, d := range problem.Derived {
		if !slices.Contains(problem.Space.Names(), d.Name) {
			out = append(out, member{d.Name, d.Formula})
		}
	}
	return out
}
