package problemfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/xopt"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// Options are what the command line lays over a file. Zero values keep what the file says.
type Options struct {
	// Objective is NAME, or NAME=minimize or NAME=maximize.
	Objective string
	// Command, Stream or Time replaces the file's way to measure. It starts in the working folder.
	Command, Stream, Time []string
	// Prepare and Warmup replace the evaluator's keys of those names, and Env adds to its own.
	Prepare []string
	Warmup  string
	Env     map[string]string
	// EPICS has the names taken as process variables, in place of the file's way to measure.
	EPICS bool
	Safe  *bool
	// Start holds present values by variable: the start, and the middle of a relative range.
	Start map[string]string
}

func (o *Options) measures() bool { return o.Command != nil || o.Stream != nil || o.Time != nil }

func (o *Options) forXopt() xopt.Options {
	objective, _ := o.chosenObjective()
	return xopt.Options{Objective: objective, Program: o.measures(), EPICS: o.EPICS, Safe: o.Safe, Start: o.Start}
}

// override lays the options for safety and the evaluator over a file's sections.
func (r *reader) override(top map[string]*yaml.Node) {
	if safe := r.options.Safe; safe != nil {
		top["safe"] = yamldoc.NewWord(yamldoc.CommandLine, strconv.FormatBool(*safe))
	}
	given := r.evaluatorOptions(top["evaluator"])
	if len(given.Content) == 0 {
		return
	}
	replaced := r.options.measures() || r.options.EPICS
	for _, e := range r.Entries(top["evaluator"], "evaluator") {
		outdated := slices.Contains(evaluatorKinds, e.Name) || slices.Contains(timingKeys, e.Name) && r.options.Time == nil
		if !(replaced && outdated) && yamldoc.Bare(given, e.Name) == nil {
			given.Content = append(given.Content, e.Key, e.Value)
		}
	}
	top["evaluator"] = given
}

// evaluatorOptions returns the keys of the evaluator that the options set.
func (r *reader) evaluatorOptions(file *yaml.Node) *yaml.Node {
	o, given := &r.options, yamldoc.NewMap(yamldoc.CommandLine)
	for key, argv := range map[string][]string{"command": o.Command, "stream": o.Stream, "time": o.Time, "prepare": o.Prepare} {
		if argv != nil {
			yamldoc.Put(given, key, flagList(argv))
		}
	}
	if o.EPICS {
		yamldoc.Put(given, "epics", epicsSection(file))
	}
	if o.Warmup != "" {
		yamldoc.Put(given, "warmup", flagWord(o.Warmup))
	}
	if len(o.Env) > 0 {
		env := yamldoc.NewMap(yamldoc.CommandLine)
		for _, name := range slices.Sorted(maps.Keys(o.Env)) {
			yamldoc.Put(env, name, flagWord(o.Env[name]))
		}
		for _, e := range r.Entries(yamldoc.Peek(file, "env"), "env") {
			if _, replaced := o.Env[e.Name]; !replaced {
				env.Content = append(env.Content, e.Key, e.Value)
			}
		}
		yamldoc.Put(given, "env", env)
	}
	return given
}

// centre narrows each relative range around the present value from the command line. With
// channels that is left to the run, which reads the machine.
func (r *reader) centre(starts engine.Point) {
	for _, name := range slices.Sorted(maps.Keys(r.options.Start)) {
		if r.roles[name] != aVariable {
			r.Fail(yamldoc.CommandLine, "--start names %q, which is no variable: %s", name, r.Suggest(name, r.named(aVariable)))
		}
	}
	if r.Faults() > 0 || r.def.Evaluator.Channels != nil {
		return
	}
	for i := range r.def.Problem.Space {
		v := &r.def.Problem.Space[i]
		if _, given := r.options.Start[v.Name]; !given || r.def.Knobs[v.Name].Relative == nil {
			continue
		}
		fixed := v.Count() == 1
		if r.def.Centre(i, starts[i]); v.Count() == 1 && !fixed {
			r.Fail(yamldoc.CommandLine, "%s stands at %s, where its relative range holds no other setting: give it a delta in the file", v.Name, v.Text(starts[i]))
		}
	}
}

// chosenObjective splits the option into a name and a direction, which may be empty.
func (o *Options) chosenObjective() (name string, direction *yaml.Node) {
	if i := strings.LastIndex(o.Objective, "="); i > 0 {
		word := yamldoc.NewWord(yamldoc.CommandLine, o.Objective[i+1:])
		if _, known := directions[yamldoc.Keyword(word)]; known {
			return strings.TrimSpace(o.Objective[:i]), word
		}
	}
	return strings.TrimSpace(o.Objective), nil
}
