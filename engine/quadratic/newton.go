package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/qp"
)

// newton returns the point of a polytope, within radius of the centre, where the expansion is lowest. It is
// Levenberg's step with the least damping that keeps it that short, found by bisection.
func (e *expansion) newton(metric Metric, centre []float64, within qp.Polytope, radius float64) []float64 {
	const bisections, leastDamping = 14, 1e-9
	curvature, form, gradient := metric.pullBack(e.curvature), metric.form(), metric.pullBackSlope(e.gradient)
	system, best := linalg.New(len(centre), len(centre)), slices.Clone(centre)
	inverse := func(v []float64) []float64 {
		v = slices.Clone(v)
		linalg.SolveLowerVec(system, v)
		linalg.SolveUpperVec(system, v)
		return v
	}
	high := floats.Norm(e.gradient, 2)/radius + 2*mat.Norm(e.curvature, 1)
	low := leastDamping * high
	for range bisections {
		damping := math.Sqrt(low * high)
		for i := range centre {
			for j := range i + 1 {
				system.Set(i, j, curvature.At(i, j)+damping*form.At(i, j))
			}
		}
		if linalg.Cholesky(system) {
			x := floats.AddScaledTo(make([]float64, len(centre)), centre, -0.5, inverse(gradient))
			if within.Project(x, inverse) && metric.Length(difference(x, centre)) <= radius {
				high, best = damping, x
				continue
			}
		}
		low = damping
	}
	return best
}
