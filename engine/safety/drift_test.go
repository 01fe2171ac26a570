package safety

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestReadingsGoStaleOnlyIfALimitDrifts(t *testing.T) {
	problem := engine.Problem{
		Space: engine.Space{{High: 1}}, Objective: engine.Objective{Name: "f"}, Safe: true, Start: engine.Point{0.5},
		Constraints: []engine.Constraint{{Name: "g", Low: math.Inf(-1)}},
	}
	for rate, stale := range map[float64]bool{0: false, 0.007: true} {
		s, random := New(problem.Task(200, 1), nil), engine.Stream(1, 0)
		for time := 1; time <= 100; time++ {
			x := 0.5
			if time > 5 {
				x += 0.1 * random.Float64()
			}
			excess := -1 + rate*float64(time) + 0.02*random.NormFloat64()
			s.Tell(engine.Observation{X: []float64{x}, Y: x + 0.02*random.NormFloat64(), G: []float64{excess}, Time: time})
			if err := s.Sync(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		believed := s.Forecast([]float64{0.55}).Describe(0).Limits[0].Mean
		if since := s.ValidSince(); since > 0 != stale || since > 90 || math.Abs(believed-(-1+101*rate)) > 0.05 {
			t.Errorf("at a rate of %g: valid since %d, and the excess is believed to be %g", rate, since, believed)
		}
	}
}
