package record

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/journal"
)

// Change is one thing that was changed, noted or done, in the log's words.
type Change struct {
	// After is the number of measurements in the record by then.
	After int
	Time  time.Time
	Kind  journal.Kind
	Text  string
	By    access.User
	// Guard is true if the guard made the change, and not an operator.
	Guard bool
}

func newChange(e journal.Entry, after int, text string) Change {
	return Change{after, e.Time, e.Kind, text, access.User{Name: e.KeyName, Key: e.Key}, e.Who == journal.Guard}
}

// describe words a change that has just been applied. Was is the measurement that it names, if any.
func describe(e journal.Entry, before *Setup, after *Record, was *Measurement) string {
	i, _ := after.Knob(e.Name)
	v, span := &after.Task.Space[i], after.Ranges.Of(after.Task.Space, i)
	switch e.Kind {
	case journal.Exclude, journal.Correct, journal.Replace, journal.Undo:
		return describeAmendment(e, was)
	case journal.ExcludeRange:
		return strings.TrimSuffix(fmt.Sprintf("excluded measurements %d to %d (%s)", e.Measurement, e.Through, e.Why), " ()")
	case journal.IncludeRange:
		return fmt.Sprintf("took measurements %d to %d back in", e.Measurement, e.Through)
	case journal.SetAside:
		return "the guard excluded the imported rows: " + e.Why
	case journal.Restart:
		return e.Why + ", so the search has begun again from there"
	case journal.Note:
		if e.Measurement == 0 {
			return "noted: " + e.Note
		}
		return fmt.Sprintf("noted on measurement %d: %s", e.Measurement, e.Note)
	case journal.Limit:
		return describeLimits(before.Task.Limits, after.Task.Limits)
	case journal.Freeze:
		return fmt.Sprintf("froze %s at %s", v.Name, Briefly(v, span.At))
	case journal.Select:
		return describeSelection(after.Task.Space, after.Ranges)
	case journal.Release:
		return "released " + v.Name
	case journal.Range:
		return fmt.Sprintf("set the range of %s to %s to %s", v.Name, v.Text(span.Low), v.Text(span.High))
	case journal.Aim:
		return "chose " + v.Name + " for the next line"
	case journal.Pick:
		return describePick(e.Measurement)
	case journal.Confirm:
		return fmt.Sprintf("confirmed step %d, which was not known to be safe", after.Evaluations+1)
	}
	return describeMethod(before, &after.Setup)
}

// Briefly writes a setting to a hundred-thousandth of its range.
func Briefly(v *engine.Variable, x float64) string {
	switch {
	case v.Count() > 0:
		return v.Text(x)
	case v.Log:
		return engine.Rounded(x, x/1e5)
	}
	return engine.Rounded(x, (v.High-v.Low)/1e5)
}

func describeAmendment(e journal.Entry, was *Measurement) (text string) {
	switch {
	case e.Kind == journal.Exclude && e.Who == journal.Guard:
		return fmt.Sprintf("%s, so the guard excluded that row (measurement %d)", e.Why, was.Index)
	case e.Kind == journal.Exclude:
		text = fmt.Sprintf("excluded measurement %d", was.Index)
	case e.Kind == journal.Undo && was.Excluded:
		text = fmt.Sprintf("took measurement %d back in", was.Index)
	case e.Kind == journal.Undo && was.Suspect != "" && !was.Trusted:
		text = fmt.Sprintf("vouched for measurement %d, which was left out as %s", was.Index, was.Suspect)
	case e.Kind == journal.Undo && was.Original == nil:
		text = fmt.Sprintf("left measurement %d to be judged like any other", was.Index)
	case e.Kind == journal.Undo:
		text = fmt.Sprintf("undid the correction of measurement %d", was.Index)
	default:
		var parts []string
		for _, name := range slices.Sorted(maps.Keys(e.Readings)) {
			parts = append(parts, name+" to "+engine.Text(e.Readings[name]))
		}
		if e.Failure != "" {
			parts = append(parts, "failed ("+e.Failure+")")
		}
		text = fmt.Sprintf("corrected measurement %d: %s", was.Index, strings.Join(parts, ", "))
	}
	if e.Why != "" {
		text += " (" + e.Why + ")"
	}
	switch {
	case e.Confirmed && was.Crossed:
		text += ", and confirmed that the model loses a reading past a limit"
	case e.Confirmed:
		text += ", and confirmed that the run is less cautious for it"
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

func describeMethod(before, after *Setup) string {
	var parts []string
	if after.Chosen != before.Chosen {
		parts = append(parts, "switched to "+after.Chosen)
	}
	for _, key := range slices.Sorted(maps.Keys(after.Settings)) {
		if after.Settings[key] != before.Settings[key] {
			parts = append(parts, fmt.Sprintf("set %s to %s", key, after.Settings[key]))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(before.Settings)) {
		if _, kept := after.Settings[key]; !kept {
			parts = append(parts, "dropped the setting of "+key)
		}
	}
	if parts == nil {
		return "went on with " + after.Chosen
	}
	return strings.Join(parts, ", ")
}

// BoundsChanged reports whether the operator ever moved a limit or a range, or froze a knob.
func (r *Record) BoundsChanged() bool {
	return slices.ContainsFunc(r.Logbook, func(change Change) bool {
		return change.Kind == journal.Limit || change.Kind == journal.Range || change.Kind == journal.Freeze || change.Kind == journal.Select
	})
}
