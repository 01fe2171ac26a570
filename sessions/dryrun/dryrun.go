// Package dryrun works out one moment of a simulated run from the moves that led to it. It uses a live
// run's record and planner, but no loop, file or program, so a moment can be worked out afresh for any settings.
package dryrun

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// Run is a method on a problem that has a Truth, and the moves so far.
type Run struct {
	Definition *objectives.Definition
	Method     string
	Settings   engine.Settings
	Budget     int
	Seed       uint64
	Moves      []Move
}

// Move is one measurement. The zero value is left to the method.
type Move struct {
	X       engine.Point
	Why     string
	Purpose record.Purpose
	Line    *engine.Line
	// Best is what was recommended before the move, or nil.
	Best *record.Best
}

// Proposed is the move that a snapshot has on offer. Its Next must not be nil.
func Proposed(s *sessions.Snapshot) Move {
	move := Move{X: s.Next.X, Why: s.Next.Why, Purpose: s.Next.Purpose, Best: s.Best}
	if s.Line != nil && engine.Finite(s.Line.Next) && s.Next.Purpose == record.Search && s.Next.Ahead == 0 {
		move.Line = s.Line.Source
	}
	return move
}

// Play measures the moves, and shows the run before its next one, with the plots asked for. If the method has no
// next one, the snapshot's Reason says why. Play also returns the moves made, with the method's filled in.
func (run Run) Play(ctx context.Context, requests []plots.Request) (_ *sessions.Snapshot, made []Move, err error) {
	defer panics.Recover(&err, "the method")
	header := journal.Header{Method: run.Method, Chosen: run.Method, Settings: run.Settings, Seed: run.Seed, Budget: run.Budget}
	p := &player{record: record.New("", header, run.Definition), simulation: builtin.Evaluator(run.Definition, run.Seed)}
	if p.plan, err = methods.Choose(run.Method, p.record.Task, run.Settings); err != nil {
		return nil, nil, err
	}
	for _, move := range run.Moves {
		if move.X == nil {
			s, err := p.look(ctx, nil)
			if err != nil {
				return nil, nil, err
			} else if s.Next == nil {
				continue
			}
			move = Proposed(s)
		}
		if err := p.measure(ctx, move); err != nil {
			return nil, nil, err
		}
		made = append(made, move)
	}
	s, err := p.look(ctx, requests)
	return s, slices.Clip(made), err
}

// player is a Run while it is being played.
type player struct {
	record     *record.Record
	plan       *methods.Plan
	optimizer  planner.Optimizer
	simulation objectives.Evaluator
}

func (p *player) measure(ctx context.Context, move Move) error {
	r, space := p.record, p.record.Task.Space
	sent := journal.Entry{Kind: journal.Move, ID: r.NextID(), X: space.Values(move.X), Why: move.Why, Purpose: string(move.Purpose)}
	err := p.recommend(move.Best)
	if line := move.Line; line != nil {
		sent.Line, r.Lines[line.Number] = line.Number, line
	}
	readings := p.simulation.Measure(ctx, r.Taken()+1, move.X).Readings
	result := journal.Entry{Kind: journal.Result, ID: sent.ID, Readings: readings}
	if name := r.Task.Objective.Name; math.IsNaN(readings[name]) {
		result.Failure, result.Readings = "the function has no value there", nil
	}
	return errors.Join(err, r.Apply(sent), r.Apply(result))
}

// recommend records a recommendation, from which the regret follows.
func (p *player) recommend(best *record.Best) error {
	if best == nil || p.record.Best.Same(best) {
		return nil
	}
	return p.record.Apply(journal.Entry{
		Kind: journal.Best, X: p.record.Task.Space.Values(best.X), Objective: journal.Optional(best.Objective), SD: journal.Optional(best.SD),
	})
}

// look shows the run as it stands.
func (p *player) look(ctx context.Context, requests []plots.Request) (*sessions.Snapshot, error) {
	r, o := p.record, &p.optimizer
	best, err := planner.Recommend(ctx, o, planner.NewSituation(r, p.plan, nil))
	if err = errors.Join(err, p.recommend(best)); err != nil {
		return nil, err
	}
	offer, why, err := p.propose(ctx, best)
	if err != nil {
		return nil, err
	}
	s, now := sessions.NewSnapshot(r, p.plan), planner.NewSituation(r, p.plan, best)
	s.State, s.Reason, s.Best, s.Offers = sessions.Paused, why, best, plots.Offered(o.Method, r.Definition.Truth)
	if best != nil {
		best.Regret = r.RegretOf(best)
	}
	if offer != nil {
		s.Next = &offer.Step
	}
	if s.Line, s.Slices, err = plots.DrawLine(ctx, o, now); err != nil {
		return nil, err
	}
	var line *engine.Line
	if s.Line != nil {
		line = s.Line.Source
	}
	s.Plots, err = plots.NewScene(now, r.Definition.Truth, line).Draw(ctx, o, requests)
	return s, err
}

// mostRefusals is how many proposals in a row the guard may refuse before the method counts as stuck.
const mostRefusals = 10

// propose works out the next step, which in a safe run is back to the best point after a crossing; or else why there is none.
func (p *player) propose(ctx context.Context, best *record.Best) (offer *planner.Offer, why string, err error) {
	r, request := p.record, planner.Request{Purpose: record.Search}
	if last := r.Trials.Newest(); r.Task.Safe && last != nil && !last.Within && last.Purpose != record.Retreat && best != nil {
		request.Purpose = record.Retreat
	}
	for range mostRefusals {
		offer, err = planner.Next(ctx, &p.optimizer, planner.NewSituation(r, p.plan, best), request)
		refusal, refused := errors.AsType[*planner.NoRouteError](err)
		_, unsafe := errors.AsType[*engine.UnsafeStartError](err)
		switch {
		case errors.Is(err, engine.ErrExhausted):
			return nil, err.Error(), nil
		case unsafe || errors.Is(err, planner.ErrStranded) || refused && refusal.Walk.Purpose != record.Search:
			return nil, "no point is known to be safe", nil
		case !refused:
			return offer, "", err
		}
		walk := &refusal.Walk
		if err := r.Apply(journal.Entry{Kind: journal.Reject, X: r.Task.Space.Values(walk.To), Asked: walk.Asked(r.Task.Space)}); err != nil {
			return nil, "", err
		}
	}
	return nil, "none of the method's proposals is known to be safe", nil
}
