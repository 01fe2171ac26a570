package model

import (
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestTheWindowKeepsTheNewestTheNearestAndCrossingsFromFurtherAway(t *testing.T) {
	var all []*engine.Observation
	for i := range 20 {
		all = append(all, &engine.Observation{X: []float64{float64(i)}, G: []float64{-1}})
	}
	all[8].G[0], all[15].G[0] = 1, 1
	var got []float64
	for _, o := range thin(all, []float64{4}, 6) {
		got = append(got, o.X[0])
	}
	if want := []float64{3, 4, 5, 8, 18, 19}; !slices.Equal(got, want) {
		t.Errorf("kept %v, want %v", got, want)
	}
}

func TestAFitSeesTheNewestResultsAndNoneTwice(t *testing.T) {
	for _, n := range []int{fitSize, fitSize + 1, 600, 5000} {
		all := make([]*engine.Observation, n)
		for i := range all {
			all[i] = &engine.Observation{Y: float64(i)}
		}
		seen := Objective.Values(subsample(all, fitSize))
		if len(seen) != fitSize || !slices.IsSorted(seen) || len(slices.Compact(seen)) != fitSize || seen[fitSize/2] != float64(n-fitSize/2) {
			t.Errorf("of %d results it sees %v", n, seen)
		}
	}
}
