package problemfile

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

var evaluatorKinds = []string{"command", "stream", "time", "manual", "channels", "epics"}

var evaluatorKeys = slices.Concat(evaluatorKinds, timingKeys, []string{"plate", "env", "slurm", "timeout", "repeats", "retry", "give_up"})

func (r *reader) evaluator(n *yaml.Node) {
	if n == nil {
		return
	}
	if n.Kind != yaml.MappingNode {
		r.Fail(n, "evaluator is %s: write {command: [PROGRAM]}, {stream: [PROGRAM]} or {manual: true}", yamldoc.Describe(n))
		return
	}
	before := r.Faults()
	fields := r.Fields(n, "evaluator", evaluatorKeys...)
	epics := r.epics(cmp.Or(fields["epics"], yamldoc.Bare(n, "epics")))
	spec := objectives.EvaluatorSpec{
		Command:  r.argv(fields["command"], "command"),
		Stream:   r.argv(fields["stream"], "stream"),
		Manual:   r.Flag(fields["manual"], "manual", false),
		Channels: cmp.Or(r.channels(fields["channels"]), epics),
		Timeout:  r.duration(fields["timeout"], "timeout"),
		Repeats:  r.Count(fields["repeats"], "repeats"),
		Retry:    r.interval(fields["retry"], "retry"),
		GiveUp:   r.interval(fields["give_up"], "give_up"),
	}
	spec.Slurm = r.slurm(n, fields)
	if plate := r.Count(fields["plate"], "plate"); spec.Manual {
		spec.Plate = plate
	} else if plate > 0 && !r.options.measures() {
		r.Fail(fields["plate"], "plate is for readings taken by hand: add `manual: true`, or leave it out and use --parallel")
	}
	r.timing(&spec, fields)
	r.environment(&spec, fields["env"])
	r.def.Evaluator = spec
	if !spec.Manual {
		delete(fields, "manual")
	}
	delete(fields, "epics")
	if epics != nil {
		fields["epics"] = cmp.Or(yamldoc.Bare(n, "epics"), n)
	}
	kinds := slices.DeleteFunc(slices.Clone(evaluatorKinds), func(kind string) bool { return fields[kind] == nil })
	if len(kinds) > 1 {
		r.Fail(fields[kinds[1]], "the evaluator has both %s and %s: keep one", kinds[0], kinds[1])
	}
	if len(kinds) == 0 && len(fields) > 0 && r.Faults() == before {
		r.Notice("the evaluator does not say how to measure: a run needs one of %s", yamldoc.Enumerate(evaluatorKinds))
	}
}

// argv reads a program and its arguments, each as it was typed.
func (r *reader) argv(n *yaml.Node, kind string) []string {
	if n == nil {
		return nil
	}
	if words := strings.Fields(n.Value); len(words) > 1 {
		r.Fail(n, `%s is one piece of text, but no shell splits it: write a list, [%s, ...], or [sh, -c, "..."]`, kind, words[0])
		return nil
	}
	var argv []string
	for _, item := range yamldoc.Items(n) {
		switch {
		case item.Kind != yaml.ScalarNode:
			r.Fail(item, `an argument of %s is %s: put it in quotes, as in "{name}"`, kind, yamldoc.Describe(item))
		case strings.ContainsRune(item.Value, 0):
			r.Fail(item, "an argument of %s holds a zero byte: take it out", kind)
		case channelWords[kind] != nil:
			r.checkChannelPlaceholders(item, kind)
		default:
			r.checkPlaceholders(item, kind)
		}
		argv = append(argv, item.Value)
	}
	if len(argv) == 0 || argv[0] == "" && yamldoc.Items(n)[0].Kind == yaml.ScalarNode {
		r.Fail(n, "%s names no program: write [PROGRAM, ARGUMENT, ...]", kind)
	}
	return argv
}

var (
	nameLike     = regexp.MustCompile(`^[\pL_]([\pL\pN_:.-]*[\pL\pN_])?$`)
	shellLookup  = regexp.MustCompile(`\$\{([^{}]+)\}`)
	scriptBodies = []string{"print", "next", "nextfile", "exit", "getline", "break", "continue", "return"}
)

// checkPlaceholders refuses a {name} that looks like a placeholder and would not be replaced.
func (r *reader) checkPlaceholders(n *yaml.Node, kind string) {
	for _, match := range shellLookup.FindAllStringSubmatch(n.Value, -1) {
		if name := match[1]; (r.roles[name] == aVariable || r.roles[name] == aConstant) && !strings.Contains(n.Value, name+"=") {
			where := "the command line"
			if n.Line > 0 {
				where = "line " + strconv.Itoa(n.Line)
			}
			r.Notice("%s: ${%s} is left to the shell, which does not know the setting: write {%[2]s} to send it", where, name)
		}
	}
	for _, name := range objectives.Placeholders(n.Value) {
		switch role := r.roles[name]; {
		case (role == aVariable || role == aLink) && kind == "stream":
			r.Fail(n, "a stream starts once, so {%s} cannot follow the variable: read it from standard input, or use command", name)
		case role == aVariable, role == aConstant, role == aLink, belongsToScript(name, n.Value), r.Flooded():
		default:
			r.Fail(n, "{%s} names no variable or constant (a script's own braces need spaces, as in { %s }): %s",
				name, name, r.Suggest(name, r.named(aVariable, aConstant)))
		}
	}
}

// belongsToScript recognises the braces of awk, curl, git, Go templates and regular expressions.
func belongsToScript(name, argument string) bool {
	return !nameLike.MatchString(name) || slices.Contains(scriptBodies, name) ||
		slices.ContainsFunc([]string{"%", "@", "^", "{", `\p`}, func(lead string) bool {
			return strings.Contains(argument, lead+"{"+name+"}")
		})
}

// duration reads 30s, 2 min or 1h30m. A bare number counts seconds.
func (r *reader) duration(n *yaml.Node, what string) time.Duration {
	if n == nil {
		return 0
	}
	text := strings.NewReplacer(" ", "", "min", "m", "sec", "s").Replace(n.Value)
	d, err := time.ParseDuration(text)
	if seconds, ok := yamldoc.ParseNumber(text); ok && seconds < 1e9 {
		d, err = time.Duration(max(seconds, -1)*float64(time.Second)), nil
	}
	if err != nil || d < 0 {
		r.Fail(n, "%s is %s: use a time such as 500ms, 30s, 5m or 2h", what, yamldoc.Describe(n))
	}
	return d
}

// interval is a duration for which 0 would make no sense.
func (r *reader) interval(n *yaml.Node, what string) time.Duration {
	before := r.Faults()
	d := r.duration(n, what)
	if n != nil && d == 0 && r.Faults() == before {
		r.Fail(n, "%s cannot be 0: use a time such as 500ms, 30s, 5m or 2h, or leave it out", what)
	}
	return d
}
