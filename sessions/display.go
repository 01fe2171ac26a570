package sessions

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// maxEventText bounds a line of the log, in bytes.
const maxEventText = 2000

// display is what snapshots show beside the record. It has no effect on the run.
type display struct {
	// watched is true if a client draws slices; drawn, if they are up to date.
	watched, drawn bool
	line           *Line
	slices         []Slice
	// drawnFrom is the revision of the record that they show.
	drawnFrom int
	// shown lags the record until a measurement's regret is known, as snapshots never change.
	shown    tally
	warnings []string
	events   []Event
	serial   int
}

func (r *Run) logf(kind EventKind, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if kind == Output && len(text) > maxEventText {
		text = text[:maxEventText] + "..."
	}
	r.serial++
	r.events = appendTail(r.events, Event{r.serial, r.evaluations, kind, text, r.sender})
}

// warn logs the warnings when there were fewer before. Their figures may change with each step.
func (r *Run) warn(warnings []string) {
	for _, warning := range warnings {
		if len(warnings) > len(r.warnings) && !slices.Contains(r.warnings, warning) {
			r.logf(Warning, "%s", warning)
		}
	}
	r.warnings = warnings
}

// seal lets snapshots show every measurement so far.
func (r *Run) seal() { r.shown, r.sealed = r.tally, len(r.measurements) }

func (r *Run) recommendation() *Best {
	if r.recommended == nil {
		return nil
	}
	return &r.recommended.Best
}

func (r *Run) snapshot() *Snapshot {
	s := &Snapshot{
		Problem: r.problem, Observables: r.def.Observables, Method: r.chosen, Choice: r.choice,
		Settings: r.plan.Settings, Journal: r.path, Seed: r.task.Seed,
		Approval: r.approval, Manual: r.evaluator == nil, Repeats: max(r.def.Evaluator.Repeats, 1), Pace: r.pace,
		Budget: r.task.Budget, Evaluations: r.shown.evaluations, Failed: r.shown.failed, Violations: r.shown.violations,
		Measurements: slices.Clip(r.shown.measurements), Optimum: math.NaN(),
		Start: r.start(), Present: r.present(), Best: r.recommendation(), Line: r.line, Slices: r.slices,
		Tunable: r.plan.Spec.Settings, Aims: r.aims, Ranges: r.ranges, Revision: r.revision, Verdict: r.verdict,
		Offers: r.offered, Sights: r.sights,
		Warnings: r.warnings, Events: slices.Clip(r.events), Company: r.company,
	}
	s.State, s.Reason = r.state()
	s.UnderWay = len(r.underWay)
	if r.def.Truth != nil {
		s.Optimum = r.def.Truth.Optimum
	}
	if r.errand == byOperator {
		s.Own = &OwnPoint{Sliding: r.own.line != nil && !r.own.approved, Approved: r.own.approved}
	}
	s.Oracles = oraclesOf(r.plan)
	s.LineApproved = r.approval && r.approvedLine != 0
	if step := cmp.Or(r.sent, r.next); step != nil {
		s.Next, s.LineApproved = &step.Step, r.approval && r.lineApproved(step)
	}
	return s
}

func (r *Run) state() (State, string) {
	switch {
	case r.sent != nil && r.evaluator == nil:
		return AwaitingReadings, ""
	case r.sent != nil:
		return Measuring, ""
	case !r.assessed:
		return Thinking, ""
	case r.finished() && r.trouble == nil:
		return Finished, r.whyFinished()
	case r.paused:
		return Paused, r.reason
	case r.next != nil && r.job == nil && r.needsApproval() && r.errand == retreat:
		return AwaitingApproval, r.alarm
	case r.next != nil && r.job == nil && r.needsApproval():
		return AwaitingApproval, ""
	case len(r.underWay) > 0:
		return Measuring, ""
	}
	return Thinking, ""
}

func (r *Run) whyFinished() string {
	switch {
	case r.remaining() > 0:
		return engine.ErrExhausted.Error()
	case r.errand == retreat:
		return r.alarm + ", and no budget is left to go back: extend it"
	}
	return "the budget is spent"
}

func (r *Run) lastSnapshot() *Snapshot {
	s := r.snapshot()
	s.State, s.Next, s.Reason = Stopped, nil, "stopped"
	if r.fault != nil {
		s.Reason = r.fault.Error()
	} else if r.finished() {
		s.Reason = r.whyFinished()
	}
	return s
}

// draw has the model sliced along the current line.
func (r *Run) draw() {
	s, m, problem := r.situation(r.plan, r.recommended), r.model, r.problem
	searching := r.next != nil && r.next.journey.purpose == search
	own := ownPoint{}
	if r.errand == byOperator {
		own = r.own
	}
	r.spawn(false, func(ctx context.Context) (func(), error) {
		if err := m.catchUp(ctx, s); err != nil {
			return nil, err
		}
		slice, err := m.slice(ctx)
		if slice == nil || err != nil {
			return func() {
				if r.drawn = true; r.drawnFrom != s.revision {
					r.line, r.slices = nil, nil // they show a model that is no more
				}
			}, err
		}
		line, curves := viewLine(problem.Space, slice), viewSlices(problem, s.task.Limits, slice)
		if own.line != nil && own.line.Number == line.Number {
			line.Next, line.source = own.t, own.line
		} else if !searching {
			line.Next = math.NaN()
		}
		return func() { r.drawn, r.drawnFrom, r.line, r.slices = true, s.revision, line, curves }, nil
	})
}
