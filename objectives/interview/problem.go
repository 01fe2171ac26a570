package interview

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/textfile"
)

// problem is what the answers have said so far.
type problem struct {
	// guess is nil without a table. Rows says which of its rows the problem takes.
	guess *guess
	rows  []string
	// shelf is nil without candidates. Candidates is their table's name as seen from the problem file, once that has one.
	shelf      *shelf
	candidates string

	knobs    []knob
	rules    []string
	readings []reading
	// starts is nil, or holds each knob's start in YAML.
	starts []string
	unsafe bool
	// roams switches off the bound that keeps a search near its start at first.
	roams   bool
	manual  bool
	plate   int
	command []string
	budget  int
}

type knob struct {
	engine.Variable
	// known is true once the knob has its settings.
	known bool
	when  string
	// keptLow makes the knob an objective.
	keptLow bool
}

type reading struct {
	limit engine.Constraint
	// goal is as the file has it, and empty unless the reading is an objective.
	goal string
}

func (r reading) name() string  { return r.limit.Name }
func (r reading) tuned() bool   { return r.goal != "" }
func (r reading) limited() bool { return engine.Finite(r.limit.Low) || engine.Finite(r.limit.High) }

func (p *problem) hasObjective() bool { return slices.ContainsFunc(p.readings, reading.tuned) }
func (p *problem) hasLimit() bool     { return slices.ContainsFunc(p.readings, reading.limited) }

func (p *problem) safe() bool { return p.hasLimit() && !p.unsafe }

// plainObjective reports whether there is just one, without a target. Only then does a search keep near its start.
func (p *problem) plainObjective() bool {
	tuned := slices.DeleteFunc(slices.Clone(p.readings), func(r reading) bool { return !r.tuned() })
	return len(tuned) == 1 && !strings.Contains(tuned[0].goal, "target") && !slices.ContainsFunc(p.knobs, func(k knob) bool { return k.keptLow })
}

func (p *problem) knob(name string) *knob {
	if i := slices.IndexFunc(p.knobs, func(k knob) bool { return k.Name == name }); i >= 0 {
		return &p.knobs[i]
	}
	return nil
}

// constants lists the table's columns that have one value, unless they have been given another role.
func (p *problem) constants() []string {
	if p.guess == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(p.guess.Constants)), func(name string) bool {
		return p.knob(name) != nil || slices.ContainsFunc(p.readings, func(r reading) bool { return r.name() == name })
	})
}

func (p *problem) describe() (rows [][2]string) {
	add := func(heading string, parts ...string) {
		rows = append(rows, [2]string{heading, strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")})
	}
	for i, k := range p.knobs {
		parts := []string{k.Name}
		if k.known {
			parts[0] += ": " + describeSettings(&k.Variable)
		}
		if choices(&k.Variable) != nil {
			parts[0] = k.Name + ": one of " + describeSettings(&k.Variable)
		}
		if k.when != "" {
			parts = append(parts, "when "+k.when)
		}
		if p.starts != nil {
			parts = append(parts, "starts at "+p.starts[i])
		}
		if k.MaxStep > 0 {
			parts = append(parts, "moves by at most "+engine.Text(k.MaxStep))
		}
		if k.PerBatch {
			parts = append(parts, "one setting for a plate")
		}
		if k.keptLow {
			parts = append(parts, "minimize")
		}
		add("Knob", parts...)
	}
	if p.shelf != nil {
		add("Only", fmt.Sprintf("the %d rows of %s", p.shelf.rows, p.shelf.path))
	}
	for _, name := range p.constants() {
		add("Constant", name+": "+engine.Text(p.guess.Constants[name]))
	}
	for _, rule := range p.rules {
		add("Rule", rule)
	}
	for _, r := range p.readings {
		words, _ := r.limitText()
		add("Reading", r.name(), strings.ReplaceAll(strings.Trim(r.goal, "[]"), ",", ""), words)
	}
	switch {
	case p.unsafe:
		add("Safe", "no, the search may cross the limits")
	case p.safe() && p.starts != nil:
		add("Safe", "yes, only where the limits are predicted to hold")
	}
	switch {
	case p.plate > 1:
		add("Measure", fmt.Sprint("by hand, in plates of ", p.plate))
	case p.manual:
		add("Measure", "by hand")
	case p.command != nil:
		add("Measure", fmt.Sprintf("with %q", p.command))
	}
	if p.budget > 0 {
		add("Budget", strconv.Itoa(p.budget))
	}
	for _, notice := range p.rows {
		add("Table", notice)
	}
	return rows
}

// limitText gives a reading's limit in words and in YAML, or nothing.
func (r reading) limitText() (words, yaml string) {
	low, high := engine.Text(r.limit.Low), engine.Text(r.limit.High)
	switch {
	case !r.limited():
		return "", ""
	case !engine.Finite(r.limit.Low):
		return "at most " + high, "[less_than, " + high + "]"
	case !engine.Finite(r.limit.High):
		return "at least " + low, "[greater_than, " + low + "]"
	}
	return "within " + low + " to " + high, "[bounds, " + low + ", " + high + "]"
}

func yamlValue(value any) string {
	if text, ok := value.(string); ok {
		return textfile.YAMLText(text)
	}
	return engine.Text(value)
}

func yamlList[T any](values []T) string {
	var items []string
	for _, value := range values {
		items = append(items, yamlValue(value))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func (p *problem) knobEntry(i int) string {
	k := &p.knobs[i]
	keys := []string{"domain: " + yamlList([]float64{k.Low, k.High})}
	if values := choices(&k.Variable); values != nil {
		keys[0] = "values: " + yamlList(values)
	}
	add := func(given bool, key string, value any) {
		if given {
			keys = append(keys, key+": "+yamlValue(value))
		}
	}
	add(k.Step > 0, "step", k.Step)
	add(k.Log, "log", true)
	if p.starts != nil {
		keys = append(keys, "start: "+p.starts[i])
	}
	add(k.MaxStep > 0, "max_step", k.MaxStep)
	add(k.PerBatch, "per_batch", true)
	add(k.Unit != "", "unit", k.Unit)
	add(k.when != "", "when", k.when)
	return yamlValue(k.Name) + ": {" + strings.Join(keys, ", ") + "}"
}

// file writes the problem file. While there is no objective, one stands in so that the rest can be read.
func (p *problem) file() []byte {
	var knobs, constants, rules, goals, limits, observables []string
	for i, k := range p.knobs {
		if k.known {
			knobs = append(knobs, p.knobEntry(i))
		}
	}
	for _, name := range p.constants() {
		constants = append(constants, yamlValue(name)+": "+yamlValue(p.guess.Constants[name]))
	}
	for _, rule := range p.rules {
		rules = append(rules, "- "+strconv.Quote(rule))
	}
	for _, r := range p.readings {
		if r.tuned() {
			goals = append(goals, yamlValue(r.name())+": "+r.goal)
		}
		if _, limit := r.limitText(); limit != "" {
			limits = append(limits, yamlValue(r.name())+": "+limit)
		} else if !r.tuned() {
			observables = append(observables, "- "+yamlValue(r.name()))
		}
	}
	for _, k := range p.knobs {
		if k.keptLow {
			goals = append(goals, yamlValue(k.Name)+": minimize")
		}
	}
	if goals == nil {
		goals = []string{`"(to come)": minimize`}
	}

	var out strings.Builder
	out.WriteString("# A Vernier problem. Edit it as you like.\n#   vernier check FILE    says how the file is understood, and measures nothing\n#   vernier run FILE      tunes\n")
	section := func(comment, key string, lines []string) {
		if lines != nil {
			fmt.Fprintf(&out, "\n# %s\n%s:\n  %s\n", comment, key, strings.Join(lines, "\n  "))
		}
	}
	section("The knobs: a domain, with a step for a grid or log: true to search by ratio, or a list of values.", "variables", knobs)
	section("Sent with every setting, and never changed.", "constants", constants)
	section("What must hold between the knobs.", "rules", rules)
	if p.candidates != "" {
		fmt.Fprintf(&out, "\n# Only the rows of this table are asked for.\ncandidates: %s\n", yamlValue(p.candidates))
	}
	section("The readings to tune: minimize, maximize or [target, X].", "objectives", goals)
	section("Limits on readings: [less_than, X], [greater_than, X] or [bounds, LOW, HIGH].", "constraints", limits)
	if limits != nil {
		fmt.Fprintf(&out, "\n# A safe run begins at the knobs' start, and measures only where it predicts that the limits hold. A prediction\n"+
			"# can be wrong, so keep your own interlocks. false lets the search cross the limits.\nsafe: %t\n", !p.unsafe)
	}
	section("More readings to record and show.", "observables", observables)
	section("How to measure: manual: true, or command: [PROGRAM, ARGUMENT, ...].", "evaluator", p.evaluator())
	if p.roams {
		section("Without this, the search would move away from the start gradually.", "settings", []string{"excursion: 0"})
	}
	fmt.Fprintf(&out, "\n# The number of measurements, failed ones included.\nbudget: %d\n", cmp.Or(p.budget, 1))
	return []byte(out.String())
}

func (p *problem) evaluator() []string {
	if p.command != nil {
		return []string{"command: " + yamlList(p.command), "# timeout: 30s  # for one reading; without it, Vernier waits", "# repeats: 3    # readings averaged per measurement"}
	}
	if p.plate > 1 {
		return []string{"manual: true", fmt.Sprint("plate: ", p.plate, "  # settings measured at once")}
	}
	return []string{"manual: true"}
}
