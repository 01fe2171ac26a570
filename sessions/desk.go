package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/sessions/journal"
)

// Desk is a run whose caller measures. It has the loop and the guard of any headless run, but the
// loop turns only within a call, on the caller's goroutine. One goroutine uses it at a time.
type Desk struct {
	run *Run
	// failures counts those in a row. The loop does not, since it would halt on recording one.
	failures int
	// heard is the serial of the last event that Notices gave.
	heard   int
	notices []string
}

// Question is a setting that has passed the guard and awaits its readings.
type Question struct {
	ID int
	X  engine.Point
}

// Reply is what a caller says of a question.
type Reply struct {
	// Text is what an evaluator would print. It may be empty if there is a Failure.
	Text    string
	Failure string
}

var (
	// ErrFinished is Ask's answer when the budget is spent or nothing is left to measure.
	ErrFinished = errors.New("the run is finished")
	// ErrNoObjective marks an answer that has neither the objective nor a failure.
	ErrNoObjective = errors.New("the objective is missing")
)

// AnswerError is an answer that was refused. Nothing has changed.
type AnswerError struct{ error }

func (e AnswerError) Unwrap() error { return e.error }

// Definition is the problem as the run holds it.
func (d *Desk) Definition() *objectives.Definition { return d.run.def }

// Ask returns the open question, or else has the loop work out the next.
func (d *Desk) Ask(ctx context.Context) (Question, error) {
	r := d.run
	if d.failures >= maxFailures && !r.unanswered() && r.remaining() > 0 {
		return Question{}, d.reportFailures()
	}
	err := d.turn(ctx, func() bool { return r.unanswered() }, func() { r.advance() })
	switch {
	case err != nil:
		return Question{}, err
	case !r.unanswered():
		return Question{}, fmt.Errorf("%w: %s", ErrFinished, r.whyFinished())
	}
	return Question{r.last.id, slices.Clone(r.last.x)}, nil
}

// turn runs the loop until it has reached a state or ended.
func (d *Desk) turn(ctx context.Context, reached func() bool, advance func()) error {
	r := d.run
	defer context.AfterFunc(ctx, r.hub.signal)()
	r.contain(func() {
		for !reached() && !r.ending && ctx.Err() == nil {
			if advance(); !reached() && !r.ending {
				r.sleep(0)
			}
		}
	})
	if r.fault == nil && ctx.Err() != nil {
		r.dropThought()
		return ctx.Err()
	}
	return r.fault
}

// reportFailures stops a caller once after a row of failures, as it would a headless run.
func (d *Desk) reportFailures() error {
	r := d.run
	err := fmt.Errorf("%d measurements in a row failed, the last with: %s. Check the set-up, then ask again", d.failures, r.measurements[len(r.measurements)-1].Failure)
	d.failures = 0
	r.withdraw()
	r.write(journal.Entry{Kind: journal.Action, Action: haltAction})
	return errors.Join(err, r.fault)
}

// Tell records the answer to the open question. The same answer to an earlier one changes nothing.
func (d *Desk) Tell(id int, answer Reply) error {
	r := d.run
	if r.fault != nil {
		return r.fault
	}
	if !r.unanswered() || id != r.last.id {
		return d.retell(id, answer)
	}
	result, err := answer.result(r.def, r.last.x)
	if err != nil {
		return AnswerError{fmt.Errorf("%w. Question %d is still open", err, id)}
	}
	if d.failures++; result.Failure == "" {
		d.failures = 0
	}
	r.failures = 0
	r.contain(func() { r.receive(result) })
	return r.fault
}

// retell deals with an answer to anything but the open question.
func (d *Desk) retell(id int, answer Reply) error {
	r := d.run
	state := "no question is open: ask for the next"
	if r.unanswered() {
		state = fmt.Sprintf("the open question is %d", r.last.id)
	}
	i := slices.IndexFunc(r.visits, func(v visit) bool { return v.move != nil && v.id == id && id > 0 })
	switch {
	case i < 0 && r.pending[id] != nil:
		return AnswerError{fmt.Errorf("question %d was dropped when the run went on without it; %s", id, state)}
	case i < 0:
		return AnswerError{fmt.Errorf("there is no question %d; %s", id, state)}
	}
	sent, m := r.visits[i].x, &r.measurements[r.imported+i]
	told := cmp.Or(m.Original, &Original{Readings: m.Readings, Failure: m.Failure})
	result, err := answer.result(r.def, sent)
	if result.Reached == nil {
		result.Reached = sent
	}
	if err != nil || result.Failure != told.Failure || !maps.Equal(result.Readings, told.Readings) || !slices.Equal(result.Reached, m.X) {
		return AnswerError{fmt.Errorf("question %d already has a different answer, which stands; %s", id, state)}
	}
	d.notices = append(d.notices, fmt.Sprintf("question %d already has this answer", id))
	return nil
}

// result reads an answer more strictly than an evaluator's reply, since its author can put it right.
func (a Reply) result(def *objectives.Definition, sent engine.Point) (result objectives.Result, err error) {
	if a.Failure != "" && strings.TrimSpace(a.Text) == "" {
		return objectives.Result{Failure: a.Failure}, nil
	}
	if result, err = evaluators.ParseReply(def, sent, a.Text); err != nil {
		return result, err
	}
	known := readingNames(def)
	for _, name := range slices.Sorted(maps.Keys(result.Readings)) {
		if !slices.Contains(known, name) {
			return result, fmt.Errorf("the problem has no reading or variable %.60q: its readings are %s", name, strings.Join(known, ", "))
		}
	}
	_, measured := result.Readings[def.Problem.Objective.Name]
	switch {
	case measured && result.Failure != "":
		return result, errors.New(result.Failure)
	case !measured && a.Failure == "":
		return result, fmt.Errorf("%w: %s", ErrNoObjective, result.Failure)
	}
	result.Failure = a.Failure
	return result, nil
}

func readingNames(def *objectives.Definition) []string {
	names := append([]string{def.Problem.Objective.Name}, def.Observables...)
	for _, c := range def.Problem.Constraints {
		names = append(names, c.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Summary sums up the run. With an error it holds the last recommendation made.
func (d *Desk) Summary(ctx context.Context) (Summary, error) {
	r := d.run
	err := d.turn(ctx, func() bool { return r.assessed }, func() {
		if r.job == nil {
			r.assess()
		}
	})
	summary := r.summarise(r.recommendation())
	summary.Exhausted = r.exhausted
	return summary, err
}

// Notices returns the warnings that have come since the last call.
func (d *Desk) Notices() []string {
	notices := d.notices
	for _, event := range d.run.events {
		if event.Serial > d.heard && event.Kind == Warning {
			notices = append(notices, event.Text)
		}
	}
	d.notices, d.heard = nil, d.run.serial
	return notices
}

// Close lets go of the journal. An open question stays open.
func (d *Desk) Close() error {
	r := d.run
	r.ending, r.fault = true, nil
	r.contain(r.abandonJob)
	r.contain(r.closeJournal)
	return r.fault
}
