package embed

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// These tests follow the ALEBO paper (Letham et al., 2020), by section.

// Section 4 and Figure 2.
func TestNearlyAllOfREMBOsEmbeddingLiesOutsideTheBox(t *testing.T) {
	const size, knobs, draws = 4, 20, 500
	random, inside := engine.Stream(1, 0), 0
	for range draws {
		y := polytope{linalg.Identity(size)}.sample(1, size, random)[0]
		if floats.Norm(combine(gaussian(size, knobs, random), y), math.Inf(1)) <= 1 {
			inside++
		}
	}
	if inside > draws/50 {
		t.Errorf("%d of %d points needed no clipping", inside, draws)
	}
}

// Section 5: an RBF kernel with a lengthscale for each true knob is, in the embedding, that of Γ = AᵀDA.
func TestProposition1TheKernelInAnEmbeddingIsMahalanobis(t *testing.T) {
	const size, knobs = 3, 6
	random := engine.Stream(1, 0)
	axes, lengthscales := hypersphere(size, knobs, random), []float64{0.5, 1, 2, 0.7, 3, 1.5}
	scaled := mat.NewDense(size, knobs, nil)
	for j := range size {
		scaled.SetRow(j, floats.DivTo(make([]float64, knobs), axes.Row(j), lengthscales))
	}
	var gamma mat.SymDense
	var factor mat.Cholesky
	gamma.SymOuterK(1, scaled)
	factor.Factorize(&gamma)
	upper := linalg.New(size, size)
	for i := range size {
		mat.Row(upper.Row(i), i, factor.RawU())
	}
	ys, values, outputs := polytope{axes}.sample(9, size, random), normals(8, random), []gp.Output{{Scale: 1}}
	var xs [][]float64
	for _, y := range ys {
		xs = append(xs, combine(axes, y))
	}
	want := gp.New(gp.Params{Kernel: gp.RBF, Lengthscales: lengthscales, Outputs: outputs}, xs[:8], values).Predict(xs[8])[0]
	got := gp.New(gp.Params{Kernel: gp.RBF, FullMetric: upper, Outputs: outputs}, ys[:8], values).Predict(ys[8])[0]
	if math.Abs(got.Mean-want.Mean)+math.Abs(got.SD-want.SD) > 1e-8 {
		t.Errorf("in the embedding %v, and in the space %v", got, want)
	}
}

// Section 5, algorithm 1 with the constraints of eq. 1. A clipped point would raise the rank.
func TestAlgorithm1MeasuresOnlyOnItsEmbeddingAndImprovesOnItsRandomPoints(t *testing.T) {
	const size, knobs, initial, steps = 4, 25, 10, 22
	m := build(ALEBO, cube(knobs, steps), engine.Settings{"embedding": "4", "samples": "3"})
	points, values := mat.NewDense(steps, knobs, nil), make([]float64, steps)
	for i, o := range drive(t, m, steps, parabola) {
		points.SetRow(i, o.X)
		floats.AddConst(-0.5, points.RawRowView(i))
		values[i] = o.Y
	}
	var svd mat.SVD
	svd.Factorize(points, mat.SVDNone)
	if rank := svd.Rank(1e-7); rank != size || floats.Min(values[initial:]) > floats.Min(values[:initial])/4 {
		t.Errorf("the points span %d dimensions, and read %v", rank, values)
	}
}
