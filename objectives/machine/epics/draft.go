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

// record is a channel with the fields that tell what it is for. They are empty on a server that is no IOC.
type record struct {
	machine.Observation
	kind, scan string
	control    ca.Control
	// readback is set on a knob.
	readback string
}

// Draft writes a problem file from live channels, and sets none. Outputs become knobs, and the first
// of the other channels the objective.
func Draft(ctx context.Context, names []string, getenv func(name string) string) ([]byte, error) {
	p, err := connect(ctx, names, getenv)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	knobs, readings, err := p.classify(ctx, names)
	switch {
	case err != nil:
		return nil, err
	case knobs == nil:
		return nil, errors.New("none of these channels is an output that you may write: name the set-points too")
	case len(readings) == 0:
		return nil, errors.New("none of these channels can be the objective: name a reading too")
	}
	var passive []string
	for _, r := range readings {
		if r.scan == "Passive" {
			passive = append(passive, r.Name)
		}
	}
	// A passive record may be driven by another's scan. Only one that stays silent is taken to follow the knobs.
	var onChange []string
	if passive != nil {
		for _, seen := range machine.ObserveChannels(ctx, p, passive, passive, objectives.EPICSPatience) {
			if seen.Rate == 0 {
				onChange = append(onChange, seen.Name)
			}
		}
	}
	return writeDraft(knobs, readings, onChange), ctx.Err()
}

var outputRecords = []string{"ao", "bo", "mbbo", "longout", "int64out", "motor"}

func (p *Port) classify(ctx context.Context, names []string) (knobs, readings []record, _ error) {
	var faults []error
	var fieldNames []string
	values := p.Get(ctx, names)
	for i, name := range names {
		fieldNames = append(fieldNames, field(name, "RTYP"), field(name, "SCAN"))
		switch info := p.channels[name].Info(); {
		case values[i].Stamp.IsZero(), info.Count > 1:
			faults = append(faults, values[i].Err)
		case info.Type == ca.String:
			faults = append(faults, fmt.Errorf("%s holds text, of which no draft can be made: leave it out, and add it by hand", name))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, nil, err
	}
	fields := p.connectOptional(ctx, fieldNames)
	for i, name := range names {
		r := record{
			Observation: machine.Observation{Name: name, Value: values[i], Description: new(p.Describe(name))},
			kind:        p.text(ctx, fields[field(name, "RTYP")]), scan: p.text(ctx, fields[field(name, "SCAN")]),
			control: p.channels[name].Info().Control,
		}
		isOutput := slices.Contains(outputRecords, r.kind) && (name+".VAL" == field(name, "VAL") || name == field(name, "VAL"))
		if r.Description.Writable && (isOutput || r.kind == "" && r.Description.Limited()) {
			knobs = append(knobs, r)
		} else {
			readings = append(readings, r)
		}
	}
	for i := range knobs {
		k := slices.IndexFunc(readings, func(r record) bool { return readsBack(r.Name, knobs[i].Name) })
		if k >= 0 {
			knobs[i].readback = readings[k].Name
			readings = slices.Delete(readings, k, k+1)
		}
	}
	return knobs, readings, nil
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

func writeDraft(knobs, readings []record, onChange []string) []byte {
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
	if onChange == nil {
		return []byte(strings.Join(append(lines, "evaluator:", "  epics: {}", ""), "\n"))
	}
	lines = append(lines, "evaluator:", "  epics:", "    on_change:  # Passive records that were silent. Make sure that each follows the machine, and is not frozen.")
	for _, name := range onChange {
		lines = append(lines, fmt.Sprintf("      - %q", name))
	}
	return []byte(strings.Join(append(lines, ""), "\n"))
}

// present is for a comment, so it has no line breaks.
func (r record) present() string {
	text := r.Text
	if r.Description.States == nil {
		text = short(r.Number)
	}
	return strings.Join(strings.Fields(fmt.Sprintf("now %s %s %s", text, r.Description.Unit, r.Alarm)), " ")
}

func short(x float64) string { return strconv.FormatFloat(x, 'g', 4, 64) }

func (r record) asVariable() string {
	d, comment := r.Description, r.present()
	var keys []string
	low, high := d.Low, d.High
	if !d.Limited() && d.States == nil {
		reach := max(math.Abs(r.Number)*draftReach, 1)
		low, high = math.Floor(r.Number-reach), math.Ceil(r.Number+reach)
		comment += "; it has no drive limits, so its domain is a guess"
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
func (r record) alarmLimit() string {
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
