package objectives

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
)

// braces matches {name} together with a dollar sign before it, which leaves it to a shell.
var braces = regexp.MustCompile(`\$?\{[^{}]+\}`)

// Expand replaces each {name} in an argument by its value. Other braces, and ${name}, stay as they
// are. A value is not expanded again.
func Expand(argument string, values map[string]any) string {
	return braces.ReplaceAllStringFunc(argument, func(match string) string {
		if value, ok := values[match[1:len(match)-1]]; ok && match[0] == '{' {
			return engine.Text(value)
		}
		return match
	})
}

// CommandAt is the evaluator's command without the knobs that are inactive at x. An option such as
// --depth={depth} is left out, and anywhere else the placeholder stands for nothing.
func (d *Definition) CommandAt(x engine.Point) []string {
	inputs, values := d.Inputs(x), d.Inputs(x)
	for _, name := range slices.AppendSeq(d.Problem.Space.Names(), maps.Keys(d.Linked)) {
		if _, sent := inputs[name]; !sent {
			values[name] = ""
		}
	}
	var argv []string
	for _, argument := range d.Evaluator.Command {
		if parts := option.FindStringSubmatch(argument); parts != nil && inputs[parts[1]] == nil && values[parts[1]] != nil {
			continue
		}
		argv = append(argv, Expand(argument, values))
	}
	return argv
}

// option matches an argument such as --depth={depth} or -d{depth}.
var option = regexp.MustCompile(`^--?\w[\w.-]*=?\{([^{}]+)\}$`)

// Placeholders lists the names that Expand would look up.
func Placeholders(argument string) []string {
	var names []string
	for _, match := range braces.FindAllString(argument, -1) {
		if !strings.HasPrefix(match, "$") {
			names = append(names, match[1:len(match)-1])
		}
	}
	return names
}
