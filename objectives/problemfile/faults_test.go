package problemfile

import (
	"fmt"
	"strings"
	"testing"
)

func faultsOf(text string) string {
	_, err := Parse("p", []byte(text), "")
	return fmt.Sprint(err)
}

func wantOneFault(t *testing.T, text, want string) {
	t.Helper()
	if got := faultsOf(text); !strings.Contains(got, want) || strings.Contains(got, "\n") {
		t.Errorf("%.200s\ngot  %s\nwant %s", text, got, want)
	}
}

func TestFaultsOfAVariable(t *testing.T) {
	for body, want := range map[string]string{
		"[2, 1]":                                "p:2:6: the bounds of x are reversed: write [1, 2]",
		"[0, .inf]":                             "p:2:10: the upper bound of x is \".inf\": use a finite number",
		"[NaN, 1]":                              "use a finite number",
		"[0, 1e999]":                            "use a finite number",
		"[-1e308, 1e308]":                       "too wide",
		"[0,5, 1,5]":                            "a point for decimals",
		"[fast, slow]":                          "{values: [fast, slow]}",
		"":                                      "write [LOW, HIGH]",
		"{unit: A}":                             "x has no range",
		"{domain: [0, 1], log: true}":           "use bounds above 0",
		"{domain: [0, 1], strat: 0}":            `p:2:23: unknown key "strat" in variable x: did you mean "start"?`,
		"{domain: [0, 1], start: 0,5}":          "not a comma",
		"{domain: [0, 1], start: 2}":            "outside its range",
		"{domain: [0, 1], step: .5, start: .4}": "the nearest is 0.5",
		"{domain: [0, 1], step: 2}":             "could never move",
		"{domain: [0, 1], step: 0}":             "above 0",
		"{domain: [0, 9], step: 1, max_step: .5}": "raise it to 1",
		"{values: [1, 2, 8], max_step: 2}":        "raise it to 6",
		"{values: [a, b], max_step: 1}":           "no order",
		"{values: [a, b], start: c}":              "use one of a, b",
		"{values: [1, 1.0]}":                      "twice",
		"{values: []}":                            "write a list",
		"{values: [1], domain: [0, 1]}":           "keep one",
		"[0, 1]\n  x: [0, 2]":                     `p:3:3: "x" is in variables twice, first on line 2`,
	} {
		wantOneFault(t, "variables:\n  x: "+body+"\nobjectives: {y: minimize}", want)
	}
}

func TestFaultsOfOtherSections(t *testing.T) {
	for section, want := range map[string]string{
		"constrants: {g: [less_than, 1]}":         `p:3:1: unknown key "constrants" in the file: did you mean "constants" or "constraints"?`,
		"constraints: {g: [below, 1]}":            "[less_than, X]",
		"constraints: {g: [less_than, 0,5]}":      "a point for decimals",
		"constraints: {g: [bounds, 2, 1]}":        "reversed",
		"constraints: {g: }":                      "is empty",
		"constraints: {gain: [less_than, 1]}":     "both a variable and a reading",
		"constants: {gain: 1}":                    "both a variable and a constant",
		"constants: {c: .nan}":                    "finite",
		"noise: {z: 1}":                           `did you mean "y"?`,
		"noise: {y: -1}":                          "negative",
		"safe: maybe":                             "true or false",
		"budget: 2.5":                             "whole number",
		"evaluator: {command: [a, '-g={gian}']}":  `did you mean "gain"?`,
		"evaluator: {command: [a, {gain}]}":       "in quotes",
		"evaluator: {command: [a, -g={gain}]}":    "in quotes",
		"evaluator: {stream: [a, '{gain}']}":      "a stream starts once",
		"evaluator: {command: python m.py}":       "no shell splits it",
		"evaluator: {command: []}":                "names no program",
		"evaluator: {command: [a], manual: true}": "both command and manual",
		"evaluator: {command: [a], timeout: -1}":  "30s",
		"evaluator:\n\tmanual: true":              "p:4:1: not valid YAML",
		"---\nname: b":                            "second document",
		"name: &a [*a]":                           "contains itself",
	} {
		wantOneFault(t, "variables: {gain: [0, 1]}\nobjectives: {y: minimize}\n"+section, want)
	}
}

func TestFaultsOfAWholeFile(t *testing.T) {
	aliases := "a0: &a0 [1, 1]\n"
	for i := range 40 {
		aliases += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	wantOneFault(t, aliases, "aliases stand for more than")
	wantOneFault(t, "```yaml\nname: a\n```", "delete the lines of ```")
	wantOneFault(t, "name:\u00a0a\nbudget: 1", "no-break space on line 1")
	wantOneFault(t, "// mine\n{\n\"name\": \"a\"}", "comment on line 1")
	wantOneFault(t, "# nothing\n", "the file is empty")
	wantOneFault(t, "a,b\n1,2\n", "not a problem file")
	wantOneFault(t, "{\"variables\": {\"é\": [0, 1]},\n\t\"objectives\": {\"é\": \"min\"}}", "p:2:17: ")
}

func TestAllFaultsComeAtOnceInFileOrder(t *testing.T) {
	var places []string
	for line := range strings.Lines(faultsOf("budget: 0\nvariables: {a: [1, 0], b: [x, 1]}\nobjectives: {y: up}\nmetod: auto")) {
		places = append(places, strings.Fields(line)[0])
	}
	if got := strings.Join(places, " "); got != "p:1:9: p:2:16: p:2:28: p:3:17: p:4:1:" {
		t.Errorf("got %s", got)
	}
}
