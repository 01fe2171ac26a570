package embed

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// projection draws the axes of an embedding, one in each row: y maps to Σ y[j]·row j in [−1, 1]ᴰ.
// Journals depend on the order of its draws, since a resumed run must find the same embedding.
type projection func(size, knobs int, random *rand.Rand) linalg.Matrix

// draw gives the knobs' own axes if the embedding would be no smaller than the space.
func (p projection) draw(size, knobs int, random *rand.Rand) linalg.Matrix {
	if size >= knobs {
		return linalg.Identity(knobs)
	}
	return p(size, knobs, random)
}

// The projections of ALEBO (algorithm 1, line 1), and of its ablation.
var hypersphere, gaussianSpan = spanOf(direction), spanOf(normals)

// spanOf spans the range of B⁺, for B with random columns. The basis is orthogonal, and scaled so that
// with columns on the unit sphere the polytope is close to the unit ball.
func spanOf(column func(size int, random *rand.Rand) []float64) projection {
	return func(size, knobs int, random *rand.Rand) linalg.Matrix {
		axes := linalg.New(size, knobs)
		for i := range knobs {
			for j, b := range column(size, random) {
				axes.Set(j, i, b)
			}
		}
		orthogonalise(axes, math.Sqrt(float64(knobs)/float64(size)))
		return axes
	}
}

// gaussian is REMBO's matrix, scaled so that its box of ±√size becomes ±1.
func gaussian(size, knobs int, random *rand.Rand) linalg.Matrix {
	axes := linalg.New(size, knobs)
	for j := range size {
		floats.ScaleTo(axes.Row(j), math.Sqrt(float64(size)), normals(knobs, random))
	}
	return axes
}

// hashed is HeSBO's matrix, without the axes that no knob was given to.
func hashed(size, knobs int, random *rand.Rand) linalg.Matrix {
	axes := linalg.New(size, knobs)
	var used []int
	for i := range knobs {
		group := random.IntN(size)
		if !slices.Contains(used, group) {
			used = append(used, group)
		}
		axes.Set(slices.Index(used, group), i, float64(2*random.IntN(2)-1))
	}
	return axes.Slice(0, len(used), 0, knobs)
}

// orthogonalise gives the rows right angles and one length, by Gram–Schmidt.
func orthogonalise(m linalg.Matrix, length float64) {
	for j := range m.Rows {
		row := m.Row(j)
		for k := range j {
			linalg.AddScaled(row, -linalg.Dot(row, m.Row(k))/(length*length), m.Row(k))
		}
		floats.Scale(length/floats.Norm(row, 2), row)
	}
}

func normals(n int, random *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func direction(n int, random *rand.Rand) []float64 {
	v := normals(n, random)
	floats.Scale(1/floats.Norm(v, 2), v)
	return v
}

// combine returns mᵀ·weights.
func combine(m linalg.Matrix, weights []float64) []float64 {
	sum := make([]float64, m.Cols)
	for j, w := range weights {
		linalg.AddScaled(sum, w, m.Row(j))
	}
	return sum
}
