package sessions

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

// This file applies the operator's entries on measurements and limits. Snapshots and jobs share a
// record's lists, so an amendment replaces them and never changes an item.

// amendable returns a copy of the measurement that an entry names.
func (c *record) amendable(index int) (Measurement, error) {
	if index < 1 || index > len(c.measurements) {
		return Measurement{}, fmt.Errorf("there is no measurement %d: the run has %d", index, len(c.measurements))
	}
	return c.measurements[index-1], nil
}

func (c *record) applyAmendment(e journal.Entry) error {
	m, err := c.amendable(e.Measurement)
	if err != nil {
		return err
	}
	switch {
	case e.Kind == journal.Exclude && m.Excluded:
		return fmt.Errorf("measurement %d is excluded already", m.Index)
	case e.Kind == journal.Exclude:
		m.Excluded = true
	case e.Kind == journal.Correct:
		err = c.correct(&m, e.Readings)
	case m.Excluded:
		m.Excluded = false
	case m.Original != nil:
		m.Readings, m.Failure, m.Original = m.Original.Readings, m.Original.Failure, nil
	default:
		err = fmt.Errorf("measurement %d is as it was measured: there is nothing to undo", m.Index)
	}
	if err == nil {
		c.replace(m)
		c.amended()
	}
	return err
}

// correct lays readings over a measurement's. Supplying the objective mends a failed measurement.
func (c *record) correct(m *Measurement, readings map[string]float64) error {
	if m.Excluded {
		return fmt.Errorf("measurement %d is excluded: undo that before correcting it", m.Index)
	}
	known := slices.Concat([]string{c.task.Objective.Name}, c.def.Observables, slices.Collect(maps.Keys(m.Readings)))
	for _, limit := range c.task.Limits {
		known = append(known, limit.Name)
	}
	corrected := map[string]float64{}
	maps.Copy(corrected, m.Readings)
	for name, value := range readings {
		if !slices.Contains(known, name) || !engine.Finite(value) {
			return fmt.Errorf("%s cannot be corrected to %v: give a finite number for one of the problem's readings", name, value)
		}
		corrected[name] = value
	}
	if len(readings) == 0 {
		return errors.New("a correction needs at least one reading")
	}
	m.Original, m.Readings = cmp.Or(m.Original, &Original{m.Readings, m.Failure}), corrected
	if _, given := readings[c.task.Objective.Name]; given {
		m.Failure = ""
	}
	return nil
}

func (c *record) replace(m Measurement) {
	c.ownMeasurements()
	c.measurements[m.Index-1] = m
}

// ownMeasurements makes the list of measurements one that nothing else shares.
func (c *record) ownMeasurements() {
	if !c.unshared {
		c.measurements, c.unshared = slices.Clone(c.measurements), c.loading
	}
}

// amended follows a change to the readings or the limits.
func (c *record) amended() {
	c.revise()
	if c.stale = true; !c.loading {
		c.settle()
	}
}

// settle brings the record up to date with its amendments, after which its lists may be shared.
func (c *record) settle() {
	if c.stale {
		c.recount()
	}
	c.stale, c.unshared = false, false
}

// applyNote leaves a note that names no measurement to the logbook alone.
func (c *record) applyNote(e journal.Entry) error {
	if strings.TrimSpace(e.Note) == "" {
		return errors.New("a note needs some text")
	}
	if e.Measurement == 0 {
		return nil
	}
	m, err := c.amendable(e.Measurement)
	if err == nil {
		m.Notes = append(slices.Clip(m.Notes), e.Note)
		c.replace(m)
	}
	return err
}

// applyLimit moves the sides that a constraint has. It adds and removes none.
func (c *record) applyLimit(e journal.Entry) error {
	i := slices.IndexFunc(c.problem.Constraints, func(k engine.Constraint) bool { return k.Name == e.Name })
	if i < 0 {
		return fmt.Errorf("the problem has no limit on %q", e.Name)
	}
	problem := *c.problem
	problem.Constraints = slices.Clone(problem.Constraints)
	k := &problem.Constraints[i]
	if engine.Finite(k.Low) != (e.Low != nil) || engine.Finite(k.High) != (e.High != nil) {
		return fmt.Errorf("a limit on %s can be moved, but not added or removed: give a number for each side that it has", e.Name)
	}
	k.Low, k.High = *cmp.Or(e.Low, &k.Low), *cmp.Or(e.High, &k.High)
	if k.Low >= k.High {
		return fmt.Errorf("the lower limit of %s must be below its upper limit", e.Name)
	}
	c.problem, c.task.Limits = &problem, problem.Limits()
	c.amended()
	return nil
}

// recount works out again all that follows from the readings and the limits. A crossing is judged
// by the limits of its own time, so that moving a limit neither makes nor hides one.
func (c *record) recount() {
	c.measurements, c.visits, c.lessons = slices.Clone(c.measurements), slices.Clone(c.visits), slices.Clone(c.lessons)
	c.failed, c.violations = 0, 0
	objective, best, i := c.task.Objective, math.NaN(), 0
	for k := range c.lessons {
		l := &c.lessons[k]
		if l.rejected != nil {
			continue
		}
		m, v, o := &c.measurements[i], &visit{}, &l.observation
		if !m.Imported {
			v = &c.visits[i-c.imported]
		}
		i++
		now, then := c.task.Observe(m.X, m.Readings, m.Failure != ""), c.task
		then.Limits = m.limits
		o.Y, o.G, l.excluded = now.Y, now.G, m.Excluded
		v.within, v.feasible, v.excluded = within(o.G), o.Feasible() && !m.Excluded, m.Excluded
		m.Objective, m.Crossed = math.NaN(), false
		if !m.Excluded {
			m.Objective, m.Crossed = objective.Orient(o.Y), crossed(then.Observe(m.X, m.Readings, false).G)
		}
		if v.feasible && !(objective.Orient(best) <= o.Y) {
			best = m.Objective
		}
		m.BestReading = best
		if !m.Imported && !m.Excluded && o.Failed() {
			c.failed++
		}
		if !m.Imported && m.Crossed {
			c.violations++
		}
	}
}

// revise has the method built anew.
func (c *record) revise() {
	c.revision++
	c.bestCurrent = false
}

// Heeded is the readings that the model is told: none, if the measurement is excluded.
func (m *Measurement) Heeded() map[string]float64 {
	if m.Excluded {
		return nil
	}
	return m.Readings
}

// Undone is the readings that the model would be told after an Undo.
func (m *Measurement) Undone() map[string]float64 {
	if m.Excluded || m.Original == nil {
		return m.Readings
	}
	return m.Original.Readings
}

// Hides says which reading past a limit the model would lose, or see lessened, if it were told
// other readings for this measurement. It is empty if there is none.
func (m *Measurement) Hides(limits []engine.Limit, after map[string]float64) string {
	for _, limit := range slices.Concat(limits, m.limits) {
		was, read := m.Heeded()[limit.Name]
		now, kept := after[limit.Name]
		if read && limit.Excess(was) > 0 && (!kept || limit.Excess(now) < limit.Excess(was)) {
			return pastLimit(limit, was)
		}
	}
	return ""
}
