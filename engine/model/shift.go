package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// Shift says how well today's readings fix the objective's shift since the last earlier run. A fit takes that shift for
// exact, so this is Laplace's approximation: a reading is linear in the shift, by the mean's slope at its point.
type Shift struct {
	process *Process
	surface *gp.Surface
	// factor is the Cholesky factor of the precision of the unknowns: the shift, the level and the height.
	factor linalg.Matrix
	// count is the number of results that it allows for.
	count int
}

// Shift is that of the last Sync. It is nil unless the objective's process holds earlier results.
func (m *Model) Shift() *Shift { return m.shift }

func (m *Model) updateShift() {
	if m.past == nil || !m.Ready() || m.shift != nil && m.shift.count == m.absorbed {
		return
	}
	p, dim := m.Objective(), m.task.Dim()
	earlier := countEarlier(p.Results)
	if m.shift = nil; earlier == 0 {
		return
	}
	s := &Shift{p, p.Surface(0), linalg.New(dim+2, dim+2), m.absorbed}
	for i, width := range append(slices.Repeat([]float64{runShiftWidth}, dim), runLevelWidth*p.Outputs[0].Scale, runHeightWidth) {
		s.factor.Set(i, i, 1/(width*width))
	}
	for _, o := range p.Results[earlier:] {
		_, row := s.sensitivity(o.X)
		for i, entry := range row {
			linalg.AddScaled(s.factor.Row(i), entry/math.Pow(p.Noise(0), 2), row)
		}
	}
	if linalg.Cholesky(s.factor) {
		m.shift = s
	}
}

// sensitivity returns the mean at x, and its derivatives by the unknowns.
func (s *Shift) sensitivity(x []float64) (float64, []float64) {
	slope := make([]float64, len(x), len(x)+2)
	mean := s.surface.Mean(x, slope)
	return mean, append(slope, 1, mean)
}

// sd is the deviation that the unknowns add to the mean at x.
func (s *Shift) sd(x []float64) float64 {
	_, row := s.sensitivity(x)
	linalg.SolveLowerVec(s.factor, row)
	return floats.Norm(row, 2)
}

// Information returns the mean at x, and by how much a reading there would lessen the shift's variance, in squared lengthscales.
func (s *Shift) Information(x []float64) (mean, gain float64) {
	mean, row := s.sensitivity(x)
	linalg.SolveLowerVec(s.factor, row)
	variance := floats.Dot(row, row) + math.Pow(s.process.Noise(0), 2)
	linalg.SolveUpperVec(s.factor, row)
	return mean, math.Pow(s.process.Distance(row[:len(x)]), 2) / variance
}
