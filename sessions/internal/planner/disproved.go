package planner

import (
	"fmt"
	"math"
	"slices"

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

const whyCheck = "check the best imported row"

// Disproof is an imported row that the run's own readings at its settings contradict.
type Disproof struct {
	// Index is that of the row's Measurement.
	Index int
	Why   string
}

// Disprove compares the imported rows with the run's readings at their settings: those of the newest trial, and
// of the recent checks, which a batch may return in any order. It returns nil if they agree, or if the noise is not known yet.
func Disprove(s *Situation) *Disproof {
	if s.Imported == 0 {
		return nil
	}
	recent := s.Trials[max(len(s.Trials)-record.MostOnPlate, 0):]
	for i, t := range slices.Backward(recent) {
		if !t.Failed && (i == len(recent)-1 || t.Why == whyCheck) {
			if disproof := s.disproveAt(t.U); disproof != nil {
				return disproof
			}
		}
	}
	return nil
}

func (s *Situation) disproveAt(u []float64) *Disproof {
	for _, row := range s.rowsAt(u) {
		own := s.objectivesAt(u)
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
	spent := s.Evaluations
	if s.Task.Parallel > 1 {
		spent += s.Task.Parallel // the answer will come only with the whole batch
	}
	due := s.Stalled || float64(spent) >= checkAfter*float64(s.Task.Budget)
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

// checksBest reports whether the next step is that check. A batch cannot wait to see whether a repeat is needed
// for the noise, so it holds two unless that is declared.
func (s *Situation) checksBest(underWay []engine.Point) bool {
	if !s.BestNeedsCheck() {
		return false
	}
	wanted, home := 1, s.home()
	if s.tried(home) == 0 && math.IsNaN(s.Task.Noise) {
		wanted = 2
	}
	return len(slices.DeleteFunc(slices.Clone(underWay), func(x engine.Point) bool { return !slices.Equal(x, home) })) < wanted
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
