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

// Results is what has been measured, in the three forms that its readers need.
type Results struct {
	// Measurements are for people. The imported ones come first.
	Measurements []Measurement
	// Trials are for the guard. An imported row has none: the run never sent the machine there, so it
	// vouches for no step.
	Trials Trials
	// Feedback is for the method, in the order of telling. The imported rows come first.
	Feedback []Feedback
	Counts
	// ImportsAside is true once the guard has excluded the imported rows.
	ImportsAside bool

	// published counts the measurements that snapshots share, and that therefore cannot change.
	published int
	// stale is true if a change calls for a recount. While loading that is put off, and unshared says
	// that the measurements may be changed in place.
	stale, loading, unshared bool
}

// Counts sums up the measurements. Imported ones are in no other count.
type Counts struct {
	Evaluations, Failed, Imported int
	// Violations counts the measurements with a reading past a limit, and TrueViolations those of a
	// simulation that were past one without their noise.
	Violations, TrueViolations int
}

// Feedback is a result, or else a proposal that was rejected.
type Feedback struct {
	Observation engine.Observation
	Rejected    []float64
	// Excluded results keep their place, and are not told.
	Excluded bool
}

// Measurement returns a copy of the measurement with an Index.
func (r *Results) Measurement(index int) (Measurement, error) {
	if index < 1 || index > len(r.Measurements) {
		return Measurement{}, fmt.Errorf("there is no measurement %d: the run has %d", index, len(r.Measurements))
	}
	return r.Measurements[index-1], nil
}

// Publish returns the measurements for a snapshot. None of them will change afterwards.
func (r *Results) Publish() []Measurement {
	r.published = len(r.Measurements)
	return slices.Clip(r.Measurements)
}

// setRegret gives the newest measurement the regret of the recommendation that followed it.
func (r *Results) setRegret(regret float64) {
	if n := len(r.Measurements); n > r.published {
		r.Measurements[n-1].Regret = regret
	}
}

// add completes a measurement and appends it. The move is nil for an imported one.
func (r *Results) add(task *engine.Task, move *Move, o engine.Observation, m Measurement) {
	m.Index, m.Objective, m.Crossed = len(r.Measurements)+1, task.Objective.Orient(o.Y), Crossed(o.G)
	m.BestReading, m.Regret, m.Limits = math.NaN(), math.NaN(), task.Limits
	if m.Index > 1 {
		previous := &r.Measurements[m.Index-2]
		m.BestReading, m.Regret = previous.BestReading, previous.Regret
	}
	if o.Feasible() && !(task.Objective.Orient(m.BestReading) <= o.Y) {
		m.BestReading = m.Objective
	}
	if o.Failed() && m.Failure == "" {
		m.Failure = "no reading of " + task.Objective.Name
	}
	r.Measurements = append(r.Measurements, m)
	r.Feedback = append(r.Feedback, Feedback{Observation: o})
	if move == nil {
		r.Imported++
		return
	}
	r.Trials = append(r.Trials, Trial{Move: move, Index: m.Index, Reached: m.X, U: o.X, Within: within(o.G), Feasible: o.Feasible()})
	r.Evaluations++
	r.tally(&m)
}

func (c *Counts) tally(m *Measurement) {
	if m.Imported || m.Excluded {
		return
	}
	if math.IsNaN(m.Objective) {
		c.Failed++
	}
	if m.Crossed {
		c.Violations++
	}
}

func (r *Results) addRejection(space engine.Space, e journal.Entry) error {
	x, err := parsePoint(space, e.X)
	if err != nil {
		return err
	}
	u := parseVector(space, e.Asked)
	if u == nil {
		u = space.Encode(x)
	}
	r.Feedback = append(r.Feedback, Feedback{Rejected: u})
	return nil
}

// amend takes an exclusion, a correction or an undo. Known lists the problem's readings.
func (r *Results) amend(e journal.Entry, objective string, known []string) error {
	m, err := r.Measurement(e.Measurement)
	if err != nil {
		return err
	}
	switch {
	case e.Kind == journal.Exclude && m.Excluded:
		return fmt.Errorf("measurement %d is excluded already", m.Index)
	case e.Kind == journal.Exclude:
		m.Excluded = true
	case e.Kind == journal.Correct:
		err = correct(&m, e.Readings, objective, known)
	case m.Excluded:
		m.Excluded = false
	case m.Original != nil:
		m.Readings, m.Failure, m.Original = m.Original.Readings, m.Original.Failure, nil
	default:
		err = fmt.Errorf("measurement %d is as it was measured: there is nothing to undo", m.Index)
	}
	if err == nil {
		r.writable()[m.Index-1], r.stale = m, true
	}
	return err
}

// correct lays readings over a measurement's. Supplying the objective mends a failed measurement.
func correct(m *Measurement, readings map[string]float64, objective string, known []string) error {
	switch {
	case m.Excluded:
		return fmt.Errorf("measurement %d is excluded: undo that before correcting it", m.Index)
	case len(readings) == 0:
		return errors.New("a correction needs at least one reading")
	}
	corrected := map[string]float64{}
	maps.Copy(corrected, m.Readings)
	for name, value := range readings {
		_, read := m.Readings[name]
		if !read && !slices.Contains(known, name) || !engine.Finite(value) {
			return fmt.Errorf("%s cannot be corrected to %v: give a finite number for one of the problem's readings", name, value)
		}
		corrected[name] = value
	}
	m.Original, m.Readings = cmp.Or(m.Original, &Original{m.Readings, m.Failure}), corrected
	if _, given := readings[objective]; given {
		m.Failure = ""
	}
	return nil
}

func (r *Results) excludeImports() {
	measurements := r.writable()
	for i := range r.Imported {
		measurements[i].Excluded = true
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
		r.writable()[m.Index-1] = m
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

// recount works out again all that follows from the readings and the limits. A crossing is judged
// by the limits of its own time, so that moving a limit neither makes nor hides one.
func (r *Results) recount(task *engine.Task) {
	r.Measurements, r.Trials, r.Feedback = slices.Clone(r.Measurements), slices.Clone(r.Trials), slices.Clone(r.Feedback)
	r.Failed, r.Violations = 0, 0
	best, index := math.NaN(), 0
	for k := range r.Feedback {
		f := &r.Feedback[k]
		if f.Rejected != nil {
			continue
		}
		m, o := &r.Measurements[index], &f.Observation
		index++
		now, then := task.Observe(m.X, m.Readings, m.Failure != ""), *task
		then.Limits = m.Limits
		o.Y, o.G, f.Excluded = now.Y, now.G, m.Excluded
		feasible := o.Feasible() && !m.Excluded
		if !m.Imported {
			t := &r.Trials[index-1-r.Imported]
			t.Within, t.Feasible, t.Excluded = within(o.G), feasible, m.Excluded
		}
		m.Objective, m.Crossed = math.NaN(), false
		if !m.Excluded {
			m.Objective, m.Crossed = task.Objective.Orient(o.Y), Crossed(then.Observe(m.X, m.Readings, false).G)
		}
		if feasible && !(task.Objective.Orient(best) <= o.Y) {
			best = m.Objective
		}
		m.BestReading = best
		r.tally(m)
	}
}
