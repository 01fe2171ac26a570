package builtin

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadraticSample is a draw from the Gaussian process with k(x, y) = (xᵀy)² on [−1, 1]ᵈ (GP-OO paper,
// section 6.1). That is xᵀAx, with standard normal entries of A.
func quadraticSample(dim int, random *rand.Rand) function {
	a := mat.NewDense(dim, dim, normals(random, dim*dim))
	f := function{bounds: cube(dim, -1, 1), argmin: make([]float64, dim), confined: true, at: func(x []float64) float64 {
		v := mat.NewVecDense(dim, x)
		return mat.Inner(v, a, v)
	}}
	// The minimum is the stationary point of one face of the box. A face holds each variable at −1 or 1, or leaves it free.
	faces := 1
	for range dim {
		faces *= 3
	}
	for face := range faces {
		equations, sides := mat.NewDense(dim, dim, nil), mat.NewVecDense(dim, nil)
		for i, digits := 0, face; i < dim; i, digits = i+1, digits/3 {
			if side := digits%3 - 1; side != 0 {
				equations.Set(i, i, 1)
				sides.SetVec(i, float64(side))
				continue
			}
			equations.SetRow(i, floats.AddTo(make([]float64, dim), mat.Row(nil, i, a), mat.Col(nil, i, a)))
		}
		x := make([]float64, dim)
		if mat.NewVecDense(dim, x).SolveVec(equations, sides) != nil {
			continue
		}
		for i := range x {
			x[i] = min(max(x[i], -1), 1) // a point outside its face then loses to another face's
		}
		if y := f.at(x); y < f.minimum {
			f.minimum, f.argmin = y, x
		}
	}
	return f
}
