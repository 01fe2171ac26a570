package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine/descend"
)

// LogNormal is a prior on a positive number, cut to [Min, Max]. Width is the deviation of the
// logarithm; a Width of 0 leaves the prior flat.
type LogNormal struct{ Median, Width, Min, Max float64 }

// Fixed is the prior that allows one value.
func Fixed(x float64) LogNormal { return LogNormal{Median: x, Min: x, Max: x} }

// penalty is the negative log density of a logarithm, and its derivative.
func (p LogNormal) penalty(logarithm float64) (value, slope float64) {
	if p.Width == 0 {
		return 0, 0
	}
	z := (logarithm - math.Log(p.Median)) / p.Width
	return z * z / 2, z / p.Width
}

// Prior is what is believed about the hyperparameters before the data.
type Prior struct {
	Lengthscales []LogNormal
	// Joint, unless nil, is a further negative log density of all the log lengthscales together. It
	// adds its derivatives to gradient.
	Joint func(logLengthscales, gradient []float64) float64
	// Covariates holds the prior on each one's lengthscale.
	Covariates []LogNormal
	// FullWidth is the deviation, about 0, of each entry of a full metric.
	FullWidth float64
	Nugget    LogNormal
	Outputs   []OutputPrior
}

// OutputPrior is the part of a prior that belongs to one output.
type OutputPrior struct {
	Scale LogNormal
	// Noise is a prior on Scale·√Nugget. Its bounds are not used.
	Noise LogNormal
	// FitMean estimates the constant mean by generalised least squares; otherwise it is kept.
	FitMean bool
}

// Fit climbs from start to a maximum of the posterior density of the hyperparameters, with at most
// the given number of O(n³) evaluations. It also returns the negative log density, for comparing
// starts; that is +Inf if none could be computed. The only error is the context's.
func Fit(ctx context.Context, start Params, prior Prior, evaluations int, xs [][]float64, ys ...[]float64) (Params, float64, error) {
	theta, search := pack(start, &prior)
	search.Evaluations = evaluations
	e := newEvidence(start, prior, xs, ys)
	value := search.Minimize(ctx, e.evaluate, theta)
	// Points too close for the nugget leave the density undefined: start again with more.
	const nuggetRise = 100
	nugget := e.metricSize(theta)
	for !(value < math.Inf(1)) && theta[nugget] < search.High[nugget] && ctx.Err() == nil {
		theta[nugget] += math.Log(nuggetRise)
		value = search.Minimize(ctx, e.evaluate, theta)
	}
	if err := ctx.Err(); err != nil {
		return start, math.Inf(1), err
	}
	if !slices.Equal(theta, e.at) {
		e.evaluate(theta, nil)
	}
	return e.params, value, nil
}

// pack lists the numbers that a fit varies: the metric's, then the logarithms of the nugget and the
// scales. The search holds their bounds.
func pack(p Params, prior *Prior) ([]float64, descend.Search) {
	theta, search := p.metric().search(prior)
	theta = appendLog(theta, &search, p.Nugget, prior.Nugget)
	for k, out := range p.Outputs {
		theta = appendLog(theta, &search, out.Scale, prior.Outputs[k].Scale)
	}
	return theta, search
}

// appendLog appends a value's logarithm to theta, and its bounds to the search.
func appendLog(theta []float64, s *descend.Search, value float64, p LogNormal) []float64 {
	s.Low, s.High = append(s.Low, math.Log(p.Min)), append(s.High, math.Log(p.Max))
	return append(theta, math.Log(min(max(value, p.Min), p.Max)))
}

// DrawFullMetrics returns copies of a fit with a full metric, each with a metric drawn from the Laplace
// approximation with a diagonal Hessian (ALEBO paper, section S2). No entry varies more than in the prior.
func DrawFullMetrics(ctx context.Context, fitted Params, prior Prior, count int, random *rand.Rand, xs [][]float64, ys ...[]float64) ([]Params, error) {
	const step = 1e-3 // of the finite difference
	theta, _ := pack(fitted, &prior)
	e := newEvidence(fitted, prior, xs, ys)
	gradient, shifted := make([]float64, len(theta)), make([]float64, len(theta))
	e.evaluate(theta, gradient)
	widths := make([]float64, e.metricSize(theta))
	for i := range widths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		moved := slices.Clone(theta)
		moved[i] += step
		if e.evaluate(moved, shifted) < math.Inf(1) {
			curvature := math.Abs(shifted[i]-gradient[i]) / step
			widths[i] = min(1/math.Sqrt(curvature), prior.FullWidth)
		}
	}
	draws := make([]Params, count)
	for k := range draws {
		entries := normals(len(widths), random)
		for i, width := range widths {
			entries[i] = theta[i] + width*entries[i]
		}
		draws[k] = fitted.metric().with(fitted, entries)
	}
	return draws, nil
}
