package pareto

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// side bounds the whole-number points of these tests, which makes ties common.
const side = 6

func drawPoints(t *rapid.T, count int) [][]float64 {
	value := rapid.Map(rapid.IntRange(0, side), func(n int) float64 { return float64(n) })
	return rapid.SliceOfN(rapid.SliceOfN(value, count, count), 0, 12).Draw(t, "points")
}

// eachCell visits the centre of every unit cell from −1 up to the reference.
func eachCell(reference, prefix []float64, visit func([]float64)) {
	if len(prefix) == len(reference) {
		visit(prefix)
		return
	}
	for y := -0.5; y < reference[len(prefix)]; y++ {
		eachCell(reference, append(prefix, y), visit)
	}
}

func TestTheHypervolumeAndItsBoxesMatchACountOfCells(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		reference := []float64{5, 6, 4, 5}[:rapid.IntRange(1, engine.MostObjectives).Draw(t, "objectives")]
		points := drawPoints(t, len(reference))
		boxes, _ := decompose(points, reference)
		covered := 0.0
		eachCell(reference, nil, func(cell []float64) {
			holders := 0
			if slices.ContainsFunc(points, func(p []float64) bool { return below(p, cell) }) {
				covered, holders = covered+1, 1
			}
			for _, b := range boxes {
				if below(b.low, cell) && below(cell, b.high) {
					holders++
				}
			}
			if holders != 1 {
				t.Fatalf("the cell %v is counted %d times", cell, holders)
			}
		})
		if got := Hypervolume(points, reference); got != covered {
			t.Fatalf("got %v, and %v cells are covered", got, covered)
		}
	})
}

func TestTheFrontIsWhatNothingBeats(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		points := drawPoints(t, rapid.IntRange(2, engine.MostObjectives).Draw(t, "objectives"))
		var want [][]float64
		for _, p := range points {
			if !slices.ContainsFunc(points, func(q []float64) bool { return covers(q, p) && !slices.Equal(q, p) }) {
				want = append(want, p)
			}
		}
		slices.SortFunc(want, slices.Compare)
		want = slices.CompactFunc(want, slices.Equal)
		if got := nonDominated(points, func(p []float64) []float64 { return p }); !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestTheCompromiseIgnoresUnitsAndWhatLiesBeyondTheReference(t *testing.T) {
	var front []engine.Outcome
	for _, p := range [][2]float64{{0, 9000}, {1, 1000}, {2, 300}, {5, 100}, {10, 0}} {
		front = append(front, engine.Outcome{Objectives: []engine.Belief{{Mean: p[0]}, {Mean: p[1]}}})
	}
	for want, reference := range map[int][]float64{1: nil, 2: {math.NaN(), 1000}, 3: {math.NaN(), 500}} {
		if got := Compromise(front, reference); got != want {
			t.Errorf("within %v it is point %d, not %d", reference, got, want)
		}
	}
}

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
	random, before, mean := engine.Stream(1, 0), Hypervolume(someFront, someReference), 0.0
	for range samples {
		y := make([]float64, len(beliefs))
		for k, b := range beliefs {
			y[k], _ = someWarps[k].Invert(b.Mean + b.SD*random.NormFloat64())
		}
		mean += (Hypervolume(append(slices.Clip(someFront), y), someReference) - before) / samples
	}
	got := math.Exp(newImprovement(someFront, someReference, someWidths, someWarps).scorer()(beliefs, nil))
	if math.Abs(got/mean-1) > 0.04 {
		t.Errorf("got %v, and sampling gives %v", got, mean)
	}
}

func TestTheImprovementHasTheSlopesThatItClaimsEvenFarFromTheFront(t *testing.T) {
	const step = 1e-6
	score := newImprovement(someFront, someReference, someWidths, someWarps).scorer()
	for _, mean := range []float64{0.4, 60} {
		beliefs, slopes := []engine.Belief{{Mean: mean, SD: 0.3}, {Mean: 0.5, SD: 1}, {Mean: 1, SD: 0.5}}, make([]gain, 3)
		at := score(beliefs, slopes)
		for k := range beliefs {
			for moved, claimed := range map[*float64]float64{&beliefs[k].Mean: slopes[k].byMean, &beliefs[k].SD: slopes[k].bySD} {
				*moved += step
				found := (score(beliefs, nil) - at) / step
				*moved -= step
				if !(math.Abs(found-claimed) < 1e-3*math.Abs(claimed)) {
					t.Errorf("at %v, objective %d: the slope is %v, not %v", mean, k, found, claimed)
				}
			}
		}
	}
}
