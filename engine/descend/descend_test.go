package descend

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func rosenbrock(x, gradient []float64) float64 {
	bend := x[1] - x[0]*x[0]
	gradient[0], gradient[1] = -2*(1-x[0])-400*x[0]*bend, 200*bend
	return (1-x[0])*(1-x[0]) + 100*bend*bend
}

func TestFindsTheMinimumInsideAndOnTheBox(t *testing.T) {
	for _, c := range []struct{ high, want []float64 }{
		{[]float64{2, 2}, []float64{1, 1}},
		{[]float64{0.5, 2}, []float64{0.5, 0.25}},
	} {
		x := []float64{-1.2, 1}
		Search{Low: []float64{-2, -2}, High: c.high, Evaluations: 200, Tolerance: 1e-14, FirstStep: 0.1}.Minimize(t.Context(), rosenbrock, x)
		if !floats.EqualApprox(x, c.want, 1e-5) {
			t.Errorf("ended at %v, want %v", x, c.want)
		}
	}
}

func TestBacksAwayFromUndefinedPoints(t *testing.T) {
	x := []float64{3}
	Search{Low: []float64{-9}, High: []float64{9}, Evaluations: 60, Tolerance: 1e-14, FirstStep: 8}.Minimize(t.Context(), func(x, gradient []float64) float64 {
		gradient[0] = 1 - 1/x[0]
		return x[0] - math.Log(x[0])
	}, x)
	if math.Abs(x[0]-1) > 1e-5 {
		t.Errorf("ended at %v, want 1", x)
	}
}
