package line

import (
	"math/rand/v2"
)

// diagonal names the oracle of a line that moves every knob by its max_step, each a random way.
const diagonal = "diagonal"

// A step is lost in the noise if the curvature that the prior expects changes the objective over it by
// less than this share of the noise.
const lostShare = 0.15

// maxStep is how far knob i may move from x at once, in the unit cube; 0 if any distance will do.
func (m *method) maxStep(i int, x []float64) float64 {
	v := &m.task.Space[i]
	if v.MaxStep == 0 || v.Labels != nil {
		return 0
	}
	return max(v.Encode(v.Decode(x[i])+v.MaxStep)-x[i], 0)
}

// stepsLostInNoise reports whether max_step keeps a line along any one knob too short to show much. A
// reading along a diagonal then tells as much of every knob's slope as one along a knob tells of its own.
func (m *method) stepsLostInNoise(origin []float64) bool {
	objective, free, squares := m.model.Objective(), m.task.Box.Free(), 0.0
	for _, i := range free {
		step := m.maxStep(i, origin) / objective.Lengthscales[i]
		if step == 0 {
			return false
		}
		squares += step * step / float64(len(free))
	}
	return len(free) > 1 && objective.Outputs[0].Scale*squares < lostShare*m.model.Noise()
}

// diagonalDirection moves each knob by its max_step, but to within one of where the machine stands. From
// beside the origin, the step then needs no walk.
func (m *method) diagonalDirection(origin []float64, source *rand.Rand) []float64 {
	const withinRounding = 1 - 1e-6
	direction := make([]float64, len(origin))
	for _, i := range m.task.Box.Free() {
		step := withinRounding * m.maxStep(i, origin)
		direction[i] = step * float64(2*source.IntN(2)-1)
		if m.region.Steps.From != nil {
			offset := m.region.Steps.From[i] - origin[i]
			direction[i] = min(max(direction[i], offset-step), offset+step)
		}
	}
	return direction
}
