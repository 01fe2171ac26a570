package table

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// Draft writes a problem file that fits the table, with its guesses marked.
func (t *Table) Draft() ([]byte, error) {
	profiles, err := t.survey()
	if err != nil {
		return nil, err
	}
	set, read := t.roles(profiles)
	if read == nil {
		return nil, t.errorf(t.HeaderLine, "no column holds numbers that could be the objective: a draft needs finished rows with a reading")
	}
	var d draft
	for _, p := range set {
		d.place(p)
	}
	if d.variables == nil {
		return nil, t.errorf(t.HeaderLine, "no column varies that could be a knob: a draft needs two rows or more with different settings")
	}
	for _, p := range read[1:] {
		d.observables = append(d.observables, scalar(p.name))
	}
	direction := "minimize"
	if soughtHigh.MatchString(fold(read[0].name)) {
		direction = "maximize"
	}
	var out strings.Builder
	fmt.Fprintf(&out, draftOpening, scalar(filepath.Base(t.Path)), strings.Join(d.variables, "\n  "))
	if d.constants != nil {
		fmt.Fprintf(&out, "\n# A guess: these have one value in every row.\nconstants:\n  %s\n", strings.Join(d.constants, "\n  "))
	}
	fmt.Fprintf(&out, draftObjective, scalar(read[0].name), direction)
	if d.observables != nil {
		fmt.Fprintf(&out, "\n# A guess: these are readings, recorded but not tuned.\nobservables: [%s]\n", strings.Join(d.observables, ", "))
	}
	if d.left != nil {
		fmt.Fprintf(&out, "\n# Left out, as they seem to hold free text: %s\n", strings.Join(d.left, ", "))
	}
	return []byte(out.String() + draftClosing), nil
}

const draftOpening = `# A draft from %s.
# A table does not say what was set, what was read or how far a knob may go: check each guess.

# A guess: these columns are the knobs. Move any that is a reading to observables.
# Each range is just what the table covers.
variables:
  %s
`

const draftObjective = `
# A guess, both the column and the direction: minimize or maximize?
objectives: {%s: %s}
`

const draftClosing = `
# Limits on readings: [less_than, X], [greater_than, X] or [bounds, LOW, HIGH].
# constraints:
#   temperature: [less_than, 180]

evaluator:
  manual: true  # you set the knobs and type the readings
  # In its place, a program: command: [./measure.sh]
`

// draft holds the lines or names of each section.
type draft struct{ variables, constants, observables, left []string }

// place puts a column that was set in its section.
func (d *draft) place(p *profile) {
	name := scalar(p.name)
	if !p.numeric() {
		labels := make([]string, len(p.labels))
		for k, label := range slices.Sorted(slices.Values(p.labels)) {
			if labels[k] = scalar(label); fold(label) == "true" || fold(label) == "false" {
				labels[k] = fold(label)
			}
		}
		switch labels = slices.Compact(labels); {
		case len(labels) == 1:
			d.constants = append(d.constants, name+": "+labels[0])
		case len(labels) > mostLabels || !p.parameter && len(labels) > 3 && len(labels) >= p.words:
			d.left = append(d.left, name)
		default:
			d.variables = append(d.variables, fmt.Sprintf("%s: {values: [%s]}", name, strings.Join(labels, ", ")))
		}
		return
	}
	low, high := p.values[0], p.values[len(p.values)-1]
	if low == high {
		d.constants = append(d.constants, name+": "+engine.Text(low))
		return
	}
	line := fmt.Sprintf("%s: {domain: [%s, %s]", name, engine.Text(low), engine.Text(high))
	var guesses []string
	if p.whole() {
		line, guesses = line+", step: 1", append(guesses, "whole numbers only")
	}
	if p.logarithmic() {
		line, guesses = line+", log: true", append(guesses, "searched by ratio")
	}
	if p.unit != "" {
		line += ", unit: " + scalar(p.unit)
	}
	if line += "}"; guesses != nil {
		line += "  # a guess: " + strings.Join(guesses, ", ")
	}
	d.variables = append(d.variables, line)
}

var (
	plainWord = regexp.MustCompile(`^[\pL_][\pL\pN_./-]*$`)
	yamlWord  = regexp.MustCompile(`^(?i)(true|false|yes|no|on|off|null|nan|inf|infinity)$`)
)

// scalar writes text so that YAML reads it back as text.
func scalar(text string) string {
	if plainWord.MatchString(text) && !yamlWord.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}
