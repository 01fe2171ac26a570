package gp

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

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
	// scaled is the last point asked about, mapped by the metric; byScaled is a gradient by it.
	scaled, byScaled []float64
}

// Surface prepares one output for questions about its gradient, in O(n²).
func (g *GP) Surface(output int) *Surface {
	return &Surface{
		gp: g, out: g.Outputs[output], weights: g.weights(output), byScaled: make([]float64, g.metric().rank()),
		values: make([]float64, g.n), slopes: make([]float64, g.n), terms: make([]float64, g.n),
	}
}

// Mean returns the posterior mean at x in O(nd), and writes its gradient unless that is nil.
func (s *Surface) Mean(x, gradient []float64) float64 {
	s.scaled = s.gp.metric().apply(x)
	s.gp.correlate(s.values, s.slopes, s.scaled)
	if gradient != nil {
		s.differentiate(gradient, s.weights, s.out.Scale)
	}
	return s.out.Mean + s.out.Scale*linalg.Dot(s.values, s.weights)
}

// Belief returns the belief at x in O(n²), and writes the gradients of its mean and deviation.
func (s *Surface) Belief(x, meanGradient, sdGradient []float64) engine.Belief {
	mean := s.Mean(x, meanGradient)
	linalg.SolveLowerVec(s.gp.factor, s.values)
	sd := deviation(linalg.Dot(s.values, s.values))
	linalg.SolveUpperVec(s.gp.factor, s.values)
	s.differentiate(sdGradient, s.values, -s.out.Scale/sd)
	return engine.Belief{Mean: mean, SD: s.out.Scale * sd}
}

// differentiate writes the gradient of factor·Σ weights[j]·k(x, xⱼ), at the last point asked about.
func (s *Surface) differentiate(gradient, weights []float64, factor float64) {
	total := 0.0
	for j, slope := range s.slopes {
		s.terms[j] = slope * weights[j]
		total += s.terms[j]
	}
	for i, z := range s.scaled {
		s.byScaled[i] = factor * (linalg.Dot(s.terms, s.gp.scaled.Row(i)) - total*z)
	}
	s.gp.metric().pullBack(gradient, s.byScaled)
}

// SampleGradient draws the gradient at x of a posterior sample (LineBO paper, algorithm 4, line 3).
func (g *GP) SampleGradient(output int, x []float64, random *rand.Rand) []float64 {
	scaled := g.metric().apply(x)
	d := len(scaled)
	slopes, cross := make([]float64, g.n), linalg.New(g.n, d)
	g.correlate(make([]float64, g.n), slopes, scaled)
	for j, slope := range slopes {
		for i, z := range scaled {
			cross.Set(j, i, slope*(g.scaled.At(i, j)-z))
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
	byScaled := draw(factorCovariance(covariance), random)
	for j := range g.n {
		linalg.AddScaled(byScaled, g.whitened.At(output, j), cross.Row(j))
	}
	floats.Scale(g.Outputs[output].Scale, byScaled)
	gradient := make([]float64, len(x))
	g.metric().pullBack(gradient, byScaled)
	return gradient
}
