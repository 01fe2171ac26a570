package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/pareto"
)

// twoWells has its front on the segment from a = 0.2 to 0.8 at b = 0.5. Its loss is b, and a limit of 0.4 on
// that moves the front there.
type twoWells struct {
	*testing.T
	engine.Method
	task   engine.Task
	noise  float64
	random *rand.Rand
}

func newTwoWells(t *testing.T, spec engine.Spec, budget int, noise float64, change func(*engine.Problem)) *twoWells {
	p := &engine.Problem{
		Space: engine.Space{{Name: "a", High: 1}, {Name: "b", High: 1}}, Objective: engine.Objective{Name: "cost"},
		Others: []engine.Objective{{Name: "gain", Maximize: true}},
	}
	if change != nil {
		change(p)
	}
	w := &twoWells{T: t, task: p.Task(budget, 1), noise: noise, random: engine.Stream(2, 0)}
	var err error
	if w.Method, err = spec.New(w.task, spec.Complete(nil)); err != nil {
		t.Fatal(err)
	}
	return w
}

func limited(p *engine.Problem) {
	p.Constraints = []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 0.4}}
}

// truth has objectives of very different sizes.
func (w *twoWells) truth(x []float64) map[string]float64 {
	return map[string]float64{
		"cost": math.Pow(floats.Distance(x, []float64{0.2, 0.5}, 2), 2), "gain": 5000 - 1000*math.Pow(floats.Distance(x, []float64{0.8, 0.5}, 2), 2), "loss": x[1],
	}
}

func (w *twoWells) ask() engine.Proposal {
	p, err := w.Ask(w.Context())
	if err != nil {
		w.Fatal(err)
	}
	return p
}

func (w *twoWells) tell(p engine.Proposal) {
	readings := w.truth(p.X)
	readings["gain"] += 1000 * w.noise * w.random.NormFloat64()
	o := w.task.Observe(p.X, readings, false)
	o.Line = p.Line
	w.Tell(o)
}

func (w *twoWells) run() (sent [][]float64) {
	for range w.task.Budget {
		p := w.ask()
		w.tell(p)
		sent = append(sent, p.X)
	}
	return sent
}

func (w *twoWells) front() []engine.Outcome {
	front, err := w.Method.(engine.FrontFinder).Front(w.Context())
	if err != nil {
		w.Fatal(err)
	}
	return front
}

// wantFront compares the front's true hypervolume with that of 200 points along the true one, at b.
func (w *twoWells) wantFront(b, mostMissed float64) {
	w.Helper()
	values := func(x []float64) []float64 {
		o := w.task.Observe(x, w.truth(x), false)
		return o.Values()
	}
	var ideal, found [][]float64
	for i := range 200 {
		ideal = append(ideal, values([]float64{0.2 + 0.6*float64(i)/199, b}))
	}
	for _, o := range w.front() {
		found = append(found, values(o.X))
		if len(w.task.Limits) > 0 && o.X[1] > b {
			w.Errorf("%v is on the front, and past the limit", o.X)
		}
	}
	reference := []float64{0.4, -4600}
	if missed := 1 - pareto.Hypervolume(found, reference)/pareto.Hypervolume(ideal, reference); missed > mostMissed {
		w.Errorf("%d points miss %.3f of the hypervolume", len(found), missed)
	}
}

func TestItFindsTheFrontWithoutAReference(t *testing.T) {
	w := newTwoWells(t, Pareto, 30, 0, nil)
	w.run()
	w.wantFront(0.5, 0.03)
}

func TestALimitMovesTheFront(t *testing.T) {
	w := newTwoWells(t, Pareto, 35, 0, limited)
	w.run()
	w.wantFront(0.4, 0.03)
}

func TestAReferenceKeepsTheSearchToThePartOfInterest(t *testing.T) {
	w := newTwoWells(t, Pareto, 25, 0, func(p *engine.Problem) { p.Reference = map[string]float64{"gain": 4950} })
	for _, x := range w.run()[15:] {
		if gain := w.truth(x)["gain"]; gain < 4945 {
			t.Errorf("it measured %v, where the gain is %v", x, gain)
		}
	}
}

func TestUndeclaredNoiseInOneObjectiveIsFoundAndAveragedOut(t *testing.T) {
	const noise = 0.03
	w := newTwoWells(t, Pareto, 50, noise, nil)
	w.run()
	w.wantFront(0.5, 0.06)
	for _, o := range w.front() {
		cost, gain, truth := o.Objectives[0], o.Objectives[1], w.truth(o.X)
		if cost != (engine.Belief{Mean: truth["cost"]}) || !(gain.SD > 0 && gain.SD < 1500*noise) || math.Abs(-gain.Mean-truth["gain"]) > 1000*noise {
			t.Errorf("it believes %v where the truth is %v", o.Objectives, truth)
		}
	}
}

func TestPendingPointsSpreadAlongTheFront(t *testing.T) {
	w := newTwoWells(t, Pareto, 14, 0, nil)
	w.run()
	var batch [][]float64
	for range 4 {
		x := w.ask().X
		if slices.ContainsFunc(batch, func(other []float64) bool { return floats.Distance(x, other, 2) < 0.02 }) {
			t.Errorf("%v is beside one of %v", x, batch)
		}
		batch = append(batch, x)
	}
}

func TestAMeasurementThatLacksAnObjectiveIsNeverOnTheFront(t *testing.T) {
	w := newTwoWells(t, Pareto, 8, 0, nil)
	w.Tell(w.task.Observe(engine.Point{0.9, 0.9}, map[string]float64{"cost": -1}, false))
	w.run()
	if first := w.front()[0]; first.Objectives[0].Mean < 0 {
		t.Errorf("got %+v", first)
	}
}

func TestASafeRunSpreadsAlongALimitWithoutCrossingIt(t *testing.T) {
	for _, noise := range []float64{0, 0.01} {
		w := newTwoWells(t, SafePareto, 120, noise, func(p *engine.Problem) {
			limited(p)
			p.Safe, p.Start = true, engine.Point{0.5, 0.1}
		})
		for _, x := range w.run() {
			if x[1] > 0.4 {
				t.Errorf("it measured %v", x)
			}
		}
		w.wantFront(0.4, 0.08)
	}
}

func TestLookingAtTheFrontDoesNotChangeTheSearch(t *testing.T) {
	for _, spec := range []engine.Spec{Pareto, SafePareto} {
		plain, watched := newTwoWells(t, spec, 20, 0.02, limited), newTwoWells(t, spec, 20, 0.02, limited)
		for i, want := range plain.run() {
			watched.front()
			p := watched.ask()
			watched.front()
			watched.tell(p)
			if !slices.Equal(p.X, want) {
				t.Fatalf("%s, step %d: %v, not %v", spec.Name, i, p.X, want)
			}
		}
	}
}
