package gp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/linalg"
)

// metric is a linear map A of the inputs. The kernel is a function of ‖A(x − x′)‖, and the posterior
// and the likelihood know no more of A than this.
type metric interface {
	// rank is the length of Ax.
	rank() int
	// apply returns Ax, and applyAll writes it for each point into a column of dst.
	apply(x []float64) []float64
	applyAll(dst linalg.Matrix, xs [][]float64)
	// pullBack writes Aᵀg: the gradient by x, given the gradient g by Ax.
	pullBack(dst, g []float64)

	// search returns the numbers that a fit varies, and a search with their bounds and step sizes.
	search(prior *Prior) ([]float64, descend.Search)
	// with returns params with the metric that those numbers stand for.
	with(params Params, theta []float64) Params
	// differentiate writes the likelihood's gradient by those numbers.
	differentiate(gradient []float64, e *evidence)
	// penalty is their negative log prior density. It adds its derivatives to gradient.
	penalty(prior *Prior, theta, gradient []float64) float64
}

func (p *Params) metric() metric {
	if len(p.Covariates) > 0 {
		return moving{p.knobMetric(), p.Covariates}
	}
	return p.knobMetric()
}

func (p *Params) knobMetric() metric {
	if p.FullMetric.Rows > 0 {
		return full{p.FullMetric}
	}
	if p.Choices != nil {
		return perChoice{p.Lengthscales, p.Choices}
	}
	if p.Mixing.Rows > 0 {
		return mixed{p.Lengthscales, p.Mixing}
	}
	return perKnob(p.Lengthscales)
}

// perKnob divides each input by its own lengthscale. A fit varies their logarithms.
type perKnob []float64

func (m perKnob) rank() int { return len(m) }

func (m perKnob) apply(x []float64) []float64 { return floats.DivTo(make([]float64, len(m)), x, m) }

func (m perKnob) applyAll(dst linalg.Matrix, xs [][]float64) {
	for i, l := range m {
		row := dst.Row(i)
		for j, x := range xs {
			row[j] = x[i] / l
		}
	}
}

func (m perKnob) pullBack(dst, g []float64) { floats.DivTo(dst, g, m) }

func (m perKnob) search(prior *Prior) (theta []float64, s descend.Search) {
	// A fiftieth of a nat is far below what tells two fits apart.
	s = descend.Search{Tolerance: 0.02, FirstStep: 0.5}
	for i, l := range m {
		theta = appendLog(theta, &s, l, prior.Lengthscales[i])
	}
	return theta, s
}

func (perKnob) with(params Params, theta []float64) Params {
	params.Lengthscales = make([]float64, len(theta))
	for i, logarithm := range theta {
		params.Lengthscales[i] = math.Exp(logarithm)
	}
	return params
}

func (perKnob) differentiate(gradient []float64, e *evidence) {
	sums := e.pairSums(e.scaled)
	for i := range gradient {
		gradient[i] = linalg.Dot(sums.Row(i), e.scaled.Row(i))
	}
}

func (perKnob) penalty(prior *Prior, theta, gradient []float64) (total float64) {
	for i, p := range prior.Lengthscales {
		value, slope := p.penalty(theta[i])
		total += value
		gradient[i] += slope
	}
	if prior.Joint != nil {
		total += prior.Joint(theta, gradient)
	}
	return total
}

// full multiplies the inputs by an upper triangular U, which gives the Mahalanobis kernel of the ALEBO
// paper (Proposition 1). A fit varies U's entries, row by row.
type full struct{ u linalg.Matrix }

func (m full) rank() int { return m.u.Rows }

func (m full) apply(x []float64) []float64 {
	mapped := make([]float64, m.u.Rows)
	for i := range mapped {
		mapped[i] = linalg.Dot(m.u.Row(i), x)
	}
	return mapped
}

func (m full) applyAll(dst linalg.Matrix, xs [][]float64) {
	for i := range m.u.Rows {
		row, u := dst.Row(i), m.u.Row(i)
		for j, x := range xs {
			row[j] = linalg.Dot(u, x)
		}
	}
}

func (m full) pullBack(dst, g []float64) {
	clear(dst)
	for i, gi := range g {
		linalg.AddScaled(dst, gi, m.u.Row(i))
	}
}

func (m full) search(prior *Prior) (theta []float64, s descend.Search) {
	// The bounds only keep a wild trial finite.
	const widths = 100
	for i := range m.u.Rows {
		theta = append(theta, m.u.Row(i)[i:]...)
	}
	// The entries are coupled, so progress comes in smaller steps than with lengthscales.
	return theta, descend.Search{
		Low: slices.Repeat([]float64{-widths * prior.FullWidth}, len(theta)), High: slices.Repeat([]float64{widths * prior.FullWidth}, len(theta)),
		Tolerance: 0.005, FirstStep: 0.1,
	}
}

func (m full) with(params Params, theta []float64) Params {
	params.FullMetric = linalg.New(m.u.Rows, m.u.Cols)
	for i := range m.u.Rows {
		row := params.FullMetric.Row(i)[i:]
		copy(row, theta)
		theta = theta[len(row):]
	}
	return params
}

// differentiate writes −Σ Mᵢⱼ(Uxᵢ − Uxⱼ)(xᵢ − xⱼ)ᵀ, from the two halves of that symmetric form.
func (m full) differentiate(gradient []float64, e *evidence) {
	points := linalg.New(m.u.Cols, len(e.xs))
	perKnob(slices.Repeat([]float64{1}, m.u.Cols)).applyAll(points, e.xs)
	ofMapped, ofPoints, at := e.pairSums(e.scaled), e.pairSums(points), 0
	for a := range m.u.Rows {
		for b := a; b < m.u.Cols; b++ {
			gradient[at] = -(linalg.Dot(ofMapped.Row(a), points.Row(b)) + linalg.Dot(ofPoints.Row(b), e.scaled.Row(a))) / 2
			at++
		}
	}
}

func (full) penalty(prior *Prior, theta, gradient []float64) float64 {
	precision := 1 / (prior.FullWidth * prior.FullWidth)
	linalg.AddScaled(gradient, precision, theta)
	return precision * linalg.Dot(theta, theta) / 2
}

// RandomFullMetric draws the Cholesky factor of MᵀM for a square M with Gaussian entries of the given
// deviation, by Bartlett's decomposition: the metric of a random subspace.
func RandomFullMetric(size int, deviation float64, random *rand.Rand) linalg.Matrix {
	u := linalg.New(size, size)
	for j := range size {
		row := u.Row(j)[j:]
		copy(row, normals(len(row), random))
		row[0] = floats.Norm(normals(len(row), random), 2)
		floats.Scale(deviation, row)
	}
	return u
}

func normals(n int, random *rand.Rand) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// Distance is the length of a step, as the kernel sees it.
func (p *Params) Distance(step []float64) float64 {
	return floats.Distance(p.metric().apply(step), p.metric().apply(make([]float64, len(step))), 2)
}
