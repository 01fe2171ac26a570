package quadratic

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
)

// newton returns the point of the box, within radius of the centre, where the expansion is lowest. It is
// Levenberg's step with the least damping that keeps it that short, found by bisection.
func (e *expansion) newton(metric Metric, centre []float64, box engine.Box, radius float64) []float64 {
	const bisections, leastDamping = 14, 1e-12
	p := dampedStep{curvature: metric.pullBack(e.curvature), form: metric.form(), centre: centre, box: box, gradient: make([]float64, len(centre))}
	for k, g := range e.gradient {
		floats.AddScaled(p.gradient, g, metric.whiten.RawRowView(k))
	}
	high := floats.Norm(e.gradient, 2)/radius + 2*mat.Norm(e.curvature, 1)
	low, best := leastDamping*high, make([]float64, len(centre))
	for range bisections {
		damping := math.Sqrt(low * high)
		if step := p.solve(damping); step != nil && metric.Length(step) <= radius {
			high, best = damping, step
		} else {
			low = damping
		}
	}
	floats.Add(best, centre)
	return best
}

// dampedStep minimises gradient·s + sᵀ(curvature + damping·form)s within the box.
type dampedStep struct {
	gradient, centre []float64
	curvature, form  *mat.SymDense
	box              engine.Box
}

// solve holds the knob that leaves the box first at its bound, and solves again for the others, until
// none leaves. It returns nil if there is no minimum.
func (p *dampedStep) solve(damping float64) []float64 {
	d := len(p.centre)
	step, held, system := make([]float64, d), make([]bool, d), linalg.New(d, d)
	for {
		next := make([]float64, d)
		for i := range d {
			next[i] = -p.gradient[i] / 2
			for j := range d {
				entry := p.curvature.At(i, j) + damping*p.form.At(i, j)
				if held[j] {
					next[i] -= entry * step[j]
				}
				if held[i] || held[j] {
					entry = 0
				}
				system.Set(i, j, entry)
			}
			if held[i] {
				next[i] = step[i]
				system.Set(i, i, 1)
			}
		}
		if !linalg.Cholesky(system) {
			return nil
		}
		linalg.SolveLowerVec(system, next)
		linalg.SolveUpperVec(system, next)
		first, share := -1, 1.0
		for i, s := range next {
			allowed := min(max(s, p.box.Low[i]-p.centre[i]), p.box.High[i]-p.centre[i])
			if !held[i] && allowed != s && allowed/s < share {
				first, share = i, allowed/s
			}
		}
		if first < 0 {
			return next
		}
		held[first], step[first] = true, share*next[first]
	}
}
