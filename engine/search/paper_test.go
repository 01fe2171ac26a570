package search

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// These tests follow the Lipschitz paper (Ahmed, Vaswani and Schmidt), by section. Its equations are
// tested in package acquire.

// Section 2.3: no first estimate of the constant rules out the optimum for good.
func TestAGrowingEstimateIsHarmless(t *testing.T) {
	// The first readings see only the gentle slope, under which the narrow well is ruled out.
	_, best := tune(t, LBO, engine.Settings{"random_every": "1", "initial": "2"}, cubeProblem(1), 80, func(x engine.Point) readings {
		return readings{"f": 0.01*x[0] - max(1-math.Abs(x[0]-0.83)/0.03, 0)}
	})
	if math.Abs(best[0]-0.83) > 0.03 {
		t.Errorf("ended at %v", best)
	}
}

// Section 3.1: bounds that are far too loose reject nothing.
func TestAcceptRejectUCBWithALooseConstantIsUCB(t *testing.T) {
	_, plain := tune(t, BO, engine.Settings{"acquisition": "ucb"}, cubeProblem(2), 12, parabola)
	_, bounded := tune(t, LBO, engine.Settings{"acquisition": "ucb", "lipschitz": "1e9", "random_every": "0"}, cubeProblem(2), 12, parabola)
	if !floats.EqualApprox(plain, bounded, 1e-9) {
		t.Errorf("ended at %v, and without bounds at %v", bounded, plain)
	}
}

// Section 4: the bounds rescue a UCB whose β is far too large.
func TestBoundsPreventOverExploration(t *testing.T) {
	_, plain := tune(t, BO, engine.Settings{"acquisition": "ucb", "beta": "1e8"}, cubeProblem(2), 20, parabola)
	_, bounded := tune(t, LBO, engine.Settings{"acquisition": "ucb", "beta": "1e8"}, cubeProblem(2), 20, parabola)
	if with, without := parabola(bounded)["f"], parabola(plain)["f"]; with > without/10 {
		t.Errorf("regret %g with the bounds and %g without", with, without)
	}
}
