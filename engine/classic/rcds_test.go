package classic

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// Each sweep along the knobs alone would gain only a few percent.
func TestRCDSLearnsTheDirectionOfAValley(t *testing.T) {
	f := func(x []float64) float64 { return parabola(x) + 100*math.Pow(x[0]+2*x[1]-0.9, 2) }
	if _, best := search(t, RCDS, 2, 150, engine.Point{0.85, 0.05}, f); f(best) > 1e-8 {
		t.Errorf("ended at %v, which reads %g", best, f(best))
	}
}

func TestRCDSPlacesAMinimumMoreFinelyThanItsNoise(t *testing.T) {
	const noise = 0.01
	random := engine.Stream(3, 0)
	_, best := search(t, RCDS, 3, 200, engine.Point{0.8, 0.1, 0.6}, func(x []float64) float64 { return parabola(x) + noise*random.NormFloat64() })
	if parabola(best) > noise/2 {
		t.Errorf("ended at %v, which is worth %g", best, parabola(best))
	}
}

func TestRCDSReachesACornerAndLeavesATrap(t *testing.T) {
	if _, best := search(t, RCDS, 3, 100, nil, corner); !floats.EqualApprox(best, []float64{0, 1, 0.3}, 1e-6) {
		t.Errorf("ended at %v", best)
	}
	if _, best := search(t, RCDS, 1, 1500, engine.Point{0.9}, trap); trap(best) > 1e-4 {
		t.Errorf("ended at %v", best)
	}
}

func TestAParabolaLeavesOutOneOutlierAndAllFailures(t *testing.T) {
	for _, wild := range []float64{0.16, -40, 40, sequence.Failed} {
		samples := []sample{{0.7, wild}}
		for _, at := range []float64{-0.2, 0, 0.1, 0.5, 0.6, 1} {
			samples = append(samples, sample{at, parabola([]float64{at})})
		}
		if got, fitted := parabolaMinimum(samples); !fitted || math.Abs(got-0.3) > 1e-9 {
			t.Errorf("with a reading of %g the minimum is at %g, want 0.3", wild, got)
		}
	}
}
