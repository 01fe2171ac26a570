package safety

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
)

// The larger reading stays at 0.5, while the other rises beneath it and passes the limit of 1 at x = 0.55.
func TestAPartThatRisesBeneathAMaximumClosesTheWay(t *testing.T) {
	worst := engine.Derived{Name: "g", Parts: []string{"a", "b"}, Value: func(_ engine.Point, parts []float64) float64 { return max(parts[0], parts[1]) }}
	for _, derived := range []engine.Derivations{nil, {worst}} {
		p := engine.Problem{
			Space: engine.Space{{High: 1}}, Objective: engine.Objective{Name: "f"}, Safe: true, Start: engine.Point{0.3}, Derived: derived,
			Constraints: []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}},
		}
		s := New(p.Task(100, 1), nil)
		for i := range 24 {
			x := 0.3 + 0.01*float64(max(i-3, 0))
			s.Tell(s.task.Observe(engine.Point{x}, map[string]float64{"f": -x, "g": 0.5, "a": 0.5, "b": 1 + 12*(x-0.55)}, false))
		}
		if err := s.Sync(t.Context()); err != nil {
			t.Fatal(err)
		}
		if admits(s, 0.56) != (derived == nil) || !admits(s, 0.53) {
			t.Errorf("with the formula known (%v), 0.53 is safe: %v, and 0.56: %v", derived != nil, admits(s, 0.53), admits(s, 0.56))
		}
	}
}

func TestTheLeastMoveAlongAnEqualityOnGridsIsSafe(t *testing.T) {
	task := started(t, engine.Space{{High: 10, Step: 0.1}, {High: 10, Step: 0.1}}, nil).task
	task.Rules = engine.Rules{{Relation: space.Zero, Weights: []float64{2, 1}}}
	task.Rules[0].Expression = space.Expression{Knobs: []int{0, 1}, Eval: func(x []float64) float64 { return 2*x[0] + x[1] - 15 }}
	task.Inside = task.Start
	s := New(task, engine.Settings{Beta.Key: "6"})
	read(t, s, 0, -1, task.Start...)
	if next, far := task.Space.Encode(engine.Point{5.1, 4.8}), task.Space.Encode(engine.Point{5.2, 4.6}); !admits(s, next...) || admits(s, far...) {
		t.Errorf("one move is safe: %v, and two: %v", admits(s, next...), admits(s, far...))
	}
}
