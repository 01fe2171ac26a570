package objectives

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
)

// Reduction is a derived reading that needs lists, or the repeats of a measurement. It is calculated as its sources
// come in. A method takes it for a measured reading, and never hears of a list.
type Reduction struct {
	Name string
	// Formula uses no other derived reading. Its text is the user's.
	Formula *formula.Formula
	// Sources names the measured readings that it needs.
	Sources []string
	formula.Uses
	constants map[string]formula.Value
}

// NewReduction is NewDerived for a formula that needs lists or repeats. A constant in it may be a list of numbers.
func (d *Definition) NewReduction(name string, f *formula.Formula) (Reduction, error) {
	r := Reduction{Name: name, Formula: f, Uses: f.Uses(), constants: map[string]formula.Value{}}
	for _, written := range f.Names() {
		used := cmp.Or(d.Linked[written], written)
		constant, isConstant := d.Constants[used]
		if !isConstant {
			if !slices.Contains(d.Problem.Space.Names(), used) {
				r.Sources = append(r.Sources, used)
			}
			continue
		}
		var value formula.Value
		var list List
		text, _ := json.Marshal(constant) // it came from a file
		if json.Unmarshal(text, &value.Number) != nil && json.Unmarshal(text, &list) != nil || string(text) == "null" {
			return r, fmt.Errorf("the constant %s is neither a number nor a list of numbers", used)
		}
		value.List = list
		r.constants[written] = value
	}
	return r, nil
}

// Reduction returns nil for any other kind of reading.
func (d *Definition) Reduction(name string) *Reduction {
	for i := range d.Reductions {
		if d.Reductions[i].Name == name {
			return &d.Reductions[i]
		}
	}
	return nil
}

// Sources lists what an evaluator must give for some readings, each once. A measured one stands for itself.
func (d *Definition) Sources(names ...string) []string {
	parts := d.Problem.Derived.Parts(names...)
	if d.Reductions == nil {
		return parts
	}
	var sources []string
	for _, part := range parts {
		if r := d.Reduction(part); r != nil {
			sources = append(sources, r.Sources...)
		} else {
			sources = append(sources, part)
		}
	}
	return engine.Derivations{}.Parts(sources...)
}

// Needs reports whether a reading is the measured one named source, or is calculated from it.
func (d *Definition) Needs(name, source string) bool {
	if d.Reductions == nil {
		return d.Problem.Derived.Needs(name, source)
	}
	return slices.Contains(d.Sources(name), source)
}

// arguments gives the formula's names their values in one repeat taken at x. It fails if one has none.
func (r *Reduction) arguments(d *Definition, x engine.Point, repeat *Result) (values []formula.Value, ok bool) {
	for _, written := range r.Formula.Names() {
		name := cmp.Or(d.Linked[written], written)
		value, known := r.constants[written]
		if !known {
			value.Number, known = repeat.Readings[name]
			value.List = repeat.Lists[name]
		}
		if !known && value.List == nil {
			knob := slices.Index(d.Problem.Space.Names(), name)
			if knob < 0 || x == nil {
				return nil, false
			}
			if value.Number = x[knob]; !d.Problem.Space.Active(knob, x) {
				value.Number = math.NaN()
			}
		}
		values = append(values, value)
	}
	return values, true
}

// calculate puts the reduction into a result taken at x, if its sources are there. It says why, if they give no value.
func (r *Reduction) calculate(d *Definition, x engine.Point, result *Result) (failure string) {
	values, ok := r.arguments(d, x, result)
	shots := [][]formula.Value{values}
	if r.Shots && result.shots != nil {
		shots = make([][]formula.Value, len(result.shots))
		for i := range shots {
			var complete bool
			shots[i], complete = r.arguments(d, x, &result.shots[i])
			ok = ok && complete
		}
	} else if r.Shots && !slices.ContainsFunc(values, func(v formula.Value) bool { return v.List != nil }) {
		return "" // one repeat of many
	}
	if !ok {
		return ""
	}
	delete(result.Readings, r.Name)
	switch value, err := r.Formula.EvalLists(values, shots); {
	case err != nil:
		return fmt.Sprintf("the formula of %s fails: %v", r.Name, err)
	case value.List != nil:
		return d.standIn(r.Name, value.List, result.Readings)
	case engine.Finite(value.Number):
		result.Readings[r.Name] = value.Number
		return ""
	}
	for _, source := range r.Sources {
		if gap := result.Lists[source].gap(); gap != "" {
			return fmt.Sprintf("the formula of %s gives no finite number: %s %s", r.Name, source, gap)
		}
	}
	return "the formula of " + r.Name + " gives no finite number"
}
