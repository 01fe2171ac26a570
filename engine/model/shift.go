package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// shift says how well today's readings fix the objective's shift since the last earlier run. A fit takes that shift for
// exact, so this is Laplace's approximation: a reading is linear in the shift, by the mean's slope at its point.
type shift struct {
	process *Process
	surface *gp.Surface
	// factor is the Cholesky factor of the precision of the unknowns: the shift, the level and the height.
	factor linalg.Matrix
	// count is the number of results that it allows for.
	count int
}

// Recalls reports whether the objective's process holds earlier results, as of the last Sync.
func (m *Model) Recalls() bool { return m.shift != nil }

func (m *Model) updateShift() {
	if m.past == nil || !m.Ready() || m.shift != nil && m.shift.count == m.absorbed {
		return
	}
	p, dim := m.Objective(), m.task.Dim()
	earlier := countEarlier(p.Results)
	if m.shift = nil; earlier == 0 {
		return
	}
	s := &shift{p, p.Surface(0), linalg.New(dim+2, dim+2), m.absorbed}
	for i, width := range append(slices.Repeat([]float64{runShiftWidth}, dim), runLevelWidth*p.Outputs[0].Scale, runHeightWidth) {
		s.factor.Set(i, i, 1/(width*width))
	}
	for _, o := range p.Results[earlier:] {
		row := s.sensitivity(o.X)
		for i, entry := range row {
			linalg.AddScaled(s.factor.Row(i), entry/math.Pow(p.Noise(0), 2), row)
		}
	}
	if linalg.Cholesky(s.factor) {
		m.shift = s
	}
}

// sensitivity lists the derivatives of the mean at x by the unknowns.
func (s *shift) sensitivity(x []float64) []float64 {
	slope := make([]float64, len(x), len(x)+2)
	mean := s.surface.Mean(x, slope)
	return append(slope, 1, mean)
}

// sd is the deviation that the unknowns add to the mean at x.
func (s *shift) sd(x []float64) float64 {
	row := s.sensitivity(x)
	linalg.SolveLowerVec(s.factor, row)
	return floats.Norm(row, 2)
}

// ShiftInformation is how much a reading at point j would lessen the variance of the shift, in squared lengthscales.
func (f *Forecast) ShiftInformation(j int) float64 {
	s := f.model.shift
	row := s.sensitivity(f.Points[j])
	linalg.SolveLowerVec(s.factor, row)
	variance := floats.Dot(row, row) + math.Pow(s.process.Noise(0), 2)
	linalg.SolveUpperVec(s.factor, row)
	return math.Pow(s.process.Distance(row[:len(f.Points[j])]), 2) / variance
}
