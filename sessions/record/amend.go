package record

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// amend takes an exclusion, a correction or an undo. Known lists the problem's readings.
func (r *Results) amend(e journal.Entry, task *engine.Task, known []string) error {
	m, err := r.Measurement(e.Measurement)
	if err != nil {
		return err
	}
	switch {
	case m.Fit.Aside():
		return fmt.Errorf("measurement %d is set aside, since %s: only an amendment of the problem can bring it back", m.Index, m.Misfit)
	case e.Kind == journal.Exclude && m.Excluded:
		return fmt.Errorf("measurement %d is excluded already", m.Index)
	case e.Kind == journal.Exclude:
		m.Excluded, m.Disproved = true, m.Disproved || e.Who == journal.Guard
	case e.Kind == journal.Correct:
		err = correct(&m, e.Readings, task, known)
	case e.Kind == journal.Replace:
		err = replace(&m, e, task)
	case m.Excluded:
		m.Excluded = false
	case m.Suspect != "" && !m.Trusted:
		m.Trusted = true
	case m.Original != nil:
		m.Readings, m.Failure, m.Reported, m.Original = m.Original.Readings, m.Original.Failure, m.Original.Reported, nil
	case m.Trusted:
		m.Trusted = false
	default:
		err = fmt.Errorf("measurement %d is as it was measured: there is nothing to undo", m.Index)
	}
	if err == nil {
		*Find(r.writable(), m.Index), r.stale = m, true
	}
	return err
}

func (r *Results) amendRange(e journal.Entry) error {
	if e.Measurement < 1 || e.Through < e.Measurement || e.Through > r.Count() {
		return fmt.Errorf("there are no measurements %d to %d: give the earlier one first, and both from 1 to %d", e.Measurement, e.Through, r.Count())
	}
	measurements := Between(r.writable(), e.Measurement, e.Through)
	for i := range measurements {
		measurements[i].exclude(e.Kind == journal.ExcludeRange)
	}
	r.stale = true
	return nil
}

// correct lays readings over a measurement's. Supplying the objective, or the last of its parts, mends
// a failed measurement.
func correct(m *Measurement, readings map[string]float64, task *engine.Task, known []string) error {
	switch {
	case m.Excluded:
		return fmt.Errorf("measurement %d is excluded: undo that before correcting it", m.Index)
	case len(readings) == 0:
		return errors.New("a correction needs at least one reading")
	}
	corrected := map[string]float64{}
	maps.Copy(corrected, m.Readings)
	for name, value := range readings {
		if task.Derived.Find(name) != nil {
			return fmt.Errorf("%s is calculated: correct the readings that its formula uses", name)
		}
		_, read := m.Readings[name]
		if !read && !slices.Contains(known, name) || !engine.Finite(value) {
			return fmt.Errorf("%s cannot be corrected to %v: give a finite number for one of the problem's readings", name, value)
		}
		corrected[name] = value
		delete(corrected, engine.Extreme(name, false)) // or a list's old extremes would overrule the correction
		delete(corrected, engine.Extreme(name, true))
	}
	touched := func(name string) bool {
		return slices.ContainsFunc(task.Derived.Parts(name), func(part string) bool { _, given := readings[part]; return given })
	}
	wasUndefined := m.Failure != "" && m.Failure == undefined(task, m)
	// The others keep their values, which may be the worst of several repeats.
	affected := slices.DeleteFunc(slices.Clone(task.Derived), func(d engine.Derived) bool { return !touched(d.Name) })
	affected.Calculate(m.X, corrected)
	m.Original, m.Readings = cmp.Or(m.Original, &Original{m.Readings, m.Failure, m.Reported}), corrected
	mended := slices.ContainsFunc(task.Objectives(), func(o engine.Objective) bool { return touched(o.Name) })
	if task.Unread(corrected) == "" && (mended || wasUndefined) {
		m.Failure = ""
	}
	m.Failure = cmp.Or(undefined(task, m), m.Failure)
	return nil
}

// undefined is the failure that the formulas make of a measurement's readings, if any.
func undefined(task *engine.Task, m *Measurement) string {
	readings := map[string]float64{}
	maps.Copy(readings, m.Readings)
	return task.Derived.Calculate(m.X, readings)
}

// replace puts a whole new answer in place of a measurement's.
func replace(m *Measurement, e journal.Entry, task *engine.Task) (err error) {
	if task.Unread(e.Readings) != "" && e.Failure == "" && !task.Partial(e.Readings) {
		return errors.New("an answer needs the objective, or a failure")
	}
	m.Original = cmp.Or(m.Original, &Original{m.Readings, m.Failure, m.Reported})
	m.Readings, m.Failure = e.Readings, e.Failure
	if e.Reached != nil {
		m.Reported, err = parsePoint(task.Space, e.Reached)
	}
	return err
}

func (r *Results) excludeImports() {
	measurements := r.writable()
	for _, at := range r.imports {
		measurements[at.measurement].exclude(true)
		measurements[at.measurement].Disproved = true
	}
	r.ImportsAside, r.stale = true, true
}

// addNote leaves a note that names no measurement to the logbook alone.
func (r *Results) addNote(e journal.Entry) error {
	if strings.TrimSpace(e.Note) == "" {
		return errors.New("a note needs some text")
	}
	if e.Measurement == 0 {
		return nil
	}
	m, err := r.Measurement(e.Measurement)
	if err == nil {
		m.Notes = append(slices.Clip(m.Notes), e.Note)
		*Find(r.writable(), m.Index) = m
	}
	return err
}

// writable returns the measurements as a list that nothing else shares.
func (r *Results) writable() []Measurement {
	if !r.unshared {
		r.Measurements, r.unshared = slices.Clone(r.Measurements), r.loading
	}
	return r.Measurements
}

// recount works out again all that follows from the readings and the limits.
func (r *Results) recount(task *engine.Task) {
	r.Measurements, r.Trials, r.Feedback = slices.Clone(r.Measurements), slices.Clone(r.Trials), slices.Clone(r.Feedback)
	r.Failed, r.Aside, r.Violations, r.crossings = 0, 0, r.voidViolations, nil
	r.countFaults()
	measurements, trials, best := r.Measurements, r.Trials, math.NaN()
	for k := range r.Feedback {
		f := &r.Feedback[k]
		switch {
		case f.Rejected != nil:
			continue
		case f.Void:
			f.Observation = observeVoid(task, trials[0].Move, trials[0].Readings)
			f.Observation.Time, f.Observation.Imported = trials[0].Time, trials[0].Carried
			trials[0].Excluded = f.Excluded
		default:
			m := &measurements[0]
			if !m.Imported {
				m.X = r.readbacks.locate(trials[0].Move.X, m.Reported)
			}
			measurements, best = measurements[1:], r.archive.rejudge(task, m, f, best)
			r.tally(m)
			if m.Index > r.Unbroken || math.IsNaN(m.Delivered) { // a moving mean needs the measurements between
				deliver(r.Measurements[:len(r.Measurements)-len(measurements)])
			}
			if m.Imported {
				continue
			}
			t := &trials[0]
			t.Readings, t.Excluded, t.Suspect = m.Readings, m.Excluded && f.Excluded, m.Suspect != ""
			t.Carried = m.Fit != Fits || t.Unasked != nil && t.lacksNewLimit(task, new(task.Observe(m.X, r.archive.readings(m), false)))
			f.Observation.Imported, t.WasAllowed = t.Carried, !m.Crossed && Crossed(f.Observation.G)
			if !slices.Equal(t.Reached, m.X) {
				f.Observation.X, f.Observation.Asked = task.Space.Encode(m.X), t.Proposal(task.Space).X
				t.Reached, t.U = m.X, f.Observation.X
			}
		}
		trials[0].judge(task.Space, &f.Observation)
		r.noteCrossing(&trials[0])
		trials[0].Excluded = trials[0].Excluded || trials[0].Carried
		trials = trials[1:]
	}
}

// rejudge brings a measurement and its feedback up to date, given the best reading before it, and
// returns the best after it. A crossing is judged by the limits of its own time, so that moving a
// limit neither makes nor hides one.
func rejudge(task *engine.Task, m *Measurement, f *Feedback, best float64) float64 {
	o, now, then := &f.Observation, task.Observe(m.X, m.Readings, m.Failure != ""), *task
	then.Limits = m.Limits
	o.Y, o.Others, o.G, o.Parts, f.Excluded = now.Y, now.Others, now.G, now.Parts, m.Excluded
	o.Partial, m.Partial = now.Partial, now.Partial != nil
	o.Trusted, o.Context, o.Deviations, o.Readings = m.Trusted, now.Context, now.Deviations, now.Readings
	m.Objective, m.Crossed, m.BestReading = math.NaN(), false, best
	if m.Dismissed() {
		return best
	}
	if m.Crossed = Crossed(then.Observe(m.X, m.Readings, false).G); m.Fit.Aside() {
		f.Excluded = m.Fit == Foreign || !Crossed(o.G)
		return best
	}
	if m.Objective = task.Objective.Orient(o.Y); m.Suspect != "" {
		m.Objective = math.NaN()
	} else if o.Feasible() && m.Fit == Fits && !(task.Objective.Orient(best) <= o.Y) {
		m.BestReading = m.Objective
	}
	return m.BestReading
}
