package embed

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/qp"
)

// polytope is the set −1 ≤ wallsᵀ·y ≤ 1 (eq. 1).
type polytope struct{ walls linalg.Matrix }

// gauge is at most 1 inside, and grows in proportion to y.
func (p polytope) gauge(y []float64) float64 { return floats.Norm(combine(p.walls, y), math.Inf(1)) }

// pullIn moves y towards the centre until it is inside, and returns it.
func (p polytope) pullIn(y []float64) []float64 {
	floats.Scale(1/max(p.gauge(y), 1), y)
	return y
}

// sample draws points by hit-and-run, thinning steps apart. They tend to the uniform distribution,
// which rejection reaches too slowly beyond a few dimensions.
func (p polytope) sample(count, thinning int, random *rand.Rand) [][]float64 {
	size := p.walls.Rows
	y, z := make([]float64, size), make([]float64, p.walls.Cols)
	var points [][]float64
	for step := -10 * size; len(points) < count; step++ {
		d := normals(size, random)
		rates := combine(p.walls, d)
		back, forth := math.Inf(-1), math.Inf(1)
		for i, rate := range rates {
			if rate != 0 {
				middle, reach := -z[i]/rate, 1/math.Abs(rate)
				back, forth = max(back, middle-reach), min(forth, middle+reach)
			}
		}
		t := back + random.Float64()*(forth-back)
		linalg.AddScaled(y, t, d)
		linalg.AddScaled(z, t, rates)
		if step >= 0 && step%thinning == 0 {
			points = append(points, slices.Clone(y))
		}
	}
	return points
}

// slabs returns the polytope for a search, or for a caller to move its walls.
func (p polytope) slabs() qp.Polytope {
	normals, all := linalg.New(p.walls.Cols, p.walls.Rows), qp.Polytope{}
	linalg.Transpose(normals, p.walls)
	for i := range normals.Rows {
		all.Slabs = append(all.Slabs, qp.Slab{Normal: normals.Row(i), Low: -1, High: 1})
	}
	return all
}
