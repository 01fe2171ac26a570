package tune_test

import (
	"context"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vernier/vernier/tune"
)

// mixture has three shares that add up to 100, and a dose that counts only with an additive.
func mixture(step, maxStep float64) tune.Spec {
	share := func(name string, start int) tune.Variable {
		return tune.Variable{Name: name, High: 100, Step: step, MaxStep: maxStep, Start: start}
	}
	return tune.Spec{
		Variables: []tune.Variable{
			share("a", 30), share("b", 40), share("c", 30),
			{Name: "additive", Values: []any{"none", "salt"}, Start: "none"},
			{Name: "dose", Low: 1, High: 5, When: "additive != 'none'"},
		},
		Rules: []string{"a + b + c == 100", "a <= b"}, Objective: "y",
	}
}

// taste fails the test on a recipe that the mixture does not allow. The best one would break a <= b.
func taste(t *testing.T, p tune.Point) float64 {
	t.Helper()
	a, b, c := p.Float("a"), p.Float("b"), p.Float("c")
	_, dosed := p["dose"]
	if math.Abs(a+b+c-100) > 1e-9 || a > b || dosed != (p["additive"] == "salt") {
		t.Fatalf("%v is not allowed", p)
	}
	y := (a-50)*(a-50) + (b-35)*(b-35)
	if dosed {
		y -= 10 * p.Float("dose")
	}
	return y
}

func TestRulesAndConditionsHoldInEveryPoint(t *testing.T) {
	safe := mixture(1, 4)
	safe.Constraints = []tune.Constraint{{Name: "loss", High: new(100.0)}}
	for name, spec := range map[string]tune.Spec{"free": mixture(0, 0), "walked": mixture(0, 4), "safe on grids": safe} {
		t.Run(name, func(t *testing.T) {
			problem, err := tune.NewProblem(spec)
			must(t, err)
			var points []tune.Point
			measure := func(_ context.Context, p tune.Point) (tune.Readings, error) {
				points = append(points, p)
				readings := tune.Readings{"y": taste(t, p)}
				if spec.Constraints != nil {
					readings["loss"] = p.Float("a")
				}
				return readings, nil
			}
			options := tune.Options{Budget: 10, Journal: filepath.Join(t.TempDir(), "run.jsonl")}
			_, err = tune.Run(t.Context(), problem, measure, options)
			must(t, err)
			options.Budget = 20
			result, err := tune.Run(t.Context(), problem, measure, options)
			must(t, err)
			if taste(t, result.Best) >= taste(t, points[0]) {
				t.Errorf("%v is no better than the start", result.Best)
			}
			for i, p := range points[1:] {
				for _, v := range spec.Variables {
					if v.MaxStep > 0 && math.Abs(p.Float(v.Name)-points[i].Float(v.Name)) > v.MaxStep {
						t.Errorf("a step went from %v to %v", points[i], p)
					}
				}
			}
		})
	}
}

func TestFaultyRulesAndConditionsAreExplained(t *testing.T) {
	for want, change := range map[string]func(*tune.Spec){
		"a > b":  func(s *tune.Spec) { s.Rules = []string{"a > b"} },
		"cc":     func(s *tune.Spec) { s.Rules = []string{"a + cc == 60"} },
		"pepper": func(s *tune.Spec) { s.Variables[4].When = "additive == 'pepper'" },
	} {
		spec := mixture(0, 0)
		change(&spec)
		if _, err := tune.NewProblem(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want it to name %q", err, want)
		}
	}
	problem, err := tune.NewProblem(mixture(0, 0))
	must(t, err)
	if _, err := tune.Open(t.Context(), problem, tune.Options{Method: "soo"}); err == nil || !strings.Contains(err.Error(), "rules") {
		t.Errorf("a method that ignores rules gave %v", err)
	}
}
