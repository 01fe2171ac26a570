package acquire

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
)

func TestImprovementMatchesQuadrature(t *testing.T) {
	for _, mean := range []float64{-3, 0, 0.9, 4, 14} {
		normal := distuv.Normal{Mu: mean, Sigma: 0.5}
		ei := quad.Fixed(func(y float64) float64 { return -y * normal.Prob(y) }, -8, 0, 2000, nil, 0)
		pi := quad.Fixed(normal.Prob, -8, 0, 2000, nil, 0)
		logEI, _, _ := LogEI(engine.Belief{Mean: mean, SD: 0.5}, 0)
		logPI, _, _ := LogPI(engine.Belief{Mean: mean, SD: 0.5}, 0)
		if math.Abs(logEI-math.Log(ei))+math.Abs(logPI-math.Log(pi)) > 1e-7 {
			t.Errorf("mean %g: got %g and %g, want %g and %g", mean, logEI, logPI, math.Log(ei), math.Log(pi))
		}
	}
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	for name, score := range map[string]func(engine.Belief, float64) (float64, float64, float64){"ei": LogEI, "pi": LogPI} {
		for _, mean := range []float64{-1, 0.2, 3, 40} {
			_, byMean, bySD := score(engine.Belief{Mean: mean, SD: 0.7}, 0)
			want := fd.Gradient(nil, func(x []float64) float64 {
				value, _, _ := score(engine.Belief{Mean: x[0], SD: x[1]}, 0)
				return value
			}, []float64{mean, 0.7}, &fd.Settings{Formula: fd.Central})
			if math.Abs(byMean/want[0]-1)+math.Abs(bySD/want[1]-1) > 1e-6 {
				t.Errorf("%s at %g: got %g, %g, want %v", name, mean, byMean, bySD, want)
			}
		}
	}
}
