package views

import (
	"math"
	"slices"
	"testing"
)

func TestAThinnedStripKeepsItsSpikesAndItsNewestValue(t *testing.T) {
	values := make([]float64, 10*mostStripPoints)
	values[777], values[1234], values[len(values)-1] = 9, -9, math.NaN()
	kept := extremes(len(values), func(i int) float64 { return values[i] })
	if !slices.Contains(kept, 777) || !slices.Contains(kept, 1234) || kept[len(kept)-1] != len(values)-2 || len(kept) > mostStripPoints+1 || !slices.IsSorted(kept) {
		t.Errorf("kept %v", kept)
	}
}
