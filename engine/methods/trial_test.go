package methods

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

// subject is a method under the conformance test.
type subject struct {
	*testing.T
	spec     engine.Spec
	settings engine.Settings
}

// trial drives one method on one problem, and checks every point that it offers.
type trial struct {
	subject
	task   engine.Task
	method engine.Method
	// f is the objective in the unit cube, to be minimised; NaN fails the measurement.
	f    func(u []float64) float64
	told []engine.Observation
}

var twoKnobs = engine.Space{{Name: "a", Low: -2, High: 3}, {Name: "b", Low: 100, High: 400}}

func wavyBowl(u []float64) (sum float64) {
	for i, x := range u {
		sum += float64(i+1)*(x-0.31)*(x-0.31) + 0.01*math.Sin(9*x)
	}
	return sum
}

// problem has exact readings. For a safe method it has a safe start and a limit, which is crossed
// where the first knob is below a tenth of its range.
func (s subject) problem(space engine.Space) engine.Problem {
	p := engine.Problem{Space: space, Objective: engine.Objective{Name: "f"}, Noise: map[string]float64{"f": 0, "g": 0}}
	if s.spec.Abilities.Safe {
		p.Safe, p.Constraints = true, []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}}
		p.Start = space.Decode(slices.Repeat([]float64{0.6}, len(space)))
	}
	return p
}

const trialBudget = 24

func (s subject) task(space engine.Space) engine.Task {
	p := s.problem(space)
	return p.Task(trialBudget, 1)
}

func (s subject) begin(task engine.Task) *trial {
	s.Helper()
	return s.beginOn(task, wavyBowl)
}

func (s subject) beginOn(task engine.Task, f func([]float64) float64) *trial {
	s.Helper()
	plan, err := Choose(s.spec.Name, task, s.settings)
	if err != nil {
		s.Fatal(err)
	}
	method, err := plan.New()
	if err != nil {
		s.Fatal(err)
	}
	t := &trial{subject: s, task: task, method: method, f: f}
	if task.Start != nil {
		t.measure(engine.Proposal{X: task.Start}) // as a run does
	}
	return t
}

func (t *trial) checkAllowed(what string, u []float64) {
	t.Helper()
	if len(u) != t.task.Dim() || !t.task.Box.Contains(u) || !engine.SamePoint(u, t.task.Snap(slices.Clone(u))) {
		t.Fatalf("after %d results the %s %v is off the grid or outside %v", len(t.told), what, u, t.task.Box)
	}
}

// ask returns no point if the method is exhausted.
func (t *trial) ask() engine.Proposal {
	t.Helper()
	p, err := t.method.Ask(t.Context())
	if errors.Is(err, engine.ErrExhausted) {
		return engine.Proposal{}
	} else if err != nil {
		t.Fatalf("after %d results: %v", len(t.told), err)
	}
	t.checkAllowed("proposal", p.X)
	return p
}

// observe goes through the user's units, as a run does.
func (t *trial) observe(u []float64) engine.Observation {
	x := t.task.Space.Decode(u)
	u = t.task.Space.Encode(x)
	return t.task.Observe(x, map[string]float64{"f": t.task.Objective.Orient(t.f(u)), "g": 1.1 - u[0]}, false)
}

func (t *trial) tell(o engine.Observation) {
	t.told = append(t.told, o)
	t.method.Tell(o)
}

func (t *trial) measure(p engine.Proposal) {
	o := t.observe(p.X)
	o.Line = p.Line
	t.tell(o)
}

// run measures n proposals, or as many as there are, and returns them.
func (t *trial) run(n int) (points [][]float64) {
	t.Helper()
	for range n {
		p := t.ask()
		if p.X == nil {
			break
		}
		t.measure(p)
		points = append(points, p.X)
	}
	return points
}

// runAll is run where there is no reason to stop early.
func (t *trial) runAll(n int) [][]float64 {
	t.Helper()
	points := t.run(n)
	if len(points) < n {
		t.Fatalf("exhausted after %d results", len(t.told))
	}
	return points
}

func (t *trial) best() []float64 {
	t.Helper()
	best, err := t.method.Best(t.Context())
	if err != nil || best == nil || !engine.Finite(best.Mean+best.SD) {
		t.Fatalf("after %d results the recommendation is %+v, %v", len(t.told), best, err)
	}
	t.checkAllowed("recommendation", best.X)
	return best.X
}

func among(points [][]float64, u []float64) bool {
	return slices.ContainsFunc(points, func(x []float64) bool { return engine.SamePoint(x, u) })
}

func (s subject) wantSame(a, b [][]float64) {
	s.Helper()
	if !slices.EqualFunc(a, b, slices.Equal) {
		s.Errorf("the runs differ:\n%v\n%v", a, b)
	}
}
