package sessions

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// resolution is the least change of the objective worth showing: a thousandth of the median gap
// between the latest readings, which shrinks as a run closes in. It is NaN while there is no gap.
func resolution(measurements []record.Measurement) float64 {
	var gaps []float64
	recent := tail(measurements, 20)
	for i := 1; i < len(recent); i++ {
		if gap := math.Abs(recent[i].Objective - recent[i-1].Objective); gap > 0 && engine.Finite(gap) {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return math.NaN()
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2] / 1000
}

// ObjectiveText writes a value of the objective with the digits that show the run's progress.
func (s *Snapshot) ObjectiveText(y float64) string {
	return engine.Rounded(y, resolution(s.Measurements))
}
