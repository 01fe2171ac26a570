package objectives

import (
	"maps"
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestNoMeanHidesACrossingOrAMachineThatWasNotReady(t *testing.T) {
	type readings = map[string]float64
	def := &Definition{
		Problem: engine.Problem{
			Objective: engine.Objective{Name: "y"}, Constraints: []engine.Constraint{{Name: "g", Low: -10, High: 10}},
		},
		Ready:     []engine.Constraint{{Name: "y", Low: 0, High: math.Inf(1)}},
		Evaluator: EvaluatorSpec{Repeats: 3},
	}
	for name, c := range map[string]struct {
		safe    bool
		repeats []readings
		want    readings
		wait    string
	}{
		"all within":             {repeats: []readings{{"y": 1, "g": 1}, {"y": 2, "g": 7}, {"y": 3, "g": 1}}, want: readings{"y": 2, "g": 3}},
		"one above":              {repeats: []readings{{"y": 1, "g": 1}, {"y": 2, "g": 25}, {"y": 3, "g": 1}}, want: readings{"y": 2, "g": 25}},
		"one below, one missing": {repeats: []readings{{"y": 1, "g": -11}, {"y": 2}, {"y": 3, "g": 9}}, want: readings{"y": 2, "g": -11}},
		"a safe run stops there": {safe: true, repeats: []readings{{"y": 1, "g": 1}, {"y": 2, "g": 25}}, want: readings{"y": 1.5, "g": 25}},
		"not ready":              {repeats: []readings{{"y": 9, "g": 1}, {"y": -1, "g": 1}}, want: readings{"y": 4, "g": 1}, wait: "y read -1, and must be above 0"},
	} {
		def.Problem.Safe = c.safe
		mean := NewAverage(def, nil)
		for !mean.Done() {
			mean.Add(Result{Readings: c.repeats[mean.Count()]})
		}
		result := mean.Result()
		if got := result.Judged(def.Problem.Limits()); mean.Count() != len(c.repeats) || !maps.Equal(got, c.want) || result.Wait != c.wait {
			t.Errorf("%s: %d repeats gave %v and the wait %q", name, mean.Count(), got, result.Wait)
		}
	}
}
