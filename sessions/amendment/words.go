package amendment

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/record"
)

// section is a part of a problem file, by key.
type section map[string]json.RawMessage

func parseSection(text json.RawMessage) (s section) {
	json.Unmarshal(text, &s) // what is no map has no keys
	return s
}

func sectionsOf(def *objectives.Definition) section {
	text, _ := problemfile.Marshal(def) // the draft reports a failure
	return parseSection(text)
}

// differing lists the keys that two sections do not share, or have other values for.
func differing(was, now section) (keys []string) {
	both := section{}
	maps.Copy(both, was)
	maps.Copy(both, now)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(key string) bool { return bytes.Equal(was[key], now[key]) })
}

func sameEvaluator(a, b *objectives.Definition) bool {
	return bytes.Equal(sectionsOf(a)["evaluator"], sectionsOf(b)["evaluator"])
}

// describeChanges words each difference between a run's problem and another, but for the start.
func describeChanges(r *record.Record, def *objectives.Definition) []string {
	old := r.Definition
	was, now := sectionsOf(old), sectionsOf(def)
	changes := slices.Concat(describeKnobs(old, def, parseSection(was["variables"]), parseSection(now["variables"])), describeLimits(r, def))
	if before, after := describeObjectives(&old.Problem), describeObjectives(&def.Problem); before != after {
		changes = append(changes, fmt.Sprintf("the objective is to %s (was: %s)", after, before))
	}
	for _, name := range without(def.Observables, old.ReadingNames()) {
		changes = append(changes, "new observable "+name)
	}
	for _, name := range without(old.Observables, def.ReadingNames()) {
		changes = append(changes, name+" is no longer read")
	}
	for _, key := range without(differing(was, now), []string{"variables", "constraints", "objectives", "observables"}) {
		switch before, after := parseSection(was[key]), parseSection(now[key]); {
		case key == "safe" && def.Problem.Safe:
			changes = append(changes, "the run is safe from here on")
		case key == "safe":
			changes = append(changes, "the run is no longer safe")
		case key == "candidates":
			changes = append(changes, "the candidates differ")
		case before != nil || after != nil:
			changes = append(changes, describeKeys(key+": ", before, after)...)
		default:
			changes = append(changes, describeKeys("", section{key: was[key]}, section{key: now[key]})...)
		}
	}
	if changes == nil && !maps.Equal(old.Domains, def.Domains) {
		changes = append(changes, "the hard limits of the relative ranges differ")
	}
	return changes
}

func describeKeys(prefix string, was, now section) (changes []string) {
	value := func(text json.RawMessage) string {
		var plain any
		if json.Unmarshal(text, &plain) != nil {
			return "none"
		}
		var written strings.Builder
		encoder := json.NewEncoder(&written)
		encoder.SetEscapeHTML(false)
		encoder.Encode(plain)
		return strings.Trim(written.String(), "\"\n")
	}
	for _, key := range differing(was, now) {
		changes = append(changes, fmt.Sprintf("%s%s is %s (was: %s)", prefix, key, value(now[key]), value(was[key])))
	}
	return changes
}

func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}

func describeKnobs(old, def *objectives.Definition, was, now section) (changes []string) {
	for _, v := range def.RealKnobs() {
		i := slices.Index(old.RealKnobs().Names(), v.Name)
		if i < 0 {
			changes = append(changes, fmt.Sprintf("new knob %s, %s", v.Name, describeRange(&v)))
			continue
		}
		switch earlier := &old.Problem.Space[i]; {
		case describeRange(earlier) == describeRange(&v) && earlier.Low == v.Low && earlier.High == v.High:
		case choices(earlier) != nil && choices(&v) != nil:
			if gained := without(choices(&v), choices(earlier)); len(gained) > 0 {
				changes = append(changes, fmt.Sprintf("%s can now be %s", v.Name, strings.Join(gained, ", ")))
			}
			if lost := without(choices(earlier), choices(&v)); len(lost) > 0 {
				changes = append(changes, fmt.Sprintf("%s can no longer be %s", v.Name, strings.Join(lost, ", ")))
			}
		default:
			changes = append(changes, fmt.Sprintf("the range of %s is %s (was: %s)", v.Name, describeRange(&v), describeRange(earlier)))
		}
		before, after := parseSection(was[v.Name]), parseSection(now[v.Name])
		for _, key := range []string{"domain", "values", "start"} {
			delete(before, key)
			delete(after, key)
		}
		changes = append(changes, describeKeys(v.Name+": ", before, after)...)
	}
	for _, name := range without(old.RealKnobs().Names(), def.Problem.Space.Names()) {
		changes = append(changes, name+" is no longer a knob")
	}
	return changes
}

func choices(v *engine.Variable) (texts []string) {
	for k := range len(v.Labels) + len(v.Levels) {
		texts = append(texts, v.Text(v.Setting(k)))
	}
	return texts
}

func describeRange(v *engine.Variable) string {
	if texts := choices(v); texts != nil {
		return "one of " + strings.Join(texts, ", ")
	}
	return strings.TrimSpace(record.Briefly(v, v.Low) + " to " + record.Briefly(v, v.High) + " " + v.Unit)
}

// describeLimits sets a limit that the file changes against the one in force, which the operator may have moved.
func describeLimits(r *record.Record, def *objectives.Definition) (changes []string) {
	find := func(constraints []engine.Constraint, name string) int {
		return slices.IndexFunc(constraints, func(c engine.Constraint) bool { return c.Name == name })
	}
	for _, c := range def.Problem.Constraints {
		switch i := find(r.Problem.Constraints, c.Name); {
		case i < 0:
			changes = append(changes, fmt.Sprintf("new limit: %s %s", c.Name, describeBounds(c)))
		case c != r.Definition.Problem.Constraints[i]:
			old, verb := r.Problem.Constraints[i], "tightened"
			if c.Low < old.Low || c.High > old.High {
				verb = "loosened"
			}
			changes = append(changes, fmt.Sprintf("the limit on %s is %s to %s (was: %s)", c.Name, verb, describeBounds(c), describeBounds(old)))
		}
	}
	for _, c := range r.Problem.Constraints {
		if find(def.Problem.Constraints, c.Name) < 0 {
			changes = append(changes, fmt.Sprintf("%s no longer has a limit (was: %s)", c.Name, describeBounds(c)))
		}
	}
	return changes
}

func describeBounds(c engine.Constraint) string {
	switch {
	case !engine.Finite(c.Low):
		return "at most " + engine.Text(c.High)
	case !engine.Finite(c.High):
		return "at least " + engine.Text(c.Low)
	}
	return "between " + engine.Text(c.Low) + " and " + engine.Text(c.High)
}

func describeObjectives(p *engine.Problem) string {
	var aims []string
	for _, o := range p.Objectives() {
		verb := "minimize "
		if o.Maximize {
			verb = "maximize "
		}
		aims = append(aims, verb+o.Name)
	}
	return strings.Join(aims, " and ")
}

func describeBriefly(space engine.Space, x engine.Point) string {
	const mostNamed = 6
	var settings []string
	for i := range space {
		if space.Active(i, x) {
			settings = append(settings, space[i].Name+"="+record.Briefly(&space[i], x[i]))
		}
	}
	if len(settings) > mostNamed {
		settings = append(settings[:mostNamed], "...")
	}
	return strings.Join(settings, ", ")
}

// describeResults counts the results of an amended record by what becomes of them.
func describeResults(r *record.Record) (lines []string) {
	const whole = "used in full"
	counts, fates := map[string]int{}, []string{whole}
	for i := range r.Measurements {
		fate := whole
		switch m := &r.Measurements[i]; {
		case m.Dismissed():
			fate = "excluded, as before"
		case m.Fit.Aside():
			fate = "set aside, since " + m.Misfit
		case m.Fit == record.Outside:
			fate = "used by the model, but never recommended, since " + m.Misfit
		case m.Failure != "":
		default:
			unread := func(limit engine.Limit) bool { _, read := m.Readings[limit.Name]; return !read }
			past := func(limit engine.Limit) bool { return limit.Excess(m.Readings[limit.Name]) > 0 }
			if k := slices.IndexFunc(r.Task.Limits, unread); k >= 0 {
				fate = "used by the model, but vouching for nothing: no reading of " + r.Task.Limits[k].Name
			} else if k := slices.IndexFunc(r.Task.Limits, past); k >= 0 && !m.Crossed {
				fate = "past the limit on " + r.Task.Limits[k].Name + ", as it now is"
			}
		}
		if counts[fate]++; !slices.Contains(fates, fate) {
			fates = append(fates, fate)
		}
	}
	results := "results"
	if r.Dropped > 0 {
		results = "results in memory"
	}
	for _, fate := range fates {
		if counts[fate] > 0 {
			lines = append(lines, fmt.Sprintf("%d of %d %s: %s", counts[fate], len(r.Measurements), results, fate))
		}
	}
	if slices.ContainsFunc(r.Measurements, func(m record.Measurement) bool { return m.Fit == record.Foreign && len(m.Former) > 0 }) && record.FormerNames(r.Task.Space, r.Measurements) != nil {
		lines = append(lines, "a dropped knob's results are used at its constant value, or all of them if it is made an observable; to hold it still and keep them all, freeze it instead")
	}
	return lines
}

func describeQuestions(before, after *record.Record) []string {
	open := slices.DeleteFunc(after.Open(), func(move *record.Move) bool { return !move.Question && !after.Definition.Evaluator.Manual })
	if len(open) == 0 {
		return nil
	}
	line := fmt.Sprintf("%d open questions stay open", len(open))
	if len(open) == 1 {
		line = fmt.Sprintf("question %d stays open", open[0].ID)
	}
	unvouched := func(limit engine.Limit) bool {
		return !slices.ContainsFunc(before.Task.Limits, func(old engine.Limit) bool { return asTight(old, limit) })
	}
	if after.Task.Safe && (!before.Task.Safe || slices.ContainsFunc(after.Task.Limits, unvouched)) {
		line += ", chosen without the new limits: withdraw any that has not been measured yet"
	}
	return []string{line}
}

// asTight reports whether keeping one limit keeps another.
func asTight(limit, other engine.Limit) bool {
	return limit.Name == other.Name && limit.Upper == other.Upper && other.Excess(limit.Bound) <= 0
}
