package engine

import (
	"math"
	"testing"
)

func TestReadingsBecomeMinimisedValuesAndExcesses(t *testing.T) {
	problem := Problem{
		Space: Space{{Low: 1e-4, High: 1, Log: true}}, Objective: Objective{Name: "energy", Maximize: true},
		Constraints: []Constraint{{"heat", 18, 25}, {"loss", math.Inf(-1), 0.5}},
	}
	task := problem.Task(10, 1)
	o := task.Observe(Point{0.01}, map[string]float64{"energy": 7, "heat": 26}, false)
	if math.Abs(o.X[0]-0.5) > 1e-15 || o.Y != -7 || o.G[0] != -8 || o.G[1] != 1 || !math.IsNaN(o.G[2]) {
		t.Errorf("got %+v", o)
	}
	if o := task.Observe(Point{0.01}, map[string]float64{"energy": 7, "heat": 20}, false); o.Feasible() {
		t.Error("a missing reading was taken as safe")
	}
}
