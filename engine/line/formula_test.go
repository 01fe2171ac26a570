package line

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// steering is a run on monitors that are linear in the knobs, and all read 0 where every knob is 0.65.
type steering struct {
	*method
	response [][]float64
	// offset is added to every knob, as a drift would.
	offset float64
}

// newSteering minimises the monitors' norm, and keeps the worst of them below 1.5 times the start's.
func newSteering(knobs, monitors int, change func(*engine.Problem)) *steering {
	s, p, source := &steering{}, safeProblem(slices.Repeat([]float64{0.5}, knobs)...), engine.Stream(1, 0)
	var names []string
	for k := range monitors {
		s.response, names = append(s.response, make([]float64, knobs)), append(names, fmt.Sprint("m", k))
		for i := range knobs {
			s.response[k][i] = source.NormFloat64()
		}
	}
	norm := func(name string, order float64) engine.Derived {
		return engine.Derived{Name: name, Parts: names, Value: func(_ engine.Point, parts []float64) float64 { return floats.Norm(parts, order) }}
	}
	p.Derived, p.Constraints[0].High = engine.Derivations{norm("f", 2), norm("g", math.Inf(1))}, 1.5*floats.Norm(s.monitors(p.Start), math.Inf(1))
	change(&p)
	s.method = build(p.Task(100, 1), SafeLineBO.Complete(nil))
	return s
}

func (s *steering) monitors(x []float64) (readings []float64) {
	for _, row := range s.response {
		readings = append(readings, floats.Dot(row, x)+(s.offset-0.65)*floats.Sum(row))
	}
	return readings
}

func (s *steering) measure(t *testing.T, p engine.Proposal) {
	const noise = 0.003
	time := len(s.model.History()) + 1
	readings, source := map[string]float64{}, engine.Stream(2, time)
	for k, y := range s.monitors(p.X) {
		readings[fmt.Sprint("m", k)] = y + noise*source.NormFloat64()
	}
	s.task.Derived.Calculate(p.X, readings)
	o := s.task.Observe(p.X, readings, false)
	if o.Line, o.Time = p.Line, time; !o.Feasible() {
		t.Errorf("measurement %d is past the limit", time)
	}
	s.Tell(o)
}

func (s *steering) ask(t *testing.T) engine.Proposal {
	p, err := s.Ask(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// left is the share of the start's error at the recommendation.
func (s *steering) left(t *testing.T) float64 {
	best, _ := s.Best(t.Context())
	return floats.Norm(s.monitors(best.X), 2) / floats.Norm(s.monitors(s.task.Start), 2)
}

func TestASafeRunSteersByAFormulasParts(t *testing.T) {
	for _, monitors := range []int{16, 500} {
		s := newSteering(8, monitors, func(*engine.Problem) {})
		for range 32 {
			s.measure(t, s.ask(t))
		}
		if left := s.left(t); left > 0.02 {
			t.Errorf("%d monitors: %g of the error is left", monitors, left)
		}
	}
}

func TestTrackingFollowsDriftThroughTheParts(t *testing.T) {
	s := newSteering(3, 10, func(p *engine.Problem) { p.Track = true })
	for range 120 {
		s.measure(t, s.ask(t))
		s.offset += 0.0005
	}
	if left := s.left(t); left > 0.04 {
		t.Errorf("%g of the error is left", left)
	}
}

func TestASafeBatchHoldsDistinctPointsThatAreEachPredictedSafe(t *testing.T) {
	s := newSteering(4, 8, func(*engine.Problem) {})
	s.task.Parallel = 4
	for range 10 {
		var batch []engine.Proposal
		for range s.task.Parallel {
			p := s.ask(t)
			repeat := slices.ContainsFunc(batch, func(other engine.Proposal) bool { return engine.SamePoint(p.X, other.X) })
			if prediction, _ := s.Predict(t.Context(), p.X); prediction != nil && (repeat || !prediction.Safe) {
				t.Fatalf("it offers %v again (%v), or unsafely", p.X, repeat)
			}
			batch = append(batch, p)
		}
		for _, p := range batch {
			s.measure(t, p)
		}
	}
	if left := s.left(t); left > 0.05 {
		t.Errorf("%g of the error is left", left)
	}
}
