package problemfile

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
)

// directions says which keywords maximise.
var directions = map[string]bool{
	"minimize": false, "minimise": false, "min": false, "maximize": true, "maximise": true, "max": true,
}

func explores(e entry) bool { return keyword(e.value) == "explore" }

// objective picks the readings to tune, and returns the file's other objectives, to be observed.
func (r *reader) objective(n, root *yaml.Node) (others []string) {
	before := len(r.faults)
	entries := r.entries(n, "objectives")
	for _, e := range entries {
		r.declare(e.key, e.name, aReading)
		if _, known := directions[keyword(e.value)]; !known && !explores(e) && !isTarget(e) {
			r.fail(e.value, "the direction of %s is %s: use minimize or maximize, or [target, X]", e.name, describe(e.value))
		}
	}
	if len(r.faults) > before {
		return nil
	}
	chosen := r.chooseObjectives(entries, root)
	if chosen == nil {
		return nil
	}
	r.declare(chosen[0].key, chosen[0].name, aReading)
	problem := &r.def.Problem
	problem.Objective = r.goal(chosen[0])
	for _, e := range chosen[1:] {
		problem.Others = append(problem.Others, r.goal(e))
	}
	if explores(chosen[0]) {
		r.fail(chosen[0].value, "%s is marked EXPLORE, which maps a reading without tuning it, and Vernier tunes: "+
			"add --objective %[1]s=maximize or =minimize, and --method sobol to spread the measurements evenly", chosen[0].name)
	}
	others = slices.DeleteFunc(namesOf(entries), func(name string) bool { return slices.Contains(namesOf(chosen), name) })
	if len(others) > 0 && r.options.Objective == "" {
		r.notice("what is marked EXPLORE is recorded, but does not steer the search: %s", enumerate(others))
	}
	return others
}

// chooseObjectives returns nil after a fault.
func (r *reader) chooseObjectives(entries []entry, root *yaml.Node) []entry {
	name, direction := r.options.chosenObjective()
	index := slices.Index(namesOf(entries), name)
	directed := slices.DeleteFunc(slices.Clone(entries), explores)
	switch {
	case name != "" && index >= 0:
		return []entry{{name, entries[index].key, cmp.Or(direction, entries[index].value)}}
	case direction != nil:
		return []entry{{name, commandLine, direction}}
	case name != "":
		r.fail(commandLine, "--objective names %q, which is not among the file's objectives (%s): pick one, or give another reading a direction, as in --objective %[1]s=maximize",
			name, cmp.Or(enumerate(namesOf(entries)), "none"))
	case len(entries) == 0 && len(items(peek(root, "observables"))) > 0:
		r.fail(root, "there is no objective: tune a reading with --objective %s=minimize (or =maximize), or add `objectives: {NAME: minimize}`", items(peek(root, "observables"))[0].Value)
	case len(entries) == 0:
		r.fail(root, "there is no objective: add `objectives: {NAME: minimize}`, or maximize, or name a reading with --objective NAME=minimize")
	case len(directed) > engine.MostObjectives:
		r.fail(directed[engine.MostObjectives].key, "there are %d objectives (%s), and a run tunes at most %d: make the others constraints or observables, or pick one with --objective NAME",
			len(directed), enumerate(namesOf(directed)), engine.MostObjectives)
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
		if !slices.ContainsFunc(r.def.Problem.Constraints, func(c engine.Constraint) bool { return c.Name == name }) {
			r.def.Observables = append(r.def.Observables, name)
		}
	}
}

func namesOf(entries []entry) []string {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.name
	}
	return names
}
