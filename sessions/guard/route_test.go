package guard

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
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
	x, err := Round(space, rapid.SliceOfN(rapid.Float64Range(-0.2, 1.2), len(space), len(space)).Draw(t, "u"))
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
			if err := CheckMove(space, from, x); err != nil {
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
	if way := (&Router{Space: space}).Find(t.Context(), engine.Point{0}, record.Stop{X: engine.Point{10}}); way != nil {
		t.Errorf("found %+v", way)
	}
}

func TestRoundKeepsKnownValuesExactAndRefusesNaN(t *testing.T) {
	space := engine.Space{{Low: -2, High: 2}, {Low: 1e-6, High: 0.1, Log: true}}
	start := engine.Point{0.3, 0.001}
	if x, _ := Round(space, space.Encode(start), start); !slices.Equal(x, start) {
		t.Errorf("the start became %v", x)
	}
	if x, err := Round(space, []float64{0.5, math.NaN()}); err == nil {
		t.Errorf("NaN became %v", x)
	}
}

func TestARouteRetracesToWhereAStraightWalkIsSafe(t *testing.T) {
	r := &Router{Space: engine.Space{{High: 9, MaxStep: 1}}, Safe: func(x engine.Point) bool { return x[0] > 2.5 }}
	for _, x := range []float64{2, 1, 0} {
		r.Trials = append(r.Trials, record.Trial{X: engine.Point{x}, Within: true})
	}
	if way := r.Find(t.Context(), engine.Point{0}, record.Stop{X: engine.Point{5}}); way == nil || way.Steps != 5 {
		t.Errorf("found %+v", way)
	}
}

func TestEveryRouteKeepsToSafeOrMeasuredPoints(t *testing.T) {
	space := engine.Space{{High: 5, Step: 1, MaxStep: 1}, {High: 5, Step: 1, MaxStep: 1}}
	cell := func(x engine.Point) int { return int(6*x[0] + x[1]) }
	rapid.Check(t, func(t *rapid.T) {
		safe := rapid.SliceOfN(rapid.Bool(), 36, 36).Draw(t, "safe")
		r := &Router{Space: space, Safe: func(x engine.Point) bool { return safe[cell(x)] }}
		var held [36]bool
		x := anyProposal(t, space)
		for range rapid.IntRange(1, 25).Draw(t, "visits") {
			x = stepToward(space, x, anyProposal(t, space))
			held[cell(x)] = rapid.IntRange(0, 5).Draw(t, "crossed") < 5
			r.Trials = append(r.Trials, record.Trial{X: x, Within: held[cell(x)]})
		}
		goal := r.Trials[0].X
		way := r.Find(t.Context(), x, record.Stop{X: goal, Retraced: held[cell(goal)]}, anyProposal(t, space))
		if way == nil {
			if !slices.ContainsFunc(r.Trials, func(v record.Trial) bool { return !held[cell(v.X)] }) {
				t.Fatal("no way back along a path that kept every limit")
			}
			return
		}
		steps := 0
		for stops := way.Stops; len(stops) > 0; steps++ {
			next, rest, ok := r.Advance(x, stops)
			if !ok || CheckMove(space, x, next) != nil || !safe[cell(next)] && !held[cell(next)] {
				t.Fatalf("went from %v to %v", x, next)
			}
			x, stops = next, rest
		}
		if !slices.Equal(x, goal) || steps != way.Steps {
			t.Fatalf("ended at %v after %d steps, want %v after %d", x, steps, goal, way.Steps)
		}
	})
}

func TestAWalkByHandIsShortToTypeAndArrives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := engine.Variable{Low: 0.1, High: 9, Log: rapid.Bool().Draw(t, "log"), MaxStep: rapid.SampledFrom([]float64{0.1, 0.37, 2}).Draw(t, "max_step")}
		r := &Router{Space: engine.Space{v, v}, ByHand: true}
		point := func() engine.Point {
			return RoundForHand(r.Space, rapid.SliceOfN(rapid.Float64Range(v.Low, v.High), 2, 2).Draw(t, "x"), nil)
		}
		from, stops := point(), []record.Stop{{X: point()}}
		for n := 0; len(stops) > 0; n++ {
			x, rest, ok := r.Advance(from, stops)
			if !ok || n > 200 || CheckMove(r.Space, from, x) != nil || len(v.Text(x[0])) > 5 || len(v.Text(x[1])) > 5 {
				t.Fatalf("step %d goes from %v to %v", n, from, x)
			}
			from, stops = x, rest
		}
	})
}
