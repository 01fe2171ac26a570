package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Lengthscale is the objective's lengthscale along a direction of length 1.
func (m *Model) Lengthscale(direction []float64) float64 {
	sum := 0.0
	for i, l := range m.Objective().Lengthscales {
		sum += direction[i] * direction[i] / (l * l)
	}
	return 1 / math.Sqrt(sum)
}

// Descent is the direction in which the objective's mean falls fastest from x (LineBO paper,
// algorithm 4, line 8). It is not normalised.
func (m *Model) Descent(x []float64) []float64 {
	descent := make([]float64, len(x))
	m.Objective().Surface(0).Mean(x, descent)
	floats.Scale(-1, descent)
	return descent
}
