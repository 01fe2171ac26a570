package classic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine/internal/sequence"
)

// parabolaMinimum is where the least-squares parabola through the usable samples is lowest within their
// span. One outlier is left out. It reports false if the samples are too few.
func parabolaMinimum(samples []sample) (t float64, fitted bool) {
	// A sample is an outlier if leaving it out divides the squared misfit by outlierGain. With fewer than
	// fewestToDrop, one often does so by chance.
	const outlierGain, fewestToDrop = 25, 6
	samples = slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return !sequence.Usable(s.y) })
	t, misfit := fitParabola(samples)
	if len(samples) >= fewestToDrop {
		bar := misfit / outlierGain
		for k := range samples {
			without, rest := fitParabola(slices.Delete(slices.Clone(samples), k, k+1))
			if rest < bar {
				t, bar = without, rest
			}
		}
	}
	return t, !math.IsInf(misfit, 1)
}

// fitParabola returns the place of the minimum and the sum of squared residuals, which is infinite if
// there is no fit.
func fitParabola(samples []sample) (t, misfit float64) {
	const terms = 3
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range samples {
		low, high = min(low, s.t), max(high, s.t)
	}
	if len(samples) < terms || low == high {
		return 0, math.Inf(1)
	}
	// On u from −1 to 1 the fit is well conditioned, however short the span.
	middle, half := (low+high)/2, (high-low)/2
	powers, ys := mat.NewDense(len(samples), terms, nil), mat.NewVecDense(len(samples), nil)
	for i, s := range samples {
		u := (s.t - middle) / half
		powers.SetRow(i, []float64{1, u, u * u})
		ys.SetVec(i, s.y-samples[0].y)
	}
	var c, residuals mat.VecDense
	if c.SolveVec(powers, ys) != nil {
		return 0, math.Inf(1)
	}
	residuals.MulVec(powers, &c)
	residuals.SubVec(&residuals, ys)
	slope, curvature := c.AtVec(1), c.AtVec(2)
	u := -math.Copysign(1, slope)
	if math.Abs(slope) < 2*curvature {
		u = -slope / (2 * curvature)
	}
	return middle + half*u, mat.Dot(&residuals, &residuals)
}
