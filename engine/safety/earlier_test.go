package safety

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// afterEarlier returns a set that has measured its start, in the middle of a square, with a loss of half its limit.
// Unless loss is nil, it began from a run that read the loss all over the square.
func afterEarlier(t *testing.T, loss func(x []float64) float64) *Set {
	problem := engine.Problem{
		Space: engine.Space{{Name: "a", High: 1}, {Name: "b", High: 1}}, Objective: engine.Objective{Name: "y"}, Safe: true, Start: engine.Point{0.5, 0.5},
		Constraints: []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}},
	}
	task, random := problem.Task(50, 1), engine.Stream(1, 0)
	var run engine.EarlierRun
	for loss != nil && len(run.Results) < 60 {
		x := task.Draw(random)
		run.Results = append(run.Results, engine.Observation{X: x, Readings: map[string]float64{"y": x[0] + x[1], "loss": loss(x)}})
		task.Earlier = engine.Earlier{run}
	}
	s := New(task, nil)
	for range 3 {
		s.Tell(task.Observe(problem.Start, map[string]float64{"y": 1, "loss": 0.5}, false))
	}
	if err := s.Sync(t.Context()); err != nil || !s.Model().Ready() {
		t.Fatal("there is no model: ", err)
	}
	return s
}

// reach is how far a set is safe from its start, along the first knob.
func reach(s *Set, sign float64) (distance float64) {
	const step = 1e-4
	for distance < 0.5 && s.Forecast([]float64{0.5 + sign*(distance+step), 0.5}).Admissible(0) {
		distance += step
	}
	return distance
}

func TestAnEarlierRunMakesNoPointSafe(t *testing.T) {
	cold, warm := afterEarlier(t, nil), afterEarlier(t, func([]float64) float64 { return 0.01 })
	for _, sign := range []float64{-1, 1} {
		if got, want := reach(warm, sign), reach(cold, sign); got > want || want == 0 {
			t.Errorf("after a run far from the limit the first step may be %g, and without one %g", got, want)
		}
	}
	if !slices.Equal(warm.Incumbent.X, warm.task.Start) {
		t.Errorf("it recommends %v, which only the earlier run has measured", warm.Incumbent.X)
	}
}

func TestAnEarlierRunSaysWhichWayALimitRises(t *testing.T) {
	s := afterEarlier(t, func(x []float64) float64 { return 0.5 + 8*(x[0]-0.5) })
	if up, down := reach(s, 1), reach(s, -1); up >= down {
		t.Errorf("the first step may be %g towards the limit, and %g away from it", up, down)
	}
}

func TestADangerThatAnEarlierRunDidNotForeseeEndsItsLengthscales(t *testing.T) {
	for earlier, want := range map[float64]float64{-0.6: knownGrowth, -0.9: 0} {
		s := afterEarlier(t, func([]float64) float64 { return 0.5 })
		s.band.Record(&engine.Observation{}, []model.Residual{{Predicted: -1, Value: -0.5, Z: 5, Earlier: earlier}})
		rule := limitPrior{s}.Lengthscales(gp.Matern52, gp.OutputPrior{Scale: gp.Fixed(leastScale)})
		if rule.KnownGrowth != want {
			t.Errorf("after a reading of -0.5, where the earlier run suggested %g, they grow by %g, want %g", earlier, rule.KnownGrowth, want)
		}
	}
}

func TestALimitsLengthscalesOnlyDoubleTowardsAnEarlierRuns(t *testing.T) {
	s := afterEarlier(t, func(x []float64) float64 { return 0.5 + x[0]/100 })
	s.Tell(s.task.Observe(engine.Point{0.505, 0.5}, map[string]float64{"y": 1.005, "loss": 0.5}, false))
	if err := s.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := slices.Max(s.Model().Constraints()[0].Lengthscales); math.Abs(got-2*firstLengthscale) > 1e-9 {
		t.Errorf("after one step the longest is %g, and it began at %g", got, firstLengthscale)
	}
}
