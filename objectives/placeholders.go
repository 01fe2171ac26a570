package objectives

import (
	"regexp"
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
