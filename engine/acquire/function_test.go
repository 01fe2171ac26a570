package acquire

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/utility"
)

// The problem has a formula of two readings and a knob, a second objective and a limit, and some measurements fail.
func TestEveryGradientMatchesFiniteDifferences(t *testing.T) {
	p := engine.Problem{
		Space: engine.Space{{High: 1}, {High: 1}}, Objective: engine.Objective{Name: "y"}, Others: []engine.Objective{{Name: "q"}},
		Constraints: []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1.2}},
		Derived: engine.Derivations{{Name: "y", Parts: []string{"p", "q"}, UsesKnobs: true, Value: func(x engine.Point, parts []float64) float64 {
			return parts[0]*parts[1] + x[1]
		}}},
	}
	task, settings, random := p.Task(20, 1), engine.Settings{"lengthscale": "0.3"}, engine.Stream(1, 0)
	reading, formula, front := utility.NewReading(&task, settings), utility.NewFormula(&task, settings), utility.NewFront(&task, settings)
	for k := range 8 {
		x := task.Draw(random)
		readings := map[string]float64{"p": x[0]*x[0] + x[1]*x[1] - 1, "q": 4*x[0] - 3*x[1], "g": x[0] + x[1]}
		p.Derived.Calculate(x, readings)
		for _, u := range []utility.Utility{reading, formula, front} {
			u.Tell(task.Observe(x, readings, k == 3))
			if err := u.Sync(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
	}
	single, soft := NewReading(&task, reading, settings), Formula{&task, formula}.improvement(nil)
	soft.softness = []float64{1, 1}
	for name, f := range map[string]function{
		"ei": single.function("ei", nil), "pi": single.function("pi", nil), "ucb": single.function("ucb", nil),
		"formula": soft.function(formula.Draws, 0), "means": soft.function(nil, 0), "front": Front{&task, front}.function(nil),
	} {
		x, got := []float64{0.45, 0.8}, make([]float64, 2)
		want := fd.Gradient(nil, func(x []float64) float64 { return -f.at([][]float64{x})[0] }, x, &fd.Settings{Formula: fd.Central})
		if value := f.negated()(x, got); !floats.EqualApprox(got, want, 1e-3) || math.Abs(value+f.at([][]float64{x})[0]) > 1e-6 {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// Two members at 1 ± 3 and 3 ± 1 have the mean 2 and the variance 5 + 1.
func TestAnEnsembleIsMatchedByItsMoments(t *testing.T) {
	score := matched([][]*gp.GP{make([]*gp.GP, 2)}, func(_ []float64, b []engine.Belief, slopes []slope, _ []float64) float64 {
		slopes[0] = slope{1, 10}
		return b[0].Mean + 10*b[0].SD
	})
	slopes := make([]slope, 2)
	at := func(v []float64) float64 {
		return score(nil, []engine.Belief{{Mean: v[0], SD: v[1]}, {Mean: v[2], SD: v[3]}}, slopes, nil)
	}
	members := []float64{1, 3, 3, 1}
	want, value := fd.Gradient(nil, at, members, nil), at(members)
	if got := []float64{slopes[0].byMean, slopes[0].bySD, slopes[1].byMean, slopes[1].bySD}; math.Abs(value-2-10*math.Sqrt(6)) > 1e-9 || !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v with the slopes %v, want %v", value, got, want)
	}
}
