package model

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

// pairsAt draws repeats at each level, with a deviation that depends on it.
func pairsAt(levels []float64, each int, deviation func(level float64) float64) (pairs []Pair) {
	random := engine.Stream(1, 0)
	for _, level := range levels {
		for range each {
			pairs = append(pairs, NewPair(level+deviation(level)*random.NormFloat64(), level+deviation(level)*random.NormFloat64()))
		}
	}
	return pairs
}

func TestScatterFindsEvenNoiseDespiteAGlitch(t *testing.T) {
	pairs := append(pairsAt([]float64{0, 30, 1000}, 100, func(float64) float64 { return 2 }), NewPair(1000, 5000))
	if s := EstimateScatter(pairs, 0); !s.Even() || math.Abs(s.SD-2) > 0.2 || s.Freedom != 300 {
		t.Errorf("got %+v", s)
	}
}

func TestScatterFollowsNoiseThatFallsToAFloor(t *testing.T) {
	deviation := func(level float64) float64 { return max(level/10, 1) }
	s := EstimateScatter(pairsAt([]float64{1e4, 1e3, 100, 10, 1}, 20, deviation), 0)
	for _, level := range []float64{0, 5, 50, 5e3} {
		if ratio := s.At(level) / deviation(level); ratio < 0.6 || ratio > 1.5 {
			t.Errorf("at %g it takes the noise for %g times what it is", level, ratio)
		}
	}
}

func TestARepeatIsWantedOnlyFarBelowTheOthersAndClearOfTheNoise(t *testing.T) {
	r := NewRepeats(&engine.Task{Noise: math.NaN()})
	repeat := func(x, a, b float64) {
		r.Tell(&engine.Observation{X: []float64{x}, Y: a})
		r.Tell(&engine.Observation{X: []float64{x}, Y: b})
	}
	wanted := func(y float64) bool { return r.MayHaveFallen(&engine.Observation{X: []float64{0.9}, Y: y}) }
	repeat(0.1, 1000, 1100)
	if wanted(400) || !wanted(200) || wanted(-200) {
		t.Error("only a reading below a quarter of the last repeat's is worth repeating")
	}
	if repeat(0.2, 50, 150); wanted(10) {
		t.Error("the noise has shown its floor")
	}
}
