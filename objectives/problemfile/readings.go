package problemfile

import (
	"math"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

func (r *reader) constraints(n *yaml.Node) {
	for _, e := range r.Entries(n, "constraints") {
		r.declare(e.Key, e.Name, aReading)
		r.def.Problem.Constraints = append(r.def.Problem.Constraints, r.constraint(e.Name, e.Value))
	}
}

func (r *reader) constraint(name string, n *yaml.Node) engine.Constraint {
	c := engine.Constraint{Name: name, Low: math.Inf(-1), High: math.Inf(1)}
	const forms = "[less_than, X], [greater_than, X] or [bounds, LOW, HIGH]"
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		r.Fail(n, "the constraint on %s is %s: write %s", name, yamldoc.Describe(n), forms)
		return c
	}
	kind, numbers := yamldoc.Keyword(n.Content[0]), n.Content[1:]
	sides := map[string][]*float64{"less_than": {&c.High}, "greater_than": {&c.Low}, "bounds": {&c.Low, &c.High}}[kind]
	if sides == nil {
		r.Fail(n.Content[0], "the constraint on %s starts with %s: write %s", name, yamldoc.Describe(n.Content[0]), forms)
		return c
	}
	if len(numbers) != len(sides) {
		r.Fail(n, "the constraint on %s is %s: write %s%s", name, yamldoc.Describe(n), forms, commaHint(n, len(sides)+1))
		return c
	}
	for i, side := range sides {
		if x, ok := r.Number(numbers[i], "the limit on "+name); ok {
			*side = x
		}
	}
	if c.Low > c.High {
		r.Fail(n, "the limits on %s are reversed: write [bounds, %s, %s]", name, engine.Text(c.High), engine.Text(c.Low))
	} else if c.Low == c.High {
		r.Fail(n, "the limits on %s are equal, which leaves no room to tune: move them apart", name)
	}
	return c
}

// observables drops a name that is already a reading, since that is recorded anyway.
func (r *reader) observables(n *yaml.Node) {
	for _, item := range yamldoc.Items(n) {
		name, ok := r.Text(item, "an observable")
		if name = strings.TrimSpace(name); ok && r.roles[name] != aReading {
			r.declare(item, name, aReading)
			r.def.Observables = append(r.def.Observables, name)
		}
	}
}

// ready records its readings as observables, unless they are recorded anyway.
func (r *reader) ready(n *yaml.Node) {
	if !r.withinCount(n, "ready conditions", maxConstraints) {
		return
	}
	for _, e := range r.Entries(n, "ready") {
		r.observe(e.Key, e.Name)
		r.def.Ready = append(r.def.Ready, r.constraint(e.Name, e.Value))
	}
}

func (r *reader) safety(n *yaml.Node) {
	problem := &r.def.Problem
	limited := len(problem.Constraints) > 0
	if problem.Safe = r.Flag(n, "safe", limited); problem.Safe && !limited {
		problem.Safe = false
		r.Notice("safe: true protects nothing, since there are no constraints")
	}
}

// noise turns the deviation of one reading into that of a measurement, the mean of its repeats.
func (r *reader) noise(n *yaml.Node) {
	for _, e := range r.Entries(n, "noise") {
		if r.roles[e.Name] != aReading && !r.Flooded() {
			r.Fail(e.Key, "noise names %q, which is not a declared reading: %s", e.Name, r.Suggest(e.Name, r.named(aReading)))
		}
		if namesReading(e.Value) {
			r.noiseReading(e)
			continue
		}
		deviation, _ := r.Number(e.Value, "the noise of "+e.Name)
		if deviation < 0 {
			r.Fail(e.Value, "the noise of %s is negative: give a standard deviation, or 0 for an exact reading", e.Name)
		}
		if r.def.Problem.Noise == nil {
			r.def.Problem.Noise = map[string]float64{}
		}
		r.def.Problem.Noise[e.Name] = deviation / averaging(r.def.Evaluator.Repeats)
	}
}

// averaging is the factor by which repeats shrink the noise.
func averaging(repeats int) float64 { return math.Sqrt(float64(max(repeats, 1))) }

func (r *reader) units(n *yaml.Node) {
	for _, e := range r.Entries(n, "units") {
		if r.roles[e.Name] != aReading && !r.Flooded() {
			r.Fail(e.Key, "units names %q, which is not a declared reading (a knob has its own `unit`): %s", e.Name, r.Suggest(e.Name, r.named(aReading)))
		}
		if r.def.Problem.Units == nil {
			r.def.Problem.Units = map[string]string{}
		}
		r.def.Problem.Units[e.Name], _ = r.Text(e.Value, "the unit of "+e.Name)
	}
}
