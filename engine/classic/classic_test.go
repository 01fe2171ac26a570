package classic

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

// search runs a method with its defaults on the unit cube, and returns what it measured and recommends.
func search(t *testing.T, spec engine.Spec, dim, budget int, start engine.Point, f func([]float64) float64) (points [][]float64, best []float64) {
	t.Helper()
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Start: start}
	settings := engine.Settings{}
	for _, s := range spec.Settings {
		settings[s.Key] = s.Default
	}
	m, err := spec.New(problem.Task(budget, 1), settings)
	if err != nil {
		t.Fatal(err)
	}
	for range budget {
		p, err := m.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		points = append(points, p.X)
		m.Tell(engine.Observation{X: p.X, Y: f(p.X)})
	}
	estimate, err := m.Best(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return points, estimate.X
}

func parabola(x []float64) (sum float64) {
	for _, xi := range x {
		sum += (xi - 0.3) * (xi - 0.3)
	}
	return sum
}

// valley couples all knobs, with a condition number near a million.
func valley(x []float64) float64 {
	across := floats.Sum(x) - 0.3*float64(len(x))
	return parabola(x) + 1e5*across*across
}

func corner(x []float64) float64 { return x[0] + (1 - x[1]) + parabola(x[2:]) }

// trap has a wide minimum of 1 at 0.9, and a narrower one of 0 at 0.1.
func trap(x []float64) float64 { return min(1+math.Abs(x[0]-0.9), 8*math.Abs(x[0]-0.1)) }

func TestSearchesConverge(t *testing.T) {
	for name, c := range map[string]struct {
		spec        engine.Spec
		f           func([]float64) float64
		dim, budget int
		start       engine.Point
		want        float64
	}{
		"simplex in a valley":     {NelderMead, valley, 4, 1500, nil, 1e-10},
		"simplex in a corner":     {NelderMead, corner, 3, 400, nil, 1e-9},
		"simplex restarts":        {NelderMead, trap, 1, 1000, engine.Point{0.9}, 1e-5},
		"evolution in a valley":   {CMAES, valley, 8, 4000, nil, 1e-10},
		"evolution in a corner":   {CMAES, corner, 3, 1000, nil, 1e-9},
		"evolution restarts":      {CMAES, trap, 1, 2000, engine.Point{1}, 1e-4},
		"evolution on a diagonal": {CMAES, parabola, 120, 10000, nil, 1e-4},
		"spsa in a parabola":      {SPSA, parabola, 10, 1500, nil, 1e-4},
		"spsa leaves a plateau":   {SPSA, func(x []float64) float64 { return min(parabola(x), 0.1) }, 2, 500, engine.Point{1, 1}, 1e-4},
	} {
		if _, best := search(t, c.spec, c.dim, c.budget, c.start, c.f); !(c.f(best) <= c.want) {
			t.Errorf("%s: reached %g, want %g", name, c.f(best), c.want)
		}
	}
}

func TestSimplexTakesGonumsSteps(t *testing.T) {
	f := func(x []float64) float64 { return math.Pow(x[0]-0.52, 2) + 7*math.Pow(x[1]-x[0]+0.03, 2) }
	vertices := [][]float64{{0.4, 0.45}, {0.6, 0.45}, {0.4, 0.65}}
	points, _ := search(t, NelderMead, 2, 30, vertices[0], f)
	var want [][]float64
	record := func(x []float64) float64 {
		want = append(want, slices.Clone(x))
		return f(x)
	}
	method := &optimize.NelderMead{InitialVertices: vertices, InitialValues: []float64{f(vertices[0]), f(vertices[1]), f(vertices[2])}}
	optimize.Minimize(optimize.Problem{Func: record}, vertices[0], &optimize.Settings{FuncEvaluations: 50}, method)
	for i, x := range points[3:] {
		if !slices.ContainsFunc(want, func(w []float64) bool { return floats.EqualApprox(w, x, 1e-9) }) {
			t.Fatalf("step %d went to %v, where gonum never does", i, x)
		}
	}
}

func TestNoisySearchesRecommendTheirCentreNotTheLuckiestReading(t *testing.T) {
	for _, spec := range []engine.Spec{CMAES, SPSA} {
		random, step := engine.Stream(7, 0), 0
		points, best := search(t, spec, 3, 400, engine.Point{0.9, 0.9, 0.9}, func(x []float64) float64 {
			step++
			if step == 6 {
				return -100
			}
			return parabola(x) + 0.01*random.NormFloat64()
		})
		if parabola(best) > 0.01 || parabola(points[5]) < 0.1 {
			t.Errorf("%s recommends %v; the lucky reading was at %v", spec.Name, best, points[5])
		}
	}
}

func TestSurveysCoverEveryRange(t *testing.T) {
	for _, c := range []struct {
		spec  engine.Spec
		slack int
	}{{Sobol, 0}, {Random, 30}} {
		points, _ := search(t, c.spec, 3, 512, nil, parabola)
		var counts [3][8]int
		for _, x := range points {
			for i := range x {
				counts[i][int(8*x[i])]++
			}
		}
		for _, axis := range counts {
			if slices.Min(axis[:]) < 64-c.slack || slices.Max(axis[:]) > 64+c.slack {
				t.Errorf("%s puts %v points in the eighths of a range", c.spec.Name, axis)
			}
		}
	}
}

func TestFoldLandsInTheCubeAndUnfoldUndoesIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u := fold([]float64{rapid.Float64Range(-50, 50).Draw(t, "x")})
		if back := fold(unfold(u)); !(u[0] >= 0 && u[0] <= 1) || math.Abs(back[0]-u[0]) > 1e-14 {
			t.Fatalf("%v came back as %v", u, back)
		}
	})
}
