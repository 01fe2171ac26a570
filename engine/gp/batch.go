package gp

import (
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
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
func (g *GP) At(points [][]float64) *Batch { return g.Recycle(nil, points) }

// Recycle is At, in the memory of a batch that is no longer needed. That may be nil.
func (g *GP) Recycle(old *Batch, points [][]float64) *Batch {
	m := len(points)
	width := (m + 3) &^ 3 // whole vectors
	b := &Batch{
		gp: g, scaled: linalg.New(g.metric().rank(), width),
		means: linalg.New(len(g.Outputs), m), explained: make([]float64, m),
	}
	if old != nil && old.v.Cols == width {
		b.v = old.v
	} else {
		b.v = linalg.New(g.n+4, width)
	}
	g.metric().applyAll(b.scaled, points)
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
	if b.n == 0 && m <= 2 {
		b.solveColumns()
	} else {
		b.solveRows()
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

// solveColumns fills V a point at a time, which is quicker for one or two.
func (b *Batch) solveColumns() {
	g := b.gp
	x, v := make([]float64, b.scaled.Rows), make([]float64, g.n)
	for j := range b.explained {
		linalg.SquaredDistances(v, g.scaled, column(x, b.scaled, j))
		g.Kernel.Correlate(v, nil)
		linalg.SolveLowerVec(g.factor, v)
		for i, vi := range v {
			b.v.Set(i, j, vi)
		}
	}
}

// solveRows adds to V the rows of the GP's new points.
func (b *Batch) solveRows() {
	g, width := b.gp, b.scaled.Cols
	fresh := b.v.Slice(b.n, g.n, 0, width)
	// A coordinate that all the points share, as on most lines, adds the same to a whole row.
	shared, varying, x := make([]float64, fresh.Rows), linalg.New(b.scaled.Rows, width), []float64(nil)
	var coordinates [][]float64
	for k := range b.scaled.Rows {
		own, theirs := b.scaled.Row(k)[:len(b.explained)], g.scaled.Row(k)[b.n:g.n]
		if slices.ContainsFunc(own, func(u float64) bool { return u != own[0] }) {
			copy(varying.Row(len(coordinates)), own)
			coordinates, x = append(coordinates, theirs), append(x, 0)
			continue
		}
		for i, u := range theirs {
			shared[i] += (u - own[0]) * (u - own[0])
		}
	}
	for i := range fresh.Rows {
		for k, theirs := range coordinates {
			x[k] = theirs[i]
		}
		row := fresh.Row(i)
		linalg.SquaredDistances(row, varying, x)
		for j := 0; j < width && len(x) < b.scaled.Rows; j++ {
			row[j] += shared[i]
		}
	}
	g.Kernel.Correlate(fresh.Data, nil) // in one go, with the unused ends of the rows
	linalg.AddProduct(fresh, -1, g.factor.Slice(b.n, g.n, 0, b.n), b.v.Slice(0, b.n, 0, width))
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
	for jitter := smallestNugget; ; jitter *= 30 {
		copy(root.Data, covariance.Data)
		for i := range root.Rows {
			root.Set(i, i, root.At(i, i)+jitter)
		}
		if linalg.Cholesky(root) || jitter > hopelessNugget {
			return root
		}
	}
}

// draw returns a Gaussian vector with covariance root·rootᵀ.
func draw(root linalg.Matrix, random *rand.Rand) []float64 {
	normal, values := normals(root.Rows, random), make([]float64, root.Rows)
	for i := range normal {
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
