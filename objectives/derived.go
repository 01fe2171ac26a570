package objectives

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
)

// ParseFormula reads a formula that may compare the problem's knobs with their labels.
func (d *Definition) ParseFormula(text string) (*formula.Formula, error) {
	labels := map[string][]string{}
	for _, v := range d.Problem.Space {
		for _, label := range v.Labels {
			labels[v.Name] = append(labels[v.Name], engine.Text(label))
		}
	}
	return formula.Parse(text, labels)
}

// NewDerived makes a reading of a formula that uses no other derived one. Each name in it is one of the
// problem's knobs or constants, or else a measured reading.
func (d *Definition) NewDerived(name string, f *formula.Formula) (engine.Derived, error) {
	derived := engine.Derived{Name: name, Formula: f.String()}
	// A value comes from the point, from the parts, or from constants.
	type source struct{ value, index int }
	var knobs, parts []source
	names, knobNames := f.Names(), d.Problem.Space.Names()
	constants := make([]float64, len(names))
	for i, used := range names {
		used = cmp.Or(d.Linked[used], used)
		if knob := slices.Index(knobNames, used); knob >= 0 {
			knobs, derived.UsesKnobs = append(knobs, source{i, knob}), true
			continue
		}
		switch value := d.Constants[used].(type) {
		case nil:
			parts = append(parts, source{i, len(derived.Parts)})
			derived.Parts = append(derived.Parts, used)
		case float64:
			constants[i] = value
		case int64:
			constants[i] = float64(value)
		default:
			return derived, fmt.Errorf("the constant %s is not a number", used)
		}
	}
	space := d.Problem.Space
	derived.Value = func(x engine.Point, readings []float64) float64 {
		var room [16]float64 // spares most formulas an allocation
		values := append(room[:0], constants...)
		for _, s := range knobs {
			values[s.value] = x[s.index]
			if !space.Active(s.index, x) {
				values[s.value] = math.NaN()
			}
		}
		for _, s := range parts {
			values[s.value] = readings[s.index]
		}
		return f.Eval(values)
	}
	return derived, nil
}

// Derive adds the derived readings to a result of the settings sent, in place of any that came by
// those names. A formula that gives no finite number fails the measurement, if the machine was ready.
func (d *Definition) Derive(sent engine.Point, r Result) Result {
	if len(d.Problem.Derived) == 0 || r.Readings == nil {
		return r
	}
	r.Readings = maps.Clone(r.Readings)
	for _, derived := range d.Problem.Derived {
		delete(r.Readings, derived.Name)
	}
	undefined := d.Problem.Derived.Calculate(d.Verified(sent, r.Reached), r.Readings)
	if d.NotReady(r) == "" {
		r.Failure = cmp.Or(r.Failure, undefined)
	}
	return r
}

// MeasuredNames is ReadingNames without the derived ones: all that an evaluator or a person is asked for.
func (d *Definition) MeasuredNames() []string {
	return slices.DeleteFunc(d.ReadingNames(), func(name string) bool { return d.Problem.Derived.Find(name) != nil })
}

// Essential lists the measured readings without which a measurement has failed: the objective, or its
// parts. Where the objective follows from the knobs alone, the first measured reading stands in.
func (d *Definition) Essential() []string {
	if parts := d.Problem.Derived.Parts(d.Problem.ObjectiveNames()...); parts != nil {
		return parts
	}
	measured := d.MeasuredNames()
	return measured[:min(len(measured), 1)]
}

// Lacking returns the first of the Essential readings that is not there, or "".
func (d *Definition) Lacking(readings map[string]float64) string {
	for _, name := range d.Essential() {
		if _, read := readings[name]; !read {
			return name
		}
	}
	return ""
}

// Required lists the measured readings that the objective, the limits and the ready conditions need.
func (d *Definition) Required() []string {
	names := d.Essential()
	for _, c := range slices.Concat(d.Problem.Constraints, d.Ready) {
		names = append(names, c.Name)
	}
	return d.Problem.Derived.Parts(names...)
}
