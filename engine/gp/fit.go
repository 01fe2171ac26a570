package gp

import (
	"context"
	"math"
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
	Joint   func(logLengthscales, gradient []float64) float64
	Nugget  LogNormal
	Outputs []OutputPrior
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
	search := descend.Search{Evaluations: evaluations, Tolerance: 0.02, FirstStep: 0.5}
	var theta []float64
	add := func(value float64, p LogNormal) {
		theta = append(theta, math.Log(min(max(value, p.Min), p.Max)))
		search.Low, search.High = append(search.Low, math.Log(p.Min)), append(search.High, math.Log(p.Max))
	}
	for i, l := range start.Lengthscales {
		add(l, prior.Lengthscales[i])
	}
	add(start.Nugget, prior.Nugget)
	for k, out := range start.Outputs {
		add(out.Scale, prior.Outputs[k].Scale)
	}
	e := newEvidence(start, prior, xs, ys)
	value := search.Minimize(ctx, e.evaluate, theta)
	// Points too close for the nugget leave the density undefined: start again with more.
	for nugget := len(start.Lengthscales); !(value < math.Inf(1)) && theta[nugget] < search.High[nugget] && ctx.Err() == nil; {
		theta[nugget] += math.Log(100)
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
