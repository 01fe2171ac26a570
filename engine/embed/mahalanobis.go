package embed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

const (
	// metricWidth is the deviation of the prior on each entry of U. The polytope has a radius near 1.
	metricWidth = 1.0
	freshStarts = 3
)

// fitMahalanobis fits the kernel of Proposition 1, a function of ‖U(y − y′)‖ with U upper
// triangular, and draws U from its Laplace approximation (section S2).
func fitMahalanobis(ctx context.Context, job fitJob) (*hypers, error) {
	e, size := newEvidence(job), len(job.ys[0])
	var starts [][]float64
	if job.previous != nil {
		starts = append(starts, pack(job.previous.metrics[0], job.previous.params))
	}
	for k := 0; job.restart && k < freshStarts; k++ {
		starts = append(starts, pack(randomMetric(size, job.random), job.initial()))
	}
	search := descend.Search{Evaluations: 100, Tolerance: 0.005, FirstStep: 0.1}
	entries := size * (size + 1) / 2
	search.Low = append(slices.Repeat([]float64{-100}, entries), math.Log(job.prior.Nugget.Min), math.Log(scalePrior.Min))
	search.High = append(slices.Repeat([]float64{100}, entries), math.Log(job.prior.Nugget.Max), math.Log(scalePrior.Max))
	best, lowest := starts[0], math.Inf(1)
	for _, theta := range starts {
		if value := search.Minimize(ctx, e.evaluate, theta); value < lowest {
			best, lowest = theta, value
		}
	}
	gradient := make([]float64, len(best))
	e.evaluate(best, gradient)
	h := &hypers{params: job.initial(), metrics: []linalg.Matrix{unpack(best, size)}}
	h.params.Nugget, h.params.Outputs[0] = math.Exp(best[entries]), gp.Output{Mean: e.mean, Scale: math.Exp(best[entries+1])}
	if job.samples > 1 {
		widths := e.laplace(ctx, best, gradient[:entries])
		for range job.samples - 1 {
			draw := normals(entries, job.random)
			floats.Mul(draw, widths)
			floats.Add(draw, best[:entries])
			h.metrics = append(h.metrics, unpack(draw, size))
		}
	}
	return h, ctx.Err()
}

// randomMetric is the Cholesky factor of MᵀM for a Gaussian M, by Bartlett's decomposition: the
// metric of a random true subspace.
func randomMetric(size int, random *rand.Rand) linalg.Matrix {
	u := linalg.New(size, size)
	for j := range size {
		row := u.Row(j)[j:]
		copy(row, normals(len(row), random))
		row[0] = floats.Norm(normals(len(row), random), 2)
		floats.Scale(1.5/float64(size), row)
	}
	return u
}

// pack lists the entries of U, then the logarithms of the nugget and the scale.
func pack(u linalg.Matrix, p gp.Params) (theta []float64) {
	for j := range u.Rows {
		theta = append(theta, u.Row(j)[j:]...)
	}
	return append(theta, math.Log(p.Nugget), math.Log(p.Outputs[0].Scale))
}

func unpack(theta []float64, size int) linalg.Matrix {
	u := linalg.New(size, size)
	for j := range size {
		theta = theta[copy(u.Row(j)[j:], theta):]
	}
	return u
}

// evidence is the negative log posterior density of the packed hyperparameters.
type evidence struct {
	fitJob
	// mean is the best constant mean at the last evaluation.
	mean float64
	// points and mapped hold y and Uy in columns.
	points, mapped, product          linalg.Matrix
	factor, slopes, inverse, scratch linalg.Matrix
}

func newEvidence(job fitJob) *evidence {
	n, size := len(job.ys), len(job.ys[0])
	e := &evidence{
		fitJob: job, points: linalg.New(size, n), mapped: linalg.New(size, n), product: linalg.New(size, n),
		factor: linalg.New(n, n), slopes: linalg.New(n, n), inverse: linalg.New(n, n), scratch: linalg.New(n, n),
	}
	for i, y := range job.ys {
		for j := range y {
			e.points.Set(j, i, y[j])
		}
	}
	return e
}

func (e *evidence) evaluate(theta, gradient []float64) float64 {
	n, entries := len(e.ys), len(theta)-2
	nugget, scale := math.Exp(theta[entries]), math.Exp(theta[entries+1])
	if !e.factorise(unpack(theta, e.points.Rows), nugget) {
		return math.Inf(1)
	}
	ones, weights := slices.Repeat([]float64{1}, n), slices.Clone(e.values)
	linalg.SolveLowerVec(e.factor, ones)
	linalg.SolveLowerVec(e.factor, weights)
	e.mean = linalg.Dot(ones, weights) / linalg.Dot(ones, ones)
	linalg.AddScaled(weights, -e.mean, ones)
	floats.Scale(1/scale, weights)
	misfit := linalg.Dot(weights, weights)
	value := misfit/2 + float64(n)*theta[entries+1]
	for i := range n {
		value += math.Log(e.factor.At(i, i))
	}
	linalg.SolveUpperVec(e.factor, weights)
	gradient[entries] = nugget * e.metricGradient(gradient, weights) / 2
	gradient[entries+1] = float64(n) - misfit
	return value + e.addPrior(theta, gradient)
}

func (e *evidence) factorise(u linalg.Matrix, nugget float64) bool {
	clear(e.mapped.Data)
	linalg.AddProduct(e.mapped, 1, u, e.points)
	for i := range e.ys {
		row := e.factor.Row(i)[:min((i+4)&^3, len(e.ys))]
		linalg.SquaredDistances(row, e.mapped, column(e.mapped, i))
		e.kernel.Correlate(row, e.slopes.Row(i))
		row[i] = 1 + nugget
	}
	return linalg.Cholesky(e.factor)
}

// metricGradient writes ½ tr(W·∂K/∂U), where W = K⁻¹ − ααᵀ, and returns the trace of W. With
// M = W∘slopes, that is (UY)(M − diag(M·1))Yᵀ.
func (e *evidence) metricGradient(gradient, alpha []float64) (trace float64) {
	m := e.inverse
	linalg.InvertFactored(m, e.factor, e.scratch)
	for i := range alpha {
		row, slopes := m.Row(i), e.slopes.Row(i)
		trace += row[i] - alpha[i]*alpha[i]
		row[i] = 0
		for j := range i {
			row[j] = (row[j] - alpha[i]*alpha[j]) * slopes[j]
			m.Data[j*m.Stride+i] = row[j]
		}
	}
	for i := range alpha {
		m.Set(i, i, -floats.Sum(m.Row(i)))
	}
	clear(e.product.Data)
	linalg.AddProduct(e.product, 1, e.mapped, m)
	for j := range e.points.Rows {
		gradient = gradient[copy(gradient, apply(e.points, e.product.Row(j))[j:]):]
	}
	return trace
}

func (e *evidence) addPrior(theta, gradient []float64) (total float64) {
	entries := len(theta) - 2
	for i, u := range theta[:entries] {
		total += u * u / (2 * metricWidth * metricWidth)
		gradient[i] += u / (metricWidth * metricWidth)
	}
	// add applies a prior to nugget^a · scale^b.
	add := func(p gp.LogNormal, a, b float64) {
		if p.Width > 0 {
			z := (a*theta[entries] + b*theta[entries+1] - math.Log(p.Median)) / p.Width
			total += z * z / 2
			gradient[entries] += a * z / p.Width
			gradient[entries+1] += b * z / p.Width
		}
	}
	add(e.prior.Nugget, 1, 0)
	add(e.prior.Outputs[0].Scale, 0, 1)
	add(e.prior.Outputs[0].Noise, 0.5, 1)
	return total
}

// laplace returns the posterior deviation of each entry of U, from the diagonal of the Hessian at
// theta. None is wider than the prior's.
func (e *evidence) laplace(ctx context.Context, theta, gradient []float64) []float64 {
	const step = 1e-3
	widths, shifted := make([]float64, len(gradient)), make([]float64, len(theta))
	for i := 0; i < len(widths) && ctx.Err() == nil; i++ {
		moved := slices.Clone(theta)
		moved[i] += step
		if e.evaluate(moved, shifted) < math.Inf(1) {
			widths[i] = 1 / math.Sqrt(max(math.Abs(shifted[i]-gradient[i])/step, 1/(metricWidth*metricWidth)))
		}
	}
	return widths
}
