package acquire

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/pareto"
)

var (
	someFront     = [][]float64{{0.1, 0.9, 0.5}, {0.3, 0.6, 0.7}, {0.5, 0.5, 0.2}, {0.8, 0.1, 0.6}, {1.5, 0, 0}}
	someReference = []float64{1, 1.1, 1}
	someWidths    = []float64{1, 2, 0.5}
	someWarps     = []model.Warp{
		model.LogTails{Unit: 1, Low: -99, High: 99}, model.LogTails{Offset: 0.5, Unit: 0.2, Low: -99, High: 99}, model.LogTails{Unit: 0.5, Low: -99, High: 1.5},
	}
)

func TestTheExpectedImprovementMatchesSampling(t *testing.T) {
	const samples = 20000
	beliefs := []engine.Belief{{Mean: 0.4, SD: 0.3}, {Mean: 0.5, SD: 1}, {Mean: 1, SD: 0.5}}
	random, before, mean := engine.Stream(1, 0), pareto.Hypervolume(someFront, someReference), 0.0
	for range samples {
		y := make([]float64, len(beliefs))
		for k, b := range beliefs {
			y[k], _ = someWarps[k].Invert(b.Mean + b.SD*random.NormFloat64())
		}
		mean += (pareto.Hypervolume(append(slices.Clip(someFront), y), someReference) - before) / samples
	}
	got := math.Exp(newVolumeGain(someFront, someReference, someWidths, someWarps).logExpected()(nil, beliefs, nil, nil))
	if math.Abs(got/mean-1) > 0.04 {
		t.Errorf("got %v, and sampling gives %v", got, mean)
	}
}

func TestTheImprovementHasTheSlopesThatItClaimsEvenFarFromTheFront(t *testing.T) {
	const step = 1e-6
	score := newVolumeGain(someFront, someReference, someWidths, someWarps).logExpected()
	for _, mean := range []float64{0.4, 60} {
		beliefs, slopes := []engine.Belief{{Mean: mean, SD: 0.3}, {Mean: 0.5, SD: 1}, {Mean: 1, SD: 0.5}}, make([]slope, 3)
		at := score(nil, beliefs, slopes, nil)
		for k := range beliefs {
			for moved, claimed := range map[*float64]float64{&beliefs[k].Mean: slopes[k].byMean, &beliefs[k].SD: slopes[k].bySD} {
				*moved += step
				found := (score(nil, beliefs, nil, nil) - at) / step
				*moved -= step
				if !(math.Abs(found-claimed) < 1e-3*math.Abs(claimed)) {
					t.Errorf("at %v, objective %d: the slope is %v, not %v", mean, k, found, claimed)
				}
			}
		}
	}
}
