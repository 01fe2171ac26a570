package problemfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// maxContext bounds the context: each of its readings adds a number for each knob to every fit.
const maxContext = 16

// observe has a reading recorded, unless it is anyway.
func (r *reader) observe(at *yaml.Node, name string) {
	if r.roles[name] != aReading {
		r.declare(at, name, aReading)
		r.def.Observables = append(r.def.Observables, name)
	}
}

func (r *reader) context(n *yaml.Node) {
	problem := &r.def.Problem
	for _, item := range yamldoc.Items(n) {
		name, ok := r.Text(item, "a context")
		name = strings.TrimSpace(name)
		limited := slices.ContainsFunc(problem.Constraints, func(c engine.Constraint) bool { return c.Name == name })
		switch {
		case !ok || slices.Contains(problem.Context, name):
		case name == problem.Objective.Name || limited:
			r.Fail(item, "%s is tuned or limited, so it cannot be context: name only readings that the knobs do not affect", name)
		case len(problem.Context) == maxContext:
			r.Fail(item, "the context has more than %d readings: keep those that matter most", maxContext)
			return
		default:
			r.observe(item, name)
			problem.Context = append(problem.Context, name)
		}
	}
}

// namesReading reports whether a value of the noise section is a name. What begins like a number is
// taken for one, so that a mistyped number is refused.
func namesReading(n *yaml.Node) bool {
	word := strings.ToLower(strings.TrimSpace(n.Value))
	isWord := n.Kind == yaml.ScalarNode && n.ShortTag() == "!!str" && word != ""
	return isWord && !strings.ContainsAny(word[:1], "0123456789+-.,−") && !slices.Contains([]string{"nan", "inf", "infinity"}, word)
}

// noiseReading takes an entry of the noise section that names the reading with the deviation.
func (r *reader) noiseReading(e yamldoc.Entry) {
	problem, name := &r.def.Problem, strings.TrimSpace(e.Value.Value)
	if name == e.Name {
		r.Fail(e.Value, "%s cannot be its own noise: give a number, or the name of the reading that holds its deviation", name)
		return
	}
	r.observe(e.Value, name)
	if problem.NoiseReadings == nil {
		problem.NoiseReadings = map[string]engine.NoiseReading{}
	}
	problem.NoiseReadings[e.Name] = engine.NoiseReading{Name: name, Divisor: averaging(r.def.Evaluator.Repeats)}
}
