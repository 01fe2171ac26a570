package epics

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// convert gives an error to whatever the IOC does not vouch for. MINOR and MAJOR alarms are sound
// readings of a machine in trouble, and pass.
func (p *Port) convert(name string, info ca.Info, raw ca.Value, err error) machine.Value {
	if err != nil {
		return machine.Value{Number: math.NaN(), Err: p.fault(name, info, err)}
	}
	v := decode(info, raw)
	if raw.Elements != nil {
		v = machine.ListValue(name, raw.Elements)
	}
	v.Stamp, v.Undefined = raw.Stamp, raw.Condition == ca.Undefined
	switch {
	case raw.Severity != 0:
		v.Alarm = fmt.Sprintf("%s %s", raw.Severity, raw.Condition)
	case raw.Condition != 0:
		v.Alarm = raw.Condition.String()
	}
	switch {
	case info.Count > ca.MaxElements:
		v.Err = objectives.CheckLength(name, info.Count)
	case info.Count > 1 && raw.Elements == nil && !raw.Empty:
		v.Err = fmt.Errorf("%s is an array of text, or on a server too old to say how long it is: name one element, as in %[1]s.[0]", name)
	case raw.Empty:
		v.Err = fmt.Errorf("%s holds no element: it is an empty array, or lies beyond its array's present length (NORD)", name)
	case raw.Condition == ca.Disabled:
		v.Err = fmt.Errorf("%s has a DISABLE alarm: its record was disabled when it was last asked to process", name)
	case raw.Severity >= ca.Invalid && v.Undefined:
		v.Err = fmt.Errorf("%s is undefined (INVALID UDF): its record has no value yet", name)
	case raw.Severity >= ca.Invalid:
		v.Err = fmt.Errorf("%s is in INVALID alarm (%s)", name, raw.Condition)
	}
	return v
}

// short writes a number for a comment.
func short(x float64) string { return strconv.FormatFloat(x, 'g', 4, 64) }

// brief writes a setting for a message, with the six digits that caget shows.
func brief(value any) string {
	if x, isNumber := value.(float64); isNumber {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return engine.Text(value)
}

// labels lists an enum's states. It is nil for any other channel, and for an enum that names none.
func labels(info ca.Info) (named []string) {
	for _, state := range info.States {
		if label := strings.TrimSpace(state); label != "" {
			named = append(named, label)
		}
	}
	return named
}

// decode gives an enum the number that its label spells, if all its labels spell one, and else its index.
func decode(info ca.Info, raw ca.Value) machine.Value {
	if info.Type == ca.String || raw.Empty {
		return machine.TextValue(raw.Text)
	}
	v := machine.TextValue(engine.Text(raw.Number))
	named := labels(info)
	if named == nil {
		return v
	}
	v.Text = "state " + v.Text
	if i := int(raw.Number); i >= 0 && i < len(info.States) && strings.TrimSpace(info.States[i]) != "" {
		v.Text = strings.TrimSpace(info.States[i])
	}
	if !slices.ContainsFunc(named, func(label string) bool { return math.IsNaN(machine.TextValue(label).Number) }) {
		return machine.TextValue(v.Text)
	}
	return v
}

// encode returns the float64 or the string to write. An enum gets one of its own labels, and never
// what the IOC could take for an index.
func encode(name string, info ca.Info, value any) (any, error) {
	want := machine.TextValue(strings.TrimSpace(engine.Text(value)))
	switch named := labels(info); {
	case info.Type == ca.String && len(want.Text) > ca.MaxText:
		return nil, fmt.Errorf("%s holds at most %d bytes, and %q is longer", name, ca.MaxText, want.Text)
	case info.Type == ca.String:
		return want.Text, nil
	case named != nil:
		for _, matches := range []func(label string) bool{
			func(label string) bool { return label == want.Text },
			func(label string) bool {
				return strings.EqualFold(label, want.Text) || machine.TextValue(label).Number == want.Number
			},
		} {
			if i := slices.IndexFunc(info.States, func(state string) bool { return matches(strings.TrimSpace(state)) }); i >= 0 {
				return info.States[i], nil
			}
		}
		return nil, fmt.Errorf("%s has no state %q: its states go by label, and are %s", name, want.Text, strings.Join(named, ", "))
	case math.IsNaN(want.Number):
		return nil, fmt.Errorf("%s holds a number, so it cannot be set to %q", name, want.Text)
	}
	return want.Number, nil
}
