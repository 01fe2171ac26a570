// Package planner does a run's slow work, away from its loop: it tells the method the results, asks
// for its recommendation, and works out the next step with the guard's router.
package planner

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// Situation is a record at one moment. Any goroutine may read it while the run goes on.
type Situation struct {
	record.Setup
	record.Results
	objectives.Abilities
	Plan *methods.Plan
	// Best is the last recommendation, or nil.
	Best *record.Best

	// Start is that of the search, and RunStart that of the run. Present is the former until something has been sent.
	Start, RunStart, Present engine.Point
	Position                 record.Position
	Remaining                int
	// Displaced and Unread are those of record.Moves.
	Displaced, Unread bool
	// TrustsImports is true while a safe run leans on imported rows.
	TrustsImports bool
	// Stopping is true once a rule has ended the search, and only the parking is left.
	Stopping bool
	// Stalled is true if the search has gone as long without a gain as the problem allows.
	Stalled bool
}

// NewSituation copies what the planner needs of a record.
func NewSituation(r *record.Record, plan *methods.Plan, best *record.Best) *Situation {
	s := &Situation{
		Setup: r.Setup, Results: r.Results, Abilities: r.Definition.Evaluator.Abilities(), Plan: plan, Best: best,
		Start: r.SearchStart(), RunStart: r.Task.Space.Round(r.Start()), Present: r.Present(), Position: r.Position,
		Displaced: r.Displaced, Unread: r.Unread,
		Remaining: r.Remaining(), TrustsImports: r.TrustsImports(), Stopping: r.Stopping != "", Stalled: r.Stalled(),
	}
	if s.Present == nil {
		s.Present = s.Start
	}
	return s
}

// home is the setting that takes the machine to the recommendation, or nil.
func (s *Situation) home() engine.Point {
	if s.Best == nil {
		return nil
	}
	return guard.Admit(s.Domain(), s.Ranges.Clamp(s.Task.Space.Round(s.Best.X)))
}

// measured reports whether a measurement was taken at a point of the unit cube.
func (s *Situation) measured(u []float64) bool {
	return slices.ContainsFunc(s.Trials, func(t record.Trial) bool { return engine.SamePoint(t.U, u) })
}

// importedAt returns the settings of an imported row at a point of the unit cube, digit for digit;
// nil if there is none that may be sent.
func (s *Situation) importedAt(u []float64) engine.Point {
	for m, f := range s.ImportedRows() {
		if engine.SamePoint(f.Observation.X, u) && guard.CheckMove(s.Task.Space, nil, m.X) == nil && s.Task.Rules.Hold(s.Task.Space, m.X) {
			return m.X
		}
	}
	return nil
}

// tried counts the measurements for which the machine was sent x.
func (s *Situation) tried(x engine.Point) (n int) {
	for i := range s.Trials {
		if slices.Equal(s.Trials[i].Move.X, x) {
			n++
		}
	}
	return n
}

// rejected reports whether a point of the unit cube was ever proposed and not let through.
func (s *Situation) rejected(u []float64) bool {
	return slices.ContainsFunc(s.Feedback, func(f record.Feedback) bool { return engine.SamePoint(f.Rejected, u) })
}
