package search

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
)

type readings = map[string]float64

func cubeProblem(dim int) engine.Problem {
	return engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Objective: engine.Objective{Name: "f"}}
}

// tune runs a method to the end of its budget, and returns it with the recommended settings.
func tune(t *testing.T, spec engine.Spec, given engine.Settings, p engine.Problem, budget int, read func(engine.Point) readings) (engine.Method, engine.Point) {
	t.Helper()
	settings, task := engine.Settings{}, p.Task(budget, 1)
	for _, s := range spec.Settings {
		settings[s.Key] = s.Default
	}
	maps.Copy(settings, given)
	m, _ := spec.New(task, settings)
	for range budget {
		proposal, err := m.Ask(t.Context())
		if errors.Is(err, engine.ErrExhausted) {
			break
		}
		x := p.Space.Decode(proposal.X)
		m.Tell(task.Observe(x, read(x), false))
	}
	best, err := m.Best(t.Context())
	if best == nil {
		t.Fatalf("no recommendation: %v", err)
	}
	return m, p.Space.Decode(best.X)
}

// parabola has its minimum at 0.7 on the first two knobs, or at 0.6 under g ≤ 1.2.
func parabola(x engine.Point) readings {
	return readings{"f": math.Pow(x[0]-0.7, 2) + math.Pow(x[1]-0.7, 2), "g": x[0] + x[1]}
}

func TestEveryAcquisitionFindsFreeAndConstrainedMinima(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: 24 whole runs")
	}
	constrained := cubeProblem(2)
	constrained.Constraints = []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1.2}}
	for _, spec := range []engine.Spec{BO, LBO, TuRBO} {
		// PI creeps along a limit, so it needs longer.
		for acquisition, budget := range map[string]int{"ei": 20, "pi": 40, "ucb": 20, "ts": 20} {
			for want, p := range map[float64]engine.Problem{0.7: cubeProblem(2), 0.6: constrained} {
				if _, best := tune(t, spec, engine.Settings{"acquisition": acquisition}, p, budget, parabola); math.Abs(parabola(best)["f"]-2*math.Pow(0.7-want, 2)) > 0.008 {
					t.Errorf("%s with %s ended at %v, want %g", spec.Name, acquisition, best, want)
				}
			}
		}
	}
}

func TestMixedVariablesAndFailuresInAnyUnits(t *testing.T) {
	p := engine.Problem{Objective: engine.Objective{Name: "f", Maximize: true}, Space: engine.Space{
		{Low: 1e-6, High: 1, Log: true}, {Low: 2, High: 15, Step: 1}, {High: 2, Labels: []any{"a", "b", "c"}},
	}}
	for _, scale := range []float64{1e-19, 1e12} {
		failures := 0
		_, best := tune(t, BO, nil, p, 45, func(x engine.Point) readings {
			if x[1] > 12 {
				failures++
				return nil
			}
			return readings{"f": -scale * (math.Pow(math.Log10(x[0])+2, 2) + math.Pow(x[1]-11, 2)/10 + []float64{1, 2, 0}[int(x[2])])}
		})
		if math.Abs(math.Log10(best[0])+2) > 0.1 || best[1] != 11 || best[2] != 2 || failures > 10 {
			t.Errorf("scale %g: ended at %v after %d failures", scale, best, failures)
		}
	}
}

func TestWithNoiseTheBeliefIsRecommendedNotTheLuckiestReading(t *testing.T) {
	source, luckiest := engine.Stream(2, 0), 0.0
	m, best := tune(t, BO, nil, cubeProblem(2), 60, func(x engine.Point) readings {
		f := parabola(x)["f"] + 0.03*source.NormFloat64()
		luckiest = min(luckiest, f)
		return readings{"f": f}
	})
	if estimate, _ := m.Best(t.Context()); parabola(best)["f"] > 0.01 || estimate.Mean < luckiest/2 || estimate.SD == 0 {
		t.Errorf("recommended %v as %+v; the luckiest reading was %g", best, estimate.Belief, luckiest)
	}
}

// Lipschitz paper, section 3.
func TestKnownLipschitzConstantKeepsRuledOutPointsUnmeasured(t *testing.T) {
	var xs, ys []float64
	tune(t, LBO, engine.Settings{"lipschitz": "1", "initial": "3", "acquisition": "ucb", "beta": "1e8"}, cubeProblem(1), 12, func(x engine.Point) readings {
		for i := 0; i < len(xs) && len(xs) >= 3; i++ {
			if x[0] != xs[i] && ys[i]-math.Abs(x[0]-xs[i]) > floats.Min(ys)+1e-12 {
				t.Errorf("measured %g, which the reading at %g rules out", x[0], xs[i])
			}
		}
		xs, ys = append(xs, x[0]), append(ys, 0.5*math.Abs(x[0]-0.3))
		return readings{"f": ys[len(ys)-1]}
	})
}

func TestEveryChoiceIsTriedBeforeTheModelDecides(t *testing.T) {
	p, step, tried := cubeProblem(3), 0, map[[2]float64]bool{}
	p.Space[0], p.Space[1] = labels(14), labels(4)
	// One choice works, and nothing hints at it.
	_, best := tune(t, BO, nil, p, 30, func(x engine.Point) readings {
		step++
		if step <= 14 {
			tried[[2]float64{0, x[0]}], tried[[2]float64{1, x[1]}] = true, true
		}
		if x[0] == 9 {
			return readings{"f": -1 - x[2]}
		}
		return readings{"f": -0.1 * x[2]}
	})
	if len(tried) != 14+4 || best[0] != 9 || best[2] < 0.99 {
		t.Errorf("%d of 18 choices were tried in the first 14 steps, and it ended at %v", len(tried), best)
	}
}

// There are 1,296 combinations, and 21 numbers say all about them.
func TestMainEffectsAreLearntWhateverTheOrderOfTheChoices(t *testing.T) {
	p, effects := cubeProblem(4), []float64{3, 5, 0, 4, 1.5, 2}
	p.Space = slices.Repeat(engine.Space{labels(6)}, 4)
	total := func(x engine.Point) (sum float64) {
		for i, k := range x {
			sum += effects[(int(k)+i)%6]
		}
		return sum
	}
	if _, best := tune(t, BO, nil, p, 32, func(x engine.Point) readings { return readings{"f": total(x)} }); total(best) != 0 {
		t.Errorf("ended at %v, %g from the best", best, total(best))
	}
}

func labels(count int) engine.Variable {
	v := engine.Variable{High: float64(count - 1)}
	for k := range count {
		v.Labels = append(v.Labels, float64(k))
	}
	return v
}

// inBatches measures a budget in batches of six, and returns them.
func inBatches(t *testing.T, p engine.Problem, budget int, read func(engine.Point) readings) (batches [][]engine.Proposal) {
	const size = 6
	task := p.Task(budget, 1)
	task.Parallel = size
	m, _ := BO.New(task, BO.Complete(nil))
	for range budget / size {
		batch := make([]engine.Proposal, size)
		for k := range batch {
			var err error
			if batch[k], err = m.Ask(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		for _, proposal := range batch {
			x := p.Space.Decode(proposal.X)
			m.Tell(task.Observe(x, read(x), false))
		}
		batches = append(batches, batch)
	}
	return batches
}

func TestABatchOnAGridIsNotSpentOnOnePointsNeighbours(t *testing.T) {
	p := cubeProblem(4)
	p.Space[0].Step, p.Space[1].Step, p.Space[2].Step, p.Space[3] = 0.05, 0.05, 0.05, labels(3)
	for _, batch := range inBatches(t, p, 24, parabola) {
		if !slices.ContainsFunc(batch, func(p engine.Proposal) bool { return floats.Distance(p.X[:3], batch[0].X[:3], 1) > 0.2 }) {
			t.Errorf("a batch is %v", batch)
		}
	}
}

func TestTheFirstBatchTriesTheOffStateOfACondition(t *testing.T) {
	p := cubeProblem(3)
	p.Space[1].When = &space.Condition{Expression: space.Expression{Knobs: []int{0}, Eval: func(x []float64) float64 { return math.Ceil(x[0]) }}}
	if first := inBatches(t, p, 6, parabola)[0]; !slices.ContainsFunc(first, func(p engine.Proposal) bool { return p.X[0] == 0 }) {
		t.Errorf("it measures %v", first)
	}
}
