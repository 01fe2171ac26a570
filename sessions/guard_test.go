package sessions

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

// anyVariable draws every kind of knob, at sizes from 1e-9 to 1e9, with a passable max_step or none.
var anyVariable = rapid.Custom(func(t *rapid.T) engine.Variable {
	scale := math.Pow(10, float64(rapid.IntRange(-9, 9).Draw(t, "decade")))
	v := engine.Variable{Name: "x", Low: float64(rapid.IntRange(-20, 20).Draw(t, "low")) * scale}
	v.High = v.Low + 30*scale
	v.MaxStep = rapid.SampledFrom([]float64{0, 1.001, 1.7, 2, 3, 29}).Draw(t, "max_step") * scale
	switch rapid.IntRange(0, 6).Draw(t, "kind") {
	case 1:
		v.Low, v.High, v.Log = scale/1000, 30*scale, true
	case 2:
		v.Step = scale
	case 3:
		v.Low, v.High, v.Log, v.Step = scale, 30*scale, true, scale
	case 4:
		v.Low, v.High, v.Levels = 0, 2.5*scale, []float64{0, 0.1 * scale, scale, 1.6 * scale, 2.5 * scale}
	case 5:
		v = engine.Variable{Name: "x", High: 2, Labels: []any{"a", "b", true}}
	case 6:
		v.High = v.Low
	}
	return v
})

func anyProposal(t *rapid.T, space engine.Space) engine.Point {
	x, err := round(space, rapid.SliceOfN(rapid.Float64Range(-0.2, 1.2), len(space), len(space)).Draw(t, "u"))
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestEveryWalkArrivesWithinBoundsGridAndStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		space := engine.Space(rapid.SliceOfN(anyVariable, 1, 5).Draw(t, "space"))
		from, to := anyProposal(t, space), anyProposal(t, space)
		for steps := 0; !slices.Equal(from, to); steps++ {
			x := stepToward(space, from, to)
			if x == nil || steps > 160 {
				t.Fatalf("stuck at %v on the way to %v", from, to)
			}
			for i, v := range space {
				offGrid := v.Step > 0 && math.Abs(math.Remainder(x[i]-v.Low, v.Step)) > 1e-9*v.Step ||
					v.Levels != nil && !slices.Contains(v.Levels, x[i])
				tooFar := v.MaxStep > 0 && math.Abs(x[i]-from[i]) > v.MaxStep
				if x[i] < min(from[i], to[i]) || x[i] > max(from[i], to[i]) || x[i] < v.Low || x[i] > v.High || offGrid || tooFar {
					t.Fatalf("knob %d went from %v to %v on the way to %v", i, from[i], x[i], to[i])
				}
			}
			if err := checkMove(space, from, x); err != nil {
				t.Fatal(err)
			}
			from = x
		}
	})
}

func TestAGridAsFineAsItsMaxStepIsPassable(t *testing.T) {
	space := engine.Space{{Low: 0, High: 1, Step: 0.1, MaxStep: 0.1}}
	x := engine.Point{0}
	for k := 1; k <= 10; k++ {
		if x = stepToward(space, x, engine.Point{1}); x == nil || x[0] != float64(k)/10 {
			t.Fatalf("step %d went to %v", k, x)
		}
	}
}

func TestAGapWiderThanMaxStepIsNotJumped(t *testing.T) {
	space := engine.Space{{Low: 0, High: 10, Levels: []float64{0, 1, 10}, MaxStep: 2}}
	if way := (&router{space: space}).find(t.Context(), engine.Point{0}, stop{x: engine.Point{10}}); way != nil {
		t.Errorf("found %+v", way)
	}
}

func TestRoundKeepsKnownValuesExactAndRefusesNaN(t *testing.T) {
	space := engine.Space{{Low: -2, High: 2}, {Low: 1e-6, High: 0.1, Log: true}}
	start := engine.Point{0.3, 0.001}
	if x, _ := round(space, space.Encode(start), start); !slices.Equal(x, start) {
		t.Errorf("the start became %v", x)
	}
	if x, err := round(space, []float64{0.5, math.NaN()}); err == nil {
		t.Errorf("NaN became %v", x)
	}
}

func TestARouteRetracesToWhereAStraightWalkIsSafe(t *testing.T) {
	r := &router{space: engine.Space{{High: 9, MaxStep: 1}}, safe: func(x engine.Point) bool { return x[0] > 2.5 }}
	for _, x := range []float64{2, 1, 0} {
		r.visits = append(r.visits, visit{move: &move{x: engine.Point{x}}, within: true})
	}
	if way := r.find(t.Context(), engine.Point{0}, stop{x: engine.Point{5}}); way == nil || way.steps != 5 {
		t.Errorf("found %+v", way)
	}
}

func TestEveryRouteKeepsToSafeOrMeasuredPoints(t *testing.T) {
	space := engine.Space{{High: 5, Step: 1, MaxStep: 1}, {High: 5, Step: 1, MaxStep: 1}}
	cell := func(x engine.Point) int { return int(6*x[0] + x[1]) }
	rapid.Check(t, func(t *rapid.T) {
		safe := rapid.SliceOfN(rapid.Bool(), 36, 36).Draw(t, "safe")
		r := &router{space: space, safe: func(x engine.Point) bool { return safe[cell(x)] }}
		var held [36]bool
		x := anyProposal(t, space)
		for range rapid.IntRange(1, 25).Draw(t, "visits") {
			x = stepToward(space, x, anyProposal(t, space))
			held[cell(x)] = rapid.IntRange(0, 5).Draw(t, "crossed") < 5
			r.visits = append(r.visits, visit{move: &move{x: x}, within: held[cell(x)]})
		}
		goal := r.visits[0].x
		way := r.find(t.Context(), x, stop{goal, held[cell(goal)]}, anyProposal(t, space))
		if way == nil {
			if !slices.ContainsFunc(r.visits, func(v visit) bool { return !held[cell(v.x)] }) {
				t.Fatal("no way back along a path that kept every limit")
			}
			return
		}
		steps := 0
		for stops := way.stops; len(stops) > 0; steps++ {
			next, rest, ok := r.advance(x, stops)
			if !ok || checkMove(space, x, next) != nil || !safe[cell(next)] && !held[cell(next)] {
				t.Fatalf("went from %v to %v", x, next)
			}
			x, stops = next, rest
		}
		if !slices.Equal(x, goal) || steps != way.steps {
			t.Fatalf("ended at %v after %d steps, want %v after %d", x, steps, goal, way.steps)
		}
	})
}
