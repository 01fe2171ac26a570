package embed

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

var specs = []engine.Spec{ALEBO, REMBO, HeSBO}

func cube(knobs, budget int) engine.Task {
	p := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, knobs), Noise: map[string]float64{"": 0}}
	return p.Task(budget, 1)
}

func build(spec engine.Spec, task engine.Task, given engine.Settings) *method {
	settings := engine.Settings{}
	for _, s := range spec.Settings {
		settings[s.Key] = s.Default
	}
	maps.Copy(settings, given)
	m, _ := spec.New(task, settings)
	return m.(*method)
}

func parabola(x []float64) engine.Observation {
	return engine.Observation{X: x, Y: math.Pow(x[0]-0.3, 2) + math.Pow(x[1]-0.6, 2)}
}

func drive(t *testing.T, m *method, steps int, measure func([]float64) engine.Observation) (results []engine.Observation) {
	t.Helper()
	for range steps {
		proposal, err := m.Ask(t.Context())
		if err != nil || proposal.Why == "" || !m.task.Box.Contains(proposal.X) {
			t.Fatalf("proposal %v, error %v", proposal, err)
		}
		results = append(results, measure(proposal.X))
		m.Tell(results[len(results)-1])
	}
	return results
}

func recommend(t *testing.T, m *method) *engine.Estimate {
	t.Helper()
	best, err := m.Best(t.Context())
	if best == nil || err != nil {
		t.Fatalf("best %v, error %v", best, err)
	}
	return best
}

func TestFindsAnOptimumOnALimitInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-9, 1e9} {
		task := cube(30, 26)
		task.Limits = []engine.Limit{{Upper: true}}
		m := build(ALEBO, task, engine.Settings{"embedding": "3", "samples": "5"})
		drive(t, m, task.Budget, func(x []float64) engine.Observation {
			return engine.Observation{X: x, Y: unit * (7 + parabola(x).Y), G: []float64{(0.4 - x[0]) / unit}}
		})
		if x := recommend(t, m).X; x[0] < 0.4 || parabola(x).Y > 0.011 {
			t.Errorf("unit %g: best %v, want 0.4, 0.6", unit, x[:2])
		}
	}
}

func TestSteersAwayFromFailures(t *testing.T) {
	m := build(ALEBO, cube(2, 35), engine.Settings{"samples": "3"})
	drive(t, m, 35, func(x []float64) engine.Observation {
		if x[0] > 0.7 {
			return engine.Observation{X: x, Y: math.NaN()}
		}
		return parabola(x)
	})
	failures := 0
	for _, o := range m.results[m.initial:] {
		if o.Failed() {
			failures++
		}
	}
	if best := recommend(t, m); failures > 5 || best.Mean > 1e-3 {
		t.Errorf("%d failures after the random points; best %v", failures, best)
	}
}

func TestNoiseIsAveragedAndBestChangesNothing(t *testing.T) {
	task := cube(20, 30)
	task.Noise = math.NaN()
	var last [2][]float64
	for k := range last {
		m, random := build(ALEBO, task, engine.Settings{"embedding": "3", "samples": "3"}), engine.Stream(5, 0)
		results := drive(t, m, task.Budget, func(x []float64) engine.Observation {
			if k == 1 {
				m.Best(t.Context())
				m.Embedding()
			}
			return engine.Observation{X: x, Y: parabola(x).Y + 0.02*random.NormFloat64()}
		})
		last[k] = results[len(results)-1].X
		luckiest := slices.MinFunc(results, func(a, b engine.Observation) int { return int(math.Copysign(1, a.Y-b.Y)) })
		if best := recommend(t, m); best.Mean <= luckiest.Y || best.SD <= 0 || parabola(best.X).Y > 0.02 {
			t.Errorf("best %v at %v; the luckiest reading is %v", best.Belief, best.X[:2], luckiest.Y)
		}
	}
	if !slices.Equal(last[0], last[1]) {
		t.Error("looking changed the proposals")
	}
}

func TestCoordinatesAreRecovered(t *testing.T) {
	kinds := []engine.Variable{
		{Low: -3, High: 5}, {Low: 2, High: 2}, {Low: 1, High: 9, Step: 1}, {Labels: []any{"a", "b"}},
		{Low: 1, High: 100, Log: true}, {Low: 1, High: 50, Step: 7, Log: true}, {Low: 1, High: 30, Levels: []float64{1, 2, 30}},
	}
	rapid.Check(t, func(t *rapid.T) {
		p := engine.Problem{Space: rapid.SliceOfN(rapid.SampledFrom(kinds), 1, 60).Draw(t, "space")}
		task := p.Task(rapid.IntRange(1, 300).Draw(t, "budget"), rapid.Uint64().Draw(t, "seed"))
		m := build(rapid.SampledFrom(specs).Draw(t, "method"), task, nil)
		for _, s := range m.subspaces {
			for k, y := range s.region.sample(4, 3, engine.Stream(task.Seed, 0)) {
				if k%2 == 0 {
					floats.Scale(1/s.region.gauge(y), y) // onto a wall
				}
				x := task.Space.Encode(task.Space.Decode(m.place(combine(s.axes, y))))
				low, high := m.sources(x)
				found := s.locate(low, high)
				if found == nil {
					t.Fatalf("%v was not found", y)
				}
				for i, z := range combine(s.axes, found) {
					z = min(max(z, -1), 1)
					if z < low[i]-2*tolerance || z > high[i]+2*tolerance {
						t.Fatalf("%v was found at %v, which leads elsewhere", y, found)
					}
				}
			}
		}
	})
}

func TestARaisedBudgetKeepsTheEmbedding(t *testing.T) {
	for _, spec := range specs {
		task := cube(40, 30)
		task.Start = task.Draw(engine.Stream(9, 0))
		first := build(spec, task, nil)
		results := drive(t, first, 13, parabola)
		task.Budget = 300
		second := build(spec, task, nil)
		for _, o := range results {
			second.Tell(o)
		}
		if !slices.Equal(results[0].X, task.Start) || len(second.off) != 1 || second.Embedding().Size != first.Embedding().Size {
			t.Errorf("%s: %d points are off the embedding, of size %d", spec.Name, len(second.off), second.Embedding().Size)
		}
		if next := drive(t, second, 1, parabola)[0]; first.measured(next.X) {
			t.Errorf("%s measured a point again", spec.Name)
		}
	}
}

func TestAForeignPointCountsButIsNotModelled(t *testing.T) {
	for _, spec := range specs {
		m := build(spec, cube(40, 30), nil)
		drive(t, m, 12, parabola)
		foreign := m.task.Draw(engine.Stream(9, 0))
		m.Tell(engine.Observation{X: foreign, Y: -1, Imported: true})
		if m.Embedding().Off != 1 || !slices.Equal(recommend(t, m).X, foreign) {
			t.Errorf("%s: %d off, best %v", spec.Name, len(m.off), recommend(t, m).Mean)
		}
	}
}

func TestViewShowsClipping(t *testing.T) {
	for _, spec := range specs {
		m := build(spec, cube(100, 50), nil)
		atBounds := 0.0
		for _, o := range drive(t, m, 8, parabola) {
			atBounds += float64(floats.Count(func(u float64) bool { return u == 0 || u == 1 }, o.X)) / 800
		}
		embedder, _ := engine.As[engine.Embedder](m)
		view := embedder.Embedding()
		if math.Abs(view.ClippedKnobs-atBounds) > 1e-9 || (view.ClippedPoints > 0.8) != m.clips || len(view.Points)*view.Count != 8 {
			t.Errorf("%s: %v of points and %v of knobs clipped, want %v of knobs", spec.Name, view.ClippedPoints, view.ClippedKnobs, atBounds)
		}
		for _, corner := range view.Unclipped {
			if gauge := (polytope{m.subspaces[m.turn].axes}).gauge(corner[:]); math.Abs(gauge-1) > 1e-9 {
				t.Fatalf("%s: the outline is at %v of the way to a wall", spec.Name, gauge)
			}
		}
	}
}
