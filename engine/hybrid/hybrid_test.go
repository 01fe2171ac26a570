package hybrid

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
)

func cubeTask(dim, budget int) engine.Task {
	p := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Objective: engine.Objective{Name: "f"}}
	return p.Task(budget, 1)
}

func run(t *testing.T, task engine.Task, f func([]float64) float64) (*method, *engine.Estimate) {
	t.Helper()
	m, _ := Hybrid.New(task, nil)
	for range task.Budget {
		p, err := m.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		m.Tell(engine.Observation{X: p.X, Y: f(p.X), Line: p.Line})
	}
	best, _ := m.Best(t.Context())
	return m.(*method), best
}

func TestBifurcationFindsExactlyTheKnobsThatMatterInLogarithmicTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dim := rapid.IntRange(24, 1000).Draw(t, "dim")
		matter := rapid.SliceOfNDistinct(rapid.IntRange(0, dim-1), 1, 6, rapid.ID).Draw(t, "matter")
		s, tests := newBifurcation(cubeTask(dim, 200)), 0
		for x := slices.Repeat([]float64{0.5}, dim); x != nil; x, tests = s.next().X, tests+1 {
			y := 0.0
			for _, i := range matter {
				y += math.Abs(x[i] - 0.5)
			}
			s.tell(engine.Observation{X: x, Y: y})
		}
		slices.Sort(matter)
		if !slices.Equal(s.active(), matter) || tests > 2+len(matter)*int(math.Ceil(math.Log2(float64(dim)))) {
			t.Fatalf("found %v in %d tests, want %v", s.active(), tests, matter)
		}
	})
}

func TestBifurcationGivesUpEarlyWhenAllKnobsMatter(t *testing.T) {
	s, tests := newBifurcation(cubeTask(60, 300)), 0
	for x := make([]float64, 60); x != nil; x, tests = s.next().X, tests+1 {
		s.tell(engine.Observation{X: x, Y: floats.Sum(x)})
	}
	if s.active() != nil || tests > 9 {
		t.Errorf("found %v in %d tests", s.active(), tests)
	}
}

func TestBifurcationToleratesATraceOfNoiseAndNoMore(t *testing.T) {
	for noise, want := range map[float64][]int{1e-6: {3, 30}, 0.05: nil} {
		source := engine.Stream(1, 0)
		m, _ := run(t, cubeTask(40, 40), func(x []float64) float64 { return x[3] + 3*x[30] + noise*source.NormFloat64() })
		if !slices.Equal(m.bifurcation.active(), want) {
			t.Errorf("noise %g: found %v, want %v", noise, m.bifurcation.active(), want)
		}
	}
}

func TestBifurcationServesTheKnobsThatNoRuleNames(t *testing.T) {
	task := cubeTask(40, 50)
	task.Rules = engine.Rules{{Weights: []float64{1, 1}, Expression: space.Expression{Knobs: []int{7, 20}, Eval: func(x []float64) float64 { return x[0] + x[1] - 1.2 }}}}
	task.Inside = make([]float64, 40)
	m, best := run(t, task, func(x []float64) float64 {
		if x[7]+x[20] > 1.2+1e-12 {
			t.Errorf("%v and %v break the rule", x[7], x[20])
		}
		return math.Pow(x[7]-0.7, 2) + math.Pow(x[20]-0.7, 2) + math.Pow(x[33]-0.2, 2)
	})
	if !slices.Equal(m.knobs(), []int{7, 20, 33}) || math.Abs(best.Mean-0.02) > 1e-4 {
		t.Errorf("it searched %v, and reached %g", m.knobs(), best.Mean)
	}
}

func TestFaintKnobsRejoinOnceTheOthersHaveConverged(t *testing.T) {
	_, best := run(t, cubeTask(16, 130), func(x []float64) float64 { return math.Pow(x[3]-0.8, 2) + 1e-5*math.Pow(x[12]-0.1, 2) })
	if math.Abs(best.X[3]-0.8) > 1e-3 || math.Abs(best.X[12]-0.1) > 0.15 {
		t.Errorf("ended at %v", best.X)
	}
}

func TestNoiseIsFoundEvenIfTheFirstReadingsAgreeByChance(t *testing.T) {
	source, count := engine.Stream(1, 0), 0
	m, best := run(t, cubeTask(2, 45), func(x []float64) float64 {
		count++
		if count <= 2 {
			return 8
		}
		return 100*(math.Pow(x[0]-0.7, 2)+math.Pow(x[1]-0.7, 2)) + source.NormFloat64()
	})
	if !m.opening.noisy() || best.SD == 0 || floats.Distance(best.X, []float64{0.7, 0.7}, 2) > 0.08 {
		t.Errorf("noisy %v, ended at %+v", m.opening.noisy(), best)
	}
}

func TestAConvergedSearchRestartsAndKeepsItsBest(t *testing.T) {
	m, best := run(t, cubeTask(1, 120), func(x []float64) float64 { return math.Pow(x[0]-math.Pi/10, 2) })
	if m.progress.epoch == 0 || best.Mean > 1e-8 {
		t.Errorf("epoch %d, best %g", m.progress.epoch, best.Mean)
	}
}

func TestARebuiltMethodHonoursTheRejectionOfARepeat(t *testing.T) {
	m, _ := Hybrid.New(cubeTask(2, 30), nil)
	middle := []float64{0.5, 0.5}
	m.Tell(engine.Observation{X: middle, Y: 1})
	m.Reject(middle)
	if p, err := m.Ask(t.Context()); err != nil || engine.SamePoint(p.X, middle) {
		t.Errorf("proposed %v: %v", p.X, err)
	}
}

// slanted has a narrow valley across the first three knobs, with its floor of 0 at 0.4, 0.6, 0.3.
func slanted(x []float64) float64 {
	a, b, c := x[0]-0.4, x[1]-0.6, x[2]-0.3
	return 1000*math.Pow(a+b-c, 2) + 30*math.Pow(a-b, 2) + c*c
}

func TestTheTrustRegionServesTheSmoothKnobsBesideAChoiceAndARule(t *testing.T) {
	task := cubeTask(4, 110)
	task.Space[3] = engine.Variable{High: 2, Labels: []any{"a", "b", "c"}}
	task.Box, task.Inside = task.Space.Box(nil, nil), []float64{0.5, 0.5, 0.5, 0.5}
	task.Rules = engine.Rules{{Weights: []float64{1, 1}, Expression: space.Expression{Knobs: []int{0, 1}, Eval: func(x []float64) float64 { return x[0] + x[1] - 1.05 }}}}
	_, best := run(t, task, func(x []float64) float64 {
		if !task.Rules.Hold(task.Space, task.Space.Decode(x)) {
			t.Errorf("%v breaks the rule", x)
		}
		return slanted(x) + 30*math.Abs(x[3]-0.5)
	})
	if best.Mean > 1e-10 {
		t.Errorf("ended at %+v", best)
	}
}

func TestTurnsGoToTheMemberThatGainsAndNoneIsStarved(t *testing.T) {
	for _, gainer := range []int{byBO, byLines} {
		p, turns := newPortfolio(cubeTask(1, 200), nil, findings{exact: true, knobs: []int{0}}, nil), [members]int{}
		for y := 0.0; p.told < 200; p.told++ {
			member := byBO
			if p.due(byLines) {
				member = byLines
			}
			if member == gainer {
				y--
			}
			p.account(engine.Observation{Y: y}, member)
			turns[member]++
		}
		if turns[gainer] < 140 || turns[gainer] > 190 {
			t.Errorf("member %d alone gains, and the turns are %v", gainer, turns)
		}
	}
}

// Throughput rises with the workers, and 7 or more fail.
func TestTheBestSettingBesideOneThatFailsIsFound(t *testing.T) {
	p := engine.Problem{Space: engine.Space{{Low: 1, High: 8, Step: 1}, {Low: 1, High: 5, Step: 1}}, Objective: engine.Objective{Name: "f"}}
	for seed := range uint64(6) {
		source := engine.Stream(seed, 0)
		_, best := run(t, p.Task(50, seed), func(u []float64) float64 {
			if x := p.Space.Decode(u); x[0] < 7 {
				return 10*math.Pow(x[1]-3, 2) - 100*x[0] + 10*source.NormFloat64()
			}
			return math.NaN()
		})
		if x := p.Space.Decode(best.X); x[0] != 6 {
			t.Errorf("seed %d: ended at %v", seed, x)
		}
	}
}
