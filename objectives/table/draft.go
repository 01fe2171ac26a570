package table

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/textfile"
)

// Draft writes a problem file that fits the table, with its guesses marked. The doubts are those that the user
// must settle before a run.
func (t *Table) Draft() (text []byte, doubts []string, _ error) {
	profiles, err := t.survey()
	if err != nil {
		return nil, nil, err
	}
	roles, err := t.guessRoles(profiles)
	if err != nil {
		return nil, nil, err
	}
	var d draft
	for _, p := range roles.set {
		when := guessCondition(p, roles.set)
		if when == "" {
			p.takeGapsAsNone()
		}
		d.place(p, when)
	}
	tuned := t.objectivesAmong(roles.read)
	for _, p := range roles.read {
		if !slices.Contains(tuned, p) {
			d.observables = append(d.observables, textfile.YAMLText(p.name))
			continue
		}
		maximize, sure := p.direction()
		sense, opposite := "minimize", "maximize"
		if maximize {
			sense, opposite = opposite, sense
		}
		d.objectives = append(d.objectives, textfile.YAMLText(p.name)+": "+sense)
		if !sure {
			doubts = append(doubts, fmt.Sprintf("the name %s does not say whether more is better. The draft has %s: change that to %s if it is wrong", textfile.YAMLText(p.name), sense, opposite))
		}
	}
	var out strings.Builder
	fmt.Fprintf(&out, draftOpening, textfile.YAMLText(filepath.Base(t.Path)), strings.Join(d.variables, "\n  "))
	if d.constants != nil {
		fmt.Fprintf(&out, "\n# A guess: these have one value in every row.\nconstants:\n  %s\n", strings.Join(d.constants, "\n  "))
	}
	if roles.mixtures != nil {
		fmt.Fprint(&out, "\n# A guess: these columns have the same sum in every row, as the parts of a mixture do.\nrules:\n")
		for _, m := range roles.mixtures {
			fmt.Fprintf(&out, "  - %q\n", m.rule())
		}
	}
	fmt.Fprintf(&out, draftObjective, strings.Join(d.objectives, ", "))
	if d.observables != nil {
		fmt.Fprintf(&out, "\n# A guess: these are readings, recorded but not tuned.\nobservables: [%s]\n", strings.Join(d.observables, ", "))
	}
	if left := t.describeLeft(roles, profiles); left != nil {
		fmt.Fprintf(&out, "\n# A guess: these columns are left out. Add any that is a knob or a reading.\n#   %s\n", strings.Join(left, "\n#   "))
	}
	return []byte(out.String() + draftClosing), doubts, nil
}

// objectivesAmong takes the first reading, unless Optuna marks several as its values.
func (t *Table) objectivesAmong(read []*profile) []*profile {
	values := slices.DeleteFunc(slices.Clone(read), func(p *profile) bool {
		parts := optunaPrefix.FindStringSubmatch(t.Columns[p.column])
		return parts == nil || !strings.HasPrefix(fold(parts[1]), "value")
	})
	if !t.isOptuna() || len(values) < 2 {
		return read[:1]
	}
	return values[:min(len(values), engine.MostObjectives)]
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
objectives: {%s}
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
type draft struct{ variables, constants, objectives, observables []string }

// place puts a column that was set in its section. When is its condition, or empty.
func (d *draft) place(p *profile, when string) {
	name := textfile.YAMLText(p.name)
	switch {
	case !p.varies() && when == "":
		d.constants = append(d.constants, name+": "+p.labels[0].spell(p.numeric()))
	case p.choice():
		d.variables = append(d.variables, name+": "+p.asList(when))
	default:
		d.variables = append(d.variables, name+": "+p.asRange(when))
	}
}

// spell writes a label in YAML. A number keeps its unit unless it is to be read as a quantity.
func (l label) spell(asQuantity bool) string {
	_, bare := textfile.ScanNumber(l.text)
	switch {
	case l.isNumber && (bare || asQuantity):
		return engine.Text(l.value)
	case l.key == "true" || l.key == "false":
		return l.key
	}
	return textfile.YAMLText(l.text)
}

// asList puts numbers first, in their order.
func (p *profile) asList(when string) string {
	labels := slices.Clone(p.labels)
	if p.none != "" {
		labels = append(labels, label{text: p.none, key: "none"})
	}
	order := func(l label) float64 {
		if l.isNumber {
			return l.value
		}
		return math.Inf(1)
	}
	slices.SortFunc(labels, func(a, b label) int { return cmp.Or(cmp.Compare(order(a), order(b)), strings.Compare(a.key, b.key)) })
	var values, respelt []string
	for _, l := range labels {
		values = append(values, l.spell(false))
		if l.respelt {
			respelt = append(respelt, l.spell(false))
		}
	}
	var guesses []string
	if respelt != nil {
		guesses = append(guesses, "case and spacing do not matter in "+strings.Join(respelt, ", "))
	}
	return closeVariable("{values: ["+strings.Join(values, ", ")+"]", when, guesses)
}

func (p *profile) asRange(when string) string {
	line := fmt.Sprintf("{domain: [%s, %s]", engine.Text(p.values[0]), engine.Text(p.values[len(p.values)-1]))
	var guesses []string
	if p.whole() {
		line, guesses = line+", step: 1", append(guesses, "whole numbers only")
	}
	if p.logarithmic() {
		line, guesses = line+", log: true", append(guesses, "searched by ratio")
	}
	if p.words > 0 {
		guesses = append(guesses, "no setting in "+count(p.words, "cell")+" of text")
	}
	if p.unit != "" {
		line += ", unit: " + textfile.YAMLText(p.unit)
	}
	return closeVariable(line, when, guesses)
}

// closeVariable ends a knob's line with its condition, if it has one, and with what was guessed.
func closeVariable(line, when string, guesses []string) string {
	if when != "" {
		line, guesses = line+", when: "+strconv.Quote(when), append(guesses, "inactive where its cells are empty")
	}
	if guesses == nil {
		return line + "}"
	}
	return line + "}  # a guess: " + strings.Join(guesses, ", ")
}
