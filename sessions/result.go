package sessions

import (
	"errors"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// abandoned is a measurement that was cut short, which says nothing about its point unless a
// reading had crossed a limit by then.
type abandoned measured

func (e abandoned) apply(c *core) {
	if e.Crosses(c.record.Task.Limits) {
		measured(e).apply(c)
	}
	delete(c.course.underWay, e.id)
}

// measured is the result of move id.
type measured struct {
	id int
	objectives.Result
}

// apply records the result at once, even while the method thinks, and only then acts on it.
func (e measured) apply(c *core) {
	delete(c.course.underWay, e.id)
	if c.record.Task.Parallel <= 1 && c.method.busy {
		c.cancelWork()
	}
	if e.Upset != nil {
		e.applyUpset(c)
		return
	}
	trial, m := e.enter(c)
	unsafe := c.record.Task.Safe && !trial.Within
	switch {
	case trial.Purpose == record.OwnPoint && !(unsafe && c.method.best != nil) && reactToOwn(c, trial, m):
	case unsafe:
		alarm := m.Breach(c.record.Task.Limits)
		if m.Crossed || m.Failure == "" {
			c.out.logf(Warning, "%s", alarm)
		}
		c.retreat(alarm)
	case !trial.Walk && trial.Purpose == c.course.goal.purpose && trial.Purpose != record.Search:
		c.arrive()
	case m.Failure != "":
		giveUpSearchWalk(c)
	}
}

// enter puts the result in the record.
func (e measured) enter(c *core) (*record.Trial, *record.Measurement) {
	r := c.record
	c.write(resultEntry(&r.Task, r.Pending[e.id], e.Result))
	c.method.assessed, c.display.drawn = false, false
	m := &r.Measurements[len(r.Measurements)-1]
	if m.Failure != "" {
		c.out.logf(Warning, "measurement %d failed: %s", m.Index, m.Failure)
	}
	return r.Trials.Newest(), m
}

// applyUpset records a move that did not go as sent, and halts the run. A refused setting counts as
// a failed measurement, so that the search steers away from it; a move never made does not.
func (e measured) applyUpset(c *core) {
	entry := journal.Entry{Kind: journal.Position, X: c.record.Task.Space.Values(e.Upset.Standing), Why: e.Upset.Reason}
	if e.Failure == "" {
		entry.ID = e.id
	}
	c.write(entry)
	if e.Failure != "" {
		e.enter(c)
		giveUpSearchWalk(c)
	}
	c.course.withdraw()
	if e.Upset.Reason != "" {
		retreatIfSafe(c, "the knobs were not where they had been sent")
		c.halt(errors.New(e.Upset.Reason))
	}
}

// giveUpSearchWalk has the method propose another point after a failure on the way to its last.
func giveUpSearchWalk(c *core) {
	if walk := c.course.walk; walk != nil && walk.Purpose == record.Search {
		c.write(rejection(c.record, walk, journal.Guard, "a measurement failed on the way there"))
		c.course.withdraw()
	}
}

// retreatIfSafe has a safe run go back to its best point before it searches again.
func retreatIfSafe(c *core, alarm string) {
	if r := c.record; r.Task.Safe && len(r.Trials) > 0 && r.Remaining() > 0 {
		c.retreat(alarm)
	}
}

// resultEntry keeps what is sound of a result, whatever the evaluator or the operator gave.
func resultEntry(task *engine.Task, move *record.Move, result objectives.Result) journal.Entry {
	entry := journal.Entry{Kind: journal.Result, ID: move.ID, Failure: result.Failure, Readings: result.Judged(task.Limits)}
	if _, ok := entry.Readings[task.Objective.Name]; !ok && entry.Failure == "" {
		entry.Failure = "no reading of " + task.Objective.Name
	}
	x := result.Reached
	if len(x) == task.Dim() && !slices.Equal(x, move.X) && !slices.ContainsFunc(x, func(x float64) bool { return !engine.Finite(x) }) {
		entry.Reached = task.Space.Values(x)
	}
	return entry
}
