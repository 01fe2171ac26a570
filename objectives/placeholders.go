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

// Program is a command that is ready to start. Env holds what is added to its environment, as NAME=VALUE.
type Program struct {
	Argv, Env []string
	Dir       string
}

// Program fills the placeholders of one of the evaluator's commands, and of its environment. A variable of
// the environment is left out if it lacks a value.
func (d *Definition) Program(command []string, values map[string]any) Program {
	program := Program{Dir: d.Dir}
	for _, argument := range command {
		program.Argv = append(program.Argv, Expand(argument, values))
	}
	lacks := func(name string) bool {
		return values[name] == nil && (d.Linked[name] != "" || slices.Contains(d.Problem.Space.Names(), name))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Evaluator.Env)) {
		if text := d.Evaluator.Env[name]; !slices.ContainsFunc(Placeholders(text), lacks) {
			program.Env = append(program.Env, name+"="+Expand(text, values))
		}
	}
	return program
}

// ProgramAt is Program without the knobs that are inactive at x. An option such as --depth={depth} is left
// out, and in any other argument the placeholder stands for nothing.
func (d *Definition) ProgramAt(command []string, x engine.Point) Program {
	inputs, values := d.Inputs(x), d.Inputs(x)
	for _, name := range slices.AppendSeq(d.Problem.Space.Names(), maps.Keys(d.Linked)) {
		if _, sent := inputs[name]; !sent {
			values[name] = ""
		}
	}
	program := d.Program(nil, inputs)
	for _, argument := range command {
		if parts := option.FindStringSubmatch(argument); parts != nil && inputs[parts[1]] == nil && values[parts[1]] != nil {
			continue
		}
		program.Argv = append(program.Argv, Expand(argument, values))
	}
	return program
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
