package problemfile

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// timingKeys mean something only beside time.
var timingKeys = []string{"prepare", "warmup"}

var timedUnits = map[string]string{objectives.Seconds: "s", objectives.CPUSeconds: "s", objectives.MaxRSS: "B", objectives.OutputBytes: "B"}

// timing reads the keys of an evaluator that times a command.
func (r *reader) timing(spec *objectives.EvaluatorSpec, fields map[string]*yaml.Node) {
	spec.Time, spec.Prepare = r.argv(fields["time"], "time"), r.argv(fields["prepare"], "prepare")
	spec.Warmup = r.optionalCount(fields["warmup"], "warmup")
	for _, key := range timingKeys {
		if fields[key] != nil && fields["time"] == nil {
			r.Fail(fields[key], "%s is for a command that is timed: put `time: [PROGRAM]` beside it, or leave it out", key)
		}
	}
}

// optionalCount reads a count that may be 0. It is nil if there is none.
func (r *reader) optionalCount(n *yaml.Node, what string) *int {
	if n == nil {
		return nil
	}
	if count, ok := yamldoc.ParseNumber(n.Value); ok && count == 0 {
		return new(0)
	}
	return new(r.Count(n, what))
}

var environmentName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// environment reads env. A program that does not start anew for each setting can be given only constants.
func (r *reader) environment(spec *objectives.EvaluatorSpec, n *yaml.Node) {
	if n != nil && (spec.Manual || spec.Channels != nil && spec.Channels.EPICS) {
		r.Fail(n, "env is for the programs of an evaluator, and this one starts none: leave it out")
	}
	for _, e := range r.Entries(n, "env") {
		value, ok := r.Text(e.Value, "the value of "+e.Name+" in env")
		switch {
		case !ok:
			continue
		case !environmentName.MatchString(e.Name):
			r.Fail(e.Key, "%s is no name for a variable of the environment: use letters, digits and _", yamldoc.Describe(e.Key))
		case strings.ContainsRune(value, 0):
			r.Fail(e.Value, "the value of %s in env holds a zero byte: take it out", e.Name)
		case spec.Stream != nil:
			r.checkPlaceholders(e.Value, "stream")
		case spec.Channels != nil && slices.ContainsFunc(objectives.Placeholders(value), func(name string) bool { return r.roles[name] == aVariable }):
			r.Fail(e.Value, "with channels, env can hold only constants: pass a setting as {value} in set")
		default:
			r.checkPlaceholders(e.Value, "env")
		}
		if spec.Env == nil {
			spec.Env = map[string]string{}
		}
		spec.Env[e.Name] = value
	}
}

// defaultObjective has a timed command that names no objective minimise seconds, or the reading of --objective.
func (r *reader) defaultObjective(top map[string]*yaml.Node) {
	if top["objectives"] == nil && yamldoc.Peek(top["evaluator"], "time") != nil {
		name, _ := r.options.chosenObjective()
		top["objectives"] = minimizing(cmp.Or(name, objectives.Seconds))
	}
}

func minimizing(name string) *yaml.Node {
	return yamldoc.NewMap(yamldoc.CommandLine, flagWord(name), flagWord("minimize"))
}

// timedReadings declares what a timed command gives, and refuses any other reading. It points out the knobs that
// the command would never hear of.
func (r *reader) timedReadings(at *yaml.Node) {
	spec, problem := &r.def.Evaluator, &r.def.Problem
	if spec.Time == nil {
		return
	}
	for _, name := range r.def.MeasuredNames() {
		if !slices.Contains(objectives.TimedReadings, name) {
			r.Fail(at, "a timed command gives no reading %q: use %s, or let a program of your own report it with `command`", name, strings.Join(objectives.TimedReadings, ", "))
		}
	}
	problem.Units = maps.Clone(timedUnits)
	for _, name := range objectives.TimedReadings {
		r.observe(at, name)
	}
	var used []string
	for _, text := range slices.AppendSeq(slices.Concat(spec.Time, spec.Prepare), maps.Values(spec.Env)) {
		for _, name := range objectives.Placeholders(text) {
			used = append(used, cmp.Or(r.def.Linked[name], name))
		}
	}
	if unused := slices.DeleteFunc(r.def.RealKnobs().Names(), func(name string) bool { return slices.Contains(used, name) }); len(unused) > 0 {
		r.Notice("the timed command is never told %s: put {%s} in an argument, or in env", yamldoc.Enumerate(unused), unused[0])
	}
}
