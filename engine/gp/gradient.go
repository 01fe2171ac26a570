package gp

import (
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
)

// Surface is one output's posterior as a smooth function, for searches that ask at many points. It
// holds until the GP changes, and serves one goroutine.
type Surface struct {
	gp                    *GP
	out                   Output
	weights               []float64
	values, slopes, terms []float64
}

// Surface prepares one output for questions about its gradient, in O(n²).
func (g *GP) Surface(output int) *Surface {
	return &Surface{g, g.Outputs[output], g.weights(output), make([]float64, g.n), make([]float64, g.n), make([]float64, g.n)}
}

// Mean returns the posterior mean at x in O(nd), and writes its gradient unless that is nil.
func (s *Surface) Mean(x, gradient []float64) float64 {
	s.gp.correlate(s.values, s.slopes, x)
	if gradient != nil {
		s.differentiate(gradient, x, s.weights, s.out.Scale)
	}
	return s.out.Mean + s.out.Scale*linalg.Dot(s.values, s.weights)
}

// Belief returns the belief at x in O(n²), and writes the gradients of its mean and deviation.
func (s *Surface) Belief(x, meanGradient, sdGradient []float64) engine.Belief {
	mean := s.Mean(x, meanGradient)
	linalg.SolveLowerVec(s.gp.factor, s.values)
	sd := deviation(linalg.Dot(s.values, s.values))
	linalg.SolveUpperVec(s.gp.factor, s.values)
	s.differentiate(sdGradient, x, s.values, -s.out.Scale/sd)
	return engine.Belief{Mean: mean, SD: s.out.Scale * sd}
}

// differentiate writes the gradient of factor·Σ weights[j]·k(x, xⱼ), using the slopes at x.
func (s *Surface) differentiate(gradient, x, weights []float64, factor float64) {
	total := 0.0
	for j, slope := range s.slopes {
		s.terms[j] = slope * weights[j]
		total += s.terms[j]
	}
	for i, l := range s.gp.Lengthscales {
		gradient[i] = factor * (linalg.Dot(s.terms, s.gp.scaled.Row(i)) - total*x[i]/l) / l
	}
}

// SampleGradient draws the gradient at x of a posterior sample (LineBO paper, algorithm 4, line 3).
func (g *GP) SampleGradient(output int, x []float64, random *rand.Rand) []float64 {
	d := len(x)
	slopes, cross := make([]float64, g.n), linalg.New(g.n, d)
	g.correlate(make([]float64, g.n), slopes, x)
	for j, slope := range slopes {
		for i, l := range g.Lengthscales {
			cross.Set(j, i, slope*(g.scaled.At(i, j)-x[i]/l))
		}
	}
	linalg.SolveLower(g.factor, cross)
	covariance := linalg.New(d, d)
	for i := range d {
		covariance.Set(i, i, g.Kernel.gradientVariance())
	}
	// Under Matérn 1/2 the data cannot narrow a derivative that does not exist.
	if g.Kernel != Matern12 {
		linalg.AddTransposedProduct(covariance, -1, cross, cross)
	}
	gradient := draw(factorCovariance(covariance), random)
	for j := range g.n {
		linalg.AddScaled(gradient, g.whitened.At(output, j), cross.Row(j))
	}
	for i, l := range g.Lengthscales {
		gradient[i] *= g.Outputs[output].Scale / l
	}
	return gradient
}
