package sessions

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Change is one thing that the operator changed or noted, in the log's words.
type Change struct {
	// After is the number of measurements in the record by then.
	After int
	Time  time.Time
	Kind  journal.Kind
	Text  string
	By    Guest
}

// applyChange takes an entry by which the operator changes the run, and puts it in the logbook.
func (c *record) applyChange(e journal.Entry) (err error) {
	before := *c
	was, _ := c.amendable(e.Measurement)
	switch e.Kind {
	case journal.Exclude, journal.Correct, journal.Undo:
		err = c.applyAmendment(e)
	case journal.Note:
		err = c.applyNote(e)
	case journal.Limit:
		err = c.applyLimit(e)
	case journal.Freeze, journal.Release, journal.Range:
		err = c.applyRange(e)
	case journal.Aim:
		err = c.applyAim(e)
	case journal.SetAside:
		c.applySetAside()
	case journal.Method:
		c.method, c.chosen, c.settings = e.Method, e.Chosen, e.Settings
		c.revise()
	}
	if err == nil {
		c.logbook = append(c.logbook, Change{len(c.measurements), e.Time, e.Kind, c.describe(e, &before, &was), Guest{Name: e.KeyName, Key: e.Key}})
	}
	return err
}

// describe words an entry that has just been applied. Was is the measurement that it names, if any.
func (c *record) describe(e journal.Entry, before *record, was *Measurement) string {
	i, _ := c.knob(e.Name)
	v, span := &c.task.Space[i], c.ranges.Of(c.task.Space, i)
	switch e.Kind {
	case journal.Exclude, journal.Correct, journal.Undo:
		return describeAmendment(e, was)
	case journal.SetAside:
		return "the guard excluded the imported rows: " + e.Why
	case journal.Note:
		if e.Measurement == 0 {
			return "noted: " + e.Note
		}
		return fmt.Sprintf("noted on measurement %d: %s", e.Measurement, e.Note)
	case journal.Limit:
		return describeLimits(before.task.Limits, c.task.Limits)
	case journal.Freeze:
		return fmt.Sprintf("froze %s at %s", v.Name, engine.Text(briefly(v, span.At)))
	case journal.Release:
		return "released " + v.Name
	case journal.Range:
		return fmt.Sprintf("set the range of %s to %s to %s", v.Name, v.Text(span.Low), v.Text(span.High))
	case journal.Aim:
		return "chose " + v.Name + " for the next line"
	case journal.Confirm:
		return fmt.Sprintf("confirmed step %d, which was not known to be safe", c.evaluations+1)
	}
	return describeMethod(before, c)
}

// briefly is a setting to a hundred-thousandth of its range.
func briefly(v *engine.Variable, x float64) any {
	if v.Count() > 0 || v.Log {
		return v.Value(x)
	}
	return engine.Rounded(x, (v.High-v.Low)/1e5)
}

func describeAmendment(e journal.Entry, was *Measurement) (text string) {
	switch {
	case e.Kind == journal.Exclude:
		text = fmt.Sprintf("excluded measurement %d", was.Index)
	case e.Kind == journal.Undo && was.Excluded:
		text = fmt.Sprintf("took measurement %d back in", was.Index)
	case e.Kind == journal.Undo:
		text = fmt.Sprintf("undid the correction of measurement %d", was.Index)
	default:
		var parts []string
		for _, name := range slices.Sorted(maps.Keys(e.Readings)) {
			parts = append(parts, name+" to "+engine.Text(e.Readings[name]))
		}
		text = fmt.Sprintf("corrected measurement %d: %s", was.Index, strings.Join(parts, ", "))
	}
	if e.Why != "" {
		text += " (" + e.Why + ")"
	}
	if e.Confirmed {
		text += ", and confirmed that the model loses a reading past a limit"
	}
	return text
}

func describeLimits(before, after []engine.Limit) string {
	var parts []string
	for k, limit := range after {
		verb := "tightened"
		if before[k].Excess(limit.Bound) > 0 {
			verb = "loosened"
		}
		if limit.Bound != before[k].Bound {
			parts = append(parts, fmt.Sprintf("%s the limit on %s from %s to %s", verb, limit.Name, engine.Text(before[k].Bound), engine.Text(limit.Bound)))
		}
	}
	if parts == nil {
		return "left the limits as they were"
	}
	return strings.Join(parts, ", ")
}

func describeMethod(before, after *record) string {
	var parts []string
	if after.chosen != before.chosen {
		parts = append(parts, "switched to "+after.chosen)
	}
	for _, key := range slices.Sorted(maps.Keys(after.settings)) {
		if after.settings[key] != before.settings[key] {
			parts = append(parts, fmt.Sprintf("set %s to %s", key, after.settings[key]))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(before.settings)) {
		if _, kept := after.settings[key]; !kept {
			parts = append(parts, "dropped the setting of "+key)
		}
	}
	if parts == nil {
		return "went on with " + after.chosen
	}
	return strings.Join(parts, ", ")
}

// sinceLastMeasurement lists the changes that the next measurement is the first to follow.
func (c *record) sinceLastMeasurement() []Change {
	from := len(c.logbook)
	for from > 0 && c.logbook[from-1].After == len(c.measurements) {
		from--
	}
	return slices.Clone(c.logbook[from:])
}

// recall begins a resumed run's log with the changes that the operator made before.
func (r *Run) recall() {
	for _, change := range tail(r.logbook, tailLength) {
		r.serial++
		r.events = append(r.events, Event{Serial: r.serial, Step: change.After, Kind: Action, Text: change.Text, By: change.By})
	}
}
