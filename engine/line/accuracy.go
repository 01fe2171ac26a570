package line

import (
	"math"

	"github.com/vernier/vernier/engine"
)

// exactAccuracy is the regret that ends a line without noise, as a share of the prior deviation.
const exactAccuracy = 0.02

// solved is the breaking condition of algorithm 2, within the bounds on a line's measurements.
func (m *method) solved() bool {
	s := m.search
	switch {
	case s.line.Oracle == conjugate && m.largeSafe:
		return s.taken > 1
	case s.line.Oracle == probe || s.line.Oracle == locate || oneStepLines[s.line.Oracle] != "":
		return s.taken > 0
	case m.fewest == 1 && (m.ByParts() || m.coupled() && !m.task.Safe || m.stepsLostInNoise(s.line.Origin)):
		return s.taken > 0 // a second reading on this line would teach less than one on the next
	case s.taken >= m.most:
		return true
	case s.taken < m.fewest || !m.Incumbent.Feasible:
		return false
	}
	first, last := m.interval()
	bound := m.regretBound(first, last)
	if !math.IsNaN(m.accuracy) {
		return m.inUnits(bound) <= m.accuracy
	}
	return (s.taken > 1 || !m.largeSafe) && bound <= max(m.beta*m.model.Noise(), exactAccuracy*m.model.Objective().Outputs[0].Scale)
}

// regretBound is err(x̂) of eq. 4, in the model's units: the lowest upper bound among the points that
// may be measured, less the lowest lower bound there or just beyond.
func (m *method) regretBound(first, last int) float64 {
	f := m.forecast()
	upper, lower := math.Inf(1), math.Inf(1)
	for j := max(first-1, 0); j <= min(last+1, len(f.Points)-1); j++ {
		b := f.Objective(j)
		if j == m.search.origin || j >= first && j <= last && f.Admissible(j) {
			upper = min(upper, b.Mean+m.beta*b.SD)
		}
		if j == m.search.origin || f.Excess(j, -m.beta) <= 0 && !f.Fails(j) {
			lower = min(lower, b.Mean-m.beta*b.SD)
		}
	}
	return upper - lower
}

// inUnits converts a difference of the objective near the incumbent to the task's units.
func (m *method) inUnits(difference float64) float64 {
	return m.model.InUnits(engine.Belief{Mean: m.Incumbent.Belief.Mean, SD: difference}).SD
}
