package search

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestResultsWithOneObjectiveTeachThatOne(t *testing.T) {
	for _, known := range []string{"a", "b"} {
		problem := engine.Problem{Space: engine.Space{{Name: "x", High: 1}}, Objective: engine.Objective{Name: "a"}, Others: []engine.Objective{{Name: "b"}}}
		task := problem.Task(30, 1)
		m := newSearch(task, Pareto.Complete(nil), ofFront)
		for _, x := range []float64{0, 0.05, 0.1} {
			m.Tell(task.Observe(engine.Point{x}, map[string]float64{"a": math.Sin(6 * x), "b": math.Sin(6 * x)}, false))
		}
		for x := 0.2; x < 1.01; x += 0.1 {
			m.Tell(task.Observe(engine.Point{x}, map[string]float64{known: math.Sin(6 * x)}, false))
		}
		best, err := m.Best(t.Context())
		if err != nil || best.X[0] != 0 {
			t.Fatalf("the best is %v: %v", best, err)
		}
		model := m.utility.Models()[map[string]int{"a": 0, "b": 1}[known]]
		if got := model.InUnits(model.Objective().Predict([]float64{0.75})[0]).Mean; math.Abs(got-math.Sin(4.5)) > 0.1 {
			t.Errorf("%s is believed to be %v", known, got)
		}
	}
}
