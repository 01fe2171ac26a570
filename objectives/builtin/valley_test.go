package builtin

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

func TestValleysHaveTheStatedCurvaturesAndShares(t *testing.T) {
	const knobs = 8
	def := mustBuild(t, "valley-8", 3)
	start := def.Problem.Start
	value := func(x []float64) float64 { return def.Truth.Readings(x)["f"] }
	var (
		hessian mat.SymDense
		eigen   mat.EigenSym
		axes    mat.Dense
	)
	fd.Hessian(&hessian, value, start, &fd.Settings{Formula: fd.Central, Step: 0.01})
	gradient := mat.NewVecDense(knobs, fd.Gradient(nil, value, start, &fd.Settings{Formula: fd.Central, Step: 0.01}))
	eigen.Factorize(&hessian, true)
	eigen.VectorsTo(&axes)
	curvatures := eigen.Values(nil)
	for k, curvature := range curvatures {
		// A Newton step along an axis gains slope²/(2·curvature).
		share := square(mat.Dot(axes.ColView(k), gradient)) / (2 * curvature)
		ratio := curvature / curvatures[0] / math.Pow(1000, float64(k)/(knobs-1))
		if math.Abs(share-1.0/knobs) > 1e-6 || math.Abs(ratio-1) > 1e-6 || mat.Norm(axes.ColView(k), math.Inf(1)) > 0.95 {
			t.Errorf("axis %d holds %g of the start's value, at %g of its due curvature", k, share, ratio)
		}
	}
	flat := mustBuild(t, "valley-8-flat-max-step", 3)
	got, want := flat.Truth.Readings(start)["f"], 1-1/math.E
	if math.Abs(value(start)-1)+math.Abs(got-want)+math.Abs(flat.Truth.Noise["f"]-0.015*want) > 1e-12 || flat.Problem.Space[7].MaxStep != 0.05 || flat.Budget != 200 {
		t.Errorf("the start reads %g, and %g when flat: %+v", value(start), got, flat)
	}
}
