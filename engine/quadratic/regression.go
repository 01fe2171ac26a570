package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine/linalg"
)

// A reading at the whitened step z from the centre is a sum of these terms. Each has Gaussian
// coefficients, and is listed with its covariance between z and z′.
const (
	level     = iota // 1
	slope            // z·z′
	isotropic        // ‖z‖²‖z′‖²: curvature as the metric has it
	ownBend          // Σ uᵢ²u′ᵢ², for the knobs' own steps u: curvature without coupling
	coupling         // (z·z′)²: any other curvature
	cubic            // (z·z′)³
	// The rest are independent from reading to reading.
	noise   // the reading's own
	ripple  // ‖z‖⁴: roughness in proportion to the rise
	farness // ‖z‖⁸: all that a polynomial misses far out
	terms
)

// variances holds the variance of each term's coefficients.
type variances [terms]float64

// jitter, as a share of each reading's prior variance, keeps a covariance positive definite.
const jitter = 1e-12

// features describes points to the regression.
type features struct {
	// z and bends have a row for each point: the whitened step, and each knob's uᵢ².
	z, bends linalg.Matrix
	squares  []float64
}

func describe(points [][]float64, centre []float64, metric Metric) features {
	n, d := len(points), len(centre)
	f := features{linalg.New(n, d), linalg.New(n, d), make([]float64, n)}
	stiffness := metric.Stiffness()
	for j, x := range points {
		step := difference(x, centre)
		copy(f.z.Row(j), metric.Whiten(step))
		f.squares[j] = linalg.Dot(f.z.Row(j), f.z.Row(j))
		for i, s := range step {
			f.bends.Set(j, i, s*s*stiffness[i]*stiffness[i])
		}
	}
	return f
}

// products returns the dot product of each row of a with each row of b.
func products(a, b linalg.Matrix) linalg.Matrix {
	transposed, all := linalg.New(b.Cols, b.Rows), linalg.New(a.Rows, b.Rows)
	linalg.Transpose(transposed, b)
	linalg.AddProduct(all, 1, a, transposed)
	return all
}

// shared is the covariance of the terms that readings share, from the products of two points' features.
func (v *variances) shared(dot, bends, squares float64) float64 {
	return v[level] + dot*(v[slope]+dot*(v[coupling]+dot*v[cubic])) + v[isotropic]*squares + v[ownBend]*bends
}

// rough is the variance of the independent terms but noise, at a squared distance.
func (v *variances) rough(square float64) float64 {
	fourth := square * square
	return fourth * (v[ripple] + fourth*v[farness])
}

// regression is Bayesian linear regression on the terms, in its dual form (Rasmussen and Williams,
// eq. 2.12), so that its cost does not grow with the square of the number of knobs.
type regression struct {
	features
	variances
	// y holds the readings, and noisiness each one's noise variance as a multiple of the term's.
	y, noisiness []float64
	// ownMean is the prior mean of ownBend's coefficients. All others have a mean of 0.
	ownMean float64

	dots, bendDots, factor linalg.Matrix
	// weights is K⁻¹y, and cost the negative log evidence.
	weights []float64
	cost    float64
}

func newRegression(f features, v variances) *regression {
	n := len(f.squares)
	return &regression{
		features: f, variances: v, noisiness: slices.Repeat([]float64{1}, n),
		dots: products(f.z, f.z), bendDots: products(f.bends, f.bends), factor: linalg.New(n, n),
	}
}

// solve conditions on the readings, and reports whether it could.
func (r *regression) solve() bool {
	for i, square := range r.squares {
		row, dots, bends := r.factor.Row(i)[:i+1], r.dots.Row(i), r.bendDots.Row(i)
		for j := range row {
			row[j] = r.shared(dots[j], bends[j], square*r.squares[j])
		}
		row[i] += jitter*row[i] + r.variances[noise]*r.noisiness[i] + r.rough(square)
	}
	r.cost = math.Inf(1)
	if !linalg.Cholesky(r.factor) {
		return false
	}
	r.weights = slices.Clone(r.y)
	for i := range r.weights {
		r.weights[i] -= r.ownMean * floats.Sum(r.bends.Row(i))
	}
	linalg.SolveLowerVec(r.factor, r.weights)
	r.cost = linalg.Dot(r.weights, r.weights) / 2
	for i := range r.y {
		r.cost += math.Log(r.factor.At(i, i))
	}
	linalg.SolveUpperVec(r.factor, r.weights)
	return r.solved()
}

func (r *regression) solved() bool { return r.cost < math.Inf(1) }

// prior pulls each variance towards its usual value, as if so many coefficients had been seen to have it.
type prior struct {
	usual, strength variances
	// ownMean is the regression's. LeastCoupling bounds that term's variance, once knobs are known to be coupled.
	ownMean, leastCoupling float64
	// The knobs count as coupled at the log odds evidence.
	evidence float64
}

// adapt moves the variances of a solved regression towards the most probable ones, by MacKay's fixed
// point: each is multiplied by αᵀKₜα / tr(K⁻¹Kₜ). A variance of 0 stays 0. Solve must follow.
func (r *regression) adapt(p *prior) {
	const mostChange = 30
	n := len(r.y)
	inverse := linalg.New(n, n)
	linalg.InvertFactored(inverse, r.factor, linalg.New(n, n))
	var seen, expected variances
	for i, square := range r.squares {
		row, dots, bends := inverse.Row(i), r.dots.Row(i), r.bendDots.Row(i)
		// Pairs count twice, and the diagonal once.
		row[i] /= 2
		weights := r.weights[:i+1]
		addTraces(&expected, 2, row[:i+1], dots, bends, r.squares, square)
		addTraces(&seen, 2*weights[i], weights[:i], dots, bends, r.squares, square)
		addTraces(&seen, weights[i], weights[i:], dots[i:], bends[i:], r.squares[i:], square)
		for k, own := range []float64{r.noisiness[i], square * square, square * square * square * square} {
			seen[noise+k] += own * weights[i] * weights[i]
			expected[noise+k] += own * 2 * row[i]
		}
	}
	for t, v := range r.variances {
		ratio := (v*seen[t] + p.strength[t]*p.usual[t]/v) / (v*expected[t] + p.strength[t])
		if ratio > 0 && v > 0 {
			r.variances[t] *= min(max(ratio, 1.0/mostChange), mostChange)
		}
	}
}

// addTraces adds to sums the weighted covariances of each shared term, along one row.
func addTraces(sums *variances, factor float64, weights, dots, bends, squares []float64, square float64) {
	var ones, firsts, seconds, thirds float64
	for j, w := range weights {
		dot := dots[j]
		ones, firsts, seconds, thirds = ones+w, firsts+w*dot, seconds+w*dot*dot, thirds+w*dot*dot*dot
	}
	sums[level] += factor * ones
	sums[slope] += factor * firsts
	sums[coupling] += factor * seconds
	sums[cubic] += factor * thirds
	sums[isotropic] += factor * square * linalg.Dot(weights, squares)
	sums[ownBend] += factor * linalg.Dot(weights, bends)
}

// fit solves, and then adapts and solves again so many times.
func (r *regression) fit(p *prior, rounds int) bool {
	for range rounds {
		if !r.solve() {
			return false
		}
		r.adapt(p)
	}
	return r.solve()
}

// expansion is a constant + gradient·z + zᵀ·curvature·z, in whitened steps z.
type expansion struct {
	gradient  []float64
	curvature *mat.SymDense
}

// expand returns the posterior mean to second order. The metric is that of the features.
func (r *regression) expand(metric Metric) expansion {
	d := r.z.Cols
	e := expansion{gradient: make([]float64, d)}
	weighted, outer, bends := linalg.New(len(r.y), d), linalg.New(d, d), make([]float64, d)
	for j, w := range r.weights {
		linalg.AddScaled(e.gradient, r.variances[slope]*w, r.z.Row(j))
		linalg.AddScaled(weighted.Row(j), r.variances[coupling]*w, r.z.Row(j))
		linalg.AddScaled(bends, r.variances[ownBend]*w, r.bends.Row(j))
	}
	linalg.AddTransposedProduct(outer, 1, weighted, r.z)
	for i, stiffness := range metric.Stiffness() {
		bends[i] = (r.ownMean + bends[i]) * (stiffness * stiffness)
	}
	e.curvature = congruent(mat.NewDiagDense(d, bends), metric.steps)
	common := r.variances[isotropic] * linalg.Dot(r.weights, r.squares)
	for i := range d {
		outer.Row(i)[i] += common
		for j := i; j < d; j++ {
			e.curvature.SetSym(i, j, e.curvature.At(i, j)+outer.At(i, j))
		}
	}
	return e
}

// gain is how far the expansion falls from the centre to z.
func (e *expansion) gain(z []float64) float64 {
	v := mat.NewVecDense(len(z), z)
	return -linalg.Dot(e.gradient, z) - mat.Inner(v, e.curvature, v)
}

// slopeAt is the gradient at z.
func (e *expansion) slopeAt(z []float64) []float64 {
	var bent mat.VecDense
	bent.MulVec(e.curvature, mat.NewVecDense(len(z), z))
	return floats.AddScaledTo(make([]float64, len(z)), e.gradient, 2, bent.RawVector().Data)
}

// spreads returns the posterior variance of the shared terms at some points.
func (r *regression) spreads(at features) []float64 {
	cross, bends := products(r.z, at.z), products(r.bends, at.bends)
	spreads := make([]float64, len(at.squares))
	for i, square := range r.squares {
		row := cross.Row(i)
		for j := range row {
			row[j] = r.shared(row[j], bends.At(i, j), square*at.squares[j])
		}
	}
	linalg.SolveLower(r.factor, cross)
	for j, square := range at.squares {
		spreads[j] = r.shared(square, linalg.Dot(at.bends.Row(j), at.bends.Row(j)), square*square)
	}
	for i := range r.squares {
		for j, v := range cross.Row(i) {
			spreads[j] -= v * v
		}
	}
	return spreads
}

// slopeCovariance is the posterior covariance of the gradient at the centre.
func (r *regression) slopeCovariance() *mat.SymDense {
	n, d, v := len(r.y), r.z.Cols, r.variances[slope]
	solved, explained := linalg.New(n, d), linalg.New(d, d)
	copy(solved.Data, r.z.Data)
	linalg.SolveLower(r.factor, solved)
	linalg.AddTransposedProduct(explained, -v*v, solved, solved)
	covariance := mat.NewSymDense(d, nil)
	for i := range d {
		explained.Row(i)[i] += v
		for j := i; j < d; j++ {
			covariance.SetSym(i, j, explained.At(i, j))
		}
	}
	return covariance
}
