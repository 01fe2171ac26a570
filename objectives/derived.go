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
	f, err := formula.Parse(text, labels)
	if err != nil {
		return nil, err
	}
	for _, name := range f.Uses().Indexed {
		if len(f.Names()) == 1 && slices.Contains(d.Problem.Space.Names(), name) {
			return nil, fmt.Errorf("%s is a knob, and has no elements: only a reading or a constant can be a list", name)
		}
	}
	return f, nil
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
	if len(d.Problem.Derived)+len(d.Reductions)+len(r.Lists) == 0 || r.Readings == nil {
		return r
	}
	r.Readings = maps.Clone(r.Readings)
	for _, derived := range d.Problem.Derived {
		delete(r.Readings, derived.Name)
	}
	x := d.Verified(sent, r.Reached)
	undefined := cmp.Or(d.reduce(x, &r), d.Problem.Derived.Calculate(x, r.Readings))
	if d.NotReady(r) == "" {
		r.Failure = cmp.Or(r.Failure, undefined)
	}
	return r
}

// reduce makes numbers of a result's lists and repeats, and returns the first failure. The mean of several repeats
// has the mean of each one's numbers already, and lacks only what follows from them all.
func (d *Definition) reduce(x engine.Point, r *Result) (failure string) {
	for _, name := range slices.Sorted(maps.Keys(r.Lists)) {
		if r.shots == nil {
			failure = cmp.Or(failure, d.standIn(name, r.Lists[name], r.Readings))
		}
	}
	for i := range d.Reductions {
		if reduction := &d.Reductions[i]; r.shots == nil || reduction.Shots && r.Failure == "" && len(r.shots) > 1 {
			failure = cmp.Or(failure, reduction.calculate(d, x, r))
		}
	}
	return failure
}

// Value works out one reading from its Sources, with the knobs at x. It is NaN if it needs x and that is nil, or if it
// needs repeats.
func (d *Definition) Value(name string, x engine.Point, sources Result) (y float64, failure string) {
	only := *d
	parts := d.Problem.Derived.Parts(name)
	only.Reductions = slices.DeleteFunc(slices.Clone(d.Reductions), func(r Reduction) bool { return !slices.Contains(parts, r.Name) })
	failure = only.reduce(x, &sources)
	if derived := d.Problem.Derived.Find(name); derived != nil {
		failure = cmp.Or(failure, engine.Derivations{*derived}.Calculate(x, sources.Readings))
	}
	if y, known := sources.Readings[name]; known {
		return y, ""
	}
	return math.NaN(), failure
}

// MeasuredNames lists all that an evaluator or a person is asked for: ReadingNames without the derived ones, and the
// sources of those.
func (d *Definition) MeasuredNames() []string {
	names := slices.DeleteFunc(d.ReadingNames(), func(name string) bool { return d.Problem.Derived.Find(name) != nil || d.Reduction(name) != nil })
	for _, reduction := range d.Reductions {
		for _, source := range reduction.Sources {
			if !slices.Contains(names, source) {
				names = append(names, source)
			}
		}
	}
	return names
}

// Essential lists the measured readings without which a measurement has failed: the objective, or its
// parts. Where the objective follows from the knobs alone, the first measured reading stands in.
func (d *Definition) Essential() []string {
	if parts := d.Sources(d.Problem.ObjectiveNames()...); parts != nil {
		return parts
	}
	measured := d.MeasuredNames()
	return measured[:min(len(measured), 1)]
}

// Lacking returns the first of the Essential readings that is among neither the numbers nor the lists, or "".
func (d *Definition) Lacking(readings map[string]float64, lists map[string]List) string {
	for _, name := range d.Essential() {
		if _, read := readings[name]; !read && lists[name] == nil {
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
	return d.Sources(names...)
}
