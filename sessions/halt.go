package sessions

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// maxFailures is how many measurements in a row halt a run if each fails or lacks a limit's reading.
	maxFailures = 5
	// A setting at which so many outages have begun is taken to cause them, and recorded as a failure.
	// With two, a machine that is out a fifth of the time would have one setting in thirty blamed.
	maxOutagesAtSetting = 3
)

// halt stops the search on an error. A headless run ends with it, and any other waits.
func (c *core) halt(err error) {
	c.write(journal.Entry{Kind: journal.Action, Who: journal.Guard, Action: journal.Halt, Why: err.Error()})
	c.hold.halt(err)
	c.driver.halted(c, err)
}

// tooManyFailures is nil unless maxFailures measurements in a row have failed. Its error ends with the fix.
func tooManyFailures(c *core, fix string) error {
	r := c.record
	if r.Failures < maxFailures || !c.method.holdingSince.IsZero() { // a ratio fails throughout an outage
		return nil
	}
	last := &r.Measurements[len(r.Measurements)-1]
	if last.Failure != "" {
		return fmt.Errorf("%s: %d measurements in a row failed. %s", last.Failure, r.Failures, fix)
	}
	missing := slices.IndexFunc(r.Task.Limits, func(limit engine.Limit) bool {
		_, read := last.Readings[limit.Name]
		return !read
	})
	return fmt.Errorf("no reading of %s came, and %d measurements in a row could not be checked against the limits. %s", r.Task.Limits[max(missing, 0)].Name, r.Failures, fix)
}

// heldTooLong is nil unless a safe run still cannot believe its readings when its budget or give_up is spent.
func heldTooLong(c *core) error {
	since, patience := c.method.holdingSince, c.record.Definition.Evaluator.GiveUpAfter()
	switch {
	case since.IsZero() || !c.method.assessed || !c.record.Task.Safe:
		return nil
	case c.finished():
		return errors.New("the budget ran out while the run held still: mend the cause, and resume the run with a larger --budget")
	case c.out.now.Sub(since) >= patience:
		return fmt.Errorf("the run has held still for %s, since %s: mend the cause and resume the run, or raise the evaluator's give_up", patience, since.Format(time.TimeOnly))
	}
	return nil
}

func outlastsGiveUp(r *record.Record) bool {
	return r.Outage != nil && r.Outage.Looked.Sub(r.Outage.Since) >= r.Definition.Evaluator.GiveUpAfter()
}

func explainGivingUp(r *record.Record) error {
	return fmt.Errorf("%s: the machine has not been ready for %s, since %s. Resume the run once it is, or raise the evaluator's give_up",
		r.Outage.Why, r.Definition.Evaluator.GiveUpAfter(), r.Outage.Since.Format(time.TimeOnly))
}

// explainLastingBreach says why a run that cannot get back within its limits holds still.
func explainLastingBreach(r *record.Record, alarm string) error {
	cause := "Repeats confirm it at a setting that kept the limits before, so the machine has changed"
	if newest := r.Trials.Newest(); !r.Trials.EverKept(newest.X) {
		cause = "The way back is past the limits too"
	}
	return fmt.Errorf("%s. %s. The knobs stay where they are: check the machine, then go on to measure there again", alarm, cause)
}

// explainRefusals says why the guard finds no step. Knobs that were moved from outside may stand too far
// from the rules for one step to reach them.
func explainRefusals(r *record.Record, refusal error) error {
	if r.Standing != nil {
		if err := r.Task.Rules.Check(r.Task.Space, ontoRules(r.Definition, r.Standing)); err != nil {
			return fmt.Errorf("no step leads on from where the knobs stand, since %w: move them yourself, and go on", err)
		}
	}
	return fmt.Errorf("the guard refused %d proposals in a row, since %v: check max_step, or start from a point with more room to the limits", r.Refusals, refusal)
}
