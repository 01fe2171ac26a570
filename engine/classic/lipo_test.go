package classic

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// cone has a Lipschitz constant of 1.
func cone(x []float64) float64 { return math.Sqrt(parabola(x)) }

func TestLIPOMeasuresOnlyPointsThatCouldBeBest(t *testing.T) {
	const constant = 1.5
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, 3)}
	m, _ := LIPO.New(problem.Task(40, 1), engine.Settings{"lipschitz": engine.Text(constant), "explore": "0"})
	var points [][]float64
	best := math.Inf(1)
	for range 40 {
		p, err := m.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range points {
			if bound := cone(x) - constant*floats.Distance(x, p.X, 2); bound >= best {
				t.Fatalf("it measures %v, which is at least %g, with %g in hand", p.X, bound, best)
			}
		}
		points, best = append(points, p.X), min(best, cone(p.X))
		m.Tell(engine.Observation{X: p.X, Y: cone(p.X)})
	}
}

// Of 60 random points, one comes within 0.015 of the tip in 4% of runs.
func TestLIPOBeatsRandomSearchWithoutAConstant(t *testing.T) {
	if _, best := search(t, LIPO, 2, 60, nil, cone); cone(best) > 0.015 {
		t.Errorf("it ends %g from the tip", cone(best))
	}
}

func TestLIPOIsNotDrawnToWhereMeasurementsFail(t *testing.T) {
	failures := 0
	search(t, LIPO, 2, 100, nil, func(x []float64) float64 {
		if x[0] > 0.7 {
			failures++
			return math.NaN()
		}
		return -x[0]
	})
	if failures > 50 {
		t.Errorf("%d of 100 failed, where random search would lose 30", failures)
	}
}
