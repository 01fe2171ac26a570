package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

const (
	maxRules = 200
	// maxDependence bounds the knobs that one condition hangs on, counting those of their conditions in turn.
	maxDependence = 100
)

// knobFormula is a condition on knobs, and perhaps on numeric constants.
type knobFormula struct {
	*formula.Formula
	// knobs indexes the space, and places says where each stands among the formula's names.
	knobs, places []int
	// constants has a value for each name that is no knob.
	constants []float64
}

// knobFormula reads a rule or a condition, and returns nil after a fault.
func (r *reader) knobFormula(n *yaml.Node, what string) *knobFormula {
	if n.Kind != yaml.ScalarNode {
		r.Fail(n, `%s is %s: write a comparison in quotes, such as "a + b <= 1"`, what, yamldoc.Describe(n))
		return nil
	}
	f, err := r.bind(n.Value)
	if err != nil {
		r.Fail(n, "%s, %.80q: %v", what, n.Value, err)
	}
	return f
}

func (r *reader) bind(text string) (*knobFormula, error) {
	parsed, err := r.def.ParseFormula(text)
	if err != nil {
		return nil, err
	}
	f, names := &knobFormula{Formula: parsed, constants: make([]float64, len(parsed.Names()))}, r.def.Problem.Space.Names()
	for place, name := range parsed.Names() {
		switch constant := r.def.Constants[name].(type) {
		case float64:
			f.constants[place] = constant
		case int64:
			f.constants[place] = float64(constant)
		default:
			knob := slices.Index(names, name)
			if knob < 0 {
				return nil, r.notAKnob(name)
			}
			f.knobs, f.places = append(f.knobs, knob), append(f.places, place)
		}
	}
	switch {
	case !parsed.IsCondition():
		return nil, errors.New("it is a number, not a comparison: add one, such as <= 1")
	case f.knobs == nil:
		return nil, errors.New("it names no knob: name one, or leave it out")
	}
	return f, nil
}

func (r *reader) notAKnob(name string) error {
	switch r.roles[name] {
	case "":
		return fmt.Errorf("there is no knob %q: %s", name, r.Suggest(name, r.named(aVariable)))
	case aReading:
		return fmt.Errorf("%s is a reading, known only by measuring: limit it under `constraints`", name)
	}
	return fmt.Errorf("%s is %s: name only variables, and constants that are numbers", name, r.roles[name])
}

// expression evaluates a part of the formula, which has the names of the whole, times a sign.
func (f *knobFormula) expression(part *formula.Formula, sign float64) space.Expression {
	return space.Expression{Knobs: f.knobs, Eval: func(settings []float64) float64 {
		if len(settings) == len(f.constants) {
			return sign * part.Eval(settings)
		}
		values := slices.Clone(f.constants)
		for k, place := range f.places {
			values[place] = settings[k]
		}
		return sign * part.Eval(values)
	}}
}

// conditions reads each variable's `when`, once all names are known.
func (r *reader) conditions(variables *yaml.Node) {
	if r.Faults() > 0 {
		return
	}
	all, nodes := r.def.Problem.Space, map[int]*yaml.Node{}
	for i, e := range r.Entries(variables, "variables") {
		if n := yamldoc.Peek(e.Value, "when"); n != nil {
			nodes[i] = n
			r.condition(&all[i], n)
		}
	}
	for i := range all {
		room := maxDependence
		if all[i].When != nil && !withinDependence(all, i, &room) {
			r.Fail(nodes[i], "the condition of %s depends on itself, or on more than %d knobs in turn: make it depend on a knob that is always active", all[i].Name, maxDependence)
			all[i].When = nil
		}
	}
}

func (r *reader) condition(v *engine.Variable, n *yaml.Node) {
	switch f := r.knobFormula(n, "the `when` of "+v.Name); {
	case f == nil:
	case v.MaxStep > 0 && r.def.Evaluator.Channels != nil:
		r.Fail(n, "%s has both `when` and max_step, and its channel is not watched while it is inactive, so there is no setting to step from: leave one out", v.Name)
	default:
		v.When = &space.Condition{Text: n.Value, Expression: f.expression(f.Formula, 1)}
	}
}

func withinDependence(all engine.Space, i int, room *int) bool {
	*room--
	if *room < 0 || all[i].When == nil {
		return *room >= 0
	}
	return !slices.ContainsFunc(all[i].When.Knobs, func(knob int) bool { return !withinDependence(all, knob, room) })
}

// rules reads the rules between knobs: a list, or a single one.
func (r *reader) rules(n *yaml.Node) {
	if r.Faults() > 0 || yamldoc.IsEmpty(n) {
		return
	}
	if len(yamldoc.Items(n)) > maxRules && r.checkRegistry {
		r.Fail(n, "there are %d rules, more than the limit of %d: use fewer", len(yamldoc.Items(n)), maxRules)
		return
	}
	for _, item := range yamldoc.Items(n) {
		f := r.knobFormula(item, "a rule")
		if f == nil {
			continue
		}
		rules, err := f.rules(r.def.Problem.Space)
		if err != nil {
			r.Fail(item, "the rule %.80q %v", item.Value, err)
		}
		r.def.Problem.Rules = append(r.def.Problem.Rules, rules...)
		r.noticeLapse(f)
	}
}

// noticeLapse says that a rule does not hold for an inactive knob, which a sum might be expected to count as 0.
func (r *reader) noticeLapse(f *knobFormula) {
	all := r.def.Problem.Space
	for k, i := range f.knobs {
		if all[i].When != nil && f.Comparisons() != nil && !f.guards(all, k) {
			r.Notice("the rule %.80q does not apply while %s is inactive", f.String(), all[i].Name)
			return
		}
	}
}

// guards reports whether the formula does without its k-th knob while that is inactive, as `on ? dose : 0` does.
// It tries settings spread over the ranges.
func (f *knobFormula) guards(all engine.Space, k int) (guarded bool) {
	const tries = 256
	random, x, settings := rand.New(rand.NewPCG(1, 1)), make(engine.Point, len(all)), make([]float64, len(f.knobs))
	comparisons := f.Comparisons()
	for range tries {
		for i := range x {
			x[i] = all[i].Decode(random.Float64())
		}
		if all.Active(f.knobs[k], x) {
			continue
		}
		for place, i := range f.knobs {
			settings[place] = x[i]
		}
		settings[k] = math.NaN()
		if slices.ContainsFunc(comparisons, func(c formula.Comparison) bool { return math.IsNaN(f.expression(c.Difference, 1).Eval(settings)) }) {
			return false
		}
		guarded = true
	}
	return guarded
}

// rules splits the formula into comparisons, which a search can follow by their slopes.
func (f *knobFormula) rules(all engine.Space) (rules space.Rules, err error) {
	comparisons := f.Comparisons()
	if comparisons == nil {
		return space.Rules{{Text: f.String(), Relation: space.True, Expression: f.expression(f.Formula, 1)}}, nil
	}
	for _, c := range comparisons {
		rule := f.comparison(c)
		switch {
		case rule.Relation == space.Zero && rule.Weights == nil && slices.ContainsFunc(f.knobs, func(i int) bool { return all[i].Count() == 0 }):
			return nil, errors.New("is an equality that is not linear in the knobs, as 2*a + b == 1 is: allow a band, with <= and >=")
		case rule.Relation == space.Zero && rule.Weights == nil, c.Operator == "!=":
			difference, equal := rule.Eval, c.Operator == "=="
			rule.Relation, rule.Weights = space.True, nil
			rule.Eval = func(settings []float64) float64 { return isZero(difference(settings), equal) }
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// isZero is 1 if x == 0 is as wanted, and otherwise 0; NaN for NaN.
func isZero(x float64, wanted bool) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case (x == 0) == wanted:
		return 1
	}
	return 0
}

var relations = map[string]space.Relation{"<=": space.AtMostZero, ">=": space.AtMostZero, "<": space.BelowZero, ">": space.BelowZero, "==": space.Zero}

func (f *knobFormula) comparison(c formula.Comparison) space.Rule {
	sign := 1.0
	if c.Operator[0] == '>' {
		sign = -1
	}
	rule := space.Rule{Text: f.String(), Relation: relations[c.Operator], Expression: f.expression(c.Difference, sign)}
	if weights, _, linear := c.Difference.Linear(); linear {
		for _, place := range f.places {
			rule.Weights = append(rule.Weights, sign*weights[place])
		}
	}
	return rule
}

// startWithinRules checks that some setting keeps the rules, and that the start does. It returns the start,
// with the knobs that were not given moved to keep them. Those are NaN in given, and in their middle in start.
func (r *reader) startWithinRules(at *yaml.Node, given, start engine.Point) engine.Point {
	problem := &r.def.Problem
	whole := problem.Space.Domain(problem.Rules)
	held := whole.Narrowed()
	for i, x := range given {
		if !math.IsNaN(x) {
			held.Low[i], held.High[i] = x, x
		}
	}
	found, unfit := held.Find(start)
	if unfit == nil {
		return roundest(held, found)
	}
	nearest, err := whole.Find(start)
	if err != nil {
		r.Fail(at, "%v: loosen a rule, widen a range, or give a start that keeps them", err)
		return start
	}
	if !slices.ContainsFunc(given, math.IsNaN) {
		unfit = cmp.Or(problem.Rules.Check(problem.Space, start), unfit)
	}
	r.Fail(at, "the start does not keep the rules: %v. Change the start; one that keeps them is %s", unfit, problem.Space.Describe(roundest(whole, nearest)))
	return start
}

// roundest returns a point of the domain near one, with as few digits as the rules allow.
func roundest(d engine.Domain, x engine.Point) engine.Point {
	const coarsest, finest = 1e-2, 1e-9 // shares of a range
	for resolution := coarsest; resolution >= finest; resolution /= 10 {
		coarse := d
		coarse.Space = slices.Clone(d.Space)
		for _, i := range d.Rules.Knobs() {
			if v := &coarse.Space[i]; v.Count() == 0 && !v.Log && d.Low[i] < d.High[i] {
				v.Step = math.Pow10(int(math.Floor(math.Log10(resolution * (v.High - v.Low)))))
			}
		}
		if short := coarse.Nearest(x); short != nil && slices.Equal(d.Nearest(short), short) {
			return short
		}
	}
	return x
}
