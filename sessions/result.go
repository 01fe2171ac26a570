package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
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
	c.course.took = c.out.now.Sub(c.course.sentAt)
	if c.record.Task.Parallel <= 1 && c.method.busy {
		c.cancelWork()
	}
	if e.Upset != nil && e.Wait == "" {
		e.applyUpset(c)
		return
	}
	r := c.record
	e.Result = r.Definition.CheckLengths(r.Lengths, e.Result)
	waiting, trials := r.Outage != nil, len(r.Trials)
	move := r.Pending[e.id]
	switch why := r.Definition.NotReady(e.Result); {
	case why == "":
		e.enter(c)
	case e.Upset == nil && move.Purpose != record.Wait && r.Outage == nil && r.OutagesAt(move)+1 >= maxOutagesAtSetting:
		e.Failure = fmt.Sprintf("%s, each of the %d times that this setting was sent", why, maxOutagesAtSetting)
		e.Readings, e.Repeats = objectives.Crossings(r.Task.Limits, e.Judged(r.Task.Limits)), nil
		e.enter(c)
	default:
		e.enterVoid(c, why)
	}
	if (r.Outage != nil) != waiting {
		event := DescribeReadiness(r.Outage)
		c.out.logf(event.Kind, "%s", event.Text)
	}
	if len(r.Trials) > trials {
		if trial := &r.Trials[len(r.Trials)-1]; !trial.Carried {
			react(c, trial)
		} else if trial.Crossed {
			c.out.logf(Warning, "%s", trial.Breach(r.Task.Limits))
		}
		e.checkReport(c, move)
	}
	if e.Upset == nil && r.Standing != nil {
		reactToJump(c)
	}
}

// react sets the run's goal after a trial: a retreat after a crossing, or the search again after an arrival.
func react(c *core, trial *record.Trial) {
	r := c.record
	unsafe := r.Task.Safe && !trial.Within
	if trial.Purpose == record.OwnPoint {
		c.method.exhausted = false // the point may have opened new ground
	}
	switch {
	case trial.Purpose == record.OwnPoint && !trial.Void() && !(unsafe && c.method.best != nil) && reactToOwn(c, trial):
	case unsafe && cannotBeginRestore(r):
	case unsafe:
		alarm := trial.Breach(r.Task.Limits)
		if trial.Crossed || !trial.Failed {
			c.out.logf(Warning, "%s", alarm)
		} else {
			alarm = record.Find(r.Measurements, trial.Index).Failure + ": " + alarm
		}
		c.retreat(alarm)
		if guard.Respond(r.Problem, r.Vouching()) == guard.Halt {
			c.halt(explainLastingBreach(r, alarm))
		}
	case trial.Void():
	case trial.Purpose == record.Pair:
		reactToPair(c)
	case !trial.Walk && trial.Purpose == c.course.goal.purpose && trial.Purpose != record.Search:
		c.arrive()
	case trial.Failed:
		giveUpSearchWalk(c)
	}
	if trial.Crossed {
		c.course.consent = guard.Consent{}
	}
}

// enter puts the result in the record.
func (e measured) enter(c *core) {
	r := c.record
	announced := r.Announced != nil
	c.write(resultEntry(&r.Task, r.Pending[e.id], e.Result))
	c.method.assessed, c.display.drawn, c.lookout.live = false, false, nil
	if announced && r.Announced == nil {
		c.rebuild()
	}
	if m := &r.Measurements[len(r.Measurements)-1]; m.Failure != "" {
		c.out.logf(Warning, "%s: measurement %d failed", m.Failure, m.Index)
	}
}

// enterVoid records that the machine was not ready. The goal stays, and is taken up after the wait.
func (e measured) enterVoid(c *core, why string) {
	r := c.record
	feedback := len(r.Feedback)
	c.write(journal.Entry{Kind: journal.Void, ID: e.id, Why: why, Readings: e.Judged(r.Task.Limits), Reached: reachedValues(&r.Task, r.Pending[e.id], e.Reached)})
	if e.Upset != nil { // the machine would not move
		c.write(journal.Entry{Kind: journal.Position, X: r.Task.Space.Values(e.Upset.Standing)})
	}
	c.cancelWork()
	c.course.withdraw()
	c.course.goal.overridesWait = false
	if r.Task.Parallel > 1 {
		c.out.emit(forget{}) // or the method would wait for ever on this result
	}
	if len(r.Feedback) > feedback {
		c.method.assessed, c.display.drawn = false, false
	} else if c.method.assessed {
		c.display.publish(r)
	}
}

// checkReport halts a run that must know where its knobs are, if the machine puts one far outside its range.
func (e measured) checkReport(c *core, move *record.Move) {
	task := &c.record.Task
	if !usable(task, e.Reached) {
		return
	}
	_, knob, warning := record.Credible(task.Space, move.X, e.Reached)
	if warning != "" && (task.Safe || task.Space[knob].MaxStep > 0) && c.hold.kind != halted {
		c.halt(errors.New(warning + ". The run cannot tell where the knob is, so it holds still"))
	}
}

// reactToJump acts on a reply that puts a knob more than a step from its set point. The run halts, unless
// whoever gave the reply sees each setting before it is made.
func reactToJump(c *core) {
	c.course.withdraw()
	c.course.consent = guard.Consent{}
	switch {
	case c.driver.source() != fromEvaluator:
		c.out.logf(Warning, "%s, more than its max_step away. The run goes on from there", c.record.Stray)
	case c.hold.kind != halted:
		c.halt(errors.New(c.record.Stray + ", more than its max_step away. Check the knob and its read-back: going on starts from the setting reported"))
	}
}

// usable reports whether reported settings are a finite number for each knob.
func usable(task *engine.Task, x engine.Point) bool {
	return len(x) == task.Dim() && !slices.ContainsFunc(x, func(x float64) bool { return !engine.Finite(x) })
}

// applyUpset records a move that did not go as sent, and halts the run unless it may go on. A refused
// setting counts as a failed measurement, so that the search steers away from it; a move never made does not.
func (e measured) applyUpset(c *core) {
	entry := journal.Entry{Kind: journal.Position, X: c.record.Task.Space.Values(e.Upset.Standing), Why: e.Upset.Reason}
	if e.Failure == "" {
		entry.ID = e.id
	}
	c.write(entry)
	followLeftOut(c)
	if e.Failure != "" {
		e.enter(c)
		giveUpSearchWalk(c)
	}
	c.course.withdraw()
	switch {
	case e.Upset.GoesOn && e.Failure != "":
		react(c, c.record.Trials.Newest())
	case e.Upset.GoesOn:
		c.course.consent = guard.Consent{}
		c.out.logf(Warning, "%s. The run goes on from there", e.Upset.Reason)
	case e.Upset.Reason != "":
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

// resultEntry keeps what is sound of a result, whatever the evaluator or the operator gave.
func resultEntry(task *engine.Task, move *record.Move, result objectives.Result) journal.Entry {
	entry := journal.Entry{Kind: journal.Result, ID: move.ID, Failure: result.Failure, Readings: result.Judged(task.Limits), Lists: result.Lists}
	if name := task.Unread(entry.Readings); name != "" && entry.Failure == "" && !result.Partial {
		entry.Failure = "no reading of " + name
	}
	entry.Reached = reachedValues(task, move, result.Reached)
	return entry
}

// reachedValues is a machine's report for the journal; nil if it is unusable, or just the settings sent.
func reachedValues(task *engine.Task, move *record.Move, reached engine.Point) map[string]any {
	if !usable(task, reached) || slices.Equal(reached, move.X) {
		return nil
	}
	return task.Space.Values(reached)
}
