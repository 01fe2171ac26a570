package methods

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

// The start reads 1, and the far corners over 1,000.
func TestARunWithAStartStaysNearItsReading(t *testing.T) {
	valley := func(u []float64) float64 { return 1e3*math.Pow(u[0]-u[1], 2) + math.Pow(u[0]+u[1]-1.4, 2) }
	p := engine.Problem{Space: engine.Space{{High: 1}, {High: 1}}, Start: engine.Point{0.2, 0.2}}
	for _, name := range []string{Auto, "bo", "linebo"} {
		plan, err := Choose(name, p.Task(50, 1), nil)
		if err != nil {
			t.Fatal(err)
		}
		m, _ := plan.New()
		worst, best := 0.0, 1.0
		for range 50 {
			next, err := m.Ask(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			y := valley(next.X)
			m.Tell(engine.Observation{X: next.X, Y: y, Line: next.Line})
			worst, best = max(worst, y), min(best, y)
		}
		if worst > 30 || best == 1 {
			t.Errorf("%s read from %g to %g", name, best, worst)
		}
	}
}
