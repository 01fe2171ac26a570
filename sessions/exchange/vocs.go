package exchange

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// split is a problem file in two parts: what Xopt has words for, and the rest.
type split struct {
	vocs, own object
	// discrete says that the generator takes a list of numbers, which it does from Xopt 3.1 on, and lists that one is used.
	discrete, lists bool
	// coded gives the variable of Xopt's that stands for each knob with words, of which Xopt has none.
	coded map[string]string
}

// newSplit claims among the columns a name for each coded knob.
func newSplit(problem object, layout XoptLayout, columns *columnNames) *split {
	s := &split{own: problem, coded: map[string]string{}}
	goals := s.own.section("objectives")
	for i, m := range goals {
		goals[i].value = strings.ToUpper(fmt.Sprint(m.value))
	}
	s.discrete = layout == Xopt3 && len(goals) == 1
	variables, fixed := s.takeVariables(columns)
	observables, _ := s.own.take("observables").([]any)
	s.vocs = object{
		{"variables", variables}, {"objectives", goals}, {"constraints", s.takeConstraints()},
		{"constants", append(s.takeConstants(), fixed...)}, {"observables", observables},
	}
	return s
}

// takeVariables makes a constant of a knob with one setting, since Xopt refuses an empty range.
func (s *split) takeVariables(columns *columnNames) (variables, fixed object) {
	var extras object
	for _, m := range s.own.section("variables") {
		name, fields := m.key, m.value.(object)
		settings, isRange := fields.take("domain").([]any)
		if !isRange {
			settings = fields.get("values").([]any)
		}
		if settings[0] == settings[len(settings)-1] {
			fixed = append(fixed, member{name, settings[0]})
			continue
		}
		if slices.ContainsFunc(settings, func(v any) bool { _, isNumber := v.(json.Number); return !isNumber }) {
			name = columns.claim(m.key + "_index")
			s.coded[m.key], fields, settings = name, append(fields, member{"name", m.key}), make([]any, len(settings))
			for place := range settings {
				settings[place] = place
			}
		}
		var form any = []any{settings[0], settings[len(settings)-1]}
		if !isRange && s.discrete {
			form, s.lists = object{{"type", "DiscreteVariable"}, {"values", settings}}, true
			if name == m.key {
				fields.take("values")
			}
		}
		variables = append(variables, member{name, form})
		if len(fields) > 0 {
			extras = append(extras, member{name, fields})
		}
	}
	if extras != nil {
		s.own = append(s.own, member{"variables", extras})
	}
	return variables, fixed
}

// takeConstants leaves behind the lists and maps, which Xopt would spread over the rows of its table.
func (s *split) takeConstants() (plain object) {
	var structured object
	for _, m := range s.own.section("constants") {
		switch wrapped, isWrapped := m.value.(object); {
		case !isWrapped:
			plain = append(plain, m)
		case wrapped.get("value") == nil:
			plain = append(plain, member{m.key, nil})
		default:
			structured = append(structured, m)
		}
	}
	if structured != nil {
		s.own = append(s.own, member{"constants", structured})
	}
	return plain
}

// takeConstraints leaves behind the lower of two limits. Xopt 2.6 has no BOUNDS, and Xopt 3 reads it but cannot apply it.
func (s *split) takeConstraints() object {
	constraints := s.own.section("constraints")
	var lower object
	for i, m := range constraints {
		form := m.value.([]any)
		form[0] = strings.ToUpper(form[0].(string))
		if form[0] == "BOUNDS" {
			lower = append(lower, member{m.key, []any{"greater_than", form[1]}})
			constraints[i].value = []any{"LESS_THAN", form[2]}
		}
	}
	if lower != nil {
		s.own = append(s.own, member{"constraints", lower})
	}
	return constraints
}

// generator names one that takes the problem without further settings.
func (s *split) generator() string {
	if len(s.vocs.get("objectives").(object)) > 1 {
		return "cnsga"
	}
	return "expected_improvement"
}

// consequences says, for a key of the problem or of its knobs, what Xopt does without it.
var consequences = map[string]string{
	"constraints":      "Xopt applies one limit to a reading, so these lower limits may be crossed",
	"values":           "Xopt may send any number in their range; only --format xopt3 keeps lists, with one objective",
	"constants":        "Xopt cannot send a list or a map, so the function must supply these itself",
	"linked_variables": "the function must set these copies itself",
	"derived":          "the function must return these readings",
	"safe":             "Xopt may measure past a limit",
	"max_step":         "Xopt may move these knobs any distance, unless its generator has max_travel_distances",
	"step":             "Xopt may send numbers off these grids",
	"relative":         "Xopt may use the whole range of these knobs",
	"candidates":       "Xopt may send settings that are not among them",
	"per_batch":        "Xopt may vary these knobs within a batch",
	"rules":            "Xopt may send settings that break them",
	"when":             "Xopt always sends these knobs, and they are null in the rows where they were not",
	"ready":            "Xopt takes readings whether or not the machine is ready",
	"context":          "Xopt's models do not take these readings as inputs",
	"stop":             "Xopt stops only at max_evaluations",
}

// notes names every key that is left to the section vernier, and gives those of consequence a note each.
func (s *split) notes() (notes []string) {
	for _, knob := range slices.Sorted(maps.Keys(s.coded)) {
		notes = append(notes, fmt.Sprintf("Xopt takes no words, so it tunes %q: the function must round that, and take the value of %q in that place, from 0, of its list under vernier", s.coded[knob], knob))
	}
	var keys []string
	names := map[string][]string{}
	add := func(key string, of ...string) {
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
		names[key] = append(names[key], of...)
	}
	for _, m := range s.own {
		entries, _ := m.value.(object)
		switch {
		case m.key == "name" || m.key == "budget" || m.key == "safe" && m.value != true:
		case m.key == "candidates":
			add(m.key)
		case m.key == "variables":
			for _, knob := range entries {
				for _, field := range knob.value.(object) {
					if coded := knob.value.(object).get("name") != nil; !coded || field.key != "name" && field.key != "values" {
						add(field.key, knob.key)
					}
				}
			}
		default:
			add(m.key)
			for _, entry := range entries {
				add(m.key, entry.key)
			}
		}
	}
	var others []string
	for _, key := range keys {
		switch {
		case consequences[key] == "":
			others = append(others, key)
		case names[key] == nil:
			notes = append(notes, fmt.Sprintf("left out for Xopt: %s: %s", key, consequences[key]))
		default:
			notes = append(notes, fmt.Sprintf("left out for Xopt: %s (%s): %s", key, someOf(names[key]), consequences[key]))
		}
	}
	if others != nil {
		notes = append(notes, "left out for Xopt: "+strings.Join(others, ", "))
	}
	return notes
}

// someOf lists the first few names, fit for one line of a comment.
func someOf(names []string) string {
	const most = 12
	text := strings.Join(names[:min(len(names), most)], ", ")
	if len(names) > most {
		text += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}
