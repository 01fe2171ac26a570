package embed

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// These tests follow the ALEBO paper (Letham et al., 2020), by section.

// Section 4 and Figure 2. With one dimension, each knob is in range with the chance erf(1/(|y|√2)).
func TestNearlyAllOfREMBOsEmbeddingLiesOutsideTheBox(t *testing.T) {
	const knobs, draws = 20, 4000
	exact := quad.Fixed(func(y float64) float64 { return math.Pow(math.Erf(1/(y*math.Sqrt2)), knobs) }, 0, 1, 50, nil, 0)
	if one, four := Unclipped(knobs, 1, draws, 1), Unclipped(knobs, 4, draws, 1); math.Abs(one-exact) > 0.025 || four > 0.02 {
		t.Errorf("unclipped: %v in one dimension, against %v, and %v in four", one, exact, four)
	}
}

// Section S8.4. The polytope is wider the more alike the columns' lengths are.
func TestTheGaussianAblationNarrowsThePolytope(t *testing.T) {
	reach := func(projection string) (sum float64) {
		task := cube(100, 50)
		for task.Seed = range 20 {
			s := build(ALEBO, task, engine.Settings{"embedding": "4", "projection": projection}).subspaces[0]
			sum += 1 / s.region.gauge([]float64{1, 0, 0, 0})
		}
		return sum / 20
	}
	if sphere, normal := reach("hypersphere"), reach("gaussian"); sphere < 0.9 || normal > 0.8 {
		t.Errorf("the walls are %v away, and after the ablation %v", sphere, normal)
	}
}

// Section 5 and Figure 3: a wave along one knob runs at a slant to every axis of the embedding.
func TestTheARDAblationPredictsWorse(t *testing.T) {
	wave := func(x []float64) engine.Observation { return engine.Observation{X: x, Y: math.Sin(12 * x[0])} }
	errorOf := func(metric string) (squares float64) {
		values, predicted, err := Holdout(t.Context(), cube(30, 40), engine.Settings{"embedding": "4", "metric": metric}, wave, 40, 20)
		if err != nil || len(values) != 20 {
			t.Fatal(err, values)
		}
		for i, b := range predicted {
			squares += math.Pow(b.Mean-values[i], 2)
		}
		return math.Sqrt(squares / 20)
	}
	if full, ard := errorOf("mahalanobis"), errorOf("ard"); full > 0.1 || ard < 3*full {
		t.Errorf("the error is %v, and after the ablation %v", full, ard)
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
