package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// evidence is the negative log posterior density of the hyperparameters (Rasmussen and Williams,
// eq. 5.8 and 5.9). Its argument holds the logarithms of the lengthscales, the nugget and the scales.
type evidence struct {
	prior  Prior
	xs, ys [][]float64
	// params are the hyperparameters of the argument at.
	params Params
	at     []float64

	scaled, factor, slopes, inverse, scratch, weights, product linalg.Matrix
}

func newEvidence(start Params, prior Prior, xs, ys [][]float64) *evidence {
	n, d := len(xs), len(start.Lengthscales)
	start.Lengthscales, start.Outputs = slices.Clone(start.Lengthscales), slices.Clone(start.Outputs)
	return &evidence{
		prior: prior, xs: xs, ys: ys, params: start,
		scaled: linalg.New(d, n), product: linalg.New(d, n), weights: linalg.New(len(ys), n),
		factor: linalg.New(n, n), slopes: linalg.New(n, n), inverse: linalg.New(n, n), scratch: linalg.New(n, n),
	}
}

// evaluate moves params to theta. With a nil gradient it stops once the means are known.
func (e *evidence) evaluate(theta, gradient []float64) float64 {
	p, d := &e.params, len(e.params.Lengthscales)
	e.at = append(e.at[:0], theta...)
	for i := range d {
		p.Lengthscales[i] = math.Exp(theta[i])
	}
	p.Nugget = math.Exp(theta[d])
	for k := range p.Outputs {
		p.Outputs[k].Scale = math.Exp(theta[d+1+k])
	}
	scalePoints(e.scaled, e.xs, p.Lengthscales)
	correlations(e.factor, e.slopes, p.Kernel, e.scaled, p.Nugget)
	if !linalg.Cholesky(e.factor) {
		return math.Inf(1)
	}
	misfits := e.solve()
	if gradient == nil {
		return 0
	}
	n, halfLogDet, value := float64(len(e.xs)), 0.0, 0.0
	for i := range e.xs {
		halfLogDet += math.Log(e.factor.At(i, i))
	}
	for k, misfit := range misfits {
		value += misfit/2 + halfLogDet + n*theta[d+1+k]
		gradient[d+1+k] = n - misfit
	}
	e.kernelGradient(gradient[:d+1])
	return value + e.addPrior(theta, gradient)
}

// solve settles the means, fills weights with K⁻¹r for the standardised residuals r, and returns
// each output's rᵀK⁻¹r.
func (e *evidence) solve() []float64 {
	ones := slices.Repeat([]float64{1}, len(e.xs))
	linalg.SolveLowerVec(e.factor, ones)
	misfits := make([]float64, len(e.ys))
	for k, y := range e.ys {
		out, r := &e.params.Outputs[k], e.weights.Row(k)
		for i := range r {
			r[i] = (y[i] - out.Mean) / out.Scale
		}
		linalg.SolveLowerVec(e.factor, r)
		if e.prior.Outputs[k].FitMean && len(r) > 0 {
			shift := linalg.Dot(ones, r) / linalg.Dot(ones, ones)
			linalg.AddScaled(r, -shift, ones)
			out.Mean += shift * out.Scale
		}
		misfits[k] = linalg.Dot(r, r)
		linalg.SolveUpperVec(e.factor, r)
	}
	return misfits
}

// kernelGradient writes ½ tr(W·∂K) for the lengthscales and the nugget, where W = Σ (K⁻¹ − ααᵀ).
func (e *evidence) kernelGradient(gradient []float64) {
	n, d, outputs := len(e.xs), len(gradient)-1, float64(len(e.ys))
	w := e.inverse
	linalg.InvertFactored(w, e.factor, e.scratch)
	linalg.AddTransposedProduct(w, -1/outputs, e.weights, e.weights)
	// With M = W∘slopes below the diagonal, Σ Mᵢⱼ(xᵢ − xⱼ)² = Σ sumsᵢ·xᵢ² − 2·xᵀMx.
	trace, sums := 0.0, make([]float64, n)
	for i := range n {
		row, slopes := w.Row(i), e.slopes.Row(i)
		trace += row[i]
		total := 0.0
		for j := range row[:i] {
			row[j] *= slopes[j]
			total += row[j]
			sums[j] += row[j]
		}
		sums[i] += total
		clear(row[i:])
	}
	gradient[d] = outputs * trace * e.params.Nugget / 2
	clear(e.product.Data)
	const block = 48
	for j := 0; j < n; j += block {
		end := min(j+block, n)
		linalg.AddProduct(e.product.Slice(0, d, j, end), -2, e.scaled.Slice(0, d, j, n), w.Slice(j, n, j, end))
	}
	weighted := make([]float64, n)
	for i := range d {
		x := e.scaled.Row(i)
		gradient[i] = outputs * (linalg.Dot(floats.MulTo(weighted, sums, x), x) + linalg.Dot(e.product.Row(i), x))
	}
}

func (e *evidence) addPrior(theta, gradient []float64) (total float64) {
	add := func(p LogNormal, i int) {
		value, slope := p.penalty(theta[i])
		total += value
		gradient[i] += slope
	}
	d := len(e.prior.Lengthscales)
	for i, p := range e.prior.Lengthscales {
		add(p, i)
	}
	add(e.prior.Nugget, d)
	for k, out := range e.prior.Outputs {
		add(out.Scale, d+1+k)
		value, slope := out.Noise.penalty(theta[d+1+k] + theta[d]/2)
		total += value
		gradient[d+1+k] += slope
		gradient[d] += slope / 2
	}
	if e.prior.Joint != nil {
		total += e.prior.Joint(theta[:d], gradient[:d])
	}
	return total
}
