package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// Each line draws how near to its origin a rule's boundary must be for the line to run along it, evenly in
// the logarithm between these distances. So some lines follow a boundary, and others close in on it.
const nearestBoundary, farthestBoundary = 1e-5, 0.1

// rulesKey keeps those draws apart from the directions'.
const rulesKey = 0x201e << 48

// keepRules turns a line to lie within the task's rules, and to move no inactive knob. If nothing is left
// of its direction, the line follows another knob.
func (m *method) keepRules(line *engine.Line) *engine.Line {
	if !m.task.Ruled() {
		return line
	}
	source := engine.Stream(m.task.Seed^rulesKey, line.Number)
	near := nearestBoundary * math.Pow(farthestBoundary/nearestBoundary, source.Float64())
	sign := 1.0
	if line.Oracle == coordinate && source.IntN(2) == 0 {
		sign = -1 // against a boundary, the two ways along a knob turn into different lines
	}
	if m.deflect(line, line.Direction, sign, near) {
		return line
	}
	free := m.task.Box.Free()
	for _, k := range source.Perm(len(free)) {
		axis := make([]float64, m.task.Dim())
		axis[free[k]] = 1
		if m.deflect(line, axis, sign, nearestBoundary) {
			line.Oracle = coordinate
			break
		}
	}
	return line
}

// deflect gives the line the allowed direction nearest to a wanted one, the way of the sign or else the
// other way. It reports false if there is none.
func (m *method) deflect(line *engine.Line, wanted []float64, sign, near float64) bool {
	const negligible = 1e-6 // of a direction of length 1
	for _, sign := range []float64{sign, -sign} {
		direction := m.task.Domain().Deflect(line.Origin, floats.ScaleTo(slices.Clone(wanted), sign, wanted), near)
		length := floats.Norm(direction, 2)
		if !(length > negligible) {
			continue
		}
		for i := range direction {
			if math.Abs(direction[i]) < negligible*negligible {
				direction[i] = 0
			} else {
				direction[i] /= sign * length
			}
		}
		line.Direction = direction
		return true
	}
	return false
}
