package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine/gp"
)

func TestWarpsIncreaseAndInvertWithTheRightSlope(t *testing.T) {
	readings := []float64{-3, 1, 2, 50}
	warps := []Warp{robustWarp(readings, 0), LogTails{1, 0.5, -3, 1}}
	for _, bend := range bends {
		warps = append(warps, newLogBend(readings, bend))
	}
	rapid.Check(t, func(t *rapid.T) {
		w, y := rapid.SampledFrom(warps).Draw(t, "warp"), rapid.Float64Range(-100, 100).Draw(t, "y")
		back, slope := w.Invert(w.Apply(y))
		numeric := fd.Derivative(w.Apply, y, &fd.Settings{Formula: fd.Central, Step: slope * 1e-5})
		if !(slope > 0) || math.Abs(back-y) > 1e-8 || math.Abs(slope*numeric-1) > 1e-3 {
			t.Fatalf("%g comes back as %g with the slope %g, not %g", y, back, slope, 1/numeric)
		}
	})
}

func TestABendStandardisesItsReadings(t *testing.T) {
	for _, readings := range [][]float64{{-3, 1, 2, 50}, {1e-19, 2e-19}, {-1e308, 0, 1e308}} {
		for _, bend := range bends {
			if mean, sd := stat.PopMeanStdDev(applyAll(newLogBend(readings, bend), readings), nil); !(math.Abs(mean)+math.Abs(sd-1) < 1e-9) {
				t.Errorf("%v bent by %g: %g ± %g", readings, bend, mean, sd)
			}
		}
	}
}

func TestAnOverloadDoesNotChangeTheRobustUnit(t *testing.T) {
	readings := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9.9e37}
	if w := robustWarp(readings, 0); w.Offset != 5 || w.Unit != 4 || w.Apply(9.9e37) > 100 {
		t.Errorf("%+v maps the overload to %g", w, w.Apply(9.9e37))
	}
}

// The logarithm of e^(3f) is a smooth function again, and a smooth function needs none.
func TestTheLikeliestBendUndoesAnExponential(t *testing.T) {
	var xs [][]float64
	var smooth, steep []float64
	for _, o := range survey(cubeTask(2, 0), 45, 0, hill)[UsualRepeats:] {
		xs, smooth, steep = append(xs, o.X), append(smooth, o.Y), append(steep, math.Exp(3*o.Y))
	}
	g := gp.New(gp.Params{Kernel: gp.Matern52, Lengthscales: []float64{1, 2}, Nugget: 1e-8, Outputs: []gp.Output{{Scale: 1}}}, xs, smooth)
	if bend := likeliestBend(g, smooth, false, false).bend; bend != 0 {
		t.Errorf("smooth readings are bent by %g", bend)
	}
	w := likeliestBend(g, steep, false, false)
	if c := stat.Correlation(applyAll(w, steep), smooth, nil); c < 0.995 {
		t.Errorf("bent by %g, the readings have a correlation of %g with their logarithm", w.bend, c)
	}
}
