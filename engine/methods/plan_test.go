package methods

import (
	"math"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestNoticesSayWhereAMethodFallsShort(t *testing.T) {
	noise := func(sd float64) map[string]float64 { return map[string]float64{"f": sd} }
	limit := []engine.Constraint{{Name: "g", Low: math.Inf(-1)}}
	plain, stepped := engine.Space{{Name: "a", High: 1}}, engine.Space{{Name: "a", High: 1}, {Name: "n", High: 9, Step: 1}, {Name: "fixed"}}
	for _, c := range []struct {
		method  string
		problem engine.Problem
		want    string
	}{
		{"nelder-mead", engine.Problem{Space: plain, Noise: noise(0)}, ""},
		{"nelder-mead", engine.Problem{Space: plain, Noise: noise(0.1)}, "f is noisy"},
		{"nelder-mead", engine.Problem{Space: plain}, "`noise: {f: 0}`"},
		{"spsa", engine.Problem{Space: plain, Noise: noise(0.1)}, ""},
		{"spsa", engine.Problem{Space: plain, Constraints: limit}, "does not model the constraints"},
		{"spsa", engine.Problem{Space: stepped}, "only rounds n."},
		{"linebo", engine.Problem{Space: stepped, Constraints: limit}, ""},
	} {
		c.problem.Objective.Name = "f"
		plan, err := Choose(c.method, c.problem.Task(50, 1), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(plan.Notices, "\n"); len(plan.Notices) != min(len(c.want), 1) || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.method, got, c.want)
		}
	}
}

func TestASimulationsNoiseReachesTheUserAndNotTheMethod(t *testing.T) {
	problem := engine.Problem{Space: engine.Space{{High: 1}}, Objective: engine.Objective{Name: "f"}}
	plan, err := Choose("sobol", problem.Task(50, 1), nil)
	if err != nil {
		t.Fatal(err)
	}
	exact, noisy := plan.SimulationNotices(nil), plan.SimulationNotices(map[string]float64{"f": 0.2})
	if len(exact) != 0 || len(noisy) != 1 || !strings.Contains(noisy[0], "f is noisy") || !math.IsNaN(plan.task.Noise) {
		t.Errorf("exact: %q; noisy: %q; the method is told %v", exact, noisy, plan.task.Noise)
	}
}
