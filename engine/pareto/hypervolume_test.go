package pareto

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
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
		boxes, _ := Decompose(points, reference)
		covered := 0.0
		eachCell(reference, nil, func(cell []float64) {
			holders := 0
			if slices.ContainsFunc(points, func(p []float64) bool { return below(p, cell) }) {
				covered, holders = covered+1, 1
			}
			for _, b := range boxes {
				if below(b.Low, cell) && below(cell, b.High) {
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
		if got := NonDominated(points, func(p []float64) []float64 { return p }); !slices.EqualFunc(got, want, slices.Equal) {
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
