package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// evidence is the negative log posterior density of the hyperparameters (Rasmussen and Williams,
// eq. 5.8 and 5.9). Its argument is laid out by pack.
type evidence struct {
	prior  Prior
	xs, ys [][]float64
	// params are the hyperparameters of the argument at.
	params Params
	at     []float64

	scaled, factor, slopes, scratch, weights linalg.Matrix
	// pairs holds M = W∘slopes below the diagonal, and degrees the sums of M + Mᵀ by row.
	pairs   linalg.Matrix
	degrees []float64
}

func newEvidence(start Params, prior Prior, xs, ys [][]float64) *evidence {
	n, d := len(xs), start.metric().rank()
	start.Outputs = slices.Clone(start.Outputs)
	return &evidence{
		prior: prior, xs: xs, ys: ys, params: start,
		scaled: linalg.New(d, n), degrees: make([]float64, n), weights: linalg.New(len(ys), n),
		factor: linalg.New(n, n), slopes: linalg.New(n, n), pairs: linalg.New(n, n), scratch: linalg.New(n, n),
	}
}

// metricSize is how many of the numbers belong to the metric.
func (e *evidence) metricSize(theta []float64) int { return len(theta) - 1 - len(e.params.Outputs) }

// evaluate moves params to theta. With a nil gradient it stops once the means are known.
func (e *evidence) evaluate(theta, gradient []float64) float64 {
	p, d := &e.params, e.metricSize(theta)
	e.at = append(e.at[:0], theta...)
	*p = p.metric().with(*p, theta[:d])
	p.Nugget = math.Exp(theta[d])
	for k := range p.Outputs {
		p.Outputs[k].Scale = math.Exp(theta[d+1+k])
	}
	p.metric().applyAll(e.scaled, e.xs)
	correlations(e.factor, e.slopes, p.Kernel, e.scaled, p.Nugget)
	p.spreadNoise(e.factor)
	p.addLevels(e.factor, e.scaled)
	if !linalg.Cholesky(e.factor) {
		return math.Inf(1)
	}
	misfits := e.solve()
	if gradient == nil {
		return 0
	}
	n, halfLogDet, value := float64(len(e.xs)), 0.0, 0.0
	for i := range e.xs {
		halfLogDet += math.Log(e.factor.At(i, i) / p.gain(e.scaled, i))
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
			r[i] = (y[i]*e.params.gain(e.scaled, i) - out.Mean) / out.Scale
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

// kernelGradient writes ½ tr(W·∂K) for the metric and the nugget, where W = Σ (K⁻¹ − ααᵀ).
func (e *evidence) kernelGradient(gradient []float64) {
	d, outputs := len(gradient)-1, float64(len(e.ys))
	w := e.pairs
	linalg.InvertFactored(w, e.factor, e.scratch)
	linalg.AddTransposedProduct(w, -1/outputs, e.weights, e.weights)
	trace := 0.0
	clear(e.degrees)
	for i := range e.xs {
		row, slopes := w.Row(i), e.slopes.Row(i)
		trace += row[i] * (e.params.nuggetAt(i) / e.params.Nugget)
		total := 0.0
		for j := range row[:i] {
			row[j] *= slopes[j]
			total += row[j]
			e.degrees[j] += row[j]
		}
		e.degrees[i] += total
		clear(row[i:])
	}
	e.params.metric().differentiate(gradient[:d], e)
	gradient[d] = trace * e.params.Nugget / 2
	floats.Scale(outputs, gradient)
}

// pairSums returns degrees∘z − 2·zᵀM for each row z. Its dot product with z is Σ Mᵢⱼ(zᵢ − zⱼ)².
func (e *evidence) pairSums(rows linalg.Matrix) linalg.Matrix {
	const block = 48 // columns at a time, to skip the zeros above the diagonal
	n, d := len(e.xs), rows.Rows
	sums := linalg.New(d, n)
	for i := range d {
		floats.MulTo(sums.Row(i), e.degrees, rows.Row(i))
	}
	for j := 0; j < n; j += block {
		end := min(j+block, n)
		linalg.AddProduct(sums.Slice(0, d, j, end), -2, rows.Slice(0, d, j, n), e.pairs.Slice(j, n, j, end))
	}
	return sums
}

func (e *evidence) addPrior(theta, gradient []float64) float64 {
	d := e.metricSize(theta)
	total := e.params.metric().penalty(&e.prior, theta[:d], gradient[:d])
	add := func(p LogNormal, i int) {
		value, slope := p.penalty(theta[i])
		total += value
		gradient[i] += slope
	}
	add(e.prior.Nugget, d)
	for k, out := range e.prior.Outputs {
		add(out.Scale, d+1+k)
		value, slope := out.Noise.penalty(theta[d+1+k] + theta[d]/2)
		total += value
		gradient[d+1+k] += slope
		gradient[d] += slope / 2
	}
	return total
}
