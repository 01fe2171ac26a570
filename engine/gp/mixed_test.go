package gp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

func TestMixingEqualsMixedInputs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	plain := Params{Kernel: Matern52, Lengthscales: []float64{0.7, 2, 1.3}, Nugget: 0.01, Outputs: []Output{{Scale: 1}}}
	mixing := plain
	mixing.Mixing = linalg.Matrix{Rows: 2, Cols: 2, Stride: 2, Data: []float64{1, 0.6, -0.2, 0.9}}
	mix := func(x []float64) []float64 { return []float64{x[0] + 0.6*x[1], 0.9*x[1] - 0.2*x[0], x[2]} }
	var xs, mixedXs [][]float64
	for range 15 {
		x := normals(3, random)
		xs, mixedXs = append(xs, x), append(mixedXs, mix(x))
	}
	ys, x, gradient := normals(15, random), normals(3, random), make([]float64, 3)
	reference := New(plain, mixedXs, ys)
	mean := func(x []float64) float64 { return reference.Predict(mix(x))[0].Mean }
	got := New(mixing, xs, ys).Surface(0).Mean(x, gradient)
	want := fd.Gradient(nil, mean, x, &fd.Settings{Formula: fd.Central})
	if math.Abs(got-mean(x)) > 1e-9 || !floats.EqualApprox(gradient, want, 1e-6) {
		t.Errorf("mean %g and gradient %v, not %g and %v", got, gradient, mean(x), want)
	}
}
