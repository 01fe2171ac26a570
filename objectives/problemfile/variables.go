package problemfile

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

var variableKeys = []string{"domain", "values", "start", "step", "log", "max_step", "when", "per_batch", "unit", "relative", "readback", "tolerance"}

// variables reads the space, and returns each variable's start; NaN where it has none.
func (r *reader) variables(n, root *yaml.Node) engine.Point {
	before := r.Faults()
	var starts engine.Point
	for _, e := range r.Entries(n, "variables") {
		r.declare(e.Key, e.Name, aVariable)
		v, start := r.variable(e)
		r.def.Problem.Space = append(r.def.Problem.Space, v)
		starts = append(starts, start)
	}
	if starts == nil && r.Faults() == before {
		r.Fail(root, "there is nothing to tune: add `variables: {NAME: [LOW, HIGH]}`")
	}
	return starts
}

func (r *reader) variable(e yamldoc.Entry) (v engine.Variable, start float64) {
	v.Name, start = e.Name, math.NaN()
	fields := map[string]*yaml.Node{"domain": e.Value}
	if e.Value.Kind == yaml.MappingNode {
		fields = r.Fields(e.Value, "variable "+e.Name, variableKeys...)
	}
	if present, given := r.options.Start[e.Name]; given {
		fields["start"] = yamldoc.NewWord(yamldoc.CommandLine, present)
	}
	if fields["unit"] != nil {
		v.Unit, _ = r.Text(fields["unit"], "the unit of "+v.Name)
	}
	v.MaxStep = r.Positive(fields["max_step"], "max_step of "+v.Name)
	if v.PerBatch = r.Flag(fields["per_batch"], "per_batch of "+v.Name, false); v.PerBatch && fields["when"] != nil {
		r.Fail(fields["when"], "%s has one setting for a whole batch, so it cannot be inactive for some of it: leave out when or per_batch", v.Name)
	}
	sound := false
	switch domain, values := fields["domain"], fields["values"]; {
	case domain != nil && values != nil:
		r.Fail(values, "%s has both a domain and values: keep one", v.Name)
	case domain != nil:
		sound = r.domain(&v, fields)
	case values != nil:
		sound = r.values(&v, fields)
	default:
		r.Fail(e.Key, "%s has no range: add `domain: [LOW, HIGH]` or `values: [A, B]`", v.Name)
	}
	if sound && v.MaxStep > 0 {
		checkMaxStep(r.Doc, &v, fields["max_step"])
	}
	if sound && fields["start"] != nil {
		start = r.startOf(&v, fields["start"])
	}
	r.knob(&v, fields)
	return v, start
}

// domain reads a range with its scale and grid, and reports whether they are sound.
func (r *reader) domain(v *engine.Variable, fields map[string]*yaml.Node) bool {
	n := fields["domain"]
	v.Log = r.Flag(fields["log"], "log of "+v.Name, false)
	v.Step = r.Positive(fields["step"], "step of "+v.Name)
	if n.Kind != yaml.SequenceNode || len(n.Content) != 2 {
		r.Fail(n, "the domain of %s is %s: write [LOW, HIGH]%s, or {values: [A, B, C]} for a list of choices", v.Name, yamldoc.Describe(n), commaHint(n, 2))
		return false
	}
	if !slices.ContainsFunc(n.Content, func(end *yaml.Node) bool {
		return end.Kind != yaml.ScalarNode || strings.ContainsAny(end.Value, "0123456789") || yamldoc.NotFinite(end.Value)
	}) {
		r.Fail(n, "the domain of %s holds no numbers: for choices write {values: [%s, %s]}", v.Name, n.Content[0].Value, n.Content[1].Value)
		return false
	}
	var lowOK, highOK bool
	v.Low, lowOK = r.Number(n.Content[0], "the lower bound of "+v.Name)
	v.High, highOK = r.Number(n.Content[1], "the upper bound of "+v.Name)
	return lowOK && highOK && r.checkRange(v, n, fields["step"])
}

func (r *reader) checkRange(v *engine.Variable, domain, step *yaml.Node) bool {
	before := r.Faults()
	if v.Log && min(v.Low, v.High) <= 0 {
		r.Fail(domain, "%s has a log scale, but its domain reaches %s: use bounds above 0, or leave out log", v.Name, engine.Text(min(v.Low, v.High)))
	}
	switch width := v.High - v.Low; {
	case width < 0:
		r.Fail(domain, "the bounds of %s are reversed: write [%s, %s]", v.Name, engine.Text(v.High), engine.Text(v.Low))
	case !engine.Finite(width):
		r.Fail(domain, "the domain of %s is too wide to compute with: narrow it", v.Name)
	case width == 0:
	case v.Log && v.Low > 0 && math.Log(v.Low) == math.Log(v.High):
		r.Fail(domain, "the domain of %s is too narrow for a log scale: leave out log", v.Name)
	case v.Count() == 1:
		r.Fail(step, "the step of %s is wider than its domain, so it could never move: use a smaller step", v.Name)
	case v.Step > 0 && v.Step < 1e-12*max(math.Abs(v.Low), math.Abs(v.High)) && !(v.Whole() && width < 1<<53):
		r.Fail(step, "the step of %s is too fine for numbers of this size: leave it out", v.Name)
	}
	return r.Faults() == before
}

// values reads a list of choices, and reports whether it is sound. Numbers alone have an order.
func (r *reader) values(v *engine.Variable, fields map[string]*yaml.Node) bool {
	n := fields["values"]
	if fields["step"] != nil {
		r.Fail(fields["step"], "%s has a list of values, which takes no step: leave it out, or use a domain", v.Name)
	}
	if r.Flag(fields["log"], "log of "+v.Name, false) {
		r.Fail(fields["log"], "%s has a list of values, which are searched by rank: leave out log", v.Name)
	}
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		r.Fail(n, "values of %s is %s: write a list, such as [fast, normal]", v.Name, yamldoc.Describe(n))
		return false
	}
	choices := r.choices(n, v.Name)
	if len(choices) == 0 {
		return false
	}
	for _, choice := range choices {
		x, ok := choice.(float64)
		if !ok {
			v.Levels, v.Labels, v.High = nil, choices, float64(len(choices)-1)
			return len(choices) == len(n.Content)
		}
		v.Levels = append(v.Levels, x)
	}
	slices.Sort(v.Levels)
	v.Low, v.High = v.Levels[0], v.Levels[len(v.Levels)-1]
	return len(choices) == len(n.Content)
}

// choices returns the distinct values of a list, with numbers as float64s.
func (r *reader) choices(list *yaml.Node, name string) []any {
	var choices []any
	seen := map[string]bool{}
	for _, item := range list.Content {
		choice, ok := r.Scalar(item, "a value of "+name)
		if whole, isWhole := choice.(int64); isWhole {
			if choice = float64(whole); whole > 1<<53 || whole < -1<<53 {
				r.Fail(item, "%d is too long a number to keep exactly: put it in quotes", whole)
			}
		}
		switch text := strings.TrimSpace(engine.Text(choice)); {
		case !ok:
		case seen[text]:
			r.Fail(item, "%s lists %q twice: keep one", name, text)
		default:
			seen[text] = true
			choices = append(choices, choice)
		}
	}
	return choices
}

// commaHint adds to the fix for a list that is too long, as decimal commas make it.
func commaHint(n *yaml.Node, length int) string {
	if len(n.Content) > length {
		return ", with a point for decimals"
	}
	return ""
}

// checkMaxStep refuses a step limit that would cut off some of the settings.
func checkMaxStep(doc *yamldoc.Doc, v *engine.Variable, at *yaml.Node) {
	if v.Labels != nil {
		doc.Fail(at, "the values of %s have no order, so max_step has no meaning: leave it out", v.Name)
		return
	}
	gap := v.Step
	for k := 1; k < len(v.Levels); k++ {
		gap = max(gap, v.Levels[k]-v.Levels[k-1])
	}
	if v.MaxStep < gap*(1-1e-12) {
		doc.Fail(at, "max_step of %s is smaller than the gap between two of its settings: raise it to %.12g, or use a finer grid", v.Name, gap)
	}
}
