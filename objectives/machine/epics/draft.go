package epics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// candidate is a channel of a draft, with what tells its purpose.
type candidate struct {
	machine.Observation
	control ca.Control
	// silent says that nothing scans the channel, and that it was watched and did not update.
	silent bool
	// readback is set on a knob.
	readback string
}

// Draft writes a problem file from live channels, and sets none. Outputs become knobs, and the first
// of the other channels the objective.
func Draft(ctx context.Context, names []string, getenv func(name string) string) (text []byte, warnings []string, _ error) {
	p, err := connect(ctx, names, getenv, connectPatience)
	if err != nil {
		return nil, nil, err
	}
	defer p.Close()
	candidates, err := p.examine(ctx, names)
	if err != nil {
		return nil, nil, err
	}
	knobs, readings := p.classify(candidates)
	switch {
	case knobs == nil:
		return nil, nil, errors.New("none of these channels is an output that you may write: name the set-points too")
	case len(readings) == 0:
		return nil, nil, errors.New("none of these channels can be the objective: name a reading too")
	}
	return writeDraft(knobs, readings), p.Warnings(ctx), ctx.Err()
}

// examine reads the channels and their records. It watches those whose record does not say whether
// they update: a passive one may be driven by another's scan, and a server that is no IOC has no records.
func (p *Port) examine(ctx context.Context, names []string) ([]candidate, error) {
	var faults []error
	values := p.Get(ctx, names)
	for i, name := range names {
		switch info := p.channels[name].Info(); {
		case values[i].Stamp.IsZero(), values[i].Text == "" && values[i].Err != nil:
			faults = append(faults, values[i].Err)
		case info.Count > 1:
			faults = append(faults, fmt.Errorf("%s is an array, of which no draft can be made: leave it out, and add it by hand", name))
		case info.Type == ca.String:
			faults = append(faults, fmt.Errorf("%s holds text, of which no draft can be made: leave it out, and add it by hand", name))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	p.connectRecords(ctx, names, names)
	p.fields.connect(ctx, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return p.records[name].kind == "" }), func(string) []string { return []string{"SCAN"} })
	candidates := make([]candidate, len(names))
	var doubtful []string
	for i, name := range names {
		candidates[i].Observation = machine.Observation{Name: name, Value: values[i], Description: new(p.Describe(name))}
		candidates[i].control = p.channels[name].Info().Control
		if p.records[name].kind == "" || !p.isOutput(name) && p.fields.text(ctx, name, "SCAN") == "Passive" {
			doubtful = append(doubtful, name)
		}
	}
	if doubtful != nil {
		for _, seen := range machine.ObserveChannels(ctx, p, doubtful, doubtful, objectives.EPICSPatience) {
			candidates[slices.Index(names, seen.Name)].silent = !seen.Updated
		}
	}
	return candidates, nil
}

var outputRecords = []string{"ao", "bo", "mbbo", "longout", "int64out", "motor"}

func (p *Port) isOutput(name string) bool {
	return slices.Contains(outputRecords, p.records[name].kind) && fieldOf(name) == "VAL" && p.channels[name].Info().Writable
}

// classify takes a channel without a record for a knob only if it has limits and keeps still: pcaspy
// lets every channel be written.
func (p *Port) classify(candidates []candidate) (knobs, readings []candidate) {
	for _, c := range candidates {
		if p.isOutput(c.Name) || p.records[c.Name].kind == "" && c.Description.Writable && c.Description.Limited() && c.silent {
			knobs = append(knobs, c)
		} else {
			readings = append(readings, c)
		}
	}
	for i := range knobs {
		k := slices.IndexFunc(readings, func(r candidate) bool { return readsBack(r.Name, knobs[i].Name) })
		if k >= 0 {
			knobs[i].readback = readings[k].Name
			readings = slices.Delete(readings, k, k+1)
		}
	}
	return knobs, readings
}

// The endings by which laboratories commonly name a set-point and its read-back.
var (
	setPointEnding = regexp.MustCompile(`(?i)[:_.-](SP|SET|SETPT|BCTRL|BDES|VAL)$`)
	readbackEnding = regexp.MustCompile(`(?i)[:_.-](RBV|RB|RDBK|GET|MON|BACT|OVAL)$`)
)

func readsBack(reading, knob string) bool {
	stem := readbackEnding.ReplaceAllString(reading, "")
	return stem != reading && (stem == knob || stem == setPointEnding.ReplaceAllString(knob, ""))
}

// A draft is timid: it searches this share of a knob's drive limits to each side, in steps of a fifth of that.
const (
	draftReach = 0.1
	draftStep  = draftReach / 5
)

func writeDraft(knobs, readings []candidate) []byte {
	lines := []string{"# Drafted from live channels. Correct its guesses before a run.", "variables:"}
	for _, knob := range knobs {
		lines = append(lines, fmt.Sprintf("  %q: %s", knob.Name, knob.asVariable()))
	}
	lines = append(lines, "objectives:", fmt.Sprintf("  %q: maximize  # a guess; %s", readings[0].Name, readings[0].present()))
	var constraints, observables []string
	for _, r := range readings[1:] {
		if limit := r.alarmLimit(); limit != "" {
			constraints = append(constraints, fmt.Sprintf("  %q: %s  # where its alarm begins; %s", r.Name, limit, r.present()))
		} else {
			observables = append(observables, fmt.Sprintf("  - %q  # %s", r.Name, r.present()))
		}
	}
	if constraints != nil {
		lines = append(append(lines, "constraints:"), constraints...)
	}
	if observables != nil {
		lines = append(append(lines, "observables:  # Only recorded. Move any that must keep to a limit to `constraints`, or to `ready`."), observables...)
	}
	var onChange []string
	for _, r := range readings {
		if r.silent {
			onChange = append(onChange, r.Name)
		}
	}
	if onChange == nil {
		return []byte(strings.Join(append(lines, "evaluator:", "  epics: {}", ""), "\n"))
	}
	lines = append(lines, "evaluator:", "  epics:", "    on_change:  # These did not update by themselves. Make sure that each follows the machine, and is not frozen.")
	for _, name := range onChange {
		lines = append(lines, fmt.Sprintf("      - %q", name))
	}
	return []byte(strings.Join(append(lines, ""), "\n"))
}

// present is for a comment, so it has no line breaks.
func (r candidate) present() string {
	text := r.Text
	if r.Description.States == nil {
		text = short(r.Number)
	}
	return strings.Join(strings.Fields(fmt.Sprintf("now %s %s %s", text, r.Description.Unit, r.Alarm)), " ")
}

func (r candidate) asVariable() string {
	d, comment := r.Description, r.present()
	var keys []string
	low, high := d.Low, d.High
	if !d.Limited() && d.States == nil {
		reach := max(math.Abs(r.Number)*draftReach, 1)
		low, high = math.Floor(r.Number-reach), math.Ceil(r.Number+reach)
		comment += "; it has no drive limits, so its domain is a guess"
	}
	if d.DisplayRange {
		comment += "; it has no drive limits, so its domain is its display range"
	}
	domain := fmt.Sprintf("domain: [%s, %s]", engine.Text(low), engine.Text(high))
	switch {
	case d.States != nil:
		keys = append(keys, "values: ["+strings.Join(stateValues(d.States), ", ")+"]")
	case d.Whole:
		keys = append(keys, domain, "step: 1", "max_step: "+engine.Text(math.Ceil(draftStep*(high-low))))
	default:
		keys = append(keys, domain, fmt.Sprintf("relative: {share_of_range: %s%%}", short(100*draftReach)), "max_step: "+short(draftStep*(high-low)))
	}
	if r.readback != "" {
		keys = append(keys, fmt.Sprintf("readback: %q", r.readback))
	}
	return "{" + strings.Join(keys, ", ") + "}  # " + comment
}

// stateValues writes labels that spell numbers as numbers, which gives them an order.
func stateValues(states []string) (values []string) {
	for _, label := range states {
		if x := machine.TextValue(label).Number; engine.Finite(x) {
			values = append(values, engine.Text(x))
		} else {
			values = append(values, strconv.Quote(label))
		}
	}
	return values
}

// alarmLimit is the constraint that keeps a reading out of alarm, or is empty if it has no alarms.
func (r candidate) alarmLimit() string {
	low, high := r.control.AlarmLow, r.control.AlarmHigh
	switch {
	case r.Description.States != nil:
		return ""
	case engine.Finite(low) && engine.Finite(high) && low < high:
		return fmt.Sprintf("[bounds, %s, %s]", engine.Text(low), engine.Text(high))
	case engine.Finite(high) && !engine.Finite(low):
		return fmt.Sprintf("[less_than, %s]", engine.Text(high))
	case engine.Finite(low) && !engine.Finite(high):
		return fmt.Sprintf("[greater_than, %s]", engine.Text(low))
	}
	return ""
}
