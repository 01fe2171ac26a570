package problemfile

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// directions says which keywords maximise.
var directions = map[string]bool{
	"minimize": false, "minimise": false, "min": false, "maximize": true, "maximise": true, "max": true,
}

func explores(e yamldoc.Entry) bool { return yamldoc.Keyword(e.Value) == "explore" }

// objective picks the readings to tune, and returns the file's other objectives, to be observed.
func (r *reader) objective(n, root *yaml.Node) (others []string) {
	before := r.Faults()
	entries := r.Entries(n, "objectives")
	for _, e := range entries {
		r.declareObjective(e)
		if _, known := directions[yamldoc.Keyword(e.Value)]; !known && !explores(e) && !isTarget(e) {
			r.Fail(e.Value, "the direction of %s is %s: use minimize or maximize, or [target, X]", e.Name, yamldoc.Describe(e.Value))
		}
	}
	if r.Faults() > before {
		return nil
	}
	chosen := r.chooseObjectives(entries, root)
	if chosen == nil {
		return nil
	}
	r.declareObjective(chosen[0])
	problem := &r.def.Problem
	problem.Objective = r.goal(chosen[0])
	for _, e := range chosen[1:] {
		problem.Others = append(problem.Others, r.goal(e))
	}
	if explores(chosen[0]) {
		r.Fail(chosen[0].Value, "%s is marked EXPLORE, which maps a reading without tuning it, and Vernier tunes: "+
			"add --objective %[1]s=maximize or =minimize, and --method sobol to spread the measurements evenly", chosen[0].Name)
	}
	others = slices.DeleteFunc(yamldoc.Names(entries), func(name string) bool { return slices.Contains(yamldoc.Names(chosen), name) })
	if len(others) > 0 && r.options.Objective == "" {
		r.Notice("what is marked EXPLORE is recorded, but does not steer the search: %s", yamldoc.Enumerate(others))
	}
	return others
}

// declareObjective takes a name for a reading's, unless it is a knob's.
func (r *reader) declareObjective(e yamldoc.Entry) {
	if r.roles[e.Name] != aVariable {
		r.declare(e.Key, e.Name, aReading)
	}
}

// knobObjectives makes each knob that is an objective a derived reading of the same name. It comes after the
// formulas, in which that name means the knob, and after the conditions.
func (r *reader) knobObjectives(root *yaml.Node) {
	problem := &r.def.Problem
	for _, v := range problem.Space {
		if !slices.Contains(problem.ObjectiveNames(), v.Name) {
			continue
		}
		at := placeOf(root, v.Name)
		f, err := r.def.ParseFormula(formula.Quote(v.Name))
		switch {
		case v.Labels != nil || v.When != nil:
			r.Fail(at, "the knob %s is not always a number, so it cannot be an objective: calculate one from it under `derived`", v.Name)
		case len(r.def.MeasuredNames()) == 1:
			r.Fail(at, "%s is a knob, and the problem has nothing to measure: add an objective or a limit that is a reading; if %[1]s is meant as one, rename it", v.Name)
		case err != nil:
			r.Fail(at, "the knob %s cannot be an objective: %v", v.Name, err)
		default:
			derived, _ := r.def.NewDerived(v.Name, f) // only a constant can make it fail
			problem.Derived = append(problem.Derived, derived)
		}
	}
}

// setsAside reports whether --objective tunes something else than the file does: a reading that is none of its
// objectives, or one of them in another direction.
func (r *reader) setsAside(objectives *yaml.Node) bool {
	name, direction := r.options.chosenObjective()
	directed := slices.DeleteFunc(r.Entries(objectives, "objectives"), explores)
	at := slices.Index(yamldoc.Names(directed), name)
	if name == "" || at < 0 {
		return name != "" && len(directed) > 0
	}
	return direction != nil && (isTarget(directed[at]) || directions[yamldoc.Keyword(direction)] != directions[yamldoc.Keyword(directed[at].Value)])
}

// chooseObjectives returns nil after a fault.
func (r *reader) chooseObjectives(entries []yamldoc.Entry, root *yaml.Node) []yamldoc.Entry {
	name, direction := r.options.chosenObjective()
	index := slices.Index(yamldoc.Names(entries), name)
	directed := slices.DeleteFunc(slices.Clone(entries), explores)
	switch {
	case name != "" && index >= 0:
		return []yamldoc.Entry{{Name: name, Key: entries[index].Key, Value: cmp.Or(direction, entries[index].Value)}}
	case direction != nil:
		return []yamldoc.Entry{{Name: name, Key: yamldoc.CommandLine, Value: direction}}
	case name != "":
		r.Fail(yamldoc.CommandLine, "--objective names %q, which is not among the file's objectives (%s): pick one, or give another reading a direction, as in --objective %[1]s=maximize",
			name, cmp.Or(yamldoc.Enumerate(yamldoc.Names(entries)), "none"))
	case len(entries) == 0 && len(yamldoc.Items(yamldoc.Peek(root, "observables"))) > 0:
		r.Fail(root, "there is no objective: tune a reading with --objective %s=minimize (or =maximize), or add `objectives: {NAME: minimize}`", yamldoc.Items(yamldoc.Peek(root, "observables"))[0].Value)
	case len(entries) == 0:
		r.Fail(root, "there is no objective: add `objectives: {NAME: minimize}`, or maximize, or name a reading with --objective NAME=minimize")
	case len(directed) > engine.MostObjectives:
		r.Fail(directed[engine.MostObjectives].Key, "there are %d objectives (%s), and a run tunes at most %d: make the others constraints or observables, or pick one with --objective NAME",
			len(directed), yamldoc.Enumerate(yamldoc.Names(directed)), engine.MostObjectives)
	case len(directed) == 0:
		return entries[:1]
	default:
		return directed
	}
	return nil
}

// observeOthers lists the objectives that were not picked as observables, unless they have limits.
func (r *reader) observeOthers(names []string) {
	for _, name := range names {
		if r.roles[name] != aVariable && !slices.ContainsFunc(r.def.Problem.Constraints, func(c engine.Constraint) bool { return c.Name == name }) {
			r.def.Observables = append(r.def.Observables, name)
		}
	}
}
