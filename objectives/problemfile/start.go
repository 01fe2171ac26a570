package problemfile

import (
	"math"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// startOf reads one variable's start, which must be a setting that it allows. It is NaN if not.
func (r *reader) startOf(v *engine.Variable, n *yaml.Node) float64 {
	what := "the start of " + v.Name
	if v.Labels != nil {
		return r.startLabel(v, n, what)
	}
	x, ok := r.number(n, what)
	nearest := v.Round(x)
	switch {
	case !ok:
	case x < v.Low || x > v.High:
		r.fail(n, "%s is %s, outside its range: use %s to %s, or widen the range", what, n.Value, v.Text(v.Low), v.Text(v.High))
	case math.Abs(x-nearest) > 1e-9*v.Step:
		r.fail(n, "%s is %s, which is not one of its settings: the nearest is %s", what, n.Value, v.Text(nearest))
	default:
		return nearest
	}
	return math.NaN()
}

func (r *reader) startLabel(v *engine.Variable, n *yaml.Node, what string) float64 {
	label, ok := r.scalar(n, what)
	if !ok {
		return math.NaN()
	}
	x, err := v.Parse(label)
	if err != nil {
		r.fail(n, "%v", err)
		return math.NaN()
	}
	return x
}

// start completes a partial start with the middle of each range, unless the run is a safe one:
// nothing says that the middle is safe.
func (r *reader) start(starts engine.Point) {
	problem := &r.def.Problem
	if len(r.faults) > 0 {
		return
	}
	if r.def.Evaluator.Channels != nil {
		r.channelStart(starts)
		return
	}
	var lacking, filled []string
	given := false
	for i := range starts {
		v := &problem.Space[i]
		if !math.IsNaN(starts[i]) {
			given = true
			continue
		}
		if starts[i] = v.Decode(0.5); v.Count() != 1 {
			lacking, filled = append(lacking, v.Name), append(filled, v.Name+" = "+v.Text(starts[i]))
		}
	}
	switch {
	case lacking != nil && problem.Safe:
		r.notice("%s, and there is none for %s", objectives.NoStart, enumerate(lacking))
	case given:
		problem.Start = starts
		if lacking != nil {
			r.notice("knobs without a start begin in the middle of their range: %s", enumerate(filled))
		}
	}
}
