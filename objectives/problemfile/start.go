package problemfile

import (
	"math"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// startOf reads one variable's start, which must be a setting that it allows. It is NaN if not.
func (r *reader) startOf(v *engine.Variable, n *yaml.Node) float64 {
	what := "the start of " + v.Name
	if v.Labels != nil {
		return r.startLabel(v, n, what)
	}
	x, ok := r.Number(n, what)
	nearest := v.Round(x)
	switch {
	case !ok:
	case x < v.Low || x > v.High:
		r.Fail(n, "%s is %s, outside its range: use %s to %s, or widen the range", what, n.Value, v.Text(v.Low), v.Text(v.High))
	case math.Abs(x-nearest) > 1e-9*v.Step:
		r.Fail(n, "%s is %s, which is not one of its settings: the nearest is %s", what, n.Value, v.Text(nearest))
	default:
		return nearest
	}
	return math.NaN()
}

func (r *reader) startLabel(v *engine.Variable, n *yaml.Node, what string) float64 {
	label, ok := r.Scalar(n, what)
	if !ok {
		return math.NaN()
	}
	x, err := v.Parse(label)
	if err != nil {
		r.Fail(n, "%v", err)
		return math.NaN()
	}
	return x
}

// start completes a partial start with the middle of each range, or as near to it as the rules allow,
// unless the run is a safe one: nothing says that the middle is safe. An inactive knob needs no start.
func (r *reader) start(given engine.Point, rules *yaml.Node) {
	problem := &r.def.Problem
	if r.Faults() > 0 {
		return
	}
	start, partial := slices.Clone(given), slices.ContainsFunc(given, engine.Finite)
	for i := range start {
		if math.IsNaN(start[i]) {
			start[i] = problem.Space[i].Decode(0.5)
		}
	}
	if len(problem.Rules) > 0 {
		start = r.startWithinRules(rules, given, start)
	}
	if r.def.Evaluator.Channels != nil {
		r.channelStart(given)
		return
	}
	var lacking, filled []string
	for i := range start {
		switch v, active := &problem.Space[i], problem.Space.Active(i, start); {
		case active && math.IsNaN(given[i]) && v.Count() != 1:
			lacking, filled = append(lacking, v.Name), append(filled, v.Name+" = "+v.Text(start[i]))
		case !active && partial && v.MaxStep > 0:
			r.Notice("%s is inactive at the start, so its first setting may lie anywhere: max_step holds from then on", v.Name)
		}
	}
	switch {
	case lacking != nil && problem.Safe:
		r.Notice("%s, and there is none for %s", objectives.NoStart, yamldoc.Enumerate(lacking))
	case partial:
		problem.Start = problem.Space.Rest(start)
		if lacking != nil && len(problem.Rules) > 0 {
			r.Notice("knobs without a start begin as near to the middle of their range as the rules allow: %s", yamldoc.Enumerate(filled))
		} else if lacking != nil {
			r.Notice("knobs without a start begin in the middle of their range: %s", yamldoc.Enumerate(filled))
		}
	}
}
