package qp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A point y is the nearest to x in a convex set if and only if (x − y)ᵀH(z − y) ≤ 0 for every z of the set.
func TestNoPointOfThePolytopeIsNearer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normals := func(n int, size float64) (v []float64) {
		for range n {
			v = append(v, size*random.NormFloat64())
		}
		return v
	}
	for trial := range 300 {
		dim, weights := 2+trial%4, floats.LogSpan(make([]float64, 2+trial%4), 1, 1e3)
		p := Polytope{Low: slices.Repeat([]float64{-1}, dim), High: slices.Repeat([]float64{1}, dim)}
		for range trial % 7 {
			p.Slabs = append(p.Slabs, Slab{normals(dim, 1), -random.Float64(), random.Float64()})
		}
		inside := func(z []float64) bool {
			return floats.Norm(z, math.Inf(1)) <= 1 && !slices.ContainsFunc(p.Slabs, func(s Slab) bool {
				return floats.Dot(s.Normal, z) < s.Low-1e-9 || floats.Dot(s.Normal, z) > s.High+1e-9
			})
		}
		x := normals(dim, 3)
		y := slices.Clone(x)
		if !p.Project(y, func(v []float64) []float64 { return floats.DivTo(make([]float64, dim), v, weights) }) || !inside(y) {
			t.Fatalf("trial %d: %v is outside", trial, y)
		}
		floats.Sub(x, y)
		floats.Mul(x, weights)
		for range 100 {
			z := normals(dim, 1)
			if p.Project(z, nil); floats.Dot(x, z)-floats.Dot(x, y) > 1e-6 {
				t.Fatalf("trial %d: the way from %v to %v leads nearer", trial, y, z)
			}
		}
	}
}

func TestAnEmptyPolytopeIsReported(t *testing.T) {
	p, x := Polytope{Low: []float64{0, 0}, High: []float64{1, 1}, Slabs: []Slab{{[]float64{1, 1}, 3, 3}}}, []float64{0.2, 0.3}
	if p.Project(x, nil) || !slices.Equal(x, p.High) {
		t.Errorf("ended at %v", x)
	}
}
