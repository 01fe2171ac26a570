package problemfile

import (
	"math"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
)

// keyword is a word in any case, with - or a space for _.
func keyword(n *yaml.Node) string {
	return underscores.Replace(strings.ToLower(strings.TrimSpace(n.Value)))
}

var underscores = strings.NewReplacer("-", "_", " ", "_")

func (r *reader) constraints(n *yaml.Node) {
	for _, e := range r.entries(n, "constraints") {
		r.declare(e.key, e.name, aReading)
		r.def.Problem.Constraints = append(r.def.Problem.Constraints, r.constraint(e.name, e.value))
	}
}

func (r *reader) constraint(name string, n *yaml.Node) engine.Constraint {
	c := engine.Constraint{Name: name, Low: math.Inf(-1), High: math.Inf(1)}
	const forms = "[less_than, X], [greater_than, X] or [bounds, LOW, HIGH]"
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		r.fail(n, "the constraint on %s is %s: write %s", name, describe(n), forms)
		return c
	}
	kind, numbers := keyword(n.Content[0]), n.Content[1:]
	sides := map[string][]*float64{"less_than": {&c.High}, "greater_than": {&c.Low}, "bounds": {&c.Low, &c.High}}[kind]
	if sides == nil {
		r.fail(n.Content[0], "the constraint on %s starts with %s: write %s", name, describe(n.Content[0]), forms)
		return c
	}
	if len(numbers) != len(sides) {
		r.fail(n, "the constraint on %s is %s: write %s%s", name, describe(n), forms, commaHint(n, len(sides)+1))
		return c
	}
	for i, side := range sides {
		if x, ok := r.number(numbers[i], "the limit on "+name); ok {
			*side = x
		}
	}
	if c.Low > c.High {
		r.fail(n, "the limits on %s are reversed: write [bounds, %s, %s]", name, engine.Text(c.High), engine.Text(c.Low))
	} else if c.Low == c.High {
		r.fail(n, "the limits on %s are equal, which leaves no room to tune: move them apart", name)
	}
	return c
}

// observables drops a name that is already a reading, since that is recorded anyway.
func (r *reader) observables(n *yaml.Node) {
	for _, item := range items(n) {
		name, ok := r.text(item, "an observable")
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
	for _, e := range r.entries(n, "ready") {
		r.observe(e.key, e.name)
		r.def.Ready = append(r.def.Ready, r.constraint(e.name, e.value))
	}
}

func (r *reader) safety(n *yaml.Node) {
	problem := &r.def.Problem
	limited := len(problem.Constraints) > 0
	if problem.Safe = r.flag(n, "safe", limited); problem.Safe && !limited {
		problem.Safe = false
		r.notice("safe: true protects nothing, since there are no constraints")
	}
}

// noise turns the deviation of one reading into that of a measurement, the mean of its repeats.
func (r *reader) noise(n *yaml.Node) {
	for _, e := range r.entries(n, "noise") {
		if r.roles[e.name] != aReading && len(r.faults) <= maxFaults {
			r.fail(e.key, "noise names %q, which is not a declared reading: %s", e.name, r.suggest(e.name, r.named(aReading)))
		}
		if namesReading(e.value) {
			r.noiseReading(e)
			continue
		}
		deviation, _ := r.number(e.value, "the noise of "+e.name)
		if deviation < 0 {
			r.fail(e.value, "the noise of %s is negative: give a standard deviation, or 0 for an exact reading", e.name)
		}
		if r.def.Problem.Noise == nil {
			r.def.Problem.Noise = map[string]float64{}
		}
		r.def.Problem.Noise[e.name] = deviation / averaging(r.def.Evaluator.Repeats)
	}
}

// averaging is the factor by which repeats shrink the noise.
func averaging(repeats int) float64 { return math.Sqrt(float64(max(repeats, 1))) }

func (r *reader) units(n *yaml.Node) {
	for _, e := range r.entries(n, "units") {
		if r.roles[e.name] != aReading && len(r.faults) <= maxFaults {
			r.fail(e.key, "units names %q, which is not a declared reading (a knob has its own `unit`): %s", e.name, r.suggest(e.name, r.named(aReading)))
		}
		if r.def.Problem.Units == nil {
			r.def.Problem.Units = map[string]string{}
		}
		r.def.Problem.Units[e.name], _ = r.text(e.value, "the unit of "+e.name)
	}
}
