package exchange

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// split is a problem file in two parts: what Xopt has words for, and the rest.
type split struct {
	vocs, own object
	// typed allows the forms that came with Xopt 3. needsTyped names what cannot do without them.
	typed      bool
	needsTyped []string
}

func newSplit(problem object, layout XoptLayout) *split {
	s := &split{own: problem}
	variables, constants := s.own.section("variables"), s.own.section("constants")
	for _, m := range variables {
		values, _ := m.value.(object).get("values").([]any)
		if len(values) > 1 && slices.ContainsFunc(values, func(v any) bool { _, isNumber := v.(json.Number); return !isNumber }) {
			s.needsTyped = append(s.needsTyped, m.key)
		}
	}
	for i, m := range constants {
		structured, ok := m.value.(object)
		if !ok {
			continue
		}
		constants[i].value = structured.get("value")
		if _, isMap := constants[i].value.(object); isMap {
			constants[i].value, s.needsTyped = append(object{{"type", "Constant"}}, structured...), append(s.needsTyped, m.key)
		}
	}
	s.typed = layout == Xopt3 || s.needsTyped != nil
	if layout == Xopt3 {
		s.needsTyped = nil
	}
	variables, fixed := s.takeVariables(variables)
	goals := s.own.section("objectives")
	for i, m := range goals {
		goals[i].value = strings.ToUpper(fmt.Sprint(m.value))
	}
	observables, _ := s.own.take("observables").([]any)
	s.vocs = object{
		{"variables", variables}, {"objectives", goals}, {"constraints", s.takeConstraints()},
		{"constants", append(constants, fixed...)}, {"observables", observables},
	}
	return s
}

// takeVariables makes a constant of a knob with one setting, since Xopt refuses an empty range.
func (s *split) takeVariables(all object) (variables, fixed object) {
	var extras object
	for _, m := range all {
		fields := m.value.(object)
		settings, isRange := fields.take("domain").([]any)
		if !isRange {
			settings = fields.get("values").([]any)
		}
		first, last := settings[0], settings[len(settings)-1]
		var form any = []any{first, last}
		switch {
		case first == last:
			fixed = append(fixed, member{m.key, first})
			continue
		case !isRange && s.typed:
			form = object{{"type", "DiscreteVariable"}, {"values", fields.take("values")}}
		}
		variables = append(variables, member{m.key, form})
		if len(fields) > 0 {
			extras = append(extras, member{m.key, fields})
		}
	}
	if extras != nil {
		s.own = append(s.own, member{"variables", extras})
	}
	return variables, fixed
}

// takeConstraints leaves behind the lower of two limits, unless BOUNDS is allowed.
func (s *split) takeConstraints() object {
	constraints := s.own.section("constraints")
	var lower object
	for i, m := range constraints {
		form := m.value.([]any)
		form[0] = strings.ToUpper(form[0].(string))
		if form[0] == "BOUNDS" && !s.typed {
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
	"constraints":      "Xopt 2.6 has no BOUNDS, so these lower limits may be crossed; --format xopt3 keeps them",
	"values":           "Xopt 2.6 may send any number in their range; --format xopt3 keeps the lists",
	"linked_variables": "the function must set these copies itself",
	"derived":          "the function must return these readings",
	"safe":             "Xopt may measure past a limit",
	"max_step":         "Xopt may move these knobs any distance, unless its generator has max_travel_distances",
	"step":             "Xopt may send numbers off these grids",
	"relative":         "Xopt may use the whole range of these knobs",
	"rules":            "Xopt may send settings that break them",
	"when":             "Xopt always sends these knobs, and they are null in the rows where they were not",
	"ready":            "Xopt takes readings whether or not the machine is ready",
	"context":          "Xopt's models do not take these readings as inputs",
	"stop":             "Xopt stops only at max_evaluations",
}

// notes names every key that is left to the section vernier, and gives those of consequence a note each.
func (s *split) notes() (notes []string) {
	if s.needsTyped != nil {
		notes = append(notes, "the dump needs Xopt 3, as 2.6 has no list of words and no typed constant: "+someOf(s.needsTyped))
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
		case m.key == "variables":
			for _, knob := range entries {
				for _, field := range knob.value.(object) {
					add(field.key, knob.key)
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
