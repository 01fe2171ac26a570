package embed

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// tolerance is how far a point may miss a bound and still meet it, in half ranges.
const tolerance = 1e-6

// slabs is the system low ≤ axesᵀ·y ≤ high.
type slabs struct {
	axes      linalg.Matrix
	low, high []float64
}

// approach moves y to a solution and reports whether there is one. This is the feasibility problem
// of a linear program, solved by Newton's method on the sum of squared violations. That sum is
// convex and piecewise quadratic, so a few steps reach its minimum.
func (s slabs) approach(y []float64) bool {
	misses := s.misses(y)
	for range 200 {
		if floats.Norm(misses, math.Inf(1)) < tolerance/100 {
			break
		}
		step, before := s.newton(misses), linalg.Dot(misses, misses)
		trial, improved := make([]float64, len(y)), false
		for length := 1.0; length > 1e-7 && !improved; length /= 2 {
			after := s.misses(floats.AddScaledTo(trial, y, -length, step))
			improved = linalg.Dot(after, after) < before*(1-1e-9)
			if improved {
				misses = after
				copy(y, trial)
			}
		}
		if !improved {
			break
		}
	}
	return floats.Norm(misses, math.Inf(1)) < tolerance
}

func (s slabs) misses(y []float64) []float64 {
	z := combine(s.axes, y)
	for i := range z {
		z[i] -= min(max(z[i], s.low[i]), s.high[i])
	}
	return z
}

func (s slabs) newton(misses []float64) []float64 {
	size, n := s.axes.Rows, 0
	binding := linalg.New(len(misses), size)
	for i, miss := range misses {
		if miss != 0 || s.low[i] == s.high[i] {
			copy(binding.Row(n), column(s.axes, i))
			n++
		}
	}
	binding = binding.Slice(0, n, 0, size)
	hessian := linalg.New(size, size)
	linalg.AddTransposedProduct(hessian, 1, binding, binding)
	for j := range size {
		hessian.Set(j, j, hessian.At(j, j)*(1+1e-10)+1e-10)
	}
	step := apply(s.axes, misses)
	solve(hessian, step) // failing that, the gradient is the step
	return step
}
