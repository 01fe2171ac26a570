// Package asktell is a run whose caller measures: it asks for a setting, and tells what that gave.
// The journal holds all state, so each call may come from a new process.
package asktell

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// Run is an open run. One goroutine uses it at a time.
type Run struct {
	run     *sessions.CallerRun
	record  *record.Record
	notices []string
}

// Question is a setting that has passed the guard and awaits its readings.
type Question struct {
	ID int
	X  engine.Point
}

// AnswerError is an answer that was refused. Nothing has changed.
type AnswerError struct{ error }

func (e AnswerError) Unwrap() error { return e.error }

// Definition is the problem as the run holds it.
func (r *Run) Definition() *objectives.Definition { return r.record.Definition }

// Ask returns the open question, or else the next. Once there is none, its error is sessions.ErrFinished.
func (r *Run) Ask(ctx context.Context) (Question, error) {
	move, err := r.run.Next(ctx)
	if err != nil {
		return Question{}, err
	}
	return Question{move.ID, slices.Clone(move.X)}, nil
}

// Wait holds a caller back between two looks at a machine that is not ready, and ends the wait with an
// error after the problem's give_up.
func (r *Run) Wait(ctx context.Context) error { return r.run.Wait(ctx) }

// Tell records the answer to the open question. The same answer to an earlier one changes nothing.
func (r *Run) Tell(id int, answer Reply) error {
	if !r.record.Unanswered() || id != r.record.Last.ID {
		return r.tellAgain(id, answer)
	}
	result, err := answer.result(r.Definition(), r.record.Last.X)
	if err != nil {
		return AnswerError{fmt.Errorf("%w. Question %d is still open", err, id)}
	}
	return r.run.Answer(result)
}

// tellAgain deals with an answer to anything but the open question.
func (r *Run) tellAgain(id int, answer Reply) error {
	state := "no question is open: ask for the next"
	if r.record.Unanswered() {
		state = fmt.Sprintf("the open question is %d", r.record.Last.ID)
	}
	i := slices.IndexFunc(r.record.Trials, func(t record.Trial) bool { return t.ID == id })
	switch {
	case i < 0 && r.record.Pending[id] != nil:
		return AnswerError{fmt.Errorf("question %d was dropped when the run went on without it; %s", id, state)}
	case (i < 0 || r.record.Trials[i].Void()) && id > 0 && id < r.record.NextID():
		return r.tellVoidAgain(id, answer, state)
	case i < 0:
		return AnswerError{fmt.Errorf("there is no question %d; %s", id, state)}
	}
	trial := &r.record.Trials[i]
	m := &r.record.Measurements[trial.Index-1]
	told := cmp.Or(m.Original, &record.Original{Readings: m.Readings, Failure: m.Failure})
	result, err := answer.result(r.Definition(), trial.X)
	reached := trial.X
	if result.Reached != nil {
		reached, _, _ = record.Credible(r.record.Task.Space, trial.X, result.Reached)
	}
	sameReadings := result.Failure == told.Failure && maps.Equal(result.Readings, told.Readings) && slices.Equal(reached, m.X)
	// The last of a setting's void answers is recorded as a failure.
	sameVoid := told.Failure != "" && r.Definition().NotReady(result) != ""
	if err != nil || !sameReadings && !sameVoid {
		return AnswerError{fmt.Errorf("question %d already has a different answer, which stands; %s", id, state)}
	}
	r.notices = append(r.notices, fmt.Sprintf("question %d already has this answer", id))
	return nil
}

// tellVoidAgain deals with an answer to a question that was void. Any void answer counts as the same.
func (r *Run) tellVoidAgain(id int, answer Reply, state string) error {
	result, err := answer.result(r.Definition(), r.record.Last.X)
	if err != nil || r.Definition().NotReady(result) == "" {
		return AnswerError{fmt.Errorf("question %d is closed, since the machine was not ready for it; %s", id, state)}
	}
	r.notices = append(r.notices, fmt.Sprintf("question %d already has this answer", id))
	return nil
}

// Summary sums up the run. With an error it holds the last recommendation made.
func (r *Run) Summary(ctx context.Context) (sessions.Summary, error) { return r.run.Summary(ctx) }

// Notices returns the warnings that have come since the last call.
func (r *Run) Notices() []string {
	notices := append(r.notices, r.run.Warnings()...)
	r.notices = nil
	return notices
}

// Close lets go of the journal. An open question stays open.
func (r *Run) Close() error { return r.run.Close() }
