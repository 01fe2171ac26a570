package safeopt

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

// The optimum lies behind a round obstacle, which the safe set has to grow around.
func TestGoesAroundAnObstacleWithoutTouchingIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: a long run")
	}
	for _, spec := range []engine.Spec{SafeOpt, Swarm} {
		t.Run(spec.Name, func(t *testing.T) { goAround(t, spec) })
	}
}

func goAround(t *testing.T, spec engine.Spec) {
	problem := engine.Problem{
		Space: slices.Repeat(engine.Space{{High: 1}}, 2), Objective: engine.Objective{Name: "f"}, Safe: true, Start: engine.Point{0.15, 0.5},
		Constraints: []engine.Constraint{{Name: "g", Low: 0.15, High: math.Inf(1)}},
	}
	task := problem.Task(120, 1)
	m, _ := spec.New(task, nil)
	for range task.Budget {
		p, err := m.Ask(t.Context())
		if err != nil {
			break
		}
		o := task.Observe(p.X, map[string]float64{"f": math.Hypot(p.X[0]-0.85, p.X[1]-0.5), "g": math.Hypot(p.X[0]-0.5, p.X[1]-0.5)}, false)
		m.Tell(o)
		if !o.Feasible() {
			t.Errorf("measured %v, past the limit", p.X)
		}
	}
	if best, _ := m.Best(t.Context()); best.Mean > 0.05 {
		t.Errorf("ended at %+v", best)
	}
}

func TestRefusesFourKnobs(t *testing.T) {
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, 4)}
	if SafeOpt.Check(problem.Task(10, 1)) == nil {
		t.Error("no error")
	}
}
