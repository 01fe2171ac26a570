package gp

import (
	"math/rand/v2"

	"github.com/vernier/vernier/internal/engine"
	"github.com/vernier/vernier/internal/engine/linalg"
)

// Batch is the posterior at m fixed points, such as a line's grid. It keeps V = L⁻¹K(X, points), so
// building it costs O(n²m) but following an Add only O(nm).
type Batch struct {
	gp     *GP
	n      int
	scaled linalg.Matrix
	v      linalg.Matrix
	// means has one row per output, standardised; explained is the share of variance, by point.
	means     linalg.Matrix
	explained []float64
}

// At returns the posterior at the given points.
func (g *GP) At(points [][]float64) *Batch {
	m := len(points)
	b := &Batch{
		gp: g, scaled: linalg.New(len(g.Lengthscales), m), v: linalg.New(g.n+8, (m+3)&^3),
		means: linalg.New(len(g.Outputs), m), explained: make([]float64, m),
	}
	scalePoints(b.scaled, points, g.Lengthscales)
	b.Update()
	return b
}

// Of reports whether the batch was made from g.
func (b *Batch) Of(g *GP) bool { return b != nil && b.gp == g }

// Update takes in the points added to the GP since the last call.
func (b *Batch) Update() {
	g, m := b.gp, len(b.explained)
	if b.n >= g.n || m == 0 {
		return
	}
	b.v = b.v.Grown(g.n, m)
	if b.n == 0 {
		b.solveAll()
	} else {
		b.solveFresh()
	}
	fresh := b.v.Slice(b.n, g.n, 0, m)
	linalg.AddProduct(b.means, 1, g.whitened.Slice(0, len(g.Outputs), b.n, g.n), fresh)
	for i := range fresh.Rows {
		for j, v := range fresh.Row(i) {
			b.explained[j] += v * v
		}
	}
	b.n = g.n
}

// solveAll fills V a column at a time, along which the kernel vectorises best.
func (b *Batch) solveAll() {
	g, m := b.gp, len(b.explained)
	const few = 2 // up to here, solving column by column is quicker than in tiles
	x, columns := make([]float64, b.scaled.Rows), linalg.New(4, g.n)
	for first := 0; first < m; first += columns.Rows {
		count := min(columns.Rows, m-first)
		for j := range count {
			linalg.SquaredDistances(columns.Row(j), g.scaled, column(x, b.scaled, first+j))
			g.Kernel.Correlate(columns.Row(j), nil)
			if m <= few {
				linalg.SolveLowerVec(g.factor, columns.Row(j))
			}
		}
		linalg.Transpose(b.v.Slice(0, g.n, first, first+count), columns.Slice(0, count, 0, g.n))
	}
	if m > few {
		linalg.SolveLower(g.factor, b.v.Slice(0, g.n, 0, b.v.Cols))
	}
}

// solveFresh adds to V the rows of the GP's new points.
func (b *Batch) solveFresh() {
	g, m := b.gp, len(b.explained)
	fresh, x := b.v.Slice(b.n, g.n, 0, m), make([]float64, b.scaled.Rows)
	for i := range fresh.Rows {
		linalg.SquaredDistances(fresh.Row(i), b.scaled, column(x, g.scaled, b.n+i))
		g.Kernel.Correlate(fresh.Row(i), nil)
	}
	linalg.AddProduct(fresh, -1, g.factor.Slice(b.n, g.n, 0, b.n), b.v.Slice(0, b.n, 0, m))
	linalg.SolveLower(g.factor.Slice(b.n, g.n, b.n, g.n), fresh)
}

// Belief returns the belief about one output at point j.
func (b *Batch) Belief(output, j int) engine.Belief {
	out := b.gp.Outputs[output]
	return engine.Belief{Mean: out.Mean + out.Scale*b.means.At(output, j), SD: out.Scale * deviation(b.explained[j])}
}

// Sampler factors the joint covariance, in O(nm² + m³), and returns a function that draws one
// output's values at all the points.
func (b *Batch) Sampler() func(output int, random *rand.Rand) []float64 {
	m := len(b.explained)
	covariance, v := linalg.New(m, m), b.v.Slice(0, b.n, 0, m)
	correlations(covariance, linalg.Matrix{}, b.gp.Kernel, b.scaled, 0)
	linalg.AddTransposedProduct(covariance, -1, v, v)
	root := factorCovariance(covariance)
	return func(output int, random *rand.Rand) []float64 {
		values, out := draw(root, random), b.gp.Outputs[output]
		for j := range values {
			values[j] = out.Mean + out.Scale*(b.means.At(output, j)+values[j])
		}
		return values
	}
}

// factorCovariance factors a lower triangle that rounding may have left slightly indefinite.
func factorCovariance(covariance linalg.Matrix) linalg.Matrix {
	root := linalg.New(covariance.Rows, covariance.Cols)
	for jitter := 1e-13; ; jitter *= 30 {
		copy(root.Data, covariance.Data)
		for i := range root.Rows {
			root.Set(i, i, root.At(i, i)+jitter)
		}
		if linalg.Cholesky(root) || jitter > 1e6 {
			return root
		}
	}
}

// draw returns a Gaussian vector with covariance root·rootᵀ.
func draw(root linalg.Matrix, random *rand.Rand) []float64 {
	normal, values := make([]float64, root.Rows), make([]float64, root.Rows)
	for i := range normal {
		normal[i] = random.NormFloat64()
		values[i] = linalg.Dot(normal[:i+1], root.Row(i))
	}
	return values
}

// Contrast returns, for every point, its posterior covariance with f(a) − f(b), as a share of the
// prior variance.
func (b *Batch) Contrast(a, c int) []float64 {
	m, x := len(b.explained), make([]float64, b.scaled.Rows)
	contrast, other := make([]float64, m), make([]float64, m)
	linalg.SquaredDistances(contrast, b.scaled, column(x, b.scaled, a))
	linalg.SquaredDistances(other, b.scaled, column(x, b.scaled, c))
	b.gp.Kernel.Correlate(contrast, nil)
	b.gp.Kernel.Correlate(other, nil)
	linalg.AddScaled(contrast, -1, other)
	for i := range b.n {
		row := b.v.Row(i)
		linalg.AddScaled(contrast, row[c]-row[a], row)
	}
	return contrast
}
