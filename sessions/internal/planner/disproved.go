package planner

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// An imported row may be out of date or mistyped. If it stays the best, the run measures there, and
// drops the row if the readings disagree.

const (
	// The check comes once this share of the budget is spent: by then the search has had its chance to
	// beat the row, and it still has time to look elsewhere.
	checkAfter = 0.5
	// leastBudgetToCheck spares a run that cannot afford a measurement or two for it.
	leastBudgetToCheck = 10
	// A difference under this share of the objective's range is the rounding of a table.
	negligibleShare = 0.01
)

// Disproof is an imported row that the run's own readings at its settings contradict.
type Disproof struct {
	// Index is that of the row's Measurement.
	Index int
	Why   string
}

// Disprove compares the imported rows at the newest trial's settings with the run's readings there.
// It returns nil if they agree, or if the noise is not known yet.
func Disprove(s *Situation) *Disproof {
	last := s.Trials.Newest()
	if last == nil || s.Imported == 0 || last.Failed {
		return nil
	}
	for _, row := range s.rowsAt(last.U) {
		own := s.objectivesAt(last.U)
		mean := stat.Mean(own, nil)
		noise := s.Trials.Scatter(s.Problem, s.Task.Objective.Name) * math.Sqrt(1+1/float64(len(own)))
		if gap := math.Abs(mean - row.Objective); gap > noise && gap > s.negligible() {
			brief := func(y float64) string { return engine.Rounded(y, gap/100) }
			return &Disproof{row.Index, fmt.Sprintf("the imported %s at %s now reads %s", brief(row.Objective), s.Task.Space.Describe(row.X), brief(mean))}
		}
	}
	return nil
}

// BestNeedsCheck reports whether the recommendation is an imported row that the run has not measured,
// or has measured once with another result and no noise to judge that by. A run that is about to stop
// for want of a gain checks at once.
func (s *Situation) BestNeedsCheck() bool {
	due := s.Stalled || float64(s.Evaluations) >= checkAfter*float64(s.Task.Budget)
	if s.Imported == 0 || s.Best == nil || s.Task.Budget < leastBudgetToCheck || !due {
		return false
	}
	u := s.Task.Space.Encode(s.Best.X)
	rows := s.rowsAt(u)
	if len(rows) == 0 || s.rejected(u) {
		return false
	}
	own := s.objectivesAt(u)
	if len(own) == 1 && s.tried(s.home()) == 1 {
		return math.Abs(own[0]-rows[0].Objective) > s.negligible() && math.IsNaN(s.Trials.Scatter(s.Problem, s.Task.Objective.Name))
	}
	return s.tried(s.home()) == 0
}

// rowsAt lists the imported rows at a point of the unit cube that have an objective and were never disproved.
func (s *Situation) rowsAt(u []float64) (rows []*record.Measurement) {
	for m, f := range s.ImportedRows() {
		if !m.Disproved && !math.IsNaN(m.Objective) && engine.SamePoint(f.Observation.X, u) {
			rows = append(rows, m)
		}
	}
	return rows
}

// objectivesAt lists the run's own readings of the objective at a point of the unit cube.
func (s *Situation) objectivesAt(u []float64) (readings []float64) {
	for _, t := range s.Trials {
		if !t.Failed && !t.Excluded && engine.SamePoint(t.U, u) {
			readings = append(readings, t.Readings[s.Task.Objective.Name])
		}
	}
	return readings
}

// negligible is the least difference of the objective that can disprove a row.
func (s *Situation) negligible() float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for i := range s.Measurements {
		if y := s.Measurements[i].Objective; !math.IsNaN(y) {
			low, high = min(low, y), max(high, y)
		}
	}
	return negligibleShare * (high - low)
}
