package methods

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// slanted is a valley of four knobs, 400 times stiffer across than along. It is 1 at slantedStart.
func slanted(x []float64) (q float64) {
	for k, axis := range slantedAxes {
		along := 0.0
		for i, sign := range axis {
			along += sign * (x[i] - 0.5) / 2
		}
		q += math.Pow(along/slantedLengths[k], 2) / 4
	}
	return q
}

var (
	slantedAxes    = [][]float64{{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}}
	slantedLengths = []float64{0.4, 0.15, 0.05, 0.02}
	slantedStart   = []float64{0.81, 0.64, 0.74, 0.61}
)

func slantedTask(budget int, maxStep float64) engine.Task {
	p := engine.Problem{Objective: engine.Objective{Name: "f"}, Start: slantedStart}
	for _, name := range []string{"a", "b", "c", "d"} {
		p.Space = append(p.Space, engine.Variable{Name: name, High: 1, MaxStep: maxStep})
	}
	return p.Task(budget, 1)
}

// descendValley returns the true value at the recommendation, the coupling found and the lines' oracles.
func descendValley(t *testing.T, name string, task engine.Task, settings engine.Settings, noise float64) (left float64, c engine.Coupling, oracles []string) {
	t.Helper()
	plan, err := Choose(name, task, settings)
	if err != nil {
		t.Fatal(err)
	}
	m, err := plan.New()
	if err != nil {
		t.Fatal(err)
	}
	for step := range task.Budget {
		p, err := m.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if p.Line != nil {
			oracles = append(oracles, p.Line.Oracle)
		}
		m.Tell(engine.Observation{X: p.X, Y: slanted(p.X) + noise*engine.Stream(7, step).NormFloat64(), Line: p.Line})
	}
	best, _ := m.Best(t.Context())
	surveyor, _ := engine.As[engine.Surveyor](m)
	survey, _ := surveyor.Survey(t.Context(), nil)
	return slanted(best.X), survey.Coupling, oracles
}

func TestTheDefaultFollowsAValleyAndFindsItsAxes(t *testing.T) {
	for name, c := range map[string]struct {
		budget               int
		maxStep, noise, left float64
	}{
		"noisy": {100, 0, 0.01, 0.005}, "max_step": {100, 0.06, 0.01, 0.005},
		"exact": {50, 0, 0, 1e-8}, "just converged": {40, 0, 0, 1e-8}, "long converged": {80, 0, 0, 1e-8},
	} {
		left, coupling, _ := descendValley(t, Auto, slantedTask(c.budget, c.maxStep), nil, c.noise)
		if left > c.left || coupling == nil {
			t.Errorf("%s: %g is left, with the coupling %v", name, left, coupling)
			continue
		}
		for k, axis := range slantedAxes {
			rise := 0.0
			for i, row := range coupling {
				for j, entry := range row {
					rise += axis[i] * entry * axis[j] * slantedLengths[k] * slantedLengths[k]
				}
			}
			if rise < 0.4 || rise > 2.5 {
				t.Errorf("%s: axis %d has %g times its true curvature", name, k, rise)
			}
		}
	}
}

func TestAnEarlierCouplingIsUsedFromTheFirstLines(t *testing.T) {
	_, coupling, _ := descendValley(t, "linebo", slantedTask(100, 0), nil, 0.01)
	task := slantedTask(30, 0)
	without, _, _ := descendValley(t, "linebo", task, nil, 0.01)
	task.Coupling = coupling
	with, _, oracles := descendValley(t, "linebo", task, nil, 0.01)
	if with > without/2 || !slices.Contains(oracles[:3], "conjugate") {
		t.Errorf("%g is left with the coupling and %g without; the lines were %v", with, without, oracles)
	}
}

func TestThePaperLearnsNoCoupling(t *testing.T) {
	_, coupling, oracles := descendValley(t, "linebo", slantedTask(60, 0), engine.Settings{engine.PresetKey: engine.PaperPreset}, 0.01)
	if coupling != nil || slices.Contains(oracles, "conjugate") {
		t.Errorf("it found %v along %v", coupling, oracles)
	}
}

func TestTheConjugateOracleFollowsAnExactValley(t *testing.T) {
	left, _, _ := descendValley(t, "linebo", slantedTask(100, 0), engine.Settings{"oracle": "conjugate"}, 0)
	if left > 1e-3 {
		t.Errorf("%g is left", left)
	}
}

// Four knobs have 14 coefficients.
func TestTooFewReadingsKeepAGivenMetric(t *testing.T) {
	task := slantedTask(18, 0)
	_, task.Coupling, _ = descendValley(t, "linebo", slantedTask(100, 0), nil, 0.01)
	_, kept, _ := descendValley(t, "linebo", task, nil, 0.01)
	if kept == nil {
		t.Fatal("the given coupling was dropped")
	}
	for i, row := range task.Coupling {
		if !floats.EqualApprox(row, kept[i], 1e-3) {
			t.Errorf("row %d was given as %v, and became %v", i, row, kept[i])
		}
	}
}
