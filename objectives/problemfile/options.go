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
	// Command or Stream replaces the file's way to measure. It starts in the working folder.
	Command, Stream []string
	// EPICS has the names taken as process variables, in place of the file's way to measure.
	EPICS bool
	Safe  *bool
	// Start holds present values by variable: the start, and the middle of a relative range.
	Start map[string]string
}

func (o *Options) measures() bool { return o.Command != nil || o.Stream != nil }

func (o *Options) forXopt() xopt.Options {
	objective, _ := o.chosenObjective()
	return xopt.Options{Objective: objective, Program: o.measures(), EPICS: o.EPICS, Safe: o.Safe, Start: o.Start}
}

// override lays the options for safety and the evaluator over a file's sections.
func (r *reader) override(top map[string]*yaml.Node) {
	if safe := r.options.Safe; safe != nil {
		top["safe"] = yamldoc.NewWord(yamldoc.CommandLine, strconv.FormatBool(*safe))
	}
	if !r.options.measures() && !r.options.EPICS {
		return
	}
	evaluator := yamldoc.NewMap(yamldoc.CommandLine)
	for _, e := range r.Entries(top["evaluator"], "evaluator") {
		if !slices.Contains(evaluatorKinds, e.Name) {
			evaluator.Content = append(evaluator.Content, e.Key, e.Value)
		}
	}
	for kind, argv := range map[string][]string{"command": r.options.Command, "stream": r.options.Stream} {
		if argv != nil {
			list := yamldoc.NewList(yamldoc.CommandLine)
			for _, argument := range argv {
				list.Content = append(list.Content, yamldoc.NewWord(yamldoc.CommandLine, argument))
			}
			yamldoc.Put(evaluator, kind, list)
		}
	}
	if r.options.EPICS {
		yamldoc.Put(evaluator, "epics", epicsSection(top["evaluator"]))
	}
	top["evaluator"] = evaluator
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
		knob := r.def.Knobs[v.Name]
		if _, given := r.options.Start[v.Name]; !given || knob.Relative == nil {
			continue
		}
		fixed := v.Count() == 1
		if *v = knob.Relative.Around(*v, starts[i]); v.Count() == 1 && !fixed {
			r.Fail(yamldoc.CommandLine, "%s stands at %s, where its relative range holds no other setting: give it a delta in the file", v.Name, v.Text(starts[i]))
		}
		knob.Relative = nil
		r.def.Knobs[v.Name] = knob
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
