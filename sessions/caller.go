package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// ErrFinished is Next's answer when the budget is spent or nothing is left to measure.
var ErrFinished = errors.New("the run is finished")

// CallerRun is a run whose caller measures. It has the core and the guard of any headless run, but its
// loop turns only within a call. One goroutine uses it at a time.
type CallerRun struct {
	loop *loop
	// heard is the serial of the last event that Warnings has been through.
	heard int
}

// OpenForCaller makes the changes that a request calls for, and puts the run where it stood. Rows are
// imported first. The writer may be nil; unless there is an error, Close closes it.
func OpenForCaller(r *record.Record, writer *journal.Writer, request Amendments, rows []objectives.Row) (*CallerRun, error) {
	if err := errors.Join(obstacles(r.Definition, true)...); err != nil {
		return nil, err
	}
	entries, plan, err := request.entries(r, caller{})
	if err != nil {
		return nil, err
	}
	c, err := newCore(r, plan, nil, caller{}, 0)
	if err == nil {
		err = importRows(r, writer, rows)
	}
	if err != nil {
		return nil, err
	}
	run := &CallerRun{loop: newLoop(c, NewHub(), writer, nil)}
	run.loop.step(resumed{entries: entries, reopen: true})
	run.heard = c.out.serial
	if err := run.fault(); err != nil {
		return nil, err
	}
	return run, nil
}

// Notices says where the method falls short of the problem.
func (r *CallerRun) Notices() []string {
	return MethodNotices(r.loop.core.record.Definition, r.loop.core.method.plan)
}

// Next returns the oldest open moves, after it has had more worked out and recorded until there are so
// many or the run has no more to give. A halt is reported once, and the call after it goes on.
func (r *CallerRun) Next(ctx context.Context, count int) ([]*record.Move, error) {
	c := r.loop.core
	if len(c.record.Open()) < count {
		if err := r.turn(ctx, demandSteps); err != nil {
			return nil, err
		}
	}
	switch open := c.record.Open(); {
	case c.hold.kind == halted:
		defer c.hold.lift()
		return nil, c.hold.err
	case len(open) > 0:
		return open[:min(count, len(open))], r.fault()
	}
	return nil, fmt.Errorf("%w: %s", ErrFinished, c.reason())
}

// Wait is for a caller who measures as soon as it has a move. While the machine is not ready it waits
// as a headless run does, and likewise gives up.
func (r *CallerRun) Wait(ctx context.Context) error {
	c := r.loop.core
	switch outage := c.record.Outage; {
	case outage == nil || c.record.Last.Purpose != record.Wait:
		return nil
	case outlastsGiveUp(c.record):
		r.loop.step(gaveUp{})
		defer c.hold.lift()
		return c.hold.err
	}
	select {
	case <-time.After(c.record.Definition.Evaluator.RetryAfter()):
	case <-ctx.Done():
	}
	return ctx.Err()
}

type gaveUp struct{}

func (gaveUp) apply(c *core) { c.halt(explainGivingUp(c.record)) }

// Answer records the result of an open move.
func (r *CallerRun) Answer(id int, result objectives.Result) error {
	if err := r.fault(); err != nil {
		return err
	}
	r.loop.step(measured{id, result})
	return r.fault()
}

// Replace puts another result in place of a trial's. Nobody can be asked first, so a risk becomes a warning.
func (r *CallerRun) Replace(trial *record.Trial, result objectives.Result) error {
	r.loop.step(replaced{trial, result})
	return r.fault()
}

type replaced struct {
	trial  *record.Trial
	result objectives.Result
}

func (e replaced) apply(c *core) {
	task := &c.record.Task
	entry := resultEntry(task, e.trial.Move, e.result)
	entry.Kind, entry.ID, entry.Measurement, entry.Reached = journal.Replace, 0, e.trial.Index, task.Space.Values(e.trial.Move.X)
	if usable(task, e.result.Reached) {
		reached, _, _ := record.Credible(task.Space, e.trial.Move.X, e.result.Reached)
		entry.Reached = task.Space.Values(reached)
	}
	risk := readingsRisk(NewSnapshot(c.record, nil), e.trial.Index, func(*record.Measurement) map[string]float64 { return entry.Readings })
	if risk != "" {
		c.out.logf(Warning, "%s", risk)
	}
	c.out.confirmed = risk != ""
	if err := commit(c, entry); err != nil {
		c.fail(err)
	}
	c.out.confirmed = false
}

// Summary sums up the run. With an error it holds the last recommendation made.
func (r *CallerRun) Summary(ctx context.Context) (Summary, error) {
	err := r.turn(ctx, demandRecommendation)
	summary := r.loop.core.summary()
	summary.Live = false // nothing runs between calls
	return summary, err
}

// turn runs the loop until it has done all that it can for a demand.
func (r *CallerRun) turn(ctx context.Context, d demand) error {
	l := r.loop
	if ctx.Err() == nil {
		l.step(demanded{d})
	}
	for l.core.method.busy && l.core.state != Stopped && ctx.Err() == nil {
		l.step(l.wait(ctx)...)
	}
	l.step(demanded{demandNothing})
	return cmp.Or(r.fault(), ctx.Err())
}

// demanded says how far a caller wants the run to go.
type demanded struct{ demand demand }

func (e demanded) apply(c *core) {
	c.driver = caller{e.demand}
	if e.demand == demandNothing {
		c.cancelWork()
	}
}

func (r *CallerRun) fault() error {
	if end := r.loop.core.end; end != nil {
		return end.err
	}
	return nil
}

// Warnings returns those that have been logged since the last call.
func (r *CallerRun) Warnings() (warnings []string) {
	out := &r.loop.core.out
	for _, event := range out.events {
		if event.Serial > r.heard && event.Kind == Warning {
			warnings = append(warnings, event.Text)
		}
	}
	r.heard = out.serial
	return warnings
}

// Close lets go of the journal. An open move stays open.
func (r *CallerRun) Close() error {
	r.loop.core.end = nil // an earlier call has reported it
	r.loop.core.hold.lift()
	r.loop.close()
	return r.fault()
}
