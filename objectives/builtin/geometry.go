package builtin

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// unitSpace has knobs x1, x2 and so on, from 0 to 1.
func unitSpace(knobs int) (space engine.Space) {
	for i := range knobs {
		space = append(space, engine.Variable{Name: fmt.Sprint("x", i+1), High: 1})
	}
	return space
}

func centreOfCube(dim int) []float64 { return slices.Repeat([]float64{0.5}, dim) }

func insideCube(u []float64) bool { return floats.Min(u) >= 0 && floats.Max(u) <= 1 }

// matrix is a list of rows.
type matrix [][]float64

func (m matrix) times(x []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = floats.Dot(row, x)
	}
	return product
}

// orthonormal draws rows that are uniformly oriented, by Gram-Schmidt.
func orthonormal(rows, dim int, random *rand.Rand) matrix {
	axes := make(matrix, rows)
	for k := range axes {
		axes[k] = normals(random, dim)
		for _, earlier := range axes[:k] {
			floats.AddScaled(axes[k], -floats.Dot(axes[k], earlier), earlier)
		}
		floats.Scale(1/floats.Norm(axes[k], 2), axes[k])
	}
	return axes
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func uniform(random *rand.Rand, dim int) []float64 {
	u := make([]float64, dim)
	for i := range u {
		u[i] = random.Float64()
	}
	return u
}

func normals(random *rand.Rand, dim int) []float64 {
	u := make([]float64, dim)
	for i := range u {
		u[i] = random.NormFloat64()
	}
	return u
}

// direction is uniform on the unit sphere.
func direction(random *rand.Rand, dim int) []float64 {
	u := normals(random, dim)
	floats.Scale(1/floats.Norm(u, 2), u)
	return u
}
