package descend

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/qp"
)

// The least of this function within the box lies where its crease meets a wall.
func TestBFGSRunsAlongACurvedCrease(t *testing.T) {
	f := func(x, gradient []float64) float64 {
		side := math.Copysign(8, x[1]-x[0]*x[0])
		gradient[0], gradient[1] = -2*side*x[0]-1, side
		return side*(x[1]-x[0]*x[0]) - x[0]
	}
	x := []float64{0.1, 0.5}
	BFGS{Within: qp.Polytope{Low: []float64{0, 0}, High: []float64{0.9, 1}}, Evaluations: 300, FirstStep: 0.01}.Minimize(t.Context(), f, x)
	if !floats.EqualApprox(x, []float64{0.9, 0.81}, 1e-4) {
		t.Errorf("ended at %v", x)
	}
}
