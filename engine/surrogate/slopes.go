package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Lengthscale is the objective's lengthscale along a direction of length 1.
func (m *Model) Lengthscale(direction []float64) float64 {
	return along(m.Objective().Lengthscales, direction)
}

// Descent is the direction in which the objective's mean falls fastest from x (LineBO paper,
// algorithm 4, line 8). It is not normalised.
func (m *Model) Descent(x []float64) []float64 {
	descent := make([]float64, len(x))
	m.Objective().Surface(0).Mean(x, descent)
	floats.Scale(-1, descent)
	return descent
}

// FirstStep is a distance along a direction that even the steepest limit should let a point with
// room to spare take. It is infinite if no limit must hold.
func (m *Model) FirstStep(direction []float64) float64 {
	step := math.Inf(1)
	for _, g := range m.groups {
		for k, r := range g.readings {
			if m.task.Safe && r >= 0 {
				step = min(step, 0.03*along(g.gp.Lengthscales, direction)/g.gp.Outputs[k].Scale)
			}
		}
	}
	return step
}

func along(lengthscales, direction []float64) float64 {
	sum := 0.0
	for i, l := range lengthscales {
		sum += direction[i] * direction[i] / (l * l)
	}
	return 1 / math.Sqrt(sum)
}
