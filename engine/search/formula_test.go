package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/vernier/vernier/engine"
)

// circleAndLine has two errors, which both vanish at (0.6, 0.8) alone.
func circleAndLine(x engine.Point) map[string]float64 {
	return map[string]float64{"p": x[0]*x[0] + x[1]*x[1] - 1, "q": 4*x[0] - 3*x[1], "reach": x[0]}
}

func errorsProblem() *engine.Problem {
	sum := func(_ engine.Point, parts []float64) float64 { return math.Abs(parts[0]) + math.Abs(parts[1]) }
	return &engine.Problem{
		Space: engine.Space{{Name: "a", High: 2}, {Name: "b", High: 2}}, Objective: engine.Objective{Name: "y"},
		Derived: engine.Derivations{{Name: "y", Parts: []string{"p", "q"}, Value: sum}},
	}
}

// tuneFormula returns the settings measured, and the recommendation with its settings.
func tuneFormula(t *testing.T, p *engine.Problem, budget int, measure func(engine.Point) map[string]float64) (sent []engine.Point, x engine.Point, best *engine.Estimate) {
	t.Helper()
	task := p.Task(budget, 1)
	m, _ := Composite.New(task, engine.Settings{"window": "40"})
	for range budget {
		proposal, err := m.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		x := p.Space.Decode(proposal.X)
		readings := measure(x)
		failure := p.Derived.Calculate(x, readings)
		m.Tell(task.Observe(x, readings, failure != ""))
		sent = append(sent, x)
	}
	best, err := m.Best(t.Context())
	if best == nil || err != nil {
		t.Fatalf("it recommends %v, %v", best, err)
	}
	return sent, p.Space.Decode(best.X), best
}

func wantNear(t *testing.T, x engine.Point, a, b, tolerance float64) {
	t.Helper()
	if math.Hypot(x[0]-a, x[1]-b) > tolerance {
		t.Errorf("it recommends %v, want (%v, %v) within %v", x, a, b, tolerance)
	}
}

func TestErrorsAreBroughtToZeroWithinMaxStep(t *testing.T) {
	p := errorsProblem()
	p.Start, p.Space[0].MaxStep, p.Space[1].MaxStep = engine.Point{1.8, 0.2}, 0.2, 0.2
	sent, x, _ := tuneFormula(t, p, 22, circleAndLine)
	wantNear(t, x, 0.6, 0.8, 1e-4)
	for k := 1; k < len(sent); k++ {
		if max(math.Abs(sent[k][0]-sent[k-1][0]), math.Abs(sent[k][1]-sent[k-1][1])) > 0.2+1e-9 {
			t.Errorf("it jumps from %v to %v", sent[k-1], sent[k])
		}
	}
}

// With a ≤ 0.3 the least sum lies on the line, as q is the steeper error.
func TestALimitIsKept(t *testing.T) {
	p := errorsProblem()
	p.Constraints = []engine.Constraint{{Name: "reach", Low: math.Inf(-1), High: 0.3}}
	_, x, _ := tuneFormula(t, p, 25, circleAndLine)
	wantNear(t, x, 0.3, 0.4, 2e-3)
	if x[0] > 0.3 {
		t.Errorf("%v is past the limit", x)
	}
}

func TestNoiseIsAveragedAndNoLuckyReadingIsReported(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	_, x, best := tuneFormula(t, errorsProblem(), 60, func(x engine.Point) map[string]float64 {
		readings := circleAndLine(x)
		readings["p"] += 0.1 * random.NormFloat64()
		readings["q"] += 0.1 * random.NormFloat64()
		return readings
	})
	wantNear(t, x, 0.6, 0.8, 0.05)
	truth := circleAndLine(x)
	if y := math.Abs(truth["p"]) + math.Abs(truth["q"]); best.SD == 0 || math.Abs(best.Mean-y) > 3*best.SD {
		t.Errorf("it reports %+v, and the truth is %v", best.Belief, y)
	}
}

// sqrt(p) − a/2 has no value inside the unit circle, and with b held at 0 it is lowest on the circle.
func TestAFormulaOfAKnobIsFollowedToWhereItEnds(t *testing.T) {
	p := errorsProblem()
	p.Space[1].High = 0
	p.Derived = engine.Derivations{{Name: "y", Parts: []string{"p"}, UsesKnobs: true, Value: func(x engine.Point, parts []float64) float64 {
		return math.Sqrt(parts[0]) - x[0]/2
	}}}
	_, x, _ := tuneFormula(t, p, 25, circleAndLine)
	wantNear(t, x, 1, 0, 0.01)
}

func TestABatchNearTheOptimumDoesNotRepeatOnePoint(t *testing.T) {
	p := errorsProblem()
	task := p.Task(40, 1)
	m, _ := Composite.New(task, nil)
	var batch [][]float64
	for k := range 18 {
		proposal, _ := m.Ask(t.Context())
		if k < 14 {
			x := p.Space.Decode(proposal.X)
			readings := circleAndLine(x)
			p.Derived.Calculate(x, readings)
			m.Tell(task.Observe(x, readings, false))
			continue
		}
		for _, other := range batch {
			if math.Hypot(other[0]-proposal.X[0], other[1]-proposal.X[1]) < 1e-3 {
				t.Errorf("%v and %v are in one batch", other, proposal.X)
			}
		}
		batch = append(batch, proposal.X)
	}
}
