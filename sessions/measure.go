package sessions

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// maxFailures is how many failed measurements in a row halt a run.
const maxFailures = 5

// needsApproval reports whether the step on offer still lacks the operator's consent. Consent to
// the rest of a line covers only the search along it.
func (r *Run) needsApproval() bool {
	if r.next.Goal != nil {
		return r.ownNeedsConsent()
	}
	return r.approval && !r.next.approved && !r.lineApproved(r.next)
}

func (r *Run) lineApproved(step *offer) bool {
	line := step.journey.proposal.Line
	return r.approvedLine != 0 && line != nil && line.Number == r.approvedLine
}

// send is the only way to the machine. The move is in the journal before anything is touched.
func (r *Run) send() {
	step := r.next
	if err := cmp.Or(checkMove(r.task.Space, r.present(), step.X), r.ranges.check(r.task.Space, r.present(), step.X)); err != nil {
		r.fail(fmt.Errorf("the guard stopped a move, which is a fault in Vernier: %w", err))
		return
	}
	entry := journal.Entry{
		Kind: journal.Move, ID: r.nextID(), X: r.task.Space.Values(step.X), Why: step.Why,
		Purpose: string(step.journey.purpose), Walk: !step.arrives(), Onward: r.onward(step), Question: r.atDesk,
		Expected: orNull(step.Expected.Mean), ExpectedSD: orNull(step.Expected.SD),
	}
	if step.arrives() {
		entry.Asked = r.asked(&step.journey)
	}
	if line := step.journey.proposal.Line; line != nil && step.arrives() {
		if !r.writeLine(line) {
			return
		}
		entry.Line = line.Number
		if r.drawn && r.line != nil {
			entry.RegretBound = orNull(r.line.RegretBound)
		}
	}
	if !r.write(entry) {
		return
	}
	r.next, r.sent, r.sentAt, r.journey = nil, step, time.Now(), nil
	if !step.arrives() {
		r.journey = &step.journey
	}
	if r.single {
		r.paused, r.single = true, false
	}
	if r.task.Parallel > 1 {
		r.sent = nil
		r.dispatch(step)
	} else if evaluator, number := r.evaluator, r.evaluations+1; evaluator != nil {
		r.spawn(true, func(ctx context.Context) (func(), error) {
			result := evaluator.Measure(ctx, number, slices.Clone(step.X))
			if result.Failure != "" && ctx.Err() != nil {
				return nil, ctx.Err() // abandoned, which says nothing about the point
			}
			return func() { r.receive(result) }, nil
		})
	}
}

// writeLine records a line once, and keeps the method's own pointer to hand back to it.
func (r *Run) writeLine(line *engine.Line) bool {
	if known := r.lines[line.Number]; known != line && !reflect.DeepEqual(known, line) {
		entry := journal.Entry{Kind: journal.Line, Line: line.Number, Origin: r.named(line.Origin), Direction: r.named(line.Direction), Oracle: line.Oracle}
		if !r.write(entry) {
			return false
		}
	}
	r.lines[line.Number] = line
	return true
}

// receive takes the result of the step that was sent last.
func (r *Run) receive(result objectives.Result) {
	if result.Upset != nil {
		r.receiveUpset(result)
		return
	}
	step := r.sent
	r.sent = nil
	r.receiveFor(r.last.id, step, result)
}

// receiveFor records the result of a move, and only then acts on it.
func (r *Run) receiveFor(id int, step *offer, result objectives.Result) {
	entry := r.resultEntry(r.pending[id], result)
	if !r.write(entry) {
		r.logf(Warning, "this result could not be recorded: %v", entry.Readings)
		return
	}
	r.assessed, r.drawn = false, false
	m := &r.measurements[len(r.measurements)-1]
	if step.journey.purpose == search {
		r.refusals = 0
	}
	if m.Failure == "" {
		r.failures = 0
	} else {
		if r.failures++; r.task.Parallel > 1 {
			r.failures = r.failedInARow(id)
		}
		r.logf(Warning, "measurement %d failed: %s", m.Index, m.Failure)
	}
	switch unsafe := r.task.Safe && !r.visits[len(r.visits)-1].within; {
	case r.receiveOwn(step, m):
	case unsafe:
		alarm := r.breach(m)
		if m.Crossed || m.Failure == "" {
			r.logf(Warning, "%s", alarm)
		}
		r.retreat(alarm)
	case step.arrives() && step.journey.purpose == r.errand:
		r.arrive()
	case m.Failure != "" && r.journey != nil && r.journey.purpose == search:
		r.reject(r.journey, "guard", "a measurement failed on the way there")
		r.journey = nil
	}
	if r.failures >= maxFailures {
		r.halt(fmt.Errorf("%d measurements in a row failed, the last with: %s. Check the evaluator, then go on", r.failures, m.Failure))
	}
}

// resultEntry keeps what is sound of a result, whatever the evaluator or the operator gave.
func (r *Run) resultEntry(sent *move, result objectives.Result) journal.Entry {
	entry := journal.Entry{Kind: journal.Result, ID: sent.id, Failure: result.Failure, Readings: map[string]float64{}}
	for name, value := range result.Readings {
		if engine.Finite(value) {
			entry.Readings[name] = value
		}
	}
	if _, ok := entry.Readings[r.task.Objective.Name]; !ok && entry.Failure == "" {
		entry.Failure = "no reading of " + r.task.Objective.Name
	}
	x := result.Reached
	if len(x) == r.task.Dim() && !slices.Equal(x, sent.x) && !slices.ContainsFunc(x, func(x float64) bool { return !engine.Finite(x) }) {
		entry.Reached = r.task.Space.Values(x)
	}
	return entry
}
