// Package asktell is a run whose caller measures: it asks for a setting, and tells what that gave.
// The journal holds all state, so each call may come from a new process.
package asktell

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// Run is an open run. One goroutine uses it at a time.
type Run struct {
	// Count is the most questions that Ask may be asked for.
	Count   int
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

// Ask returns up to count open questions, the oldest first, and at least one. Once there is none, its
// error is sessions.ErrFinished. The count is at most that of the Config.
func (r *Run) Ask(ctx context.Context, count int) (questions []Question, err error) {
	moves, err := r.run.Next(ctx, count)
	for _, move := range moves {
		questions = append(questions, Question{move.ID, slices.Clone(move.X)})
	}
	return questions, err
}

// Announce gives the context in which the next questions will be measured. Their answers need not repeat it.
func (r *Run) Announce(values map[string]float64) error { return r.run.Announce(values) }

// Wait holds a caller back between two looks at a machine that is not ready, and ends the wait with an
// error after the problem's give_up.
func (r *Run) Wait(ctx context.Context) error { return r.run.Wait(ctx) }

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
