package gp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// The first input has four choices, and the second an order.
var withChoices = Params{Kernel: RBF, Lengthscales: []float64{0.7, 0.3}, Choices: []int{4, 0}, Nugget: 0.01, Outputs: []Output{{Scale: 1}}}

func TestAllOtherChoicesAreEquallyFarAway(t *testing.T) {
	g := New(withChoices, [][]float64{{0.125, 0.5}}, []float64{1})
	for choice, apart := range map[float64]float64{0.125: 0, 0.375: 0.5, 0.625: 0.5, 0.875: 0.5} {
		want := math.Exp(-(math.Pow(apart/0.7, 2)+math.Pow(0.1/0.3, 2))/2) / 1.01
		if got := g.At([][]float64{{choice, 0.6}}).Belief(0, 0).Mean; math.Abs(got-want) > 1e-9 {
			t.Errorf("at %g: %g, want %g", choice, got, want)
		}
	}
}

func TestGradientsWithChoicesMatchFiniteDifferences(t *testing.T) {
	random := engine.Stream(1, 0)
	xs, ys := make([][]float64, 12), normals(12, random)
	for i := range xs {
		xs[i] = []float64{(float64(i%4) + 0.5) / 4, random.Float64()}
	}
	broad := LogNormal{Min: 1e-6, Max: 1e6}
	prior := Prior{Lengthscales: []LogNormal{broad, broad}, Nugget: broad, Outputs: []OutputPrior{{Scale: broad}}}
	theta, _ := pack(withChoices, &prior)
	for name, c := range map[string]struct {
		f  func(x, gradient []float64) float64
		at []float64
	}{
		"evidence": {newEvidence(withChoices, prior, xs, [][]float64{ys}).evaluate, theta},
		"mean":     {New(withChoices, xs, ys).Surface(0).Mean, []float64{0.375, 0.4}},
	} {
		got := make([]float64, len(c.at))
		want := fd.Gradient(nil, func(x []float64) float64 { return c.f(x, got) }, c.at, &fd.Settings{Formula: fd.Central})
		c.f(c.at, got)
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
