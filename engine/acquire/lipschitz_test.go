package acquire

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

// Section 3, eqs. 8 and 9.
func TestTruncatedImprovementMatchesQuadrature(t *testing.T) {
	normal, b := distuv.Normal{Mu: 0.3, Sigma: 0.8}, engine.Belief{Mean: 0.3, SD: 0.8}
	for _, bounds := range [][2]float64{{-1, 2}, {-2, -0.5}, {math.Inf(-1), math.Inf(1)}, {0.1, 3}} {
		var ei, pi float64
		if low, high := max(bounds[0], -12), min(bounds[1], 0); low < high {
			ei = quad.Fixed(func(y float64) float64 { return -y * normal.Prob(y) }, low, high, 200, nil, 0)
			pi = quad.Fixed(normal.Prob, low, high, 200, nil, 0)
		}
		gotEI, gotPI := math.Exp(LogTruncatedEI(b, 0, bounds[0], bounds[1])), math.Exp(LogTruncatedPI(b, 0, bounds[0], bounds[1]))
		if !(math.Abs(gotEI-ei)+math.Abs(gotPI-pi) < 1e-10) {
			t.Errorf("within %v: got %g and %g, want %g and %g", bounds, gotEI, gotPI, ei, pi)
		}
	}
}

// Section 2.2, eq. 6.
func TestEnvelopeHoldsTheFunction(t *testing.T) {
	f := func(x []float64) float64 { return math.Sin(3*x[0] + 4*x[1]) } // its constant is 5
	point := rapid.SliceOfN(rapid.Float64Range(0, 1), 2, 2)
	rapid.Check(t, func(t *rapid.T) {
		e := NewEnvelope(engine.Settings{"bounds": BoundsReject, "lipschitz": "5"})
		for _, x := range rapid.SliceOf(point).Draw(t, "points") {
			e.Add(engine.Observation{X: x, Y: f(x)})
		}
		x := point.Draw(t, "x")
		if lower, upper := e.At(x); f(x) < lower-1e-12 || f(x) > upper+1e-12 {
			t.Fatalf("%g is outside [%g, %g]", f(x), lower, upper)
		}
	})
}

// Section 2.3, eq. 7, and section 3, eq. 10 and accept-reject.
func TestEstimateGrowsAndBoundsActOnUCB(t *testing.T) {
	e := NewEnvelope(engine.Settings{"bounds": BoundsReject})
	for _, x := range []float64{0, 0.5, 1} {
		e.Add(engine.Observation{X: []float64{x}, Y: x * x})
	}
	if got := e.Constant(); got != 10*3*1.5 {
		t.Errorf("the estimate is %g, want κ·t·1.5", got)
	}
	rejected, accepted := e.Score("ucb", engine.Belief{}, -3, 0, -2, 1), e.Score("ts", engine.Belief{}, -1, 0, -2, 1)
	e.Mode = BoundsTruncate
	if !math.IsInf(rejected, -1) || accepted != 1 || e.Score("ucb", engine.Belief{}, -3, 0, -2, 1) != 2 {
		t.Errorf("rejected scores %g, accepted %g", rejected, accepted)
	}
}
